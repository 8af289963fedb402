"""The kernels over a trail's cells, against a few lines of numpy, in every layout."""

import numpy as np
import pytest

from agents.colony.measures import measure_cycle
from agents.domains.flags import HostFlags
from agents.domains.layout import Layout
from agents.domains.steps import StepTerrain
from agents.domains.tsp.terrain import Terrain
from agents.kernels.construction.inputs import LocalUpdate
from agents.pheromone.trail import Trail
from agents.settings import Settings
from swarm import Qap

SIZE = 9
LAYOUTS = [
    Layout(SIZE, SIZE, "edges", symmetric=True),
    Layout(SIZE, SIZE, "edges"),
    Layout(SIZE, SIZE, "successors", symmetric=True),
    Layout(SIZE, SIZE, "positions"),
    Layout(SIZE, 5, "successors", permutation=False),
    Layout(SIZE, 5, "components", permutation=False),
]


@pytest.fixture(params=LAYOUTS, ids=lambda layout: f"{layout.pheromone}-{layout.symmetric}-{layout.permutation}")
def trail(request):
    layout = request.param
    costs = np.random.default_rng(0).random((SIZE, SIZE))
    if layout.closed:
        terrain = Terrain("EXPLICIT", costs + costs.T * layout.symmetric)
    else:
        terrain = StepTerrain(layout, {}, None, False)
    return Trail(terrain, Settings(candidates=0), 1.0, 1.0, 1)


def solutions(trail, count):
    layout = trail.terrain.layout
    random = np.random.default_rng(1)
    rows = np.array([random.permutation(SIZE)[: layout.steps] for _ in range(count)], np.uint32)
    if not layout.permutation:
        rows[::2, 3:] = SIZE
    return rows


def uses(trail, tour):
    counts = np.zeros((SIZE + 1, SIZE + 1))
    np.add.at(counts, trail.terrain.edges(tour), 1)
    if trail.terrain.symmetric:
        counts = counts + counts.T
    return counts[: trail.layout.rows, :SIZE]


def measured(trail, tours, lengths):
    out = np.empty(6)
    measure_cycle(trail.terrain, trail.weighed(), trail.watched, tours, np.array(lengths), out)
    return out


def test_deposits_blends_and_local_updates_change_the_cells_that_a_solution_uses(trail):
    tours = solutions(trail, 4)
    trail.deposit(tours[:2], np.array([2.0, 3.0]))
    trail.blend_along(tours[2], 0.5, 4.0)
    trail.layout.apply_local_updates(trail.weighed(), LocalUpdate(0.25, 8.0, 0.0, True), tours[3:])
    expected = 1 + 2 * uses(trail, tours[0]) + 3 * uses(trail, tours[1])
    expected = np.where(uses(trail, tours[2]), 0.5 * expected + 4, expected)
    expected = np.where(uses(trail, tours[3]), 0.75 * expected + 2, expected)
    np.testing.assert_allclose(trail.values[:, :SIZE], expected)


def test_entropy_and_sketch_describe_the_trail(trail):
    tours = solutions(trail, 5)
    trail.deposit(tours, 2.0 ** np.arange(5))
    matrix = trail.matrix().astype(float)
    shares = matrix / matrix.sum(1, keepdims=True)
    entropy = -(shares * np.log2(shares.clip(1e-30))).sum(1).mean()
    assert measured(trail, tours, np.ones(5))[4] == pytest.approx(entropy, rel=1e-5)
    assert (trail.layout.sketch(trail.values, 4)[:, 0] // 256 == matrix.argmax(1)).all()


def test_failed_solutions_are_left_out_of_the_measures(trail):
    tours = solutions(trail, 5)
    tours[2] = tours[0]
    tours[3:, 2:] = SIZE
    some = measured(trail, tours, [4.0, 7.0, 4.0, np.inf, np.inf])
    assert some[[0, 1, 2, 5]] == pytest.approx([4, 5, np.std([4, 7, 4]), 2])
    assert measured(trail, tours, np.full(5, np.inf))[[0, 1, 2, 5]].tolist() == [np.inf, np.inf, 0, 0]


def test_solutions_with_the_same_set_of_cells_count_as_one():
    terrain = StepTerrain(Layout(4, 3, "components", permutation=False), {}, None, False)
    trail = Trail(terrain, Settings(candidates=0), 1.0, 1.0, 1)
    tours = np.array([[0, 1, 4], [1, 0, 1], [0, 2, 4], [4, 4, 4]], np.uint32)
    assert measured(trail, tours, [1.0, 2.0, 1.0, 1.0])[5] == 3


def test_terrains_share_the_flags_of_their_host():
    flags = HostFlags()
    tsp = Terrain("euclidean", np.eye(3), flags=flags)
    qap = Qap(np.eye(3), np.eye(3)).terrain(0, True, None, flags)
    flags.halt[0] = 1
    assert tsp.distance_data.halt[0] == qap.flags.halt[0] == 1
