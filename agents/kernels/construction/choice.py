"""One ant's choice of its next city. `free[ant, city]` is 1 until the ant has been there, then 0.

A choice comes in short stages, so that the processor can overlap those of several ants. For a
roulette, `add_up_*` writes a wheel of partial sums, `close_*` adds its lanes, and `land_*` spins it.
Weights are added lane by lane, so sectors are not in the order of the cities; their sizes matter.
"""

import numpy as np

from agents.arrays import Floats, Floats2, Pointer, Scalar
from agents.kernels.core.jit import as_int, inline, routine
from agents.kernels.core.simd import (
    NARROW,
    WIDE,
    above,
    add,
    equal,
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
    unless_marked,
)
from agents.kernels.pheromone.choice_info import ChoiceInfo
from agents.kernels.tsp.distances import Distances, far_distance

MARKABLE = 256  # up to this many cities, an ant's visits also fit one vector register
Visits = tuple[bool, Pointer, Pointer]  # whether they do; the ant's marks; and its row of `free`
_ZERO = np.float32(0.0)

# A wheel holds its spin and zeros, then the running sum over the lanes, then each lane's sum up to each block.
_LANES, _BLOCKS = WIDE, 2 * WIDE


def wheel_size(options: int) -> int:
    return _BLOCKS + options + WIDE


@inline
def open_weights(weights: Pointer, near: Pointer, visits: Visits, slot: int) -> Scalar:
    small, marks, free = visits
    if small:
        return unless_marked(load_narrow(weights, slot), marks, near, slot)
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
    if slots > 3 * NARROW:
        for slot in range(3 * NARROW, slots, NARROW):
            store(wheel, _BLOCKS - NARROW + slot, totals)
            totals = add(totals, open_weights(weights, near, visits, slot))
    store(wheel, _LANES, totals)


@inline
def close_narrow(wheel: Pointer) -> None:
    store(wheel, _LANES, running_sum(load_narrow(wheel, _LANES)))


@inline
def land_on_candidate(wheel: Pointer, slots: int, spin: Scalar) -> int:
    """The slot that `spin` picks (Kawamura's equation 4): a visited one if all are, or by rounding."""
    target = spin * wheel[_LANES + NARROW - 1]
    lane = lowest_bit(above(load_narrow(wheel, _LANES), target)) & (NARROW - 1)
    rest, sums = target - wheel[_LANES - 1 + lane], pointer(wheel, _BLOCKS + lane)
    block = as_int(sums[0] <= rest) + as_int(sums[NARROW] <= rest)
    if slots > 3 * NARROW:
        for slot in range(2 * NARROW, slots - NARROW, NARROW):
            block += sums[slot] <= rest
    return as_int(min(block * NARROW, slots - NARROW) + lane)


@inline
def add_up_cities(weights: Pointer, width: int, free: Pointer, wheel: Pointer) -> None:
    totals = multiply(load_wide(weights, 0), load_wide(free, 0))
    for block in range(1, width >> 4):
        store(wheel, _BLOCKS + (block - 1) * WIDE, totals)
        totals = add(totals, multiply(load_wide(weights, block * WIDE), load_wide(free, block * WIDE)))
    store(wheel, _LANES, totals)


@inline
def close_wide(wheel: Pointer) -> None:
    store(wheel, _LANES, running_sum(load_wide(wheel, _LANES)))


@inline
def land_on_city(wheel: Pointer, width: int, spin: Scalar) -> int:
    target = spin * wheel[_LANES + WIDE - 1]
    lane = lowest_bit(above(load_wide(wheel, _LANES), target)) & (WIDE - 1)
    rest, sums, passed = target - wheel[_LANES - 1 + lane], pointer(wheel, _BLOCKS + lane), 0
    for block in range((width >> 4) - 1):
        passed += sums[block * WIDE] <= rest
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
    if slots > 3 * NARROW:
        for slot in range(3 * NARROW, slots):
            if weights[slot] * free[near[slot]] > top:
                top, best = weights[slot], slot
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
