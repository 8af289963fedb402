"""How kernels are compiled and cached.

Kernels allocate nothing, which lets numba drop its reference counting, and use no fast-math, so
every processor rounds alike.
"""

import functools
import typing
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import numba
import numpy as np

from agents.kernels.core.cache import turn_with
from agents.kernels.core.private_names import first_missing
from transport.errors import Explained

MISSING_NAME = first_missing()
"""A private name that the installed numba lacks. If there is one, kernels are compiled with plain `njit`."""

if MISSING_NAME:
    from agents.kernels.core import plain as _compiler
else:
    from agents.kernels.core import tuned as _compiler  # type: ignore[no-redef]

F = TypeVar("F", bound=Callable[..., Any])

KERNELS: list[Any] = []  # all that have been defined
_SCALARS = {int: numba.int64, float: numba.float64, bool: numba.boolean}

as_int: Callable[[Any], int] = np.int64  # type: ignore[assignment]
"""A signed integer. numba's own `int` would leave an unsigned city unsigned."""

as_bool: Callable[[Any], bool] = np.bool_  # type: ignore[assignment]
"""Like `as_int`, it keeps numba from compiling a routine once more for each constant that is passed to it."""


def inline(function: F) -> F:
    """A piece of a kernel, compiled into each of its callers."""
    return typing.cast(F, numba.njit(forceinline=True, **_compiler.PIECE_OPTIONS)(function))


def paste(function: F) -> F:
    """A large piece with one caller, pasted in before typing so that it is compiled only once."""
    return typing.cast(F, numba.njit(inline="always", **_compiler.OPTIONS)(function))


def routine(function: F) -> F:
    """A piece of a kernel that is too large or too rare to copy into its callers."""
    return typing.cast(F, numba.njit(**_compiler.PIECE_OPTIONS)(function))


def kernel(function: F) -> F:
    """A function that Python calls. Its annotations are its signature."""
    compiled = _refusing(function) if numba.config.DISABLE_JIT else _compiler.define(function)
    KERNELS.append(compiled)
    return typing.cast(F, compiled)


def require_jit() -> None:
    """Raise `Explained` if numba has been told not to compile."""
    if numba.config.DISABLE_JIT:
        way_out = "unset it, and debug a hook or an objective by calling it as a plain function"
        raise Explained(f"NUMBA_DISABLE_JIT is set, but swarm's kernels run only when compiled; {way_out}")


def _refusing(function: Callable[..., Any]) -> Any:
    """Return a stand-in that raises when it is called. Kernels use LLVM instructions, which Python cannot run."""
    return functools.wraps(function)(lambda *_, **__: require_jit())


def load(kernels: Iterable[Any]) -> list[Any]:
    """Load those of `kernels` that are in the cache, and return the others.

    A kernel may come in a tuple with the names of the optional arguments that will be None.
    """
    return [entry for entry in kernels if not _get(entry, only_loading=True)]


def prepare(
    kernels: Iterable[Any], on_compile: Callable[[], None] = lambda: None, on_each: Callable[[], None] = lambda: None
) -> None:
    """Load or compile `kernels` now. `on_compile` is called once if any has to be compiled, `on_each` after each.

    What another process is compiling already is left for last, and is then loaded.
    """
    if missing := load(kernels):
        on_compile()
    for wait in (False, True):
        for entry in list(missing):
            if compile_in_turn(entry, wait):
                missing.remove(entry)
                on_each()


def compile_in_turn(entry: Any, wait: bool) -> bool:
    """False if another process is at it, and this one is not to `wait`."""
    with turn_with(as_tuple(entry)[0].py_func, wait) as ours:
        return ours and _get(entry, only_loading=False)


def as_tuple(entry: Any) -> tuple[Any, ...]:
    return entry if isinstance(entry, tuple) else (entry,)


def _get(entry: Any, only_loading: bool) -> bool:
    require_jit()
    compiled, *absent = as_tuple(entry)
    return _compiler.get(compiled, _signature(compiled, tuple(absent)), only_loading)


@functools.cache
def unchecked(compiled: F, *absent: str) -> F:
    """The kernel for when the `absent` arguments are None, without numba's look at the types of the others.

    That look takes microseconds for each named tuple. Pass only what swarm itself has built or checked.
    """
    prepare([(compiled, *absent)])
    return typing.cast(F, typing.cast(Any, compiled).get_overload(_signature(compiled, absent)))


@functools.cache
def _signature(compiled: Any, absent: tuple[str, ...]) -> tuple[Any, ...]:
    hints = typing.get_type_hints(compiled.py_func, include_extras=True)
    return tuple(numba.none if name in absent else _numba_type(hints[name]) for name in hints if name != "return")


@functools.cache
def _numba_type(hint: Any) -> Any:
    if hint in _SCALARS:
        return _SCALARS[hint]
    if type(None) in typing.get_args(hint):
        return _numba_type(typing.get_args(hint)[0])
    if typing.get_origin(hint) is typing.Annotated:
        array, dimensions, *read_only = typing.get_args(hint)
        element = typing.get_args(array)[-1]
        element = (typing.get_args(element) or [element])[0]
        return numba.types.Array(numba.from_dtype(element), dimensions, "C", readonly=bool(read_only))
    fields = [_numba_type(field) for field in typing.get_type_hints(hint, include_extras=True).values()]
    return numba.types.BaseTuple.from_types(fields, hint)
