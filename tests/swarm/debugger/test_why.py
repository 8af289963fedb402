"""`why` against the kernel: each draw falls in the sector of the city that the ant took, and sectors are its odds."""

import contextlib
import math
import sqlite3

import pytest

import swarm
from tests.making import ROOT, linked, one_way

MIXES = [{"castes": {caste: 1.0}} for caste in ("worker", "tabu", "scout", "cunning", "homebody")] + [
    {"candidates": 0, "insensitivity": 0.01, "alpha": 1.5},
    {"algorithm": "acs", "greed": 0.5, "candidates": 3},
    {"algorithm": "acs", "greed": 0.5, "order": "sequential", "problem": one_way(20)},
    {"partitions": 2, "beyond": "nearest"},
]


@pytest.mark.parametrize("mix", MIXES, ids=lambda mix: str(mix)[:50])
@pytest.mark.slow
def test_why_gives_the_probabilities_that_the_kernel_uses(mix):
    swarm.load_plugin(ROOT / "examples/parts.py")
    debugger, spins = swarm.Debugger(linked(**{"problem": "uniform:20"} | mix)), 0
    debugger.goto(5)
    for ant in range(1, 7):
        for move in range(1, 20):
            choice = debugger.why("c-3", ant, move)
            taken = next(option for option in choice.options if option.city == choice.chosen)
            wheel = [option for option in choice.options if option.sector]
            assert sum(option.probability for option in choice.options) == pytest.approx(1)
            if not wheel:
                assert taken.probability > 0
                assert taken is choice.options[0] or "follows" in choice.rule
                continue
            spins += len(wheel) > 1
            assert taken.sector[0] - 1e-5 <= choice.draw <= taken.sector[1] + 1e-5
            products = [math.prod(option.factors.values()) for option in wheel]
            sizes = [option.sector[1] - option.sector[0] for option in wheel]
            assert sizes == pytest.approx([product / sum(products) for product in products], rel=2e-3, abs=1e-7)
            if choice.rule.endswith("it spins the roulette"):
                assert sizes == pytest.approx([option.probability for option in wheel], abs=1e-6)  # a draw has 24 bits
    assert spins > 2


def test_why_explains_the_few_moves_of_a_focused_ant():
    debugger = swarm.Debugger(linked("uniform:60", algorithm="focused"))
    debugger.goto(5)
    for ant in range(1, 7):
        for move in (1, 2):
            choice = debugger.why("c-3", ant, move)
            low, high = next(option.sector for option in choice.options if option.city == choice.chosen)
            assert low - 1e-5 <= choice.draw <= high + 1e-5
            products = [math.prod(option.factors.values()) for option in choice.options]
            expected = [product / sum(products) for product in products]
            assert [option.probability for option in choice.options] == pytest.approx(expected, rel=2e-3)


def test_why_explains_every_cycle_of_a_free_run(tmp_path):
    """Timing decides what a free colony reads, so the recording is edited: in cycle 2, c-3 reads cycle 10 of c-1."""
    swarm.run(linked(cycles=12), set={"sync": "free"}, record=tmp_path / "run.db")
    with contextlib.closing(sqlite3.connect(tmp_path / "run.db")) as database, database:
        database.execute("DELETE FROM messages WHERE NOT (sender = 'c-1' AND receiver = 'c-3')")
        database.execute("DELETE FROM messages WHERE rowid > (SELECT min(rowid) FROM messages)")
        assert database.execute("UPDATE messages SET cycle = 2, sent = 10").rowcount == 1
    debugger = swarm.Debugger(tmp_path / "run.db")
    debugger.goto(3)
    assert debugger.colony("c-1").cycle >= 10
    for cycle in range(1, 13):
        debugger.goto(cycle)
        for colony in ("c-1", "c-3"):
            choice = debugger.why(colony, 2, 3)
            assert (choice.cycle, len(choice.path)) == (cycle, 3)
