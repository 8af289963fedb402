import numpy as np
import pytest

import swarm
from agents.messages import CycleReport, TourShared, TrailShared
from tests.making import Bench, edges, scenario

PAIR = [{"name": "a"}, {"name": "b"}]


def pair(**link):
    return Bench(scenario(links=[{"from": "a", "to": "b", "weight": -1.0} | link], colonies=PAIR))


def lengths(bench, name):
    return [report.lengths.tolist() for report in bench.sent(CycleReport) if report.colony == name]


def test_every_sets_how_often_a_trail_is_shared():
    assert [message.cycle for message in pair(every=4).advance(12).sent(TrailShared)] == [0, 4, 8]


def test_lag_delays_the_effect():
    alone, late = (lengths(bench.advance(8), "b") for bench in (pair(weight=0), pair(lag=3)))
    assert late[:4] == alone[:4]  # cycle 4 still sees the even trail of the start
    assert late[4] != alone[4]


def test_loss_is_seeded_and_near_its_rate():
    first, second = ([m.cycle for m in pair(loss=0.3).advance(300).sent(TrailShared)] for _ in range(2))
    assert first == second
    assert 180 < len(first) < 240
    assert not pair(loss=1).advance(20).sent(TrailShared)


def test_a_link_changes_only_its_listener():
    alone, linked = Bench(scenario(colonies=PAIR)).advance(6), pair().advance(6)
    assert lengths(alone, "a") == lengths(linked, "a")
    assert lengths(alone, "b") != lengths(linked, "b")


def test_a_carried_tour_is_adopted_if_it_is_better():
    colonies = [{"name": "a", "local_search": "2-opt"}, {"name": "b", "beta": 0}]
    bench = Bench(scenario(links=[{"from": "a", "to": "b", "carries": "tour"}], colonies=colonies)).advance(2)
    assert bench.colonies["b"].nest.best_length == bench.sent(TourShared)[0].length


def test_a_repelled_colony_avoids_its_neighbours_edges():
    def shared(weight):
        links = [{"from": "a", "to": "b", "weight": weight}]
        result = swarm.run(
            scenario("uniform:50", 100, links, PAIR, candidates=0, insensitivity=1, deposit=200, alpha=1.5, beta=1.5)
        )
        return np.sum(edges(result.colonies[0].order) * edges(result.colonies[1].order)) / 100

    assert shared(-1.0) < 0.3 < 0.6 < shared(0.5)


def test_a_trail_of_another_rule_is_rescaled():
    colonies = [{"name": "a", "algorithm": "mmas", "deposit": 1e6}, {"name": "b"}]
    bench = Bench(scenario(links=[{"from": "a", "to": "b", "weight": 1}], colonies=colonies)).advance(1)
    factor = bench.colonies["b"].ends.factors()[0][1]
    assert factor.values.max() * factor.scale == pytest.approx(bench.colonies["b"].algorithm.rule.ceiling(), rel=1e-5)
