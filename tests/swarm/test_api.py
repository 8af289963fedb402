import os
import statistics

import numpy as np
import pytest

import swarm
from agents.pheromone.rules.ant_system import AntSystem
from tests.making import scenario


def test_solve_takes_points_or_a_matrix_and_counts_from_zero():
    assert swarm.solve([(0, 0), (1, 1), (0, 1), (1, 0)]).tour == [0, 2, 1, 3]
    result = swarm.solve(matrix=[[0, 9, 1], [1, 0, 9], [9, 1, 0]], algorithm="acs", cycles=3, seed=np.int64(4))
    assert (result.tour, result.length, result.seed) == ([0, 2, 1], 3, 4)


async def test_run_works_inside_a_running_loop_and_agrees_with_iterating():
    simulation = swarm.Simulation(scenario(cycles=40))
    reports = [report async for report in simulation]
    assert [report.cycle for report in reports] == list(range(1, 41))
    assert reports[-1].length == pytest.approx(simulation.result.length)
    assert swarm.run(scenario(cycles=40)).digest == simulation.result.digest


async def test_interrupting_keeps_the_best_tour_so_far():
    simulation = swarm.Simulation(scenario(cycles=10**9))
    async for _ in simulation:
        simulation.interrupt()
    assert simulation.result.stopped_by == "interrupt"
    assert len(simulation.result.tour) == 30


def test_a_failing_colony_ends_the_run_with_its_name(monkeypatch):
    monkeypatch.setattr(AntSystem, "update", lambda *_: 1 / 0)
    with pytest.raises(swarm.RunFailed, match="a failed on ToursBuilt: ZeroDivisionError"):
        swarm.run(scenario())


@pytest.mark.slow
def test_linked_colonies_find_the_doughnuts_optimum_and_isolated_ones_do_not():
    def hits(**options):
        return sum(swarm.run("doughnut", seed=seed, **options).gap_percent == 0 for seed in range(1, 21))

    assert hits() > 10
    assert hits(set={"link": []}) == 0


@pytest.mark.slow
def test_the_ring_and_hub_beat_the_same_colonies_isolated(tsplib):
    def mean(**options):
        runs = (swarm.run("ring-and-hub", problem="eil101", seed=seed, **options) for seed in range(1, 4))
        return statistics.mean(result.length for result in runs)

    assert mean() < mean(set={"link": []})


@pytest.mark.parametrize(
    "route",
    [
        {},
        {"open": True},
        {"start": 2, "end": 0},
        {"fixed_edges": [[1, 3]]},
        {"initial": [3, 1, 0, 2, 4]},
        {"target": 0},
    ],
)
def test_a_tiny_problem_has_the_digest_of_its_recorded_run(route, tmp_path):
    random = np.random.default_rng(0)
    for given in [{"problem": random.uniform(0, 9, (5, 2))}, {"matrix": random.integers(-3, 4, (5, 5))}] * 2:
        recorded = swarm.solve(**given, **route, record=tmp_path / "run.db", overwrite=True)
        plain = swarm.solve(**given, **route)
        assert (plain.digest, plain.tour, plain.length) == (recorded.digest, recorded.tour, recorded.length)


def test_fifteen_cities_compile_nothing(command, tmp_path):
    done = command("solve", "uniform:15", "--open", env=os.environ | {"SWARM_CACHE": str(tmp_path / "cache")})
    assert (done.returncode, done.stderr, list(tmp_path.rglob("*.nbi"))) == (0, "", [])
