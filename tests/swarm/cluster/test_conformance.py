"""One suite for all three transports, with real processes."""

import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import swarm
from agents.presets import PRESETS
from tests.making import ROOT, linked
from tests.swarm.cluster.conformance import cases, outcomes


@pytest.fixture(scope="module")
def expected():
    return outcomes(threads=1)


def test_in_one_process(expected):
    assert outcomes(threads=3) == expected
    assert expected["target"][2] == "target"
    assert expected["ring and hub"] == expected["ring and hub in 2 parts"] == expected["ring and hub in 4 parts"]


def test_on_two_zeromq_workers(expected):
    assert outcomes(transport="zmq", workers=2) == expected


@pytest.mark.parametrize("workers", [1, 5])
def test_on_other_numbers_of_workers(expected, workers):
    name, plan, _ = list(cases())[2]
    result = swarm.run(plan, workers=workers)
    assert result.digest == expected[name][0]
    assert [worker.name for worker in result.workers][1:] == [f"worker-{k + 1}" for k in range(workers)]
    assert sum(worker.bytes_sent for worker in result.workers) >= sum(w.bytes_received for w in result.workers) > 0


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_on_mpi_every_rank_gets_the_result(expected, mpiexec, ranks, tmp_path):
    line = [mpiexec, "-n", str(ranks), sys.executable, "-m", "tests.swarm.cluster.conformance", tmp_path]
    subprocess.run(line, cwd=ROOT, check=True, timeout=200)
    assert [json.loads((tmp_path / f"{rank}.json").read_text()) for rank in range(ranks)] == [expected] * ranks


@pytest.mark.parametrize("algorithm", PRESETS)
def test_a_partitioned_colony_equals_the_whole_one_unless_it_has_a_local_update(algorithm):
    plans = [linked(algorithm=algorithm, partitions=parts, ants=8) for parts in (1, 2, 4)]
    digests = [swarm.run(plan).digest for plan in plans]
    assert len(set(digests)) == (3 if plans[0].plan.colonies["c-1"].updates_locally else 1)
    assert swarm.run(plans[1], grain="move", threads=2).digest == digests[1]


def test_a_trail_goes_once_to_each_process_and_never_through_the_runner():
    links = [{"from": "a", "to": "b", "weight": 1}]
    tables = {"colony": [{"name": "a"}, {"name": "b", "count": 7}], "link": links, "defaults": {"ants": 2}}
    runner, first, second = swarm.run(tables, problem="uniform:20", cycles=50, workers=2).workers
    assert first.sent + second.sent - runner.received == 50
    assert runner.received < 50  # reports come by the stretch, not 8 for each cycle


@pytest.mark.parametrize("changes", [{}, {"partitions": 2}, {"queen.every": 5}], ids=["plain", "partitions", "queen"])
def test_a_recording_has_the_same_rows_wherever_it_was_made(changes, tmp_path):
    plan = linked(cycles=60, algorithm="best-worst").changed(set=changes)
    here, there = tmp_path / "here.db", tmp_path / "there.db"
    swarm.run(plan, record=here), swarm.run(plan, record=there, workers=2)
    for name in ("cycles", "messages", "decrees", "influences", "improvements"):
        first, second = (pd.DataFrame(getattr(swarm.load(path), name)) for path in (here, there))
        timed = [column for column in ("seconds", "waited") if column in first]
        pd.testing.assert_frame_equal(first.drop(columns=timed), second.drop(columns=timed))
    assert (np.diff(swarm.load(there).series("seconds")[:, 0]) >= 0).all()


async def test_async_for_gives_the_same_reports_on_workers():
    async def reports(**where):
        return [(r.cycle, r.tours, r.length, r.colonies) async for r in swarm.Simulation(linked(cycles=70), **where)]

    assert await reports() == await reports(workers=2) != []


@pytest.mark.parametrize("where", [{}, {"workers": 2}], ids=["local", "zmq"])
def test_a_free_run_ends_as_soon_as_a_fast_colony_reaches_the_target(where):
    colonies = [{"name": "slow", "ants": 3000, "beta": 0, "alpha": 0}, {"name": "fast", "algorithm": "acs"}]
    tables = {
        "sync": "free",
        "colony": [*colonies, colonies[0] | {"name": "slow too"}],
        "problem": {"source": "uniform:60"},
    }
    target = swarm.run(tables | {"colony": colonies[1:]}, cycles=30).length
    result = swarm.run(tables, cycles=10_000, target=target, **where)
    assert (result.stopped_by, result.length) == ("target", target)


def test_free_colonies_do_not_wait_for_a_slow_one():
    colonies = [{"name": "slow", "ants": 3000}, {"name": "fast", "ants": 2}]
    tables = {"sync": "free", "colony": colonies, "link": [{"from": "slow", "to": "fast", "weight": 0.5}]}
    simulation, order = swarm.Simulation(tables, problem="uniform:100", cycles=20, workers=2), []
    simulation.taps.append(lambda envelope: order.append((envelope.sender, getattr(envelope.message, "cycle", 0))))
    assert simulation.run().cycles == 20
    assert order.index(("fast", 20)) < order.index(("slow", 18))
