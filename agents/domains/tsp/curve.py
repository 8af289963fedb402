"""A tour along a space-filling curve, of which every stretch covers a compact region."""

import numpy as np

from agents.arrays import Tour
from agents.domains.tsp.terrain import Terrain

_HALVINGS = 40


def curve_tour(terrain: Terrain) -> Tour:
    """Return the cities in the order of Sierpiński's curve, with the route's fixed edges.

    The terrain must have points. Of more than two coordinates, the two that vary most count.
    """
    assert terrain.space is not None
    widest = np.sort(np.ptp(terrain.space, axis=0).argsort(kind="stable")[-2:])
    points = terrain.space[:, widest] - terrain.space[:, widest].min(0)
    x, y = (points / (points.max() or 1.0)).T[[0, -1]]
    beyond = x > y
    places = beyond.astype(np.int64)
    x, y = np.where(beyond, [1 - x, 1 - y], [x, y])
    for _ in range(_HALVINGS // 2):
        beyond = x + y > 1
        places = 2 * places + beyond
        x, y = 2 * np.where(beyond, [1 - y, x], [x, y])
        beyond = y > 1
        places = 2 * places + beyond
        x, y = np.where(beyond, [y - 1, 1 - x], [x, y])
    tour = np.arange(terrain.cities, dtype=np.uint32)
    tour[: len(places)] = places.argsort(kind="stable")
    terrain.insert_fixed_edges(tour[None], np.empty(1))
    return tour
