"""A step of the walk in which a choice rule of the user's picks the city.

The rule is called through a function pointer, so that the cached kernel need not be compiled again for it.
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from agents.arrays import Ints, Nodes, Nodes2, Pointer, Reals
from agents.kernels.core.jit import as_int, inline, routine
from agents.kernels.core.simd import pointer

_REALS = types.CPointer(types.float64)
SIGNATURE = types.int64(_REALS, types.int64, types.float64, _REALS, types.int64)
"""The weights and their number, the draw, and the parameters and their number."""

FAULT_COUNT, FAULT_INDEX, FAULT_DRAW = range(3)


class OwnChoice(NamedTuple):
    """A compiled choice rule, with the working memory of the ants that use it."""

    address: int  # of a function with `SIGNATURE`
    parameters: Reals
    weights: Reals  # (cities + slots,): what the rule is shown
    options: Nodes  # the same size: the column or slot of each of those weights
    open_cities: Nodes2  # (ants, cities), without candidate lists: each ant's open cities, in order
    listed: Ints  # (ants,): how many of them there are; 0 if the list is out of date
    fault: Reals  # the number of weights, the result and the draw of the first call that failed; else zeros
    fault_weights: Reals


def new_own_choice(address: int, parameters: list[float], ants: int, cities: int, slots: int) -> OwnChoice:
    size, lists = cities + slots, np.zeros((0 if slots else ants, cities), np.int32)
    shown = np.zeros(size), np.zeros(size, np.int32)
    return OwnChoice(
        address, np.array(parameters, np.float64), *shown, lists, np.zeros(ants, np.int64), np.zeros(3), np.zeros(size)
    )


def _call(_: Any, address: Any, weights: Any, count: Any, draw: Any, parameters: Any, size: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        function = ir.FunctionType(ir.IntType(64), [argument.type for argument in args[1:]])
        return builder.call(builder.inttoptr(args[0], function.as_pointer()), args[1:])

    return types.int64(types.int64, *SIGNATURE.args), emit


call = intrinsic(_call)


@routine
def _note_fault(own: OwnChoice, weights: Pointer, options: Pointer, count: int, index: int, draw: float) -> None:
    if not own.fault[FAULT_COUNT]:
        own.fault[FAULT_COUNT], own.fault[FAULT_INDEX], own.fault[FAULT_DRAW] = count, index, draw
        for k in range(count):
            own.fault_weights[k] = weights[options[k]]


@inline
def _ask(own: OwnChoice, weights: Pointer, options: Pointer, count: int, draw: float) -> int:
    """The rule's index into `options`, whose weights it has been shown. After a fault the walk goes on with 0."""
    index = call(own.address, pointer(own.weights, 0), count, draw, pointer(own.parameters, 0), len(own.parameters))
    if np.uint64(index) < np.uint64(count):
        return as_int(index)
    _note_fault(own, weights, options, count, index, draw)
    return as_int(0)


@inline
def pick_candidate(own: OwnChoice, weights: Pointer, near: Pointer, slots: int, free: Pointer, draw: float) -> int:
    """The open candidate that the rule picks, or −1 if none is open."""
    shown, options, count = pointer(own.weights, 0), pointer(own.options, 0), as_int(0)
    for slot in range(slots):
        shown[count], options[count] = weights[slot], slot
        count += free[near[slot]] > 0
    return as_int(near[options[_ask(own, weights, options, count, draw)]]) if count else as_int(-1)


@routine
def pick_city(own: OwnChoice, weights: Pointer, cities: int, free: Pointer, draw: float) -> int:
    """The open city that the rule picks."""
    shown, options, count = pointer(own.weights, 0), pointer(own.options, 0), as_int(0)
    for city in range(cities):
        shown[count], options[count] = weights[city], city
        count += free[city] > 0
    return as_int(options[_ask(own, weights, options, count, draw)])


@inline
def pick_listed(own: OwnChoice, ant: int, weights: Pointer, count: int, free: Pointer, draw: float) -> int:
    """`pick_city` for an ant that keeps a list of its `count` open cities, which is faster."""
    cities = own.open_cities.shape[1]
    shown, options = pointer(own.weights, 0), pointer(own.open_cities, ant * cities)
    if own.listed[ant] != count:
        filled = 0
        for city in range(cities):
            if free[city]:
                options[filled] = city
                filled += 1
    for k in range(count):
        shown[k] = weights[options[k]]
    index = _ask(own, weights, options, count, draw)
    city, rest = as_int(options[index]), pointer(options, index)
    for k in range(count - 1 - index):
        rest[k] = rest[k + 1]
    own.listed[ant] = count - 1
    return city
