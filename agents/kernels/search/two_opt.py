"""2-opt with neighbour lists and don't-look bits."""

import numpy as np

from agents.arrays import Cities, Ints, Reals, Tour
from agents.kernels.core.gil import await_gil, peek, release_gil
from agents.kernels.core.jit import as_int, inline, kernel, paste, routine
from agents.kernels.search.array_tour import (
    Workspace,
    beside,
    exchange,
    in_plane,
    next_awake,
    rejoin,
    reverse,
    side,
    steps_between,
    take_up,
    wake,
)
from agents.kernels.tsp.distances import Distances, distance, far_distance, surely_beyond


@inline
def _improve(distances: Distances, tour: Tour, work: Workspace, slots: int, a: int) -> float:
    """Make the first gainful move that gives `a` a shorter edge. Returns the gain."""
    for way in range(1, -2, -2):
        b = beside(tour, work, a, way)
        if distances.near[np.uint64(a), 0] == b:
            continue
        removed = side(work, a, b)
        for slot in range(slots):
            saved = removed - distances.near_distance[np.uint64(a), slot]
            if saved <= 0:
                break
            c = as_int(distances.near[np.uint64(a), slot])
            d = beside(tour, work, c, way)
            budget: float = saved + side(work, c, d)
            if not surely_beyond(distances, b, d, budget):
                closing: float = distance(distances, b, d)
                if closing < budget:
                    exchange(tour, work, a, b, c, d)
                    rejoin(work, a, b, c, removed - saved)
                    rejoin(work, c, d, a, removed - saved)
                    rejoin(work, b, a, d, closing)
                    rejoin(work, d, c, b, closing)
                    return budget - closing
    return 0.0


@routine
def _add_up(distances: Distances, tour: Tour, work: Workspace) -> None:
    for step in range(len(tour)):
        here, following = as_int(tour[step]), as_int(tour[(step + 1) % len(tour)])
        work.sums[0, step + 1] = work.sums[0, step] + far_distance(distances, here, following)
        work.sums[1, step + 1] = work.sums[1, step] + far_distance(distances, following, here)


@routine
def _improve_directed(distances: Distances, tour: Tour, work: Workspace, slots: int, a: int) -> float:
    """The same for asymmetric costs, where the reversed piece changes its length."""
    b, sums = beside(tour, work, a, 1), work.sums
    for slot in range(slots):
        saved = far_distance(distances, a, b) - distances.near_distance[a, slot]
        if saved <= 0:
            break
        c = as_int(distances.near[a, slot])
        d, low, high = beside(tour, work, c, 1), as_int(work.place[b]), as_int(work.place[c])
        turned = (sums[0, high] - sums[0, low]) - (sums[1, high] - sums[1, low])
        if high < low:
            turned += sums[0, len(tour)] - sums[1, len(tour)]
        gain: float = saved + turned + far_distance(distances, c, d) - far_distance(distances, b, d)
        if gain > 0:
            reverse(tour, work.place, low, steps_between(work, b, c, 1) + 1)
            _add_up(distances, tour, work)
            for city in (a, b, c, d):
                wake(work, city)
            return gain
    return 0.0


@paste
def _search(distances: Distances, tours: Cities, lengths: Reals, keys: Ints, work: Workspace, slots: int) -> None:
    release_gil(distances.gil_flag)
    for ant in range(len(tours)):
        tour, gained = tours[ant], 0.0
        take_up(distances, tour, work, keys[ant])
        if not distances.symmetric:
            _add_up(distances, tour, work)
        while work.ends[1] and not peek(distances.halt, 0):
            if distances.symmetric:
                gained += _improve(distances, tour, work, slots, next_awake(work))
            else:
                gained += _improve_directed(distances, tour, work, slots, next_awake(work))
        lengths[ant] -= gained
    await_gil(distances.gil_flag)


@kernel
def two_opt(distances: Distances, tours: Cities, lengths: Reals, keys: Ints, work: Workspace, slots: int) -> None:
    """Improve each tour and its length in place, trying each city's first `slots` neighbours."""
    _search(distances, tours, lengths, keys, work, slots)


@kernel
def two_opt_in_plane(
    distances: Distances, tours: Cities, lengths: Reals, keys: Ints, work: Workspace, slots: int
) -> None:
    """`two_opt` for the metric PLANE."""
    _search(in_plane(distances), tours, lengths, keys, work, slots)
