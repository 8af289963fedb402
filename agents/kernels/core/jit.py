"""How kernels are compiled and cached.

Kernels allocate nothing, which lets numba drop its reference counting, and use no fast-math, so
every processor rounds alike.
"""

import contextlib
import functools
import hashlib
import os
import re
import typing
from collections.abc import Callable, Collection, Iterable
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
import platformdirs
from numba.core import event
from numba.core.caching import FunctionCache

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_ROOT = Path(__file__).parents[3]  # the folder that holds the package
_IMPORT = re.compile(r"^(?:from|import) (agents[\w.]*)(?: import (\([^)]*\)|.*))?", re.MULTILINE)
_SCALARS = {int: numba.int64, float: numba.float64, bool: numba.boolean}

as_int: Callable[[Any], int] = np.int64  # type: ignore[assignment]
"""A signed integer. numba's own `int` would leave an unsigned city unsigned."""

as_bool: Callable[[Any], bool] = np.bool_  # type: ignore[assignment]
"""Like `as_int`, it keeps numba from compiling a routine once more for each constant that is passed to it."""


def inline(function: F) -> F:
    """A piece of a kernel, compiled into each of its callers."""
    return typing.cast(F, numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function))


def paste(function: F) -> F:
    """A large piece with one caller, pasted in before typing so that it is compiled only once."""
    return typing.cast(F, numba.njit(inline="always", **_OPTIONS)(function))


def routine(function: F) -> F:
    """A piece of a kernel that is too large or too rare to copy into its callers."""
    return typing.cast(F, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def kernel(function: F) -> F:
    """A function that Python calls. Its annotations are its signature."""
    compiled = numba.njit(**_OPTIONS)(function)
    before = numba.config.CACHE_DIR
    try:
        # numba's cache misses edits to a callee's file, so the folder is named after them all.
        numba.config.CACHE_DIR = str(_cache_folder() / _stamp(Path(function.__code__.co_filename)))
        compiled._cache = _ForgivingCache(function)  # what `enable_caching` does, with our class
    except (OSError, RuntimeError):
        pass  # nowhere to write: compile in every process
    finally:
        numba.config.CACHE_DIR = before
    return typing.cast(F, compiled)


def prepare(kernels: Iterable[Any], on_compile: Callable[[], None] = lambda: None) -> None:
    """Load or compile `kernels` now. `on_compile` is called once if any has to be compiled.

    A kernel may come in a tuple with the names of the optional arguments that will be None.
    """
    with event.install_listener("numba:compile", _Once(on_compile)):
        for entry in kernels:
            compiled, *absent = entry if isinstance(entry, tuple) else (entry,)
            signature = _signature(compiled, absent)
            if signature not in compiled.signatures:
                compiled.disable_compile(False)
                compiled.compile(signature)
            compiled.disable_compile()  # from here on, an int given for a float is converted


@functools.cache
def unchecked(compiled: F, *absent: str) -> F:
    """The kernel for when the `absent` arguments are None, without numba's look at the types of the others.

    That look takes microseconds for each named tuple. Pass only what swarm itself has built or checked.
    """
    prepare([(compiled, *absent)])
    return typing.cast(F, typing.cast(Any, compiled).get_overload(_signature(compiled, absent)))


def _signature(compiled: Any, absent: Collection[str]) -> tuple[Any, ...]:
    hints = typing.get_type_hints(compiled.py_func, include_extras=True)
    return tuple(numba.none if name in absent else _numba_type(hints[name]) for name in hints if name != "return")


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """numba's cache, but what cannot be read is compiled again, and what cannot be written is not kept."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(signature, compiled)


class _Once(event.Listener):  # type: ignore[misc]
    """Calls a function when numba first starts to compile."""

    def __init__(self, call: Callable[[], None]) -> None:
        self._call = functools.cache(call)

    def on_start(self, _: object) -> None:
        self._call()

    def on_end(self, _: object) -> None:
        pass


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


def _cache_folder() -> Path:
    return Path(os.environ.get("SWARM_CACHE") or platformdirs.user_cache_dir("swarm-aco")) / "kernels"


@functools.cache
def _stamp(path: Path) -> str:
    """A hash of a kernel file, and of every file of this package that it imports, however indirectly."""
    source = path.read_bytes()
    imported = "".join(map(_stamp, _imported_files(source)))
    return hashlib.blake2b(source + imported.encode(), digest_size=8).hexdigest()


def _imported_files(source: bytes) -> list[Path]:
    """A pattern finds the imports, since parsing every kernel file would slow each start."""
    files = []
    for module, names in _IMPORT.findall(source.decode()):
        stem = _ROOT.joinpath(*module.split("."))
        submodules = [stem / name for name in re.findall(r"\w+", names)] if stem.is_dir() else []
        files += [file for each in [stem, *submodules] if (file := each.with_suffix(".py")).is_file()]
    return files
