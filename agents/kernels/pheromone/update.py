"""Laying and removing pheromone. A trail is (rows, columns); see `Cells`."""

import numpy as np

from agents.arrays import Cities, Floats2, Pointer, ReadCities, ReadReals, ReadTour, Reals, Scalar
from agents.kernels.core.jit import as_int, inline, kernel
from agents.kernels.core.simd import float_bits, pointer
from agents.kernels.pheromone.cells import CLOSED, Cells, row_of
from agents.kernels.pheromone.choice_info import ChoiceInfo, column_of, set_edge
from agents.kernels.tsp.distances import in_range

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
def _lay(cells: Cells, trail: Floats2, row: int, component: int, amount: Scalar) -> None:
    column = column_of(cells.near, cells.dense, row, component)
    if column >= 0:
        at = np.uint64(row), np.uint64(column)
        trail[at] = min(trail[at] + amount, F(STRONGEST))


@inline
def _fits(cells: Cells, components: Pointer, count: int, steps: int) -> bool:
    """Tell whether solutions of `steps` components stay within the trail. Only closed tours have no padding."""
    return in_range(components, count, cells.size) if cells.rows_by == CLOSED else steps <= cells.steps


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
def deposit(cells: Cells, trail: Floats2, tours: ReadCities, amounts: ReadReals) -> bool:
    """Add each amount along its solution, in the order given (Kawamura's equations 2 and 3). False for bad input."""
    ants, steps = tours.shape
    for ant in range(ants):
        if np.isnan(amounts[ant]):
            return False
    if not _fits(cells, pointer(tours, 0), tours.size, steps):
        return False
    closed = cells.rows_by == CLOSED
    if closed and cells.dense and cells.symmetric and 4 * ants > cells.size == steps:
        _deposit_mirrored(trail, tours, amounts)
        return True
    for ant in range(ants if steps else 0):
        tour = tours[ant]
        amount = F(amounts[ant])
        before = as_int(tour[steps - 1])
        for position in range(steps):
            component = as_int(tour[position])
            if component >= cells.size:
                break
            row = row_of(cells, position, before)
            _lay(cells, trail, row, component, amount)
            if cells.symmetric and closed:  # a list of neighbours may hold an edge in one direction only
                _lay(cells, trail, component, row, amount)
            elif cells.symmetric:
                trail[component, row] = trail[row, component]
            before = component
    return True


@inline
def change_along(
    cells: Cells, info: ChoiceInfo, tour: ReadTour, keep: float, amount: float, low: float, high: float
) -> None:
    change = F(keep), F(amount), F(max(low, FAINTEST)), F(min(high, STRONGEST))
    for position in range(len(tour)):
        if tour[position] >= cells.size:
            break
        row = row_of(cells, position, as_int(tour[position - 1]))
        set_edge(cells.near, info, cells.symmetric, row, as_int(tour[position]), change)


@kernel
def blend_along(
    cells: Cells, info: ChoiceInfo, tour: ReadTour, keep: float, amount: float, low: float, high: float
) -> bool:
    """τ ← keep · τ + amount on one solution's cells (Dorigo's equation 4), and their weights. False for bad input."""
    if not _fits(cells, pointer(tour, 0), len(tour), len(tour)):
        return False
    change_along(cells, info, tour, keep, amount, low, high)
    return True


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
