import numpy as np
import pytest

from agents.domains.tsp import metrics
from agents.domains.tsp.terrain import Terrain


@pytest.mark.parametrize("metric", [*metrics.TSPLIB, *metrics.UNROUNDED])
def test_distances_on_demand_equal_numpys_and_neighbours_are_the_nearest(metric):
    random = np.random.default_rng(0)
    points = random.uniform(-80, 80, (3100, 3 if metric.endswith("3D") else 2))
    terrain, some = Terrain(metric, points, 8, dense=False), np.arange(0, 3100, 97)
    expected = metrics.distances(metric, points[some, None], points)
    assert not terrain.distance_data.matrix.size
    np.testing.assert_allclose(terrain.lengths(some[:, None], np.arange(3100)), expected, atol=1e-8)
    expected[np.arange(len(some)), some] = np.inf
    np.testing.assert_allclose(terrain.distance_data.near_distance[some], np.sort(expected)[:, :8], atol=1e-8)


def test_a_tour_has_one_length_wherever_it_starts():
    terrain = Terrain("euclidean", np.random.default_rng(0).random((200, 2)))
    assert len({terrain.length(np.roll(terrain.first_tour, shift)) for shift in range(200)}) == 1


def test_the_first_tour_always_goes_to_the_nearest_city():
    points = np.random.default_rng(0).random((80, 2))
    tour, apart = Terrain("euclidean", points, 8).first_tour, metrics.distances("euclidean", points[:, None], points)
    assert all(apart[tour[k], tour[k + 1 :]].argmin() == 0 for k in range(79))
