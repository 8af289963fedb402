"""Compiles and caches kernels with numba's public interface alone. It stands in for `tuned`, with the same results."""

import contextlib
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

from agents.kernels.core.cache import folder_of, is_writable, turn_with

OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
PIECE_OPTIONS = OPTIONS

_LOCK = threading.RLock()


def define(function: Callable[..., Any]) -> Any:
    """Return the kernel of `function`, which is not compiled yet. It is cached in our folder, or not at all."""
    before = numba.config.CACHE_DIR
    try:
        folder = folder_of(function) / "plain"
        if is_writable(folder):
            numba.config.CACHE_DIR = str(folder)
            compiled = numba.njit(cache=True, **OPTIONS)(function)
            if Path(compiled.stats.cache_path).is_relative_to(folder):
                return compiled
    except (OSError, RuntimeError):
        pass
    finally:
        numba.config.CACHE_DIR = before
    return numba.njit(**OPTIONS)(function)


def get(compiled: Any, signature: tuple[Any, ...], only_loading: bool) -> bool:
    """Load or compile a kernel, and return True. The public interface cannot load without being ready to compile."""
    # A caller that wants it compiled has taken the turn already.
    turn = turn_with(compiled.py_func, wait=True) if only_loading else contextlib.nullcontext()
    if signature not in compiled.signatures:
        with turn, _LOCK:
            compiled.disable_compile(False)
            try:
                compiled.compile(signature)
            except Exception:  # a damaged cache can raise anything, and a fault of the kernel is raised again below
                with contextlib.suppress(OSError):
                    compiled.recompile()  # which empties its cache
                compiled.compile(signature)
    compiled.disable_compile()
    return True
