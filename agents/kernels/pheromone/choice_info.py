"""The choice information, or each edge's weight: Kawamura's equation 5, computed once a cycle.

    weight  = own · factors
    own     = ((τ + C) · scale)^α
    factors = η^β · Π (τˡ + C)^α(h,l) · a caste's bias, divided by the largest in its row

Neither divisor changes a probability. Both terms are held within 2⁻⁶⁰ … 2³⁰, so that no weight
is zero, denormal or infinite, whatever the exponents. Logarithms and powers are polynomials, good
to about 10⁻⁶: they vectorise, and do not depend on the system's maths library.
"""

from typing import NamedTuple

import numpy as np

from agents.arrays import Cities, Floats2, Floats3, Pointer, ReadFloats2, Scalar
from agents.kernels.core.jit import as_int, inline, kernel, routine
from agents.kernels.core.simd import (
    NARROW,
    bits_float,
    float_bits,
    larger,
    largest,
    load_narrow,
    lowest_bit,
    matches,
    pointer,
)

F = np.float32
LEAST_POWER, MOST_POWER = F(-60.0), F(30.0)
LEAST, MOST = F(2.0**-60), F(2.0**30)


class ChoiceInfo(NamedTuple):
    """A colony's trail and the weights that follow from it, in one table for each bias.

    A column is a city if `dense`, and else a slot of the terrain's neighbour lists. An option is a
    slot of `near`; or, where that has none because ants choose among all cities, a column.
    """

    trail: Floats2  # (cities, columns)
    factors: Floats3  # (tables, cities, columns)
    near: Cities  # (cities, slots): the candidates, padded with the city itself
    option_factors: Floats3  # (tables, cities, options)
    weights: Floats3  # (tables, cities, options)
    dense: bool
    alpha: float
    insensitivity: float
    scale: float


@inline
def log2(x: Scalar) -> Scalar:
    bits = np.int32(float_bits(x) - np.int32(0x3F3504F3))  # so that the mantissa is in [√½, √2)
    mantissa = bits_float(np.int32((bits & np.int32(0x7FFFFF)) + np.int32(0x3F3504F3)))
    z = (mantissa - F(1.0)) / (mantissa + F(1.0))
    z2 = z * z
    series = F(2.88539008) + z2 * (F(0.96179669) + z2 * (F(0.57707802) + z2 * F(0.41219858)))
    return F(np.int32(bits >> np.int32(23))) + z * series


@inline
def exp2(power: Scalar) -> Scalar:
    x = min(max(power, LEAST_POWER), MOST_POWER)
    nearest = np.floor(x + F(0.5))
    f = x - nearest
    tail = F(0.05550411) + f * (F(0.00961813) + f * (F(0.00133336) + f * F(0.00015404)))
    series = F(1.0) + f * (F(0.69314718) + f * (F(0.24022651) + f * tail))
    return series * bits_float(np.int32((np.int32(nearest) + np.int32(127)) << np.int32(23)))


@inline
def own(info: ChoiceInfo, trail: Scalar) -> Scalar:
    sensed = (trail + F(info.insensitivity)) * F(info.scale)
    if info.alpha == 1.0:
        return min(max(sensed, LEAST), MOST)
    return exp2(F(info.alpha) * log2(sensed))


@inline
def strongest(trail: Floats2, city: int) -> Scalar:
    columns = trail.shape[1]
    tops = load_narrow(trail, city * columns)
    for block in range(NARROW, columns, NARROW):
        tops = larger(tops, load_narrow(trail, city * columns + block))
    return largest(tops)


@inline
def slot_of(near: Cities, city: int, other: int) -> int:
    """Where `other` stands in `city`'s list, or −1."""
    slots, block = near.shape[1], 0
    row = pointer(near, city * slots)
    while block < slots:  # two blocks at a time, since the answer is nearly always among them
        second = block + NARROW if block + NARROW < slots else block
        bits = matches(row, block, other) | matches(row, second, other) << NARROW
        if bits:
            return as_int(block + lowest_bit(bits))
        block += 2 * NARROW
    return -1


@inline
def column_of(near: Cities, dense: bool, city: int, other: int) -> int:
    """The trail's column for an edge, or −1 if it keeps none. `near` is the terrain's."""
    return other if dense else slot_of(near, city, other)


@inline
def _reweigh_edge(info: ChoiceInfo, a: int, b: int, sensed: Scalar) -> None:
    option = slot_of(info.near, a, b) if info.near.shape[1] else b
    if option >= 0:
        tables, cities, options = info.weights.shape
        weight, factors = (
            pointer(info.weights, a * options + option),
            pointer(info.option_factors, a * options + option),
        )
        weight[0] = sensed * factors[0]
        if tables > 1:
            for at in range(cities * options, info.weights.size, cities * options):
                weight[at] = sensed * factors[at]


@inline
def set_edge(near: Cities, info: ChoiceInfo, both_ways: bool, a: int, b: int, change: Scalar) -> None:
    """τ ← keep · τ + extra within [low, high], these four being `change`. Keeps the weights current."""
    keep, extra, low, high = change
    trail, columns = pointer(info.trail, 0), info.trail.shape[1]
    there = column_of(near, info.dense, a, b)
    back = column_of(near, info.dense, b, a) if both_ways else -1
    if there >= 0 or back >= 0:
        at = a * columns + there if there >= 0 else b * columns + back
        trail[at] = level = min(max(trail[at] * keep + extra, low), high)
        sensed = own(info, level)
        _reweigh_edge(info, a, b, sensed)
        if back >= 0:
            trail[b * columns + back] = level
            _reweigh_edge(info, b, a, sensed)


@routine
def weigh(info: ChoiceInfo, trail: Pointer, factors: Pointer, count: int, out: Pointer) -> None:
    """out = own · factors, for `count` edges."""
    if info.alpha == 1.0:  # the same line twice lets each case vectorise
        for edge in range(count):
            out[edge] = own(info, trail[edge]) * factors[edge]
    else:
        for edge in range(count):
            out[edge] = own(info, trail[edge]) * factors[edge]


@kernel
def reweigh(info: ChoiceInfo, scratch: Floats2) -> None:
    """Bring every weight up to date with the trail and the factors. scratch: (cities, slots)."""
    for city in range(len(scratch)):
        for slot in range(scratch.shape[1]):
            column = as_int(info.near[city, slot]) if info.dense else slot
            scratch[city, slot] = info.trail[city, np.uint64(column)]
    trail = scratch if scratch.size else info.trail
    for at in range(0, info.weights.size, trail.size):
        weigh(info, pointer(trail, 0), pointer(info.option_factors, at), trail.size, pointer(info.weights, at))


@kernel
def add_power(base: Floats2, values: ReadFloats2, factor: float, offset: float, power: float, out: Floats2) -> None:
    """out = base + log₂ (values · factor + offset)^power. `out` is not `base`."""
    for city in range(len(out)):
        before, row, after = base[city], values[city], out[city]
        for column in range(len(row)):
            after[column] = before[column] + F(power) * log2(row[column] * F(factor) + F(offset))


@kernel
def to_factors(logarithms: Floats2, info: ChoiceInfo, table: int) -> None:
    """factors = 2^logarithms, each row divided by its largest."""
    factors = info.factors[table]
    for city in range(len(factors)):
        top, row, out = strongest(logarithms, city), logarithms[city], factors[city]
        for column in range(len(row)):
            out[column] = exp2(row[column] - top)
        for slot in range(info.near.shape[1]):
            info.option_factors[table, city, slot] = out[as_int(info.near[city, slot]) if info.dense else slot]
