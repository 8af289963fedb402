"""Each shipped exchange and agent does what docs/exchanges.md says."""

from itertools import combinations, pairwise

import numpy as np
import pytest

import swarm
from agents.exchanges.migrants import MigrantsShared
from agents.messages import NullMessage, ToursBuilt, TourShared, TrailShared
from swarm.io.bundled import bundled
from tests.making import Bench, edges, scenario

GOOD_AND_BLIND = [{"name": "a", "local_search": "2-opt"}, {"name": "b", "beta": 0}]


def pair(carries, colonies=GOOD_AND_BLIND, **link):
    return Bench(scenario(links=[{"from": "a", "to": "b", "carries": carries} | link], colonies=colonies, ants=8))


def taken(bench, cycles):
    """The cycles in which b's trail rule took a tour in."""
    found, rule = [], bench.colonies["b"].algorithm.rule
    rule.welcome = lambda *_: found.append(rule.nest.cycle)
    bench.advance(cycles)
    return found


def star(kind, **options):
    links = [{"from": "c", "to": "hub", "every": 4}, {"from": "hub", "to": "c"}]
    agent = {"agent": [{"name": "hub", "kind": kind, "options": options}]}
    links = [link | {"carries": "tour"} for link in links]
    return Bench(scenario(links=links, colonies=[{"name": "c", "count": 4}], extra=agent, ants=3, beta=1))


def tours(bench, sender):
    return [e for e in bench.seen if isinstance(e.message, TourShared) and e.sender.startswith(sender)]


def test_blend_averages_the_two_trails():
    bench = pair("blend", weight=0.25).advance(3)
    ours, theirs = bench.trail("b"), bench.trail("a")
    bench.colonies["b"].algorithm.rule.update = lambda _: None
    assert bench.advance(4).trail("b") == pytest.approx(0.75 * ours + 0.25 * theirs, rel=1e-5)
    assert [message.cycle for message in bench.sent(TrailShared)] == [1, 2, 3]


def test_migrants_replace_the_worst_ants_for_the_deposit_and_count_for_the_best():
    bench = pair("migrants", options={"count": 3}).advance(1)
    before, theirs = bench.trail("b"), bench.colonies["a"].nest.harvest
    own = [e.message for e in bench.advance(2).seen if e.to == "b" and isinstance(e.message, ToursBuilt)][-1]
    (migrants,) = bench.sent(MigrantsShared)
    assert (migrants.tours == theirs.tours[theirs.ranked()[:3]]).all()
    laid = sum(edges(t) / bench.terrain.length(t) for t in [*migrants.tours, *own.tours[own.lengths.argsort()[:5]]])
    assert bench.trail("b") == pytest.approx(before / 2 + laid, rel=1e-5)
    assert bench.colonies["b"].nest.best_length == theirs.lengths.min()


def test_a_tour_that_is_no_better_is_ignored():
    backwards = [GOOD_AND_BLIND[1] | {"name": "a"}, GOOD_AND_BLIND[0] | {"name": "b"}]
    assert (taken(pair("tour-if-better"), 4), taken(pair("tour-if-better", backwards), 4)) == ([2, 3, 4], [])


def test_a_tour_is_sent_only_after_an_improvement():
    bench = pair("tour-on-improvement", [{"name": "a"}, {"name": "b"}]).advance(40)
    lengths = [message.length for message in bench.sent(TourShared)]
    assert len(lengths) > 1
    assert all(later < earlier for earlier, later in pairwise(lengths))
    assert len(lengths) + len(bench.sent(NullMessage)) == 39


def test_a_tour_is_taken_only_on_stagnation():
    colonies = [{"name": "a"}, {"name": "b", "greed": 1, "alpha": 0, "ants": 30}]  # b is at its best in cycle 1
    assert taken(pair("tour-on-stagnation", colonies, options={"patience": 5}), 20) == [7, 12, 17]


def test_a_tour_is_taken_only_while_it_differs_enough():
    bench = pair("tour-if-different", [{"name": "a", "greed": 1, "alpha": 0, "ants": 30}, GOOD_AND_BLIND[1]])
    rule, cycles = bench.colonies["b"].algorithm.rule, []
    lay = rule.lay
    rule.lay = lambda *arguments: (cycles.append(rule.nest.cycle), lay(*arguments))
    bench.advance(6)
    assert cycles == [2]  # from then on b's best is that very tour


def test_rising_frequency_shrinks_its_gaps():
    bench = pair("tour-rising", options={"first_gap": 16, "factor": 0.5, "least_gap": 3}).advance(38)
    assert [message.cycle for message in bench.sent(TourShared)] == [16, 24, 28, 31, 34, 37]


def test_global_best_sends_everyone_the_best_and_replace_worst_only_the_worst():
    everyone, one = star("global-best").advance(7), star("replace-worst").advance(7)
    lengths = {e.sender: e.message.length for e in tours(everyone, "c-")}
    assert {(e.to, e.message.length) for e in tours(everyone, "hub")} == {(c, min(lengths.values())) for c in lengths}
    assert [(e.to, e.message.length) for e in tours(one, "hub")] == [
        (max(lengths, key=lengths.get), min(lengths.values()))
    ]


def test_the_archive_keeps_the_best_and_only_diverse_tours_and_hands_back_others():
    bench = star("archive", size=3, difference=0.3).advance(39)
    kept, terrain = bench.colonies["hub"].agent.tours, bench.terrain
    assert 1 < len(kept) <= 3
    assert terrain.length(kept[0]) == min(e.message.length for e in tours(bench, "c-"))
    assert all(terrain.overlap(a, b) <= 0.7 for a, b in combinations(kept, 2))
    sent = {(e.sender, e.message.cycle): e.message.tour for e in tours(bench, "c-")}
    assert max(terrain.overlap(e.message.tour, sent[e.to, e.message.cycle - 1]) for e in tours(bench, "hub")) <= 0.7


def test_p_aco_lays_its_trail_from_the_last_cycle_bests():
    bench = Bench(scenario(algorithm="p-aco")).advance(6)
    bests = [built.tours[built.lengths.argmin()] for built in bench.sent(ToursBuilt)[-3:]]
    assert bench.trail() == pytest.approx(1 / 29 + sum(map(edges, bests)) * (1 - 1 / 29) / 3, rel=1e-5)


@pytest.mark.parametrize("name", bundled())
@pytest.mark.slow
def test_a_bundled_scenario_runs_without_a_warning(name):
    said = []
    assert np.isfinite(swarm.run(name, cycles=30, notify=said.append).length)
    assert [text for text in said if "Compiling" not in text] == []


@pytest.mark.parametrize(
    ("link", "agent", "words"),
    [
        ({"carries": "migrants", "options": {"cuont": 2}}, {}, 'link 1: options: unknown key "cuont"; did you mean'),
        ({"carries": "migrants", "weight": 2}, {}, "take no weight"),
        ({"carries": "blend", "weight": -0.1}, {}, "from 0 to 1"),
        ({"carries": "tour", "options": {"count": 2}}, {}, "takes no options"),
        ({"carries": "gossip"}, {}, "--plugin FILE"),
        ({"to": "hub", "weight": 1}, {}, 'handles only TourShared.*write carries = "tour"'),
        ({"weight": 1}, {"kind": "archiv"}, 'agent 1: no kind "archiv"; did you mean "archive"'),
        ({"weight": 1}, {"name": "a"}, "already taken"),
        ({"weight": 1}, {"options": {"size": 0}}, "size must be at least 1"),
    ],
)
def test_a_bad_link_or_agent_is_refused(link, agent, words):
    extra = {"agent": [{"name": "hub", "kind": "archive"} | agent]}
    with pytest.raises(swarm.InputError, match=words):
        scenario(links=[{"from": "a", "to": "b"} | link], colonies=GOOD_AND_BLIND, extra=extra)
