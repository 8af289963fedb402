"""A heuristic in the place of 1 / distance."""

import numpy as np
import pytest

import swarm
from agents.domains.layout import Layout
from agents.domains.tsp.domain import Tsp
from agents.domains.tsp.route import Route
from agents.messages import ToursBuilt
from agents.pheromone.trail import Trail
from agents.presets import PRESETS
from agents.settings import Settings
from swarm.problems.tsp import TspProblem
from tests.making import Bench, scenario

CITIES = 30


def tsp(points, heuristic=None, route=None):
    return Tsp("euclidean", points, route or Route(), Layout(len(points), len(points), "edges", True), heuristic)


def apart(points):
    return np.linalg.norm(points[:, None] - points, axis=2)


def along(tour):
    """Return a heat map that knows one tour, in one direction."""
    heuristic = np.zeros((len(tour), len(tour)))
    heuristic[tour, np.roll(tour, -1)] = 1
    return heuristic


@pytest.fixture
def give(monkeypatch):
    def give(heuristic):
        domain = property(lambda self: Tsp(self.metric, self.data, self.route, self.layout, heuristic))
        monkeypatch.setattr(TspProblem, "domain", domain)

    return give


@pytest.mark.parametrize("cities", [CITIES, 360])
@pytest.mark.parametrize("settings", [Settings(candidates=0, beta=5), Settings(candidates=10, beta=1)])
@pytest.mark.parametrize("route", ["closed", "open", "fixed", "open and fixed"])
def test_one_over_distance_gives_the_same_candidates_and_weights_as_none(cities, settings, route):
    points = np.random.default_rng(0).random((cities, 2))
    ties = ((3, 7), (cities, 2))[: 1 + ("open" in route)] if "fixed" in route else ()
    route = Route("open" in route, ties)
    with np.errstate(divide="ignore"):
        heuristic = 1 / apart(points)
    plain, given = (
        Trail(tsp(points, each, route).terrain(20, True, None), settings, 1.0, 1.0, 1).weighed()
        for each in (None, heuristic)
    )
    assert (plain.near == given.near).all()
    real = ~np.eye(cities + route.open, dtype=bool)
    size = len(real)
    np.testing.assert_allclose(given.factors[0, :, :size][real], plain.factors[0, :, :size][real], rtol=1e-4)


def test_candidates_go_by_the_heuristic_then_by_distance_and_searches_by_distance():
    random = np.random.default_rng(1)
    points = random.random((CITIES, 2))
    heuristic = random.integers(1, 3, (CITIES, CITIES)) * (random.random((CITIES, CITIES)) < 0.15)
    terrain = tsp(points, heuristic).terrain(8, False, None)
    distances = apart(points)
    for city in range(CITIES):
        others = sorted(set(range(CITIES)) - {city}, key=lambda other: distances[city, other])
        assert terrain.distance_data.near[city].tolist() == others[:8]
        assert terrain.near[city].tolist() == sorted(others, key=lambda other: -heuristic[city, other])[:8]


@pytest.mark.parametrize("candidates", [0, 5])
def test_ants_follow_a_sparse_heat_map_in_its_direction(give, candidates):
    planted = np.random.default_rng(2).permutation(CITIES)
    give(along(planted))
    (built,) = Bench(scenario(candidates=candidates)).advance(1).sent(ToursBuilt)
    assert along(planted)[built.tours, np.roll(built.tours, -1, 1)].all()


@pytest.mark.parametrize("beta", [1, 5])
def test_an_ant_with_only_zeros_left_goes_by_distance(give, beta):
    heuristic = np.zeros((CITIES, CITIES))
    heuristic[:, 0] = 1
    give(heuristic)
    bench = Bench(scenario(candidates=2, greed=1.0, beta=beta)).advance(1)
    distances = bench.distances()
    for tour in bench.sent(ToursBuilt)[0].tours:
        for step in range(2, CITIES):
            assert distances[tour[step - 1], tour[step:]].argmin() == 0


@pytest.mark.parametrize("algorithm", PRESETS)
@pytest.mark.parametrize("changes", [[], [{"cycle": 3, "share": 0.3}]], ids=["fixed costs", "changing costs"])
def test_every_preset_keeps_to_an_open_route_with_a_fixed_edge(give, algorithm, changes):
    random = np.random.default_rng(3)
    give(random.random((CITIES, CITIES)) * (random.random((CITIES, CITIES)) < 0.1))
    extra = {"change": changes, "problem": {"open": True, "start": 4, "fixed_edges": [[1, 9]]}}
    result = swarm.run(scenario(cycles=5, algorithm=algorithm, extra=extra))
    assert sorted(result.tour) == list(range(1, CITIES + 1))
    assert result.tour[0] == 4
    assert abs(result.tour.index(1) - result.tour.index(9)) == 1


def test_the_debugger_shows_the_heuristic_after_a_change_of_costs(give):
    heuristic = np.random.default_rng(4).uniform(1, 9, (CITIES, CITIES))
    give(heuristic)
    debugger = swarm.Debugger(scenario(beta=3, extra={"change": [{"cycle": 2, "share": 0.5}]}))
    debugger.goto(3)
    choice = debugger.why("a")
    for option in choice.options:
        assert option.factors["heuristic"] == pytest.approx(heuristic[choice.path[-1] - 1, option.city - 1] ** 3, 1e-5)
    products = np.array([np.prod([*option.factors.values()]) for option in choice.options])
    assert [option.probability for option in choice.options] == pytest.approx(products / products.sum(), abs=1e-4)


@pytest.mark.parametrize(
    ("heuristic", "message"),
    [
        (np.ones((3, 2)), r"must be a \(3, 3\) array"),
        ([[1, 2], [1]], "rows differ in length"),
        (np.full((3, 3), "1"), "array of numbers"),
        (-np.ones((3, 3)), r"heuristic\[0, 1\] is -1"),
        (np.full((3, 3), np.nan), r"heuristic\[0, 1\] is nan"),
    ],
)
def test_a_heuristic_that_does_not_fit_is_refused(heuristic, message):
    with pytest.raises(swarm.InputError, match=message):
        tsp(np.eye(3), heuristic)
