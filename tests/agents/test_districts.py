"""Colonies that each improve a stretch of one tour."""

import itertools
import runpy
from pathlib import Path

import numpy as np
import pytest

import swarm
from agents.domains.tsp.curve import curve_tour
from agents.domains.tsp.terrain import Terrain
from swarm.problems.arrays import from_matrix

EXAMPLE = Path(__file__).parents[2] / "examples/districts.py"
POINTS = np.random.default_rng(3).random((90, 2)) * 100
DISTANCES = np.linalg.norm(POINTS[:, None] - POINTS, axis=2)
ONE_WAY = DISTANCES + np.random.default_rng(4).random((90, 90)) * 5
FIXED = [(0, 50), (50, 7), (20, 80), (33, 34)]
QUICK = {"link.1.every": 5, "ants": 4, "local_search": "none"}


def run(problem, cycles=60, keys=None, **where):
    return swarm.run("districts", problem=problem, cycles=cycles, set=QUICK | (keys or {}), **where)


@pytest.mark.parametrize("first", ["colonies", "curve"])
@pytest.mark.parametrize("costs", [None, ONE_WAY], ids=["points", "one-way"])
@pytest.mark.parametrize(
    "route",
    [
        {},
        {"open": True},
        {"start": 5, "open": True},
        {"end": 9},
        {"start": 5, "end": 9, "fixed_edges": FIXED},
        {"fixed_edges": FIXED},
    ],
    ids=str,
)
@pytest.mark.slow
def test_districts_shorten_any_route(route, costs, first):
    problem = POINTS if costs is None else from_matrix(costs)
    keys = {f"problem.{key}": value for key, value in route.items()} | {
        "agent.joiner.options.first": first,
        "greed": 0.7,
    }
    result = run(problem, keys=keys)
    order = result.order
    steps = list(itertools.pairwise(order if route.keys() & {"open", "end"} else [*order, order[0]]))
    assert sorted(order) == list(range(90))
    assert result.length == pytest.approx(sum((DISTANCES if costs is None else costs)[step] for step in steps))
    assert (order[0], order[-1]) == (route.get("start", order[0]), route.get("end", order[-1]))
    assert all(edge in steps or (costs is None and edge[::-1] in steps) for edge in route.get("fixed_edges", ()))
    assert all(len(colony.order) <= 23 for colony in result.colonies)
    assert result.found_by == "joiner"
    assert result.length < run(problem, 7, keys).length


def test_the_free_ends_of_an_open_route_move():
    line = [(x, 0) for x in range(40)]
    hooked = [1, 0, *range(2, 38), 39, 38]
    keys = {"problem.open": True, "problem.initial": hooked, "agent.joiner.options.first": "curve"}
    assert run(line, keys=keys | {"local_search": "2-opt"}).length == pytest.approx(39)


@pytest.mark.parametrize(("cities", "sizes"), [(1, [1] * 4), (3, [3] * 4), (19, [19] * 4), (25, [12, 13, 25, 25])])
def test_colonies_for_which_there_is_no_stretch_solve_the_whole(cities, sizes):
    result = run(POINTS[:cities], 20)
    assert [len(colony.order) for colony in result.colonies] == sizes
    assert sorted(result.order) == list(range(cities))


def stops(cycles, **options):
    keys = {f"agent.joiner.options.{key}": value for key, value in options.items()}
    return [set(colony.order) for colony in run(POINTS, cycles, keys).colonies]


def test_the_options_say_where_the_tour_is_cut():
    assert stops(11, cut="same") == stops(16, cut="same")
    assert stops(6) != stops(11)
    assert set.union(*stops(11)) == set(range(90))
    assert [len(each) for each in stops(6, size=15)] == [15] * 4
    before, after = stops(11, cut="halfway"), stops(16, cut="halfway")
    assert all(10 <= len(old & new) <= 13 for old, new in zip(before, after, strict=True))


def test_districts_give_one_result_on_workers_and_across_a_resume(tmp_path):
    whole = run(POINTS, 30, {"link.2.lag": 1})
    assert run(POINTS, 30, {"link.2.lag": 1}, workers=2).digest == whole.digest
    run(POINTS, 13, {"link.2.lag": 1}, record=tmp_path / "run.db")
    resumed = swarm.resume(tmp_path / "run.db", cycles=30)
    assert (resumed.digest, resumed.length, resumed.outputs) == (whole.digest, whole.length, whole.outputs)


def test_districts_refuse_a_problem_that_is_no_tsp():
    with pytest.raises(swarm.InputError, match="works only on"):
        run(swarm.Objective(lambda order: order[0], 30))


def test_the_curve_gives_a_tour_near_its_known_length_on_uniform_points():
    terrain = Terrain("euclidean", np.random.default_rng(1).random((3000, 2)), dense=False)
    assert terrain.length(curve_tour(terrain)) / 3000**0.5 == pytest.approx(0.956, abs=0.02)


def test_the_example_improves_on_its_colonies_whole_tours():
    scenario = runpy.run_path(str(EXAMPLE))["SCENARIO"]
    result = swarm.run(scenario, problem=POINTS, cycles=100)
    assert result.found_by == "joiner"
    assert result.length == pytest.approx(DISTANCES[result.order, np.roll(result.order, 1)].sum())
    assert result.length < swarm.run(scenario, problem=POINTS, cycles=25).length
    assert len(EXAMPLE.read_text(encoding="utf-8").splitlines()) <= 60
