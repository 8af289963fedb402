"""Distances inside kernels, and what is computed from distances alone.

Every distance is a multiple of `Ground.quantum`, a power of two chosen so that any tour's sum is
exact in float64. A tour thus has one length however it is added up, and no local search can
circle on rounding errors. Whole-number problems have a quantum of 1.
"""

import math
from typing import NamedTuple

import numpy as np

from agents.arrays import Cities, Ints, Reals, Reals2, Scalar, Tour
from agents.kernels.jit import inline, kernel, routine, whole

MATRIX, PLANE, CEIL, ATT, SPACE, MANHATTAN, MAXIMUM, GEO, GLOBE = range(9)
ROUTED = 16  # added to one of those when the points are as `route.marked` gives them


class Ground(NamedTuple):
    """A problem as kernels see it."""

    metric: int
    matrix: Reals2  # (cities, cities) for MATRIX, else empty
    points: Reals2  # (cities, 2 or 3); radians for GEO; unit vectors for GLOBE; empty for MATRIX
    quantum: float
    per_quantum: float
    symmetric: bool
    near: Cities  # (cities, slots): each city's neighbours, nearest first, padded with itself
    near_distance: Reals2  # (cities, slots); infinite in the padding
    baton: Ints  # see `baton`
    halt: Ints  # long kernels give up once halt[0] is set


@routine
def _measure(metric: int, points: Reals2, quantum: float, a: int, b: int) -> Scalar:
    dx, dy = abs(points[a, 0] - points[b, 0]), abs(points[a, 1] - points[b, 1])
    dz = abs(points[a, 2] - points[b, 2]) if points.shape[1] > 2 else 0.0
    if metric == ATT:
        return np.ceil(math.sqrt((dx * dx + dy * dy) / 10.0))
    if metric <= SPACE or metric == GLOBE:
        straight = math.sqrt(dx * dx + dy * dy + dz * dz)
        if metric == GLOBE:
            straight = 2 * 6371.0088 * math.asin(min(straight / 2, 1.0))
        return np.ceil(straight) if metric == CEIL else np.floor(straight / quantum + 0.5) * quantum
    if metric == MANHATTAN:
        return np.floor(dx + dy + dz + 0.5)
    if metric == MAXIMUM:
        return np.floor(max(dx, dy, dz) + 0.5)
    q1, q2, q3 = math.cos(dy), math.cos(dx), math.cos(points[a, 0] + points[b, 0])
    arc = math.acos(min(1.0, max(-1.0, 0.5 * ((1.0 + q1) * q2 - (1.0 - q1) * q3))))
    return np.floor(6378.388 * arc + 1.0)


@routine
def _rare_distance(metric: int, points: Reals2, quantum: float, a: int, b: int) -> Scalar:
    length = _measure(metric & (ROUTED - 1), points, quantum, a, b)
    if metric < ROUTED:
        return length
    extra, detour, rebate = points[-1, 0], points[-1, 1], points[-1, 2]
    return (detour if max(a, b) == extra else length) - rebate * (points[a, 3] == b or points[a, 4] == b)


@inline
def distance(ground: Ground, a: Scalar, b: Scalar) -> Scalar:
    i, j = np.uint64(a), np.uint64(b)
    if ground.metric == MATRIX:
        return ground.matrix[i, j]
    if ground.metric > CEIL:
        return _rare_distance(ground.metric, ground.points, ground.quantum, whole(a), whole(b))
    dx, dy = ground.points[i, 0] - ground.points[j, 0], ground.points[i, 1] - ground.points[j, 1]
    straight = math.sqrt(dx * dx + dy * dy)
    if ground.metric == CEIL:
        return np.ceil(straight)
    return np.floor(straight * ground.per_quantum + 0.5) * ground.quantum


@inline
def surely_beyond(ground: Ground, a: int, b: int, limit: float) -> Scalar:
    """True only if the distance is at least `limit`. In the plane, that needs no square root."""
    if ground.metric == MATRIX or ground.metric > CEIL:
        return False
    i, j, reach = np.uint64(a), np.uint64(b), limit + ground.quantum
    dx, dy = ground.points[i, 0] - ground.points[j, 0], ground.points[i, 1] - ground.points[j, 1]
    return dx * dx + dy * dy > reach * reach * 1.000001


@routine
def far_distance(ground: Ground, a: int, b: int) -> Scalar:
    """`distance` for code that is seldom run: it compiles faster."""
    return distance(ground, a, b)


@kernel
def tour_length(ground: Ground, tour: Tour) -> float:
    total, here = 0.0, whole(tour[len(tour) - 1])
    for step in range(len(tour)):
        total += distance(ground, here, whole(tour[step]))
        here = whole(tour[step])
    return total


@kernel
def edge_lengths(ground: Ground, starts: Tour, ends: Tour, out: Reals) -> None:
    for edge in range(len(out)):
        out[edge] = far_distance(ground, whole(starts[edge]), whole(ends[edge]))


@kernel
def find_neighbours(ground: Ground, count: int) -> None:
    """Fill the first `count` slots of `ground.near` by looking at every pair. Ties go by index."""
    near, known = ground.near, ground.near_distance
    for city in range(len(near)):
        for other in range(len(near)):
            length = far_distance(ground, city, other)
            if other != city and length < known[city, count - 1]:
                slot = count - 1
                while slot > 0 and known[city, slot - 1] > length:
                    near[city, slot], known[city, slot] = near[city, slot - 1], known[city, slot - 1]
                    slot -= 1
                near[city, slot], known[city, slot] = other, length


@kernel
def nearest_neighbour_tour(ground: Ground, tour: Tour, place: Tour) -> None:
    """Always go to the nearest unvisited city. `tour` and `place` come in as 0, 1, …, n − 1."""
    for step in range(1, len(tour)):
        here, chosen = whole(tour[step - 1]), -1
        for slot in range(ground.near.shape[1]):
            if place[ground.near[here, slot]] >= step:
                chosen = whole(place[ground.near[here, slot]])
                break
        if chosen < 0:
            shortest = np.inf
            for other in range(step, len(tour)):
                length = far_distance(ground, here, whole(tour[other]))
                if length < shortest:
                    shortest, chosen = length, other
        tour[step], tour[chosen] = tour[chosen], tour[step]
        place[tour[step]], place[tour[chosen]] = step, chosen
