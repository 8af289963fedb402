"""The hashes that released recordings and studies hold. They see less than `fingerprint`, and must never change."""

import functools
import hashlib
import types
from typing import Any

import numpy as np

from agents.user_code.references import names_in


def released_mark(function: Any) -> str:
    """Return the hash in the name of an objective, as recordings of format 2 have it."""
    return hashlib.blake2b(repr(essence(function)).encode(), digest_size=6).hexdigest()


def essence(value: Any, depth: int = 0) -> Any:
    """What a function computes with, as far as that can be seen: its code, and the numbers and arrays that it reads."""
    value = getattr(value, "py_func", value)
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        return value.shape, hashlib.blake2b(value.tobytes()).hexdigest()
    if isinstance(value, int | float | str | bytes | np.generic) or value is None:
        return value
    if depth > 6 or isinstance(value, types.ModuleType | type):
        return None
    if isinstance(value, types.CodeType):
        return value.co_code, value.co_names, essence(value.co_consts, depth)
    if isinstance(value, types.FunctionType):
        read = [value.__globals__.get(name) for name in names_in(value.__code__)]
        held = [cell.cell_contents for cell in value.__closure__ or () if "empty" not in repr(cell)]
        return essence([value.__code__, value.__defaults__, read, held], depth)
    if isinstance(value, functools.partial | types.MethodType):
        parts = (
            [value.func, value.args, value.keywords]
            if isinstance(value, functools.partial)
            else [value.__func__, value.__self__]
        )
        return essence(parts, depth)
    items = (
        value.items()
        if isinstance(value, dict)
        else value
        if isinstance(value, list | tuple)
        else getattr(value, "__dict__", {}).items()
    )
    return [essence(item, depth + 1) for item in items]
