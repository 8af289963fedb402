"""Laying and removing pheromone. A trail is (cities, columns); see `ChoiceInfo` for columns."""

import numpy as np

from agents.arrays import Cities, Floats2, ReadCities, ReadReals, ReadTour, Reals, Scalar
from agents.kernels.core.jit import as_int, inline, kernel
from agents.kernels.core.simd import float_bits, pointer
from agents.kernels.pheromone.choice_info import ChoiceInfo, column_of, set_edge, strongest
from agents.kernels.tsp.distances import Distances, in_range

F = np.float32
FAINTEST = 1e-35  # no trail falls below this: denormal numbers are slow, and zero has no logarithm
STRONGEST = 1e35


@kernel
def blend(trail: Floats2, keep: float, extra: float, low: float, high: float) -> None:
    """τ ← keep · τ + extra on every edge, held within [low, high]."""
    floor, ceiling = F(max(low, FAINTEST)), F(min(high, STRONGEST))
    for city in range(len(trail)):
        row = trail[city]
        for column in range(len(row)):
            row[column] = min(max(row[column] * F(keep) + F(extra), floor), ceiling)


@inline
def _lay(trail: Floats2, near: Cities, dense: bool, a: int, b: int, amount: Scalar) -> None:
    column = column_of(near, dense, a, b)
    if column >= 0:
        at = np.uint64(a), np.uint64(column)
        trail[at] = min(trail[at] + amount, F(STRONGEST))


@inline
def _deposit_mirrored(trail: Floats2, tours: Cities, amounts: Reals) -> None:
    """For many tours it is cheaper to fill one triangle, and copy it to the other."""
    cities, columns, cells = len(trail), trail.shape[1], pointer(trail, 0)
    for ant in range(len(tours)):
        tour, amount = pointer(tours, ant * cities), F(amounts[ant])
        here = as_int(tour[cities - 1])
        for step in range(cities):
            city = as_int(tour[step])
            cells[min(here, city) * columns + max(here, city)] += amount
            here = city
    for city in range(cities):
        for other in range(city + 1):
            cells[city * columns + other] = cells[other * columns + city] = min(
                cells[other * columns + city], F(STRONGEST)
            )


@kernel
def deposit(distances: Distances, trail: Floats2, dense: bool, tours: ReadCities, amounts: ReadReals) -> bool:
    """Add each amount along its tour, in the order given (Kawamura's equations 2 and 3). False for bad input."""
    for ant in range(len(tours)):
        if np.isnan(amounts[ant]):
            return False
    if not in_range(pointer(tours, 0), tours.size, len(trail)):
        return False
    if dense and distances.symmetric and 4 * len(tours) > len(trail) == tours.shape[1]:
        _deposit_mirrored(trail, tours, amounts)
        return True
    for ant in range(len(tours)):
        tour, amount = tours[ant], F(amounts[ant])
        here = as_int(tour[len(tour) - 1])
        for step in range(len(tour)):
            city = as_int(tour[step])
            _lay(trail, distances.near, dense, here, city, amount)
            if distances.symmetric:
                _lay(trail, distances.near, dense, city, here, amount)
            here = city
    return True


@kernel
def blend_along(
    distances: Distances, info: ChoiceInfo, tour: ReadTour, keep: float, amount: float, low: float, high: float
) -> bool:
    """τ ← keep · τ + amount on one tour's edges (Dorigo's equation 4), and their weights. False for a bad city."""
    if not in_range(pointer(tour, 0), len(tour), len(info.trail)):
        return False
    change = F(keep), F(amount), F(max(low, FAINTEST)), F(min(high, STRONGEST))
    for step in range(len(tour)):
        set_edge(distances.near, info, distances.symmetric, as_int(tour[step - 1]), as_int(tour[step]), change)
    return True


@kernel
def branching(trail: Floats2, near: Cities, dense: bool, slots: int, cut: float) -> float:
    """How many of its first `slots` neighbours a city has, on average, above λ = `cut` of its range."""
    count = 0
    for city in range(len(trail)):
        low = F(np.inf)
        for slot in range(slots):
            low = min(low, trail[city, as_int(near[city, slot]) if dense else slot])
        level = low + F(cut) * (strongest(trail, city) - low)
        for slot in range(slots):
            count += trail[city, as_int(near[city, slot]) if dense else slot] >= level
    return count / len(trail)


@kernel
def fingerprint(trail: Floats2) -> int:
    """A 64-bit hash of every bit of a trail, cheap enough to take each cycle."""
    state = np.uint64(0)
    for city in range(len(trail)):
        row, total = trail[city], np.uint32(0)
        for column in range(len(row)):
            mixed = np.uint32(np.uint32(float_bits(row[column]) + column * 0x632BE5AB) * np.uint32(0x85EBCA6B))
            total = np.uint32(total + np.uint32(np.uint32(mixed ^ (mixed >> np.uint32(15))) * 0x27D4EB2F))
        state = (state ^ (state >> np.uint64(29)) ^ np.uint64(total)) * np.uint64(0xBF58476D1CE4E5B9)
    return as_int(state)


def fingerprint_of_ones(rows: int, columns: int) -> int:
    """What `fingerprint` gives for a trail of ones, without compiling it."""
    mixed = ((0x3F800000 + column * 0x632BE5AB) * 0x85EBCA6B % 2**32 for column in range(columns))
    total, state = sum((each ^ each >> 15) * 0x27D4EB2F for each in mixed) % 2**32, 0
    for _ in range(rows):
        state = (state ^ state >> 29 ^ total) * 0xBF58476D1CE4E5B9 % 2**64
    return state - (state >> 63 << 64)
