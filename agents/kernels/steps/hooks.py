"""Calls a domain's hook through a function pointer, so that a cached kernel serves every domain.

A kernel knows a hook by the address of its record: an array of int64 that holds the function's address, a count of its
calls, the problem's sizes, and the domain's data. The function gets that address back as its first argument.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from agents.arrays import Ints, ReadCities, Reals
from agents.kernels.core.jit import as_int, inline, kernel
from agents.kernels.core.simd import pointer

FUNCTION, CALLS, SIZE, STEPS, DATA = range(5)
"""The places in a record."""

SIGNATURE = types.float64(
    types.int64, types.CPointer(types.int64), types.int64, types.CPointer(types.float64), types.int64
)
"""The record, a solution and its length, a number for each component, and a key. NaN says that the hook has raised."""

FINE, OPTIONS_RAISED, BAD_HEURISTIC, NOTHING_OPEN, COMPLETE_RAISED, TOO_LONG, NOT_OPEN, ENDS_EARLY, GOES_ON = range(9)
"""What building or walking a solution can end with."""


def _call(_: Any, record: Any, solution: Any, count: Any, numbers: Any, key: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        word = ir.IntType(64)
        words = builder.inttoptr(args[0], word.as_pointer())
        builder.atomic_rmw("add", builder.gep(words, [word(CALLS)]), word(1), "monotonic")
        function = ir.FunctionType(ir.DoubleType(), [argument.type for argument in args])
        return builder.call(builder.inttoptr(builder.load(words), function.as_pointer()), args)

    return SIGNATURE, emit


call = intrinsic(_call)


@inline
def call_on_copy(address: int, solution: Ints, count: int, copy: Ints, numbers: Reals) -> float:
    """The hook gets a copy, since it might write to it."""
    for step in range(count):
        copy[step] = solution[step]
    return call(address, pointer(copy, 0), count, pointer(numbers, 0), as_int(0))


@inline
def is_cost(value: float) -> bool:
    """Whether a hook has given a finite cost, or the infinite one of a solution that has failed."""
    return abs(value) < 1e300 or value == np.inf


@kernel
def evaluate(address: int, size: int, tours: ReadCities, copy: Ints, costs: Reals) -> int:
    """Fill `costs`, but for those that are infinite already. Returns the first row that has no cost, or −1."""
    for row in range(len(tours)):
        if costs[row] == np.inf:
            continue
        count = 0
        while count < tours.shape[1] and tours[row, count] < size:
            copy[count] = tours[row, count]
            count += 1
        costs[row] = call(address, pointer(copy, 0), count, pointer(costs, 0), as_int(0))
        if not is_cost(costs[row]):
            return row
    return -1


@kernel
def improve(address: int, count: int, key: int, solution: Ints, unused: Reals) -> float:
    """The hook may rewrite `solution`. Returns its new length."""
    return call(address, pointer(solution, 0), count, pointer(unused, 0), key)


@kernel
def retrace(options: int, complete: int, solution: Ints, copy: Ints, heuristic: Reals) -> tuple[int, int]:
    """Walk `solution` as an ant would have to, and return the first fault with its step. copy: (the most steps,)."""
    for step in range(len(solution) + 1):
        done = call_on_copy(complete, solution, step, copy, heuristic) if complete else 1.0 * (step == len(copy))
        if np.isnan(done):
            return COMPLETE_RAISED, step
        if step == len(solution):
            return FINE if done else ENDS_EARLY, step
        if done:
            return GOES_ON, step
        for component in range(len(heuristic)):
            heuristic[component] = 0
        if np.isnan(call_on_copy(options, solution, step, copy, heuristic)):
            return OPTIONS_RAISED, step
        if not heuristic[solution[step]] > 0:
            return NOT_OPEN, step
    return FINE, 0
