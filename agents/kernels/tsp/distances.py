"""Distances inside kernels, and what is computed from distances alone.

Every distance is a multiple of `Distances.quantum`, a power of two chosen so that any tour's sum is
exact in float64. A tour thus has one length however it is added up, and no local search can
circle on rounding errors. Whole-number problems have a quantum of 1.
"""

import math
from typing import NamedTuple

import numpy as np

from agents.arrays import Cities, Ints, Pointer, ReadCities, ReadTour, Reals, Reals2, Scalar, Tour
from agents.kernels.core.jit import as_int, inline, kernel, routine
from agents.kernels.core.simd import pointer

MATRIX, PLANE, CEIL, ATT, SPACE, MANHATTAN, MAXIMUM, GEO, GLOBE, GEOM = range(10)
ROUTED = 16  # added to one of those when the points are as `route.marked` gives them


class Distances(NamedTuple):
    """A problem's distances and neighbour lists, as kernels read them."""

    metric: int
    matrix: Reals2  # (cities, cities) for MATRIX, else empty
    points: Reals2  # (cities, 2 or 3); radians for GEO; unit vectors for GLOBE and GEOM; empty for MATRIX
    quantum: float
    per_quantum: float
    symmetric: bool
    near: Cities  # (cities, slots): each city's neighbours, nearest first, padded with itself
    near_distance: Reals2  # (cities, slots); infinite in the padding
    gil_flag: Ints  # see `core.gil`
    halt: Ints  # long kernels give up once halt[0] is set


@routine
def _measure(metric: int, points: Reals2, quantum: float, a: int, b: int) -> Scalar:
    dx, dy = abs(points[a, 0] - points[b, 0]), abs(points[a, 1] - points[b, 1])
    dz = abs(points[a, 2] - points[b, 2]) if points.shape[1] > 2 else 0.0
    if metric == ATT:
        return np.ceil(math.sqrt((dx * dx + dy * dy) / 10.0))
    if metric <= SPACE or metric >= GLOBE:
        straight = math.sqrt(dx * dx + dy * dy + dz * dz)
        if metric == GEOM:
            return np.floor(2000 * 6378.388 * math.asin(min(straight / 2, 1.0)) + 1.0)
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
def distance(distances: Distances, a: Scalar, b: Scalar) -> Scalar:
    i, j = np.uint64(a), np.uint64(b)
    if distances.metric == MATRIX:
        return distances.matrix[i, j]
    if distances.metric > CEIL:
        return _rare_distance(distances.metric, distances.points, distances.quantum, as_int(a), as_int(b))
    dx, dy = distances.points[i, 0] - distances.points[j, 0], distances.points[i, 1] - distances.points[j, 1]
    straight = math.sqrt(dx * dx + dy * dy)
    if distances.metric == CEIL:
        return np.ceil(straight)
    return np.floor(straight * distances.per_quantum + 0.5) * distances.quantum


@inline
def surely_beyond(distances: Distances, a: int, b: int, limit: float) -> Scalar:
    """True only if the distance is at least `limit`. In the plane, that needs no square root."""
    if distances.metric == MATRIX or distances.metric > CEIL:
        return False
    i, j, reach = np.uint64(a), np.uint64(b), limit + distances.quantum
    dx, dy = distances.points[i, 0] - distances.points[j, 0], distances.points[i, 1] - distances.points[j, 1]
    return dx * dx + dy * dy > reach * reach * 1.000001


@routine
def far_distance(distances: Distances, a: int, b: int) -> Scalar:
    """`distance` for code that is seldom run: it compiles faster."""
    return distance(distances, a, b)


@inline
def in_range(cities: Pointer, count: int, limit: int) -> bool:
    """Whether there are some cities, and all are below `limit`."""
    largest = np.uint32(0)
    for at in range(count):
        largest = max(largest, cities[at])
    return bool((count > 0) & (largest < limit))


@kernel
def are_permutations(tours: ReadCities, seen: Tour) -> bool:
    """seen: as many zeros as there are cities."""
    for row in range(len(tours)):
        for city in tours[row]:
            if city >= len(seen) or seen[city] > row:
                return False
            seen[city] = row + 1
    return bool(tours.shape[1] == len(seen))


@kernel
def checked_length(distances: Distances, tour: ReadTour) -> float:
    """No number, if a city is out of range."""
    return tour_length(distances, tour) if in_range(pointer(tour, 0), len(tour), len(distances.near)) else np.nan


@routine
def tour_length(distances: Distances, tour: Tour) -> float:
    total, here = 0.0, as_int(tour[len(tour) - 1])
    for step in range(len(tour)):
        total += distance(distances, here, as_int(tour[step]))
        here = as_int(tour[step])
    return total


@kernel
def edge_lengths(distances: Distances, starts: Tour, ends: Tour, out: Reals) -> None:
    for edge in range(len(out)):
        out[edge] = far_distance(distances, as_int(starts[edge]), as_int(ends[edge]))


@kernel
def find_neighbours(distances: Distances, count: int) -> None:
    """Fill the first `count` slots of `distances.near` by looking at every pair. Ties go by index."""
    near, known = distances.near, distances.near_distance
    for city in range(len(near)):
        for other in range(len(near)):
            length = far_distance(distances, city, other)
            if other != city and length < known[city, count - 1]:
                slot = count - 1
                while slot > 0 and known[city, slot - 1] > length:
                    near[city, slot], known[city, slot] = near[city, slot - 1], known[city, slot - 1]
                    slot -= 1
                near[city, slot], known[city, slot] = other, length


@kernel
def nearest_neighbour_tour(distances: Distances, tour: Tour, place: Tour) -> None:
    """Always go to the nearest unvisited city. `tour` and `place` come in as 0, 1, …, n − 1."""
    for step in range(1, len(tour)):
        here, chosen = as_int(tour[step - 1]), -1
        for slot in range(distances.near.shape[1]):
            if place[distances.near[here, slot]] >= step:
                chosen = as_int(place[distances.near[here, slot]])
                break
        if chosen < 0:
            shortest = np.inf
            for other in range(step, len(tour)):
                length = far_distance(distances, here, as_int(tour[other]))
                if length < shortest:
                    shortest, chosen = length, other
        tour[step], tour[chosen] = tour[chosen], tour[step]
        place[tour[step]], place[tour[chosen]] = step, chosen
