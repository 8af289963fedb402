"""A step of the walk in which a choice rule of the user's picks the city.

The rule is called through a function pointer, so that the cached kernel need not be compiled again for it.
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from agents.arrays import Cities, Ints, Nodes2, Pointer, Reals, Reals2, Tour
from agents.kernels.construction.choice import Visits, open_weights
from agents.kernels.construction.inputs import BATCH
from agents.kernels.core.jit import as_int, inline, routine
from agents.kernels.core.simd import NARROW, WIDE, load_narrow, multiply, pointer, store_positive

_REALS = types.CPointer(types.float64)
SIGNATURE = types.int64(_REALS, types.int64, types.float64, _REALS, types.int64)
"""The weights and their number, the draw, and the parameters and their number."""

FAULT_COUNT, FAULT_INDEX, FAULT_DRAW = range(3)


class OwnChoice(NamedTuple):
    """A compiled choice rule, with the working memory of the ants that use it."""

    address: int  # of a function with `SIGNATURE`
    parameters: Reals
    weights: Reals2  # (BATCH, options): what the rule is shown for each ant of a batch
    options: Cities  # the same shape: the city of each of those weights
    counts: Ints  # (BATCH,): how many there are
    cities: Tour  # 0, 1, 2, …
    orders: Nodes2  # for `store_positive`
    fault: Reals  # the number of weights, the result and the draw of the first call that failed; else zeros
    fault_weights: Reals


def new_own_choice(address: int, parameters: list[float], ants: int, cities: int) -> OwnChoice:
    shape = min(ants, BATCH), cities + 2 * WIDE
    orders = np.argsort(~np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], 1, bitorder="little"), 1, "stable")
    shown = np.zeros(shape), np.zeros(shape, np.uint32), np.zeros(BATCH, np.int64)
    tables = np.arange(shape[1], dtype=np.uint32), orders.astype(np.int32)
    return OwnChoice(address, np.array(parameters, np.float64), *shown, *tables, np.zeros(3), np.zeros(shape[1]))


def _call(_: Any, address: Any, weights: Any, count: Any, draw: Any, parameters: Any, size: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        function = ir.FunctionType(ir.IntType(64), [argument.type for argument in args[1:]])
        return builder.call(builder.inttoptr(args[0], function.as_pointer()), args[1:])

    return types.int64(types.int64, *SIGNATURE.args), emit


call = intrinsic(_call)


@inline
def show_candidates(own: OwnChoice, k: int, weights: Pointer, near: Pointer, slots: int, visits: Visits) -> None:
    """List the open candidates of the batch's ant `k`."""
    row, count, orders = k * own.weights.shape[1], as_int(0), pointer(own.orders, 0)
    shown, options = pointer(own.weights, row), pointer(own.options, row)
    for slot in range(0, slots, NARROW):
        lanes = open_weights(weights, near, visits, slot)
        count += store_positive(lanes, pointer(near, slot), orders, pointer(shown, count), pointer(options, count))
    own.counts[k] = count


@inline
def show_cities(own: OwnChoice, k: int, weights: Pointer, width: int, free: Pointer) -> None:
    """List all open cities of the batch's ant `k`."""
    row, count, orders = k * own.weights.shape[1], as_int(0), pointer(own.orders, 0)
    shown, options, cities = pointer(own.weights, row), pointer(own.options, row), pointer(own.cities, 0)
    for city in range(0, width, NARROW):
        lanes = multiply(load_narrow(weights, city), load_narrow(free, city))
        count += store_positive(lanes, pointer(cities, city), orders, pointer(shown, count), pointer(options, count))
    own.counts[k] = count


@routine
def _note_fault(fault: Reals, kept: Reals, shown: Pointer, count: int, index: int, draw: float) -> None:
    if not fault[FAULT_COUNT]:
        fault[FAULT_COUNT], fault[FAULT_INDEX], fault[FAULT_DRAW] = count, index, draw
        for option in range(count):
            kept[option] = shown[option]


@inline
def ask(own: OwnChoice, k: int, draw: float) -> int:
    """The city that the rule picks from the list of ant `k`. After a fault the walk goes on with the first."""
    row, count = k * own.weights.shape[1], pointer(own.counts, k)[0]
    index = call(own.address, pointer(own.weights, row), count, draw, pointer(own.parameters, 0), len(own.parameters))
    if np.uint64(index) >= np.uint64(count):
        _note_fault(own.fault, own.fault_weights, pointer(own.weights, row), count, index, draw)
        index = 0
    return as_int(pointer(own.options, row)[index])
