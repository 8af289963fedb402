"""How kernels are compiled and cached.

Kernels allocate nothing, which lets numba drop its reference counting, and use no fast-math, so
every processor rounds alike.
"""

import functools
import gc
import typing
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core.compiler_lock import global_compiler_lock

from agents.kernels.core.cache import KernelCache, NotCached, cache_for, turn_at
from agents.kernels.core.pipeline import KernelCompiler, PieceCompiler

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_OF_PIECES = _OPTIONS | {"no_cpython_wrapper": True, "pipeline_class": PieceCompiler}
KERNELS: list[Any] = []  # all that have been defined
_SCALARS = {int: numba.int64, float: numba.float64, bool: numba.boolean}

as_int: Callable[[Any], int] = np.int64  # type: ignore[assignment]
"""A signed integer. numba's own `int` would leave an unsigned city unsigned."""

as_bool: Callable[[Any], bool] = np.bool_  # type: ignore[assignment]
"""Like `as_int`, it keeps numba from compiling a routine once more for each constant that is passed to it."""


def inline(function: F) -> F:
    """A piece of a kernel, compiled into each of its callers."""
    return typing.cast(F, numba.njit(forceinline=True, **_OF_PIECES)(function))


def paste(function: F) -> F:
    """A large piece with one caller, pasted in before typing so that it is compiled only once."""
    return typing.cast(F, numba.njit(inline="always", **_OPTIONS)(function))


def routine(function: F) -> F:
    """A piece of a kernel that is too large or too rare to copy into its callers."""
    return typing.cast(F, numba.njit(**_OF_PIECES)(function))


def kernel(function: F) -> F:
    """A function that Python calls. Its annotations are its signature."""
    compiled = numba.njit(pipeline_class=KernelCompiler, **_OPTIONS)(function)
    compiled._cache = cache_for(function) or compiled._cache  # what `enable_caching` does, with our class
    KERNELS.append(compiled)
    return typing.cast(F, compiled)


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
    function = as_tuple(entry)[0].py_func
    with turn_at(f"{function.__module__}.{function.__name__}", wait) as ours:
        return ours and _get(entry, only_loading=False)


def as_tuple(entry: Any) -> tuple[Any, ...]:
    return entry if isinstance(entry, tuple) else (entry,)


def _get(entry: Any, only_loading: bool) -> bool:
    compiled, *absent = as_tuple(entry)
    signature, collecting = _signature(compiled, tuple(absent)), gc.isenabled()
    if signature in compiled.signatures and not compiled._can_compile:
        return True
    if only_loading and not isinstance(compiled._cache, KernelCache):
        return False
    with global_compiler_lock:
        try:
            gc.disable()  # the compiler makes very many objects, and collecting them takes an eighth of its time
            compiled._cache.only_loading = only_loading
            compiled.disable_compile(False)
            compiled.compile(signature)
        except NotCached:
            return False
        finally:
            compiled._cache.only_loading = False
            if collecting:
                gc.enable()
        compiled.disable_compile()  # from here on, an int given for a float is converted
    return True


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
