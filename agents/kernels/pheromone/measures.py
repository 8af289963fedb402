"""What a measured colony says of each cycle. One call, since it is made every cycle."""

import math

import numpy as np

from agents.arrays import Cities, Floats2, Ints, ReadCities, ReadFloats2, Reals, Scalar
from agents.kernels.core.gil import await_gil, release_gil
from agents.kernels.core.jit import as_int, inline, kernel
from agents.kernels.core.simd import NARROW, add, load_narrow, pointer, running_sum, store
from agents.kernels.pheromone.choice_info import exp2, log2, strongest
from agents.kernels.pheromone.update import branching, fingerprint

F, U = np.float32, np.uint32


@inline
def _total(rows: Floats2, row: int) -> Scalar:
    cells = pointer(rows, row * rows.shape[1])
    totals = load_narrow(cells, 0)
    for block in range(NARROW, rows.shape[1], NARROW):
        totals = add(totals, load_narrow(cells, block))
    store(cells, 0, running_sum(totals))
    return cells[NARROW - 1]


@inline
def _entropy(trail: Floats2, near: Cities, dense: bool, rows: Floats2) -> float:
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
def _scrambled(city: Scalar) -> Scalar:
    mixed = U(U(city + U(1)) * U(0x9E3779B1))
    return U(mixed ^ (mixed >> U(15)))


@inline
def _distinct(tours: Cities, lengths: Reals, symmetric: bool, seen: Ints) -> int:
    """Tours count as one if their lengths and a hash of their edges agree. seen: 2ᵏ ≥ 2 · ants slots."""
    count, twist = 0, U(0 if symmetric else 0x5BD1E995)
    for slot in range(len(seen)):
        seen[slot] = 0
    for ant in range(len(tours)):
        tour = tours[ant]
        edges = U(_scrambled(tour[len(tour) - 1]) * U(_scrambled(tour[0]) ^ twist))
        for step in range(len(tour) - 1):
            edges = U(edges + U(_scrambled(tour[step]) * U(_scrambled(tour[step + 1]) ^ twist)))
        mark = as_int(edges) << 31 | as_int(lengths[ant] * 1024.0) & 0x7FFFFFFF | 1
        slot = as_int(edges >> U(8)) & (len(seen) - 1)
        while seen[slot] and seen[slot] != mark:
            slot = (slot + 1) & (len(seen) - 1)
        count += seen[slot] == 0
        seen[slot] = mark
    return count


@kernel
def measure(
    trail: Floats2,
    neighbours: Cities,
    candidates: Cities,
    dense: bool,
    symmetric: bool,
    watched: int,
    tours: Cities,
    lengths: Reals,
    rows: Floats2,
    seen: Ints,
    gil_flag: Ints,
    out: Reals,
) -> int:
    """Fill `out` with `messages.MEASURES`, and return the trail's fingerprint."""
    release_gil(gil_flag)
    least, mean, spread = np.inf, 0.0, 0.0
    for length in lengths:
        least, mean = min(least, length), mean + length
    mean /= len(lengths)
    for length in lengths:
        spread += (length - mean) * (length - mean)
    out[0], out[1], out[2] = least, mean, math.sqrt(spread / len(lengths))
    out[3] = branching(trail, neighbours, dense, watched, 0.05) / (1 + symmetric)
    out[4] = _entropy(trail, candidates, dense, rows)
    out[5] = _distinct(tours, lengths, symmetric, seen)
    mark = fingerprint(trail)
    await_gil(gil_flag)
    return mark


@kernel
def sketch(trail: Floats2, ends: ReadCities, strengths: Reals, out: Cities) -> None:
    """Each city's strongest edges, as 256 × the other city + a level from 0 (the weakest edge) to 255."""
    low, high, kept = np.inf, 0.0, out.shape[1]
    for city in range(len(trail)):
        for column in range(trail.shape[1]):
            if ends[city, column] != city:
                low, high = min(low, trail[city, column]), max(high, trail[city, column])
    scale = 255 / (high - low) if high > low else 0.0
    for city in range(len(trail)):
        for rank in range(kept):
            strengths[rank], out[city, rank] = low, 0
        for column in range(trail.shape[1]):
            value, rank = trail[city, column], kept - 1
            if value > strengths[rank] and ends[city, column] != city:
                while rank and strengths[rank - 1] < value:
                    strengths[rank], out[city, rank] = strengths[rank - 1], out[city, rank - 1]
                    rank -= 1
                strengths[rank], out[city, rank] = value, ends[city, column] * 256 + as_int((value - low) * scale + 0.5)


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
