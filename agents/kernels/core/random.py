"""Random numbers without state: a draw is a hash of who draws, and when."""

import numpy as np

from agents.arrays import Scalar
from agents.kernels.core.jit import as_int, inline, kernel
from agents.kernels.core.simd import fold

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_UNIT24 = np.float32(2.0**-24)

# An ant's draws are numbered: one for each step from 0 up, and these for everything else.
START, COPY, SEARCH = -1, -2, -3


@inline
def draw(key: int, number: int) -> int:
    """Draw `number` of the stream `key`: 64 bits (SplitMix64), fit to key a further stream."""
    z: Scalar = np.uint64(key) + (np.uint64(number) + np.uint64(1)) * _GOLDEN
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return as_int(z ^ (z >> np.uint64(31)))


@inline
def step_draw(key: int, step: int) -> int:
    """The same in a third of the instructions (wyrand), for the innermost loop."""
    state = key + step * 0x2D358DCCAA6C78A5
    return as_int(fold(state, state ^ -0x7447B46C69D15337))


@inline
def ant_key(colony_key: int, cycle: int, ant: int) -> int:
    return draw(draw(colony_key, cycle), ant)


@inline
def unit_float(bits: int, which: int) -> Scalar:
    """One of the two (`which` is 0 or 1) float32 numbers in [0, 1) that a draw holds."""
    return np.float32((bits >> (24 * which)) & 0xFFFFFF) * _UNIT24


@inline
def uniform(bits: int) -> float:
    return (bits & 0x1FFFFFFFFFFFFF) * 2.0**-53


@inline
def below(bits: int, limit: int) -> int:
    """A whole number from 0 up to, but without, `limit` (which is under 2³¹)."""
    return ((bits & 0xFFFFFFFF) * limit) >> 32


@inline
def start_order(colony_key: int, cycle: int, cities: int) -> tuple[int, int]:
    """(offset, stride): ant k starts at (offset + k · stride) mod n, so n ants share no city."""
    bits = ant_key(colony_key, cycle, as_int(START))
    stride = 1 + below(bits >> 32, cities)
    while True:
        a, b = stride, cities
        while b:
            a, b = b, a % b
        if a == 1:
            return below(bits, cities), stride
        stride += 1


@kernel
def draw_of_step(colony_key: int, cycle: int, ant: int, step: int) -> int:
    """The bits that `ant` draws at `step`: the lowest 24 for the roulette, the next 24 for greed or leaving."""
    return step_draw(ant_key(colony_key, cycle, ant), step)
