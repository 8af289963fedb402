"""Compiles and caches kernels through numba's private names, which shortens both the first start and later ones.

`private_names` lists those names, and `plain` offers the same functions without them.
"""

import contextlib
import gc
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.compiler_lock import global_compiler_lock

from agents.kernels.core.cache import folder_of
from agents.kernels.core.pipeline import KernelCompiler, PieceCompiler

OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
PIECE_OPTIONS = OPTIONS | {"no_cpython_wrapper": True, "pipeline_class": PieceCompiler}


class _NotCached(Exception):
    """A kernel that was only to be loaded has to be compiled."""


class _Locator:
    """Keeps a kernel in our folder, even a read-only one. numba's own locators would turn to the package's folder."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._folder = folder_of(function)
        self._line = function.__code__.co_firstlineno

    @classmethod
    def from_function(cls, function: Callable[..., Any], _: str) -> "_Locator":
        return cls(function)

    def ensure_cache_path(self) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)

    def get_cache_path(self) -> str:
        return str(self._folder)

    def get_source_stamp(self) -> str:
        return self._folder.name

    def get_disambiguator(self) -> str:
        return str(self._line)


class _Storage(CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = [_Locator]


class _KernelCache(FunctionCache):  # type: ignore[misc]
    """numba's cache, but what cannot be read is compiled again, and what cannot be written is not kept."""

    _impl_class = _Storage
    only_loading = False

    def load_overload(self, signature: Any, context: Any) -> Any:
        """numba would first import all of its compiler, which takes longer than a short run."""
        try:
            loaded = self._load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            loaded = None
            with contextlib.suppress(OSError):
                self.flush()
        if loaded is None and self.only_loading:
            raise _NotCached
        return loaded

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(signature, compiled)


def define(function: Callable[..., Any]) -> Any:
    """Return the kernel of `function`, which is not compiled yet."""
    compiled = numba.njit(pipeline_class=KernelCompiler, **OPTIONS)(function)
    with contextlib.suppress(OSError, RuntimeError):
        cache = _KernelCache(function)
        if Path(cache.cache_path) == folder_of(function):  # NUMBA_CACHE_LOCATOR_CLASSES overrules our locator
            compiled._cache = cache  # what `enable_caching` does, with our class
    return compiled


def get(compiled: Any, signature: tuple[Any, ...], only_loading: bool) -> bool:
    """Load or compile a kernel. Return False if it would have to be compiled, and `only_loading` forbids that."""
    if signature in compiled.signatures and not compiled._can_compile:
        return True
    if only_loading and not isinstance(compiled._cache, _KernelCache):
        return False
    collecting = gc.isenabled()
    with global_compiler_lock:
        try:
            gc.disable()  # the compiler makes very many objects, and collecting them takes an eighth of its time
            compiled._cache.only_loading = only_loading
            compiled.disable_compile(False)
            compiled.compile(signature)
        except _NotCached:
            return False
        finally:
            compiled._cache.only_loading = False
            if collecting:
                gc.enable()
        compiled.disable_compile()  # from here on, an int given for a float is converted
    return True
