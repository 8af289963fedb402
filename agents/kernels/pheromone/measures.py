"""What a measured colony says of each cycle. One call, since it is made every cycle."""

import math
from typing import NamedTuple

import numpy as np

from agents.arrays import Cities, Floats2, Ints, ReadFloats2, Reals, Scalar, Tour
from agents.kernels.core.gil import await_gil, release_gil
from agents.kernels.core.jit import as_int, inline, kernel
from agents.kernels.core.random import draw
from agents.kernels.core.simd import NARROW, add, load_narrow, pointer, running_sum, store
from agents.kernels.pheromone.cells import CLOSED, Cells, component_of, is_choice, row_of
from agents.kernels.pheromone.choice_info import ChoiceInfo, exp2, log2, strongest
from agents.kernels.pheromone.update import fingerprint

F, U = np.float32, np.uint32


class Scratch(NamedTuple):
    """The working memory of `measure`. Both hash tables have a power of two of slots, and stay half empty."""

    rows: Floats2  # (2, options)
    solutions: Ints
    used: Ints  # the cells of one solution


def new_scratch(cells: Cells, info: ChoiceInfo, ants: int) -> Scratch:
    rows = np.zeros((2, info.weights.shape[2]), F)
    used = np.empty(0 if cells.permutation else 2 << cells.steps.bit_length(), np.int64)
    return Scratch(rows, np.empty(2 << ants.bit_length(), np.int64), used)


@inline
def _branching_of_neighbours(cells: Cells, trail: Floats2, watched: int) -> float:
    """Count a city's first `watched` neighbours above λ = 0.05 of its range, for each edge that a tour has there."""
    count = 0
    for city in range(len(trail)):
        low = F(np.inf)
        for slot in range(watched):
            low = min(low, trail[city, as_int(cells.near[city, slot]) if cells.dense else slot])
        level = low + F(0.05) * (strongest(trail, city) - low)
        for slot in range(watched):
            count += trail[city, as_int(cells.near[city, slot]) if cells.dense else slot] >= level
    return count / len(trail) / (1 + cells.symmetric)


@inline
def _branching_of_cells(cells: Cells, trail: Floats2) -> float:
    """Count the cells above 5% of their row's range, for each one above 95%."""
    marked = top = 0
    for row in range(len(trail)):
        low = F(np.inf)
        high = F(0.0)
        for column in range(cells.size):
            if is_choice(cells, row, column):
                low = min(low, trail[row, column])
                high = max(high, trail[row, column])
        for column in range(cells.size):
            if is_choice(cells, row, column):
                marked += trail[row, column] - low > F(0.05) * (high - low)
                top += trail[row, column] - low > F(0.95) * (high - low)
    return marked / top if top else float(cells.size)


@kernel
def branching(cells: Cells, trail: Floats2, watched: int) -> float:
    """Return the branching factor, which is 1 once the trail marks one solution. MMAS restarts on it."""
    return _branching_of_neighbours(cells, trail, watched) if cells.near.size else _branching_of_cells(cells, trail)


@inline
def _total(rows: Floats2, row: int) -> Scalar:
    cells = pointer(rows, row * rows.shape[1])
    totals = load_narrow(cells, 0)
    for block in range(NARROW, rows.shape[1], NARROW):
        totals = add(totals, load_narrow(cells, block))
    store(cells, 0, running_sum(totals))
    return cells[NARROW - 1]


@inline
def _entropy_of_options(trail: Floats2, near: Cities, dense: bool, rows: Floats2) -> float:
    """Shannon's entropy of each city's trail over its options, in bits, averaged. rows: (2, options)."""
    cities, slots, total, shares, terms = len(trail), near.shape[1], 0.0, rows[0], rows[1]
    for city in range(cities):
        row = trail[city]
        for slot in range(slots):
            shares[slot] = row[as_int(near[city, slot]) if dense else slot] * F(near[city, slot] != city)
        if not slots:
            for column in range(len(row)):
                shares[column] = row[column] if column < cities else F(0.0)
            shares[city] = 0
        top = max(strongest(rows, 0), F(1e-35))
        floor, scale = max(top * F(1e-9), F(1e-37)), F(1.0) / top
        for option in range(len(shares)):
            share = max(shares[option], floor) * scale
            shares[option], terms[option] = share, share * log2(share)
        mass = _total(rows, 0)
        total += log2(mass) - _total(rows, 1) / mass
    return max(total / cities, 0.0)


@inline
def _entropy_of_cells(cells: Cells, trail: Floats2) -> float:
    """Return the same over all cells of each row, in double precision."""
    total = 0.0
    for row in range(len(trail)):
        mass = 0.0
        for column in range(cells.size):
            mass += trail[row, column] * is_choice(cells, row, column)
        for column in range(cells.size):
            if is_choice(cells, row, column) and trail[row, column] > 0:
                share = trail[row, column] / mass
                total -= share * np.log2(share)
    return total / len(trail)


@inline
def _scrambled(city: Scalar) -> Scalar:
    mixed = U(U(city + U(1)) * U(0x9E3779B1))
    return U(mixed ^ (mixed >> U(15)))


@inline
def _is_new(table: Ints, mark: int) -> bool:
    """Put a mark, which is not 0, into a hash table, and tell whether it was missing."""
    slot = (mark >> 39) & (len(table) - 1)
    while table[slot] and table[slot] != mark:
        slot = (slot + 1) & (len(table) - 1)
    new = table[slot] == 0
    table[slot] = mark
    return bool(new)


@inline
def _mark_of_tour(cells: Cells, tour: Tour, length: float) -> int:
    """Hash a closed tour's edges and its length. 32 bits at a time vectorise."""
    twist = U(0 if cells.symmetric else 0x5BD1E995)
    edges = U(_scrambled(tour[len(tour) - 1]) * U(_scrambled(tour[0]) ^ twist))
    for step in range(len(tour) - 1):
        edges = U(edges + U(_scrambled(tour[step]) * U(_scrambled(tour[step + 1]) ^ twist)))
    return as_int(edges) << 31 | as_int(length * 1024.0) & 0x7FFFFFFF | 1


@inline
def _mark_of_cells(cells: Cells, solution: Tour, used: Ints) -> int:
    """Hash the set of cells that a solution uses."""
    total = 0
    for slot in range(len(used)):
        used[slot] = 0
    for position in range(len(solution)):
        column = as_int(solution[position])
        if column >= cells.size:
            break
        row = row_of(cells, position, as_int(solution[position - 1]))
        if cells.symmetric and row > column:
            row, column = column, row
        mark = as_int(draw(row + 1, column)) | 1
        if cells.permutation or _is_new(used, mark):
            total += mark
    return total << 1 | 1


@inline
def _distinct(cells: Cells, tours: Cities, lengths: Reals, scratch: Scratch) -> int:
    count = 0
    for slot in range(len(scratch.solutions)):
        scratch.solutions[slot] = 0
    for ant in range(len(tours)):
        if lengths[ant] < np.inf:
            if cells.rows_by == CLOSED:
                mark = _mark_of_tour(cells, tours[ant], lengths[ant])
            else:
                mark = _mark_of_cells(cells, tours[ant], scratch.used)
            count += _is_new(scratch.solutions, mark)
    return count


@inline
def _summary(lengths: Reals) -> tuple[float, float, float]:
    """Return the least, the mean and the deviation of the lengths that are finite."""
    least = np.inf
    total = spread = 0.0
    count = 0
    for length in lengths:
        if length < np.inf:
            least = min(least, length)
            total += length
            count += 1
    if not count:
        return np.inf, np.inf, 0.0
    mean = total / count
    for length in lengths:
        if length < np.inf:
            spread += (length - mean) * (length - mean)
    return least, mean, math.sqrt(spread / count)


@kernel
def measure(
    cells: Cells, info: ChoiceInfo, watched: int, tours: Cities, lengths: Reals, scratch: Scratch, gil: Ints, out: Reals
) -> int:
    """Fill `out` with `messages.MEASURES`, and return the trail's fingerprint. Failed solutions do not count."""
    release_gil(gil)
    out[0], out[1], out[2] = _summary(lengths)
    out[3] = branching(cells, info.trail, watched)
    if cells.near.size:
        out[4] = _entropy_of_options(info.trail, info.near, cells.dense, scratch.rows)
    else:
        out[4] = _entropy_of_cells(cells, info.trail)
    out[5] = _distinct(cells, tours, lengths, scratch)
    mark = fingerprint(info.trail)
    await_gil(gil)
    return mark


@kernel
def sketch(cells: Cells, trail: Floats2, strengths: Reals, out: Cities) -> None:
    """List each row's strongest cells, as 256 × the component + a level from 0 (the weakest cell) to 255.

    Closed tours leave the weakest out, and have 0 in their place. strengths: a number for each column of `out`.
    """
    low = np.inf
    high = 0.0
    for row in range(len(trail)):
        for column in range(trail.shape[1]):
            if is_choice(cells, row, component_of(cells, row, column)):
                low = min(low, trail[row, column])
                high = max(high, trail[row, column])
    scale = 255 / (high - low) if high > low else 0.0
    for row in range(len(trail)):
        for rank in range(len(strengths)):
            strengths[rank] = 0.0 if cells.rows_by == CLOSED else -1.0
            out[row, rank] = 0
        for column in range(cells.size if cells.dense else trail.shape[1]):
            component = component_of(cells, row, column)
            strength = trail[row, column] - low if is_choice(cells, row, component) else 0.0
            rank = len(strengths) - 1
            if strength > strengths[rank]:
                while rank and strengths[rank - 1] < strength:
                    strengths[rank] = strengths[rank - 1]
                    out[row, rank] = out[row, rank - 1]
                    rank -= 1
                strengths[rank] = strength
                out[row, rank] = component * 256 + as_int(strength * scale + 0.5)


@kernel
def shift(
    weights: Floats2, real: ReadFloats2, values: ReadFloats2, power: float, scale: float, offset: float, rows: Floats2
) -> float:
    """How far the factor (values · scale + offset)^power moves each city's choices, averaged. All are by option.

    real: 1 for an option, and 0 for padding.
    """
    total, lifts = 0.0, rows[0]
    for city in range(len(weights)):
        row, own, counts = values[city], weights[city], real[city]
        for option in range(len(lifts)):
            lifts[option] = F(-power) * log2(row[option] * F(scale) + F(offset))
        top = strongest(rows, 0)
        for option in range(len(lifts)):
            lifts[option] = exp2(lifts[option] - top)
        ours = theirs = moved = 0.0
        for option in range(len(lifts)):
            weight = np.float64(own[option]) * counts[option]
            ours, theirs = ours + weight, theirs + weight * lifts[option]
        for option in range(len(lifts)):
            moved += own[option] * abs(theirs - ours * lifts[option]) * counts[option]
        total += moved / (2 * ours * theirs) if ours else 0.0
    return total / len(weights)
