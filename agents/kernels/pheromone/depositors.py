"""Which tours of a cycle deposit, and how much."""

import numpy as np

from agents.arrays import Cities, Ints, ReadCities, ReadReals, ReadTour, Reals, Tour
from agents.kernels.core.jit import inline, kernel

_LANES, _BLOCK = 8, 128  # of numpy's pairwise sum


@inline
def _shortest(lengths: ReadReals) -> int:
    best = 0
    for ant in range(len(lengths)):
        best = ant if lengths[ant] < lengths[best] else best
    return best


@inline
def _copy(tour: ReadTour, out: Tour) -> None:
    for step in range(len(tour)):
        out[step] = tour[step]


@kernel
def share_out(lengths: ReadReals, amount: float, least: float, shares: Reals) -> None:
    """Each tour's share is `amount` over its length, which counts as `least` at the least."""
    for ant in range(len(lengths)):
        shares[ant] = amount / max(lengths[ant], least)


@kernel
def choose_favourite(
    tours: ReadCities,
    lengths: ReadReals,
    shares: ReadReals,
    kept: ReadTour,
    numbers: ReadReals,
    cycle: int,
    since: int,
    every: int,
    favourite: Tour,
    amount: Reals,
) -> None:
    """Take the `kept` tour `every` so many cycles after `since`, and else the cycle's best.

    numbers: the kept tour's share, and by what the favourite's share is multiplied and divided to give `amount`.
    """
    if every and (cycle - since) % every == 0:
        _copy(kept, favourite)
        amount[0] = numbers[1] * numbers[0] / numbers[2]
    else:
        best = _shortest(lengths)
        _copy(tours[best], favourite)
        amount[0] = numbers[1] * shares[best] / numbers[2]


@kernel
def rank_tours(
    tours: ReadCities, lengths: ReadReals, shares: ReadReals, ranks: int, out: Cities, amounts: Reals
) -> None:
    """From row 1 on, `out` gets the best tours in order, and the r-th lays `ranks` − r shares. Ties go by index."""
    before = -1
    for rank in range(1, len(out)):
        best = -1
        for ant in range(len(lengths)):
            later = before < 0 or lengths[ant] > lengths[before] or (lengths[ant] == lengths[before] and ant > before)
            if later and (best < 0 or lengths[ant] < lengths[best]):
                best = ant
        _copy(tours[best], out[rank])
        amounts[rank] = shares[best] * (ranks - rank)
        before = best


@kernel
def join_population(tours: ReadCities, lengths: ReadReals, population: Cities) -> None:
    """The oldest tour leaves, and the shortest of `tours` comes last."""
    for member in range(1, len(population)):
        _copy(population[member], population[member - 1])
    _copy(tours[_shortest(lengths)], population[len(population) - 1])


@kernel
def keep_units(tours: ReadCities, lengths: ReadReals, units: Cities, unit_lengths: Reals) -> None:
    """Each unit takes its ant's tour if that is shorter than its own (Tsutsui)."""
    for unit in range(len(units)):
        if lengths[unit] < unit_lengths[unit]:
            _copy(tours[unit], units[unit])
            unit_lengths[unit] = lengths[unit]


@inline
def _sum_of_block(values: ReadReals, start: int, count: int) -> float:
    whole, total = count - count % _LANES, 0.0
    if whole:
        first = second = pair = 0.0
        for lane in range(_LANES):
            column = values[start + lane]
            for at in range(start + lane + _LANES, start + whole, _LANES):
                column += values[at]
            pair = pair + column if lane % 2 else column
            if lane % 2 and lane < 4:
                first += pair
            elif lane % 2:
                second += pair
        total = first + second
    for at in range(start + whole, start + count):
        total += values[at]
    return total


@inline
def _pairwise_sum(values: ReadReals, counts: Ints, sums: Reals) -> float:
    """Add up as numpy does, to the bit. `counts` and `sums` are a stack of the right halves that are still to come."""
    start, count, depth = 0, len(values), 0
    while True:
        while count > _BLOCK:
            half = count // 2 - count // 2 % _LANES
            counts[depth], sums[depth] = count - half, np.nan
            count = half
            depth += 1
        total = _sum_of_block(values, start, count)
        start += count
        while depth and not np.isnan(sums[depth - 1]):
            depth -= 1
            total = sums[depth] + total
        if not depth:
            return total
        count, sums[depth - 1] = counts[depth - 1], total


@kernel
def bound_shares(
    shares: ReadReals, numbers: ReadReals, counts: Ints, sums: Reals, amounts: Reals, limits: Reals
) -> None:
    """Fill `limits` by Tsutsui's equations 3 to 5, and `amounts` with the shares as they are laid before evaporation.

    numbers: what is kept of a trail, the evaporation, and the factor and the divisor from the upper limit to the lower.
    """
    limits[1] = _pairwise_sum(shares, counts, sums) / numbers[1]
    limits[0] = limits[1] * numbers[2] / numbers[3]
    for ant in range(len(shares)):
        amounts[ant] = shares[ant] / numbers[0]
