"""Calls a domain's compiled hook through a function pointer, so that a cached kernel serves every domain."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from agents.arrays import Ints, ReadCities, Reals
from agents.kernels.core.jit import as_int, inline, kernel
from agents.kernels.core.simd import pointer

SIGNATURE = types.float64(types.CPointer(types.int64), types.int64, types.CPointer(types.float64), types.int64)
"""A solution and its length, a number for each component, and a key. The result is NaN if the hook has raised."""


def _call(_: Any, address: Any, solution: Any, count: Any, numbers: Any, key: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        function = ir.FunctionType(ir.DoubleType(), [argument.type for argument in args[1:]])
        return builder.call(builder.inttoptr(args[0], function.as_pointer()), args[1:])

    return types.float64(types.int64, *SIGNATURE.args), emit


call = intrinsic(_call)


@inline
def call_on_copy(address: int, solution: Ints, count: int, copy: Ints, numbers: Reals) -> float:
    """The hook gets a copy, since it might write to it."""
    for step in range(count):
        copy[step] = solution[step]
    return call(address, pointer(copy, 0), count, pointer(numbers, 0), as_int(0))


@kernel
def evaluate(address: int, size: int, tours: ReadCities, copy: Ints, costs: Reals) -> int:
    """Fill `costs`. Returns the first row whose cost is not finite, or −1."""
    for row in range(len(tours)):
        count = 0
        while count < tours.shape[1] and tours[row, count] < size:
            copy[count] = tours[row, count]
            count += 1
        costs[row] = call(address, pointer(copy, 0), count, pointer(costs, 0), as_int(0))
        if not abs(costs[row]) < 1e300:
            return row
    return -1


@kernel
def improve(address: int, count: int, key: int, solution: Ints, unused: Reals) -> float:
    """The hook may rewrite `solution`. Returns its new length."""
    return call(address, pointer(solution, 0), count, pointer(unused, 0), key)
