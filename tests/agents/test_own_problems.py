"""Colonies with problems of their own, and agents that propose."""

import itertools

import numpy as np
import pytest

import swarm
from agents.presets import PRESETS
from tests.making import Bench, scenario

POINTS = np.random.default_rng(5).random((24, 2)) * 100
DISTANCES = np.linalg.norm(POINTS[:, None] - POINTS, axis=2)
TOLLS = np.random.default_rng(6).integers(1, 50, (24, 24))
WEST, EAST = list(range(12)), list(range(12, 24))


def length_of(order, costs=DISTANCES, closed=True):
    return sum(costs[a, b] for a, b in itertools.pairwise([*order, *order[:closed]]))


def run(colonies, links=(), problem=POINTS, cycles=12, extra=None, where=None, **defaults):
    return swarm.run(scenario(problem, cycles, links, colonies, extra, **{"ants": 6} | defaults), **where or {})


@swarm.agent("test-joiner")
class Joiner(swarm.Agent):
    remembers = ("parts", "joins")

    def __init__(self):
        self.parts, self.joins = {}, 0

    def accept(self, link, message):
        self.parts[link.source] = message.tour.tolist()
        if len(self.parts) == 2:
            self.propose(self.parts["west"] + self.parts["east"])
            self.joins += 1

    def output(self):
        return {"joins": self.joins, "sizes": np.array([len(part) for part in self.parts.values()])}


@swarm.exchange("test-retarget")
class Retarget(swarm.Exchange):
    """The receiver takes the first third of the sender's tour as its stops, and starts from that stretch."""

    def offer(self):
        return swarm.TourShared(self.nest.name, self.nest.cycle, self.nest.best_tour, self.nest.best_length)

    def accept(self, message):
        stretch = np.roll(message.tour, self.nest.cycle)[: 6 + self.nest.cycle % 4]
        self.nest.change_problem(stops=stretch, start=stretch[0], end=stretch[-1])
        self.nest.take_tour(stretch, 0)
        assert self.nest.in_scenario(self.nest.best_tour).tolist() == stretch.tolist()


def halves(**more):
    colonies = [
        {"name": "west", "problem": {"stops": WEST, "start": 0, "end": 11}},
        {"name": "east", "problem": {"stops": EAST, "open": True}},
    ]
    links = [{"from": ["west", "east"], "to": "joiner", "carries": "tour", "every": 2}]
    extra = {"agent": [{"name": "joiner", "kind": "test-joiner"}]}
    return scenario(POINTS, 12, links, colonies, extra, **{"ants": 6} | more)


def test_each_colony_has_its_own_length_and_the_run_the_best_proposal():
    result = swarm.run(halves())
    west, east = result.colonies
    assert (sorted(west.order), west.order[0], west.order[-1], sorted(east.order)) == (WEST, 0, 11, EAST)
    assert west.length == pytest.approx(length_of(west.order, closed=False))
    assert east.length == pytest.approx(length_of(east.order, closed=False))
    assert (sorted(result.order), result.found_by) == (WEST + EAST, "joiner")
    assert result.length == pytest.approx(length_of(result.order))
    assert result.as_dict()["outputs"] == {"joiner": {"joins": 9, "sizes": [12, 12]}}


def test_a_run_with_no_solution_of_the_whole_has_no_length():
    result = run([{"name": "a", "problem": {"stops": WEST}}])
    assert (result.length, result.tour, result.as_dict()["length"]) == (None, [], None)
    assert result.colonies[0].length == pytest.approx(length_of(result.colonies[0].order))


@pytest.mark.parametrize("algorithm", PRESETS)
def test_every_algorithm_follows_changing_stops(algorithm):
    colonies = [{"name": "whole"}, {"name": "part", "algorithm": algorithm}]
    links = [{"from": "whole", "to": "part", "carries": "test-retarget", "every": 3}]
    links += [{"from": "part", "to": "whole", "carries": "tour"}]
    result = run(colonies, links)
    part = result.colonies[1]
    assert len(part.order) == 8
    assert part.length == pytest.approx(length_of(part.order, closed=False))
    assert result.length == pytest.approx(length_of(result.order))


def test_an_exact_search_solves_a_small_district_of_a_large_problem():
    keys = {"stops": [3, 9, 4, 20, 17, 8], "start": 9, "end": 3}
    result = run([{"name": "a", "problem": keys, "local_search": "exact"}], cycles=1)
    least = min(length_of([9, *between, 3], closed=False) for between in itertools.permutations([4, 20, 17, 8]))
    assert result.colonies[0].length == pytest.approx(least)


def test_a_colony_with_other_costs_counts_for_the_run_by_the_scenarios_costs():
    result = run([{"name": "tolls", "problem": {"data": {"costs": TOLLS}}}], cycles=1)
    assert result.colonies[0].length == length_of(result.colonies[0].order, TOLLS)
    assert result.length == pytest.approx(length_of(result.colonies[0].order))


@pytest.mark.parametrize("carries", ["tour", "tour-if-better", "tour-if-different", "migrants", "trail", "blend"])
def test_whoever_receives_a_solution_measures_it_again(carries):
    colonies = [{"name": "plain"}, {"name": "tolls", "problem": {"data": {"costs": TOLLS}}}]
    links = [{"from": ["plain", "tolls"], "to": ["plain", "tolls"], "carries": carries, "weight": 1}]
    plain, tolls = run(colonies, links).colonies
    assert plain.length == pytest.approx(length_of(plain.order))
    assert tolls.length == length_of(tolls.order, TOLLS)


def test_a_tour_that_is_not_valid_lays_pheromone_on_the_edges_that_the_colony_has():
    def trail(links):
        colonies = [{"name": "a", "problem": {"stops": EAST}, "alpha": 0}, {"name": "b"}]
        bench = Bench(scenario(POINTS, 2, links, colonies, ants=2)).advance(2)
        first = next(report.best_tour for report in bench.runner.heard if report.colony == "b")
        return bench.colonies["a"].nest.trail.matrix(), first

    (alone, _), (linked, tour) = trail([]), trail([{"from": "b", "to": "a", "carries": "tour"}])
    shared = {frozenset((a - 12, b - 12)) for a, b in zip(tour, np.roll(tour, 1), strict=True) if min(a, b) >= 12}
    assert {frozenset(edge) for edge in np.argwhere(linked > alone).tolist()} == shared != set()


CHANGES = [
    {"cycle": 4, "do": "change_problem", "to": "c-1", "problem": {"data": {"costs": TOLLS}}},
    {"cycle": 7, "do": "change_problem", "to": "c-2", "problem": {"stops": WEST, "start": 2}},
]


def test_the_best_of_the_run_outlives_a_change_of_problem():
    before = run([{"name": "c", "count": 2}], cycles=3)
    after = run([{"name": "c", "count": 2}], extra={"decree": CHANGES})
    assert after.length <= before.length
    assert after.length == pytest.approx(length_of(after.order))
    assert after.colonies[0].length == length_of(after.colonies[0].order, TOLLS)
    assert (after.colonies[1].order[0], sorted(after.colonies[1].order)) == (2, WEST)


def changing():
    colonies = [{"name": "c", "count": 2, "partitions": 2, "algorithm": "acs"}, {"name": "part", "algorithm": "mmas"}]
    links = [{"from": "c-1", "to": "part", "carries": "test-retarget", "every": 2, "lag": 1}]
    links += [{"from": ["part", "c-2"], "to": "c-1", "carries": "tour", "lag": 2}]
    extra = {"decree": CHANGES, "change": [{"every": 5, "share": 0.3}]}
    return scenario(POINTS, 12, links, colonies, extra, ants=6)


@pytest.mark.parametrize("make", [halves, changing])
def test_own_problems_give_one_result_across_a_resume_and_in_the_debugger(make, tmp_path):
    whole = swarm.run(make())
    for cycles in (3, 8):
        swarm.run(make(), cycles=cycles, record=tmp_path / "run.db", overwrite=True)
        resumed = swarm.resume(tmp_path / "run.db", cycles=12)
        assert resumed.as_dict() | {"seconds": 0} == whole.as_dict() | {"seconds": 0}
    recording = swarm.load(tmp_path / "run.db")
    assert recording.tour().tolist() == whole.order
    assert recording.best_lengths[-1] == pytest.approx(whole.length)
    assert [recording.tour(colony.name).tolist() for colony in whole.colonies] == [c.order for c in whole.colonies]
    debugger = swarm.Debugger(recording)
    assert (debugger.run(), debugger.departure, debugger.result.digest) == (None, None, whole.digest)


@pytest.mark.parametrize("make", [halves, changing])
def test_own_problems_give_one_result_on_two_workers(make):
    here, spread = swarm.run(make()), swarm.run(make(), workers=2)
    assert spread.as_dict() | {"seconds": 0, "workers": 0} == here.as_dict() | {"seconds": 0, "workers": 0}
    assert [worker.colonies > 0 for worker in spread.workers] == [False, True, True]


def test_a_proposal_ends_the_run_at_its_target_and_enters_the_digest():
    reached = swarm.run(halves(), target=1e6, cycles=500)
    assert (reached.stopped_by, reached.cycles, reached.outputs["joiner"]["joins"]) == ("target", 3, 1)
    swarm.agent("test-silent")(type("Silent", (Joiner,), {"propose": lambda self, solution: None}))
    assert swarm.run(halves(), set={"agent.joiner.kind": "test-silent"}).digest != swarm.run(halves()).digest


def test_an_invalid_proposal_names_the_agent():
    with pytest.raises(swarm.RunFailed, match=r"joiner failed.*no valid solution"):
        swarm.run(halves(), set={"colony.east.problem.stops": EAST[1:]})


def test_a_queen_changes_a_colonys_problem():
    @swarm.queen("test-divider")
    class Divider(swarm.Queen):
        def rule(self):
            self.change_problem("c-2", "to divide the work", stops=self.colonies["c-1"].tour[:5], open=True)
            self.move_tour("c-2", "c-1", "to share")

    result = run([{"name": "c", "count": 2}], extra={"queen": {"kind": "test-divider", "every": 3}})
    assert len(result.colonies[1].order) == 5
    assert result.colonies[1].length == pytest.approx(length_of(result.colonies[1].order, closed=False))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"stop": WEST}, 'unknown key "stop"; did you mean "stops"'),
        ({"data": {"tolls": TOLLS}}, 'no "tolls"; its keys are'),
        ({"data": {"costs": TOLLS[:5]}}, r"shape \(24, 24\)"),
        ({"stops": [1, 99]}, 'no city "99"'),
        ({"stops": [1, 1, 2]}, "twice"),
        ({"stops": WEST, "start": 20}, "not among the stops"),
        ({"weights": [0.5, 0.5]}, "several objectives"),
        ({"stops": WEST}, 'same components at both ends.*let it carry "tour"'),
    ],
)
def test_a_problem_that_does_not_fit_is_refused_with_its_colony(keys, words):
    with pytest.raises(swarm.InputError, match=words) as caught:
        run([{"name": "mine", "problem": keys}, {"name": "b"}], [{"from": "b", "to": "mine", "weight": 0.5}])
    assert '"mine"' in str(caught.value)
