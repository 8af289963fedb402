"""A quick share of the simulated histories, and that the simulation can fail."""

import pytest

from agents.exchanges.inbox import Inbox
from swarm.cluster.stalls import Stalls
from swarm.runner.runner import Runner
from tests.simulation import histories
from tests.simulation.histories import history


@pytest.mark.parametrize("first", range(0, 30, 10))
@pytest.mark.slow
def test_a_history_ends_with_the_undisturbed_digest(first):
    told = {seed: history(seed) for seed in range(first, first + 10)}
    assert {seed: each.fault for seed, each in told.items() if each.fault} == {}
    assert any("Going on" in line for each in told.values() for line in each.story)


def test_a_seed_replays_frame_for_frame():
    first, again, other = history(1), history(1), history(2)
    assert (first.story, first.trace) == (again.story, again.trace)
    assert first.trace != other.trace


def forget_lagging_messages(monkeypatch):
    monkeypatch.setattr(Inbox, "lagging", lambda *_: [])


def forget_the_digest(monkeypatch):
    restore = Runner.restore
    monkeypatch.setattr(Runner, "restore", lambda self, state: restore(self, state | {"chain": self._digest._chain}))


def overlook_stalls(monkeypatch):
    monkeypatch.setattr(Stalls, "in_run", lambda *_: None)
    monkeypatch.setattr(histories, "LIMIT", 100.0)


@pytest.mark.parametrize("breakage", [forget_lagging_messages, forget_the_digest, overlook_stalls])
@pytest.mark.slow
def test_a_broken_recovery_is_found(breakage, monkeypatch):
    breakage(monkeypatch)
    assert any(history(seed).fault for seed in range(40))
