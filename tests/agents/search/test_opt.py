import numpy as np
import pytest

import swarm
from agents.domains.tsp.terrain import Terrain
from agents.kernels.core.jit import prepare
from agents.search import SEARCHES
from agents.settings import Settings
from tests.making import scenario

CHANGED = {"algorithm": "mmas", "local_search": "2-opt", "search_from": "changed", "ants": 6}


def improved(search, tour):
    tours = np.array([tour], np.uint32)
    lengths = np.array([search.terrain.length(tours[0])])
    search.improve_all(tours, lengths, np.array([7]))
    assert lengths[0] == search.terrain.length(tours[0])
    return tours[0].tolist()


@pytest.mark.parametrize("name", ["2-opt", "3-opt"])
def test_the_kernel_for_the_plane_makes_the_same_moves_as_the_general_one(name):
    random = np.random.default_rng(0)
    search = SEARCHES[name](Terrain("euclidean", random.random((400, 2))), Settings())
    general, for_the_plane = search.kernels_by_problem
    assert search.kernel is for_the_plane
    start = random.permutation(400)
    found = improved(search, start)
    prepare([general])
    search.kernel = general
    assert improved(search, start) == found != start.tolist()


@pytest.mark.parametrize("name", ["2-opt", "or-opt", "3-opt"])
def test_a_search_from_changed_edges_mends_those_and_leaves_the_rest(name):
    angles = np.arange(60) * 2 * np.pi / 60
    search = SEARCHES[name](Terrain("euclidean", np.c_[np.cos(angles), np.sin(angles)]), Settings())
    best = np.arange(60, dtype=np.uint32)
    best[[10, 11]] = 11, 10  # a flaw that the best tour has too
    tour = best.copy()
    tour[[40, 41]] = 41, 40
    length = search.terrain.length
    search.compare_with(best)
    assert improved(search, best[::-1]) == best[::-1].tolist()
    assert length(np.array(improved(search, tour), np.uint32)) == length(best)
    search.compare_with(None)
    assert length(np.array(improved(search, tour), np.uint32)) < length(best)


@pytest.mark.parametrize("changes", [{}, {"partitions": 2}, {"search_share": 0.5}])
def test_searching_from_changed_edges_gives_one_digest_of_its_own(changes):
    plan = scenario("uniform:80", 20, **CHANGED | changes)
    digest = swarm.run(plan).digest
    assert swarm.run(plan, grain="ant").digest == digest
    assert swarm.check(plan, cycles=20).digest == digest
    assert swarm.run(plan, set={"search_from": "all"}).digest != digest
