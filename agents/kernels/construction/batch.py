"""The passes in which a batch of ants each choose a city. Short, plain loops overlap better than a long one.

They are `while` loops because numba's `range` takes six instructions a turn, which is a fifth of such a pass.
Unrolling them would gain nothing and take time to compile.
"""

from typing import NamedTuple

from agents.arrays import Pointer
from agents.kernels.construction.choice import (
    add_up_candidates,
    add_up_cities,
    best_candidate,
    close_greedy,
    close_narrow,
    close_wide,
    land_on_candidate,
    land_on_city,
    line_up_candidates,
)
from agents.kernels.construction.hints import opaque
from agents.kernels.construction.inputs import BATCH
from agents.kernels.construction.marks import WORDS
from agents.kernels.core.jit import as_int, inline
from agents.kernels.core.simd import pointer

AT, TO, SPINNING = 0, BATCH, 2 * BATCH  # in `picks`: where each ant stands, where it goes, and who spins a wheel


class Batch(NamedTuple):
    """The tables of one step. `free` and `marks` begin at the batch's first ant."""

    weights: Pointer
    near: Pointer
    free: Pointer
    marks: Pointer
    wheels: Pointer
    picks: Pointer
    width: int  # of a row of `free`
    size: int  # of a wheel


@inline
def take_best_candidates(batch: Batch, slots: int, banks: int, count: int) -> None:
    weights, near, free, marks, wheels, picks, width, size = batch
    k = as_int(0)
    while k < count:
        row = picks[AT + k] * slots
        visits = banks, pointer(marks, k * WORDS), pointer(free, k * width)
        line_up_candidates(pointer(weights, row), pointer(near, row), slots, visits, pointer(wheels, k * size))
        k = opaque(k + 1)
    k = as_int(0)
    while k < count:
        close_greedy(pointer(wheels, k * size))
        k = opaque(k + 1)
    k = as_int(0)
    while k < count:
        row = picks[AT + k] * slots
        wheel = pointer(wheels, k * size)
        slot = best_candidate(pointer(weights, row), pointer(near, row), slots, pointer(free, k * width), wheel)
        picks[TO + k] = near[row + slot]
        k = opaque(k + 1)


@inline
def spin_among_candidates(batch: Batch, slots: int, banks: int, spinners: int) -> None:
    weights, near, free, marks, wheels, picks, width, size = batch
    turn = as_int(0)
    while turn < spinners:
        k = picks[SPINNING + turn]
        row = picks[AT + k] * slots
        visits = banks, pointer(marks, k * WORDS), pointer(free, k * width)
        add_up_candidates(pointer(weights, row), pointer(near, row), slots, visits, pointer(wheels, turn * size))
        turn = opaque(turn + 1)
    turn = as_int(0)
    while turn < spinners:
        close_narrow(pointer(wheels, turn * size))
        turn = opaque(turn + 1)
    turn = as_int(0)
    while turn < spinners:
        k = picks[SPINNING + turn]
        wheel = pointer(wheels, turn * size)
        picks[TO + k] = near[picks[AT + k] * slots + land_on_candidate(wheel, slots, wheel[0])]
        turn = opaque(turn + 1)


@inline
def spin_among_cities(batch: Batch, spinners: int) -> None:
    weights, _, free, _, wheels, picks, width, size = batch
    turn = as_int(0)
    while turn < spinners:
        k = picks[SPINNING + turn]
        row = pointer(weights, picks[AT + k] * width)
        add_up_cities(row, width, pointer(free, k * width), pointer(wheels, turn * size))
        turn = opaque(turn + 1)
    turn = as_int(0)
    while turn < spinners:
        close_wide(pointer(wheels, turn * size))
        turn = opaque(turn + 1)
    turn = as_int(0)
    while turn < spinners:
        wheel = pointer(wheels, turn * size)
        picks[TO + picks[SPINNING + turn]] = land_on_city(wheel, width, wheel[0])
        turn = opaque(turn + 1)
