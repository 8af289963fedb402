"""Each trail rule against a few lines of numpy."""

import numpy as np
import pytest

from agents.messages import CycleReport, ToursBuilt
from tests.making import Bench, edges, one_way, scenario


def third_cycle(problem="uniform:30", **settings):
    """The trail before and after cycle 3, that cycle's tours, and the colony's nest."""
    bench = Bench(scenario(problem, ants=8, **settings)).advance(2)
    before = bench.trail()
    built = bench.advance(3).sent(ToursBuilt)[-1]
    return before, bench.trail(), built, bench.colony.nest


def laid(tours, amounts, symmetric=True):
    return sum(amount * edges(tour, symmetric) for tour, amount in zip(tours, amounts, strict=True))


@pytest.mark.parametrize(("problem", "symmetric"), [("uniform:30", True), (one_way(30), False)])
def test_ant_system_lets_every_ant_deposit(problem, symmetric):
    before, after, built, _ = third_cycle(problem, evaporation=0.35, deposit=200)
    assert after == pytest.approx(0.65 * before + laid(built.tours, 200 / built.lengths, symmetric), rel=1e-5)


def test_elitist_adds_the_best_tour_so_far():
    before, after, built, nest = third_cycle(algorithm="elitist", elite=7)
    expected = before / 2 + laid(built.tours, 1 / built.lengths) + 7 * edges(nest.best_tour) / nest.best_length
    assert after == pytest.approx(expected, rel=1e-5)


def test_rank_based_weighs_by_rank():
    before, after, built, nest = third_cycle(algorithm="rank-based", ranks=4)
    top = built.lengths.argsort()[:3]
    ranked = laid(built.tours[top], [3, 2, 1] / built.lengths[top]) + 4 * edges(nest.best_tour) / nest.best_length
    assert after == pytest.approx(0.9 * before + ranked, rel=1e-5)


def test_best_worst_punishes_what_only_the_worst_tour_has():
    before, after, built, nest = third_cycle(algorithm="best-worst", mutation=0)
    best, worst = edges(nest.best_tour), edges(built.tours[built.lengths.argmax()])
    expected = (0.8 * before + best / nest.best_length) * np.where(worst > best, 0.8, 1)
    assert after == pytest.approx(expected, rel=1e-5)
    mutated = third_cycle(algorithm="best-worst", mutation=1)[1]
    assert (mutated != after).any()
    assert (mutated == mutated.T).all()


@pytest.mark.parametrize(("choices", "among"), [("cities", 30), ("candidates", 20)])
def test_mmas_keeps_trails_within_its_limits(choices, among):
    before, after, built, nest = third_cycle(algorithm="mmas", evaporation=0.9, choices=choices)
    high, root, best = 1 / (0.9 * nest.best_length), 0.05 ** (1 / 30), built.lengths.argmin()
    low = high * (1 - root) / ((among / 2 - 1) * root)
    assert after == pytest.approx(
        np.clip(0.1 * before + edges(built.tours[best]) / built.lengths[best], low, high), rel=1e-5
    )
    assert after.min() == pytest.approx(low, rel=1e-5)


@pytest.mark.parametrize("smoothing", [1.0, 0.5])
def test_mmas_restarts_a_converged_trail(smoothing):
    bench = Bench(scenario(algorithm="mmas", evaporation=0.3, restart_after=50, smoothing=smoothing))
    cycle = next(cycle for cycle in range(1, 1000) if bench.advance(cycle).sent(CycleReport)[-1].events)
    trail, high = bench.trail(), 1 / (0.3 * bench.colony.nest.best_length)
    assert cycle > 50
    assert trail.max() <= high * 1.0001
    assert trail.min() == pytest.approx(smoothing * high, rel=0.02)


@pytest.mark.parametrize("order", ["lockstep", "sequential"])
@pytest.mark.parametrize("update", ["initial", "ant-q", "zero", "none"])
def test_acs_wears_each_edge_as_it_is_taken_then_rewards_the_best_tour(update, order):
    trail, after, built, nest = third_cycle(algorithm="acs", local_update=update, order=order)
    start = 1 / (30 * nest.terrain.length(nest.terrain.first_tour))
    moves = [(step, ant) for step in range(1, 31) for ant in range(8) if update != "none"]
    for step, ant in sorted(moves, key=lambda move: move if order == "lockstep" else move[::-1]):
        tour = built.tours[ant]
        a, b = tour[step - 1], tour[step % 30]
        toward = {"initial": start, "zero": 0, "ant-q": 0.3 * trail[b, tour[step + 1 :]].max(initial=0)}[update]
        trail[a, b] = trail[b, a] = 0.9 * trail[a, b] + 0.1 * toward
    best = edges(nest.best_tour) > 0
    assert after == pytest.approx(np.where(best, 0.9 * trail + 0.1 / nest.best_length, trail), rel=1e-4)


@pytest.mark.parametrize("candidates", [0, 5, 20])
def test_weights_kept_edge_by_edge_equal_weights_computed_afresh(candidates):
    trail = Bench(scenario(algorithm="acs", alpha=1.3, candidates=candidates)).advance(5).colony.nest.trail
    kept = trail.weighed().weights.copy()
    trail.touch()
    assert (trail.weighed().weights == kept).all()
