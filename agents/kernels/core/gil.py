"""Lets threads take turns at the GIL without going to sleep.

A thread that leaves a kernel while another runs Python sleeps on the GIL, and waking it takes about
as long as a colony's whole turn. So a kernel clears a shared flag as it starts, and before it returns it
spins, briefly, until the flag is clear, and sets it. This is only a hint: nothing relies on the flag.
"""

from typing import Any

from numba import types
from numba.extending import intrinsic

from agents.arrays import Ints
from agents.kernels.core.jit import inline

_TRIES = 400_000  # some tenths of a millisecond


def _peek(_: Any, flags: Any, at: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        address = builder.gep(context.make_array(flags)(context, builder, args[0]).data, [args[1]])
        return builder.load_atomic(address, "monotonic", 8)

    return types.int64(flags, types.int64), emit


peek = intrinsic(_peek)  # flags[at], read afresh: another thread may have written it


@inline
def release_gil(gil_flag: Ints) -> None:
    gil_flag[0] = 0


@inline
def await_gil(gil_flag: Ints) -> None:
    for _ in range(_TRIES):
        if not peek(gil_flag, 0):
            break
    gil_flag[0] = 1
