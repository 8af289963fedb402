"""What ants really do, against probabilities written out in numpy."""

import numpy as np
import pytest
from scipy.stats import chisquare

from agents.messages import ToursBuilt, TrailShared
from tests.making import Bench, one_way, scenario


def assert_chosen_by(tours, chances, steps):
    """`chances(here, free)` gives the probabilities of one choice. Counts are pooled by rank."""
    cities = tours.shape[1]
    seen, expected = np.zeros(cities), np.zeros(cities)
    for tour in tours:
        for step in steps:
            free = np.ones(cities, bool)
            free[tour[:step]] = False
            p = chances(tour[step - 1], free)
            assert p[tour[step]] > 0
            order = np.argsort(-p, kind="stable")
            seen += order == tour[step]
            expected += p[order]
    common = expected > 10
    common[np.flatnonzero(common)[-1]] = False  # so that the rest is never empty
    pooled = [np.append(counts[common], counts[~common].sum()) for counts in (seen, expected)]
    assert chisquare(*pooled).pvalue > 1e-3


def rule(weights, distances, candidates=0, greed=0.0, beyond="best"):
    near = np.argsort(distances + np.diag(np.full(len(distances), np.inf)), kind="stable")[:, :candidates]

    def chances(here, free):
        options, certain = free & np.isin(np.arange(len(free)), near[here]), greed
        if not options.any():
            options, certain = free, greed if beyond == "rule" or not candidates else 1.0
            if candidates and beyond == "nearest":
                return np.eye(len(free))[np.where(free, distances[here], np.inf).argmin()]
        open_weights = np.where(options, weights[here], 0)
        p = (1 - certain) * open_weights / open_weights.sum()
        p[open_weights.argmax()] += certain
        return p

    return chances


def closeness(bench, beta):
    return (bench.distances() + np.eye(bench.terrain.cities)) ** -beta


def with_random_trail(plan):
    bench = Bench(plan)
    trail = bench.colony.nest.trail
    trail.fill(np.random.default_rng(1).uniform(0.1, 3, trail.values.shape).astype(np.float32))
    return bench, bench.trail()


@pytest.mark.parametrize(
    ("cities", "options"),
    [
        (40, {"candidates": 0}),
        (40, {"candidates": 0, "greed": 0.6}),
        (40, {"candidates": 20}),
        (60, {"candidates": 40, "greed": 0.3}),
        (40, {"candidates": 12, "greed": 0.5}),
        (40, {"candidates": 2, "beyond": "rule", "greed": 0.3}),
        (40, {"candidates": 2, "beyond": "best"}),
        (40, {"candidates": 2, "beyond": "nearest"}),
        (300, {"candidates": 20, "greed": 0.2}),
    ],
)
@pytest.mark.slow
def test_ants_choose_by_trail_and_closeness(cities, options):
    plan = scenario(f"uniform:{cities}", ants=1500, alpha=1.5, beta=1.0, insensitivity=0.5, initial_trail=1, **options)
    bench, trail = with_random_trail(plan)
    tours = bench.advance(1).sent(ToursBuilt)[0].tours
    chances = rule((trail + 0.5) ** 1.5 * closeness(bench, 1.0), bench.distances(), **options)
    assert_chosen_by(tours, chances, [1, 2, cities // 2, cities - 5])


def test_the_check_notices_a_wrong_rule():
    bench, trail = with_random_trail(scenario(ants=1500, beta=1.0, candidates=0, initial_trail=1))
    tours = bench.advance(1).sent(ToursBuilt)[0].tours
    with pytest.raises(AssertionError):
        assert_chosen_by(tours, rule(trail * closeness(bench, 1.2), bench.distances()), [1, 2, 15])


@pytest.mark.parametrize("problem", ["uniform:20", one_way(20)])
def test_linked_trails_push_and_pull_as_in_kawamuras_equation_5(problem):
    links = [{"from": "foe", "to": "us", "weight": -0.8}, {"from": "friend", "to": "us", "weight": 0.5}]
    colonies = [{"name": "us", "ants": 3000, "deposit": 0.2}, {"name": "foe"}, {"name": "friend"}]
    settings = {"ants": 3, "candidates": 0, "beta": 1.0, "insensitivity": 0.1, "deposit": 500, "initial_trail": 1}
    bench = Bench(scenario(problem, 3, links, colonies, **settings)).advance(2)
    own = bench.trail("us")
    bench.seen.clear()
    shared = {message.colony: message.trail[:, :20] for message in bench.advance(3).sent(TrailShared)}
    tours = max((message.tours for message in bench.sent(ToursBuilt)), key=len)
    weights = (own + 0.1) * (shared["foe"] + 0.1) ** -0.8 * (shared["friend"] + 0.1) ** 0.5 * closeness(bench, 1.0)
    assert_chosen_by(tours, rule(weights, bench.distances()), [1, 5, 10])


@pytest.mark.parametrize("powers", [(0, 0), (1000, 0), (0, 1000), (1e6, 1e6)])
@pytest.mark.parametrize("candidates", [0, 4])
def test_extreme_powers_still_give_tours(powers, candidates):
    plan = scenario(alpha=powers[0], beta=powers[1], candidates=candidates, evaporation=1.0)
    for built in Bench(plan).advance(5).sent(ToursBuilt):
        assert (np.sort(built.tours) == np.arange(30)).all()


def test_ants_start_on_different_cities():
    starts = [built.tours[:, 0] for built in Bench(scenario(ants=30)).advance(5).sent(ToursBuilt)]
    assert all(len(set(cities)) == 30 for cities in starts)
    assert len({tuple(cities) for cities in starts}) == 5
