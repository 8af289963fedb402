"""Lets the debugger repeat one move of the walk kernel with random numbers that it picks.

A probe is an array of two numbers: the bits to use as the ant's draw, and the branch that the kernel then took.
In a run the probe is None, and none of this is compiled in.
"""

from agents.arrays import Ints
from agents.kernels.core.jit import inline
from agents.kernels.core.random import step_draw

DRAW, BRANCH = range(2)
ROULETTE, GREEDY, COPIED, FOLLOWED, LEFT, BEYOND_ROULETTE, BEYOND_GREEDY, BEYOND_NEAREST, OWN, BEYOND_OWN = range(10)


@inline
def draw_or_probe(key: int, step: int, probe: Ints | None) -> int:
    if probe is None:
        return step_draw(key, step)
    return probe[DRAW]


@inline
def note(probe: Ints | None, branch: int) -> None:
    if probe is not None:
        probe[BRANCH] = branch
