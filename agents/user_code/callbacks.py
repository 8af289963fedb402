"""Compiles functions that kernels call through a pointer, once for each version of the user's code."""

import collections
import re
import types
import weakref
from collections.abc import Callable
from typing import Any

import numba

from agents.user_code import disk_cache
from agents.user_code.fingerprints import Fingerprint

_MOST_KEPT = 64
_SMALL = 10**6  # bytes of frozen arrays, up to which a function is kept for later runs
_IN_USE: weakref.WeakValueDictionary[str, Any] = weakref.WeakValueDictionary()
_KEPT: collections.deque[Any] = collections.deque(maxlen=_MOST_KEPT)


def compiled_callback(name: str, code: Fingerprint, signature: Any, wrapper: Any, scope: Callable[[], Any]) -> Any:
    """Return `wrapper` as a C function, whose `address` is valid as long as the result lives.

    Args:
        name: With `code`, it says all that the compiled function depends on.
        scope: Returns the further globals of `wrapper`, such as the user's function. It is called only to compile.
    """
    key = f"{name}_{code.mark}"
    if known := _IN_USE.get(key):
        return known
    file = disk_cache.file_for(key, wrapper) if code.whole and not code.compiled_apart else None
    callback = file and disk_cache.load(file)
    if not callback:
        function = types.FunctionType(wrapper.__code__, wrapper.__globals__ | scope())
        function.__qualname__ = key
        callback = numba.cfunc(signature)(function)
        if file:
            disk_cache.save(file, callback)
    if code.whole:
        _IN_USE[key] = callback
        if code.array_bytes < _SMALL:
            _KEPT.append(callback)
    return callback


def gist(error: Exception) -> str:
    """Return the cause and the line from numba's long report."""
    text = re.sub(r"\x1b\[[\d;]*m", "", str(error))
    lines = [line.strip(" >") for line in text.splitlines() if line.strip() and "pipeline" not in line]
    cause = " ".join(lines[:2] if lines and lines[0].endswith(":") else lines[:1]) or type(error).__name__
    cause = re.sub(r" at 0x[0-9a-f]+|_[0-9a-f]{24}", "", cause)
    place = re.search(r'File ".*", (line \d+)', text)
    return f"{place[1] + ': ' if place else ''}{cause}; use numpy, math, and functions that are marked @numba.njit"
