import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from agents.domains.domain import TOURS
from agents.domains.tsp.terrain import Terrain
from agents.kernels.core.jit import prepare
from agents.search import SEARCHES
from agents.settings import Settings

NAMES = [name for name, search in SEARCHES.items() if search.works_on == TOURS]
NAMES = [name for name in NAMES if SEARCHES[name].kernels or SEARCHES[name].kernels_by_problem]
NAMES = [name for name in NAMES if not SEARCHES[name].needs_symmetry]


def improve(name, terrain, tour, **settings):
    prepare(SEARCHES[name].kernels)
    tours, lengths = np.array([tour], np.uint32), np.zeros(1)
    lengths[0] = terrain.length(tours[0])
    SEARCHES[name](terrain, Settings(**settings)).improve_all(tours, lengths, np.array([7]))
    return tours[0], lengths[0]


def costs(kind, cities, random):
    if kind in ("plane", "grid"):
        points = random.random((cities, 2)) if kind == "plane" else random.integers(0, 3, (cities, 2)) * 1.0
        return Terrain("euclidean", points)
    matrix = random.integers(0, 3 if "tied" in kind else 1000, (cities, cities)) * 1.0
    return Terrain("EXPLICIT", matrix if "one-way" in kind else matrix + matrix.T)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("reversals", [True, False])
@pytest.mark.parametrize("kind", ["plane", "grid", "matrix", "tied", "one-way", "tied one-way"])
@given(cities=st.integers(1, 40), seed=st.integers(0, 2**32))
@pytest.mark.slow
def test_a_search_returns_a_tour_that_is_no_longer_and_as_long_as_it_claims(name, reversals, kind, cities, seed):
    random = np.random.default_rng(seed)
    terrain, start = costs(kind, cities, random), random.permutation(cities).astype(np.uint32)
    tour, length = improve(name, terrain, start, reversals=reversals)
    assert sorted(tour) == list(range(cities))
    assert length == terrain.length(tour) <= terrain.length(start)


@pytest.mark.parametrize("name", NAMES)
def test_a_search_works_where_distances_are_computed_on_demand(name):
    random = np.random.default_rng(0)
    terrain = Terrain("EUC_2D", random.uniform(0, 1000, (600, 2)))
    tour, length = improve(name, terrain, terrain.first_tour)
    assert length == terrain.length(tour) < 0.93 * terrain.length(terrain.first_tour)


def settled(name, terrain, tour):
    """Search until nothing changes, since don't-look bits may pass over a move."""
    length = None
    while length != (length := (found := improve(name, terrain, tour))[1]):
        tour = found[0]
    return tour, length


@pytest.mark.parametrize("seed", range(10))
def test_two_opt_leaves_no_reversal_that_helps(seed):
    random = np.random.default_rng(seed)
    terrain = costs("plane", 18, random)
    tour, length = settled("2-opt", terrain, random.permutation(18))
    for i, j in itertools.combinations(range(19), 2):
        assert terrain.length(np.concatenate([tour[:i], tour[i:j][::-1], tour[j:]])) >= length


@pytest.mark.parametrize("kind", ["plane", "one-way"])
@pytest.mark.parametrize("seed", range(6))
def test_three_opt_leaves_no_reconnection_of_three_edges_that_helps(kind, seed):
    random = np.random.default_rng(seed)
    terrain = costs(kind, 14, random)
    tour, length = settled("3-opt", terrain, random.permutation(14))
    ways = [1, -1] if terrain.symmetric else [1]
    for (i, j, k), one, other in itertools.product(itertools.combinations(range(15), 3), ways, ways):
        for middle in itertools.permutations([tour[i:j][::one], tour[j:k][::other]]):
            assert terrain.length(np.concatenate([tour[:i], *middle, tour[k:]])) >= length


@given(cities=st.integers(1, 30), seed=st.integers(0, 2**32), kind=st.sampled_from(["plane", "tied"]))
def test_annealing_returns_a_tour_that_is_no_longer(cities, seed, kind):
    random = np.random.default_rng(seed)
    terrain, start = costs(kind, cities, random), random.permutation(cities).astype(np.uint32)
    tour, length = improve("annealing", terrain, start, cooling=0.5, chain=500)
    assert sorted(tour) == list(range(cities))
    assert length == terrain.length(tour) <= terrain.length(start) * (0.8 if cities > 15 else 1)
