"""One ant's choice of its next city. `free[ant, city]` is 1 until the ant has been there, then 0.

A choice comes in short stages, so that the processor can overlap those of several ants. For a
roulette, `add_up_*` writes a wheel of partial sums, `close_*` adds its lanes, and `land_*` spins it.
Weights are added lane by lane, so sectors are not in the order of the cities; their sizes matter.
"""

import numpy as np

from agents.arrays import Floats, Floats2, Pointer, Scalar
from agents.kernels.construction.hints import opaque
from agents.kernels.construction.marks import unless_visited
from agents.kernels.core.jit import as_int, inline, routine
from agents.kernels.core.simd import (
    NARROW,
    WIDE,
    above,
    add,
    equal,
    float_bits,
    gather,
    larger,
    largest,
    load_narrow,
    load_wide,
    lowest_bit,
    multiply,
    pointer,
    running_sum,
    store,
)
from agents.kernels.pheromone.choice_info import ChoiceInfo
from agents.kernels.tsp.distances import Distances, far_distance

Visits = tuple[int, Pointer, Pointer]  # the banks of the ant's marks, if any; those marks; and its row of `free`
_ZERO = np.float32(0.0)

# A wheel holds its spin and zeros, then the running sum over the lanes, then each lane's sum up to each block.
_LANES, _BLOCKS = WIDE, 2 * WIDE


def wheel_size(options: int) -> int:
    return _BLOCKS + options + WIDE


@inline
def open_weights(weights: Pointer, near: Pointer, visits: Visits, slot: int) -> Scalar:
    banks, marks, free = visits
    if banks:
        return unless_visited(load_narrow(weights, slot), banks, marks, near, slot)
    return multiply(load_narrow(weights, slot), gather(free, near, slot))


@inline
def add_up_candidates(weights: Pointer, near: Pointer, slots: int, visits: Visits, wheel: Pointer) -> None:
    """The usual three blocks are written out: a loop's overhead would cost as much as they do."""
    totals = open_weights(weights, near, visits, as_int(0))
    store(wheel, _BLOCKS, totals)
    if slots > NARROW:
        totals = add(totals, open_weights(weights, near, visits, as_int(NARROW)))
    store(wheel, _BLOCKS + NARROW, totals)
    if slots > 2 * NARROW:
        totals = add(totals, open_weights(weights, near, visits, as_int(2 * NARROW)))
    slot = as_int(3 * NARROW)
    while slot < slots:
        store(wheel, _BLOCKS - NARROW + slot, totals)
        totals = add(totals, open_weights(weights, near, visits, slot))
        slot = opaque(slot + NARROW)
    store(wheel, _LANES, totals)


@inline
def close_narrow(wheel: Pointer) -> None:
    store(wheel, _LANES, running_sum(load_narrow(wheel, _LANES)))


@inline
def _within(total: Scalar, limit: Scalar) -> int:
    """Return 1 if `total` is at most `limit`. Neither is negative, so their bits compare alike, and faster."""
    return as_int(float_bits(total) <= float_bits(limit))


@inline
def land_on_candidate(wheel: Pointer, slots: int, spin: Scalar) -> int:
    """The slot that `spin` picks (Kawamura's equation 4): a visited one if all are, or by rounding."""
    target = spin * wheel[_LANES + NARROW - 1]
    lane = lowest_bit(above(load_narrow(wheel, _LANES), target)) & (NARROW - 1)
    rest = target - wheel[_LANES - 1 + lane]
    sums = pointer(wheel, _BLOCKS + lane)
    block = _within(sums[0], rest) + _within(sums[NARROW], rest)
    slot = as_int(2 * NARROW)
    while slot < slots - NARROW:
        block += _within(sums[slot], rest)
        slot = opaque(slot + NARROW)
    return as_int(min(block * NARROW, slots - NARROW) + lane)


@inline
def add_up_cities(weights: Pointer, width: int, free: Pointer, wheel: Pointer) -> None:
    totals = multiply(load_wide(weights, 0), load_wide(free, 0))
    city = as_int(WIDE)
    while city < width:
        store(wheel, _BLOCKS - WIDE + city, totals)
        totals = add(totals, multiply(load_wide(weights, city), load_wide(free, city)))
        city = opaque(city + WIDE)
    store(wheel, _LANES, totals)


@inline
def close_wide(wheel: Pointer) -> None:
    store(wheel, _LANES, running_sum(load_wide(wheel, _LANES)))


@inline
def land_on_city(wheel: Pointer, width: int, spin: Scalar) -> int:
    target = spin * wheel[_LANES + WIDE - 1]
    lane = lowest_bit(above(load_wide(wheel, _LANES), target)) & (WIDE - 1)
    rest = target - wheel[_LANES - 1 + lane]
    sums = pointer(wheel, _BLOCKS + lane)
    passed = as_int(0)
    at = as_int(0)
    while at < width - WIDE:
        passed += _within(sums[at], rest)
        at = opaque(at + WIDE)
    return as_int(passed * WIDE + lane)


@inline
def line_up_candidates(weights: Pointer, near: Pointer, slots: int, visits: Visits, wheel: Pointer) -> None:
    """The first stage of a greedy choice: the open weights, and the greatest in each lane."""
    first = second = third = open_weights(weights, near, visits, as_int(0))
    if slots > NARROW:
        second = open_weights(weights, near, visits, as_int(NARROW))
    if slots > 2 * NARROW:
        third = open_weights(weights, near, visits, as_int(2 * NARROW))
    store(wheel, _BLOCKS, first)
    store(wheel, _BLOCKS + NARROW, second)
    store(wheel, _BLOCKS + 2 * NARROW, third)
    store(wheel, _LANES, larger(larger(first, second), third))


@inline
def close_greedy(wheel: Pointer) -> None:
    wheel[_LANES] = largest(load_narrow(wheel, _LANES))


@inline
def best_candidate(weights: Pointer, near: Pointer, slots: int, free: Pointer, wheel: Pointer) -> int:
    """The first slot of the greatest weight (Dorigo's equation 3): a visited one if all are."""
    top, third = wheel[_LANES], load_narrow(wheel, _BLOCKS + 2 * NARROW)
    best = lowest_bit(equal(load_wide(wheel, _BLOCKS), top) | equal(third, top) << WIDE)
    slot = as_int(3 * NARROW)
    while slot < slots:
        if weights[slot] * free[near[slot]] > top:
            top = weights[slot]
            best = slot
        slot = opaque(slot + 1)
    return as_int(best if best < slots else 0)


@inline
def any_open(near: Pointer, slots: int, free: Pointer) -> int:
    bits = 0
    for slot in range(0, slots, NARROW):
        bits |= above(gather(free, near, slot), _ZERO)
    return bits


@routine
def best_city(weights: Pointer, width: int, free: Pointer) -> int:
    """The first city of the greatest weight: a visited one if all are."""
    tops = multiply(load_wide(weights, 0), load_wide(free, 0))
    for city in range(WIDE, width, WIDE):
        tops = larger(tops, multiply(load_wide(weights, city), load_wide(free, city)))
    top = largest(tops)
    for city in range(0, width, WIDE):
        bits = equal(multiply(load_wide(weights, city), load_wide(free, city)), top)
        if bits:
            return as_int(city + lowest_bit(bits))
    return as_int(0)


@routine
def nearest_city(distances: Distances, free: Floats, here: int) -> int:
    shortest, chosen = np.inf, -1
    for block in range(0, len(free), WIDE):
        bits = above(load_wide(free, block), _ZERO)
        while bits:
            city = block + lowest_bit(bits)
            bits &= bits - 1
            length = far_distance(distances, here, city)
            if length < shortest or chosen < 0:
                shortest, chosen = length, city
    return chosen


@routine
def spin_shorter(
    distances: Distances, info: ChoiceInfo, weights: Floats2, free: Floats, here: int, instead: int, spin: Scalar
) -> int:
    """A roulette among unvisited options nearer than `instead` (Gan's equation 9); else `instead`."""
    limit, slots = far_distance(distances, here, instead), info.near.shape[1]
    target, chosen = np.inf, instead
    for _ in range(2):  # first to add up, then to stop at the target
        total = 0.0
        for option in range(weights.shape[1]):
            city = as_int(info.near[here, option]) if slots else option
            if free[city] and total <= target and far_distance(distances, here, city) < limit:
                total += weights[here, option]
                chosen = city
        target = spin * total
    return chosen
