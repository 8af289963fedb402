"""Lin–Kernighan, focused ants and crossover."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import swarm
from agents.build import kernels_of
from agents.kernels.construction.focused import merge
from agents.kernels.search.k_opt import EDIT_WIDTH
from agents.messages import TourShared
from swarm.problems.arrays import from_matrix, from_points
from tests.making import Bench, edges, one_way, scenario


@st.composite
def problems(draw):
    random, cities = np.random.default_rng(draw(st.integers(0, 999))), draw(st.sampled_from([3, 4, 5, 9, 30, 130, 420]))
    kind, spread = draw(st.sampled_from(["points", "symmetric", "one way"])), draw(st.sampled_from([1, 3, 1000]))
    if kind == "points":
        return from_points(random.integers(0, spread, (cities, 2)))
    costs = random.integers(0, spread, (min(cities, 130),) * 2)
    return from_matrix(costs + costs.T * (kind == "symmetric"))


@given(problems(), st.sampled_from(["alpha", "delaunay", "quadrant", "nearest"]), st.integers(2, 4))
def test_lk_gives_a_tour_that_is_no_longer_with_the_length_that_it_claims(problem, kind, step):
    plan = scenario(problem, local_search="lk", search_edges=kind, lk_step=step, kicks=0.2, ants=1)
    terrain, settings = Bench(plan).terrain, plan.plan.colonies["a"]
    tours = np.random.default_rng(1).permutation(problem.cities).astype(np.uint32)[None]
    before = terrain.length(tours[0])
    lengths = np.array([before])
    swarm.public.SEARCHES["lk"](terrain, settings).improve_all(tours, lengths, np.array([7]))
    terrain.check(tours[0])
    assert lengths[0] == terrain.length(tours[0]) <= before


@given(problems(), st.integers(0, 2))
def test_a_focused_ants_edit_gives_the_length_that_it_reports(problem, bridges):
    bench = Bench(scenario(problem, algorithm="focused", local_search="2-opt", bridges=bridges, ants=8)).advance(1)
    orders, built = (
        next(e.message for e in bench.seen if e.to == to and e.sender != "runner") for to in ("a/focused", "a")
    )
    tools, source = bench.colony.algorithm.castes["focused"].crossover, orders.guide.follow
    for ant, length in enumerate(built.lengths):
        merge(tools.graph, tools.memory, tour := source.copy(), built.tours, np.array([ant]))
        bench.terrain.check(tour)
        assert bench.terrain.length(tour) == min(length, bench.terrain.length(source))


@given(problems(), st.integers(0, 99))
def test_crossover_and_damaged_edits_leave_a_tour(problem, seed):
    bench, random = Bench(scenario(problem, algorithm="focused")), np.random.default_rng(seed)
    tools, terrain = bench.colony.algorithm.castes["focused"].crossover, bench.terrain
    own, other = (terrain.graph_builder("alpha").greedy_tour(random) for _ in "ab")
    for donor in (other, random.permutation(own)):
        terrain.check(child := tools.child(own, donor, 1000, cycle=1))
        assert terrain.length(child) <= terrain.length(own)
    edits = random.integers(0, 2 * min(problem.cities, 4), (50, EDIT_WIDTH)).astype(np.uint32)
    merge(tools.graph, tools.memory, own, edits, np.arange(50))
    terrain.check(own)


def test_a_child_takes_the_best_of_both_parents():
    angles = np.linspace(0, 2 * np.pi, 40, endpoint=False)
    plan = scenario(from_points(np.c_[np.cos(angles), np.sin(angles)]), crossover=9, ants=1)
    colony, (own, other) = Bench(plan).colony, np.tile(np.arange(40, dtype=np.uint32), (2, 1))
    own[5:9], other[20:30] = own[8:4:-1].copy(), other[29:19:-1].copy()
    colony.nest.offer(own, colony.terrain.length(own))
    colony.welcome(TourShared("b", 1, other, colony.terrain.length(other)), 1.0)
    assert (edges(colony.nest.best_tour) == edges(np.arange(40))).all()


def test_lk_goes_beyond_3_opt():
    lengths = [swarm.run(scenario("uniform:400", 1, ants=5, local_search=name)).length for name in ("3-opt", "lk")]
    assert lengths[1] < 0.99 * lengths[0]


def test_in_a_rotation_each_colony_hears_one_other_in_each_cycle_and_all_in_turn():
    links = [{"from": "c", "to": "c", "pattern": "rotation", "carries": "tour"}]
    plan = scenario(links=links, colonies=[{"name": "c", "count": 4}]).plan
    heard = [[k.source for k in plan.links if k.target == "c-2" and k.delivers(1, cycle)] for cycle in (1, 2, 3)]
    assert sorted(heard) == [["c-1"], ["c-3"], ["c-4"]]


@pytest.mark.parametrize("problem", ["clustered:300", one_way(40)], ids=["points", "one way"])
def test_solve_gives_one_answer_wherever_it_runs(problem):
    options = {"cycles": 6, "set": {"restart_after": 2, "colony.colony.count": 4}}
    ways = [{"threads": 1}, {"threads": 3, "grain": "ant"}, {"workers": 2}]
    digests = {swarm.solve(problem, **options, **way).digest for way in ways}
    options["set"]["partitions"] = 2
    assert digests == {swarm.solve(problem, **options, workers=2).digest}


@pytest.mark.parametrize("name", ["d198", "ry48p", "gr96", "linhp318"])
def test_solve_finds_the_optimum_of_small_instances(tsplib, name):
    assert swarm.solve(name, set={"stop.target": "optimum"}).gap_percent == 0


def test_what_solve_picks_is_an_ordinary_scenario(command, tmp_path):
    (tmp_path / "picked.toml").write_text(command("solve", "uniform:60", "--show-scenario", "--cycles", 3).stdout)
    assert swarm.run(tmp_path / "picked.toml").digest == swarm.solve("uniform:60", cycles=3).digest


def test_the_doughnut_needs_none_of_these_kernels():
    needed = kernels_of((doughnut := swarm.Scenario.load("doughnut")).plan, doughnut.problem.domain)
    modules = {(entry[0] if isinstance(entry, tuple) else entry).py_func.__module__.split(".")[-1] for entry in needed}
    assert modules == {"distances", "update", "measures", "walk", "choice_info", "depositors", "driver"}


def test_focused_ants_do_not_mix_with_others():
    with pytest.raises(swarm.InputError, match="cannot mix"):
        scenario(algorithm="focused", castes={"focused": 0.5, "worker": 0.5})
