"""The hashes that released recordings and studies hold. They see less than `fingerprint`, and must never change."""

import ast
import functools
import hashlib
import types
from pathlib import Path
from typing import Any

from agents.user_code.references import names_in

_MARKER = "_guarantees"  # every class of a part gets this attribute when it is defined
_RELEASED_FLAG = ("built_in", False)


def released_mark(function: Any) -> str:
    """Return the hash in the name of an objective, as recordings of format 2 have it."""
    return hashlib.blake2b(repr(essence(function)).encode(), digest_size=6).hexdigest()


def essence(value: Any, depth: int = 0) -> Any:
    """What a function computes with, as far as that can be seen: its code, and the numbers and arrays that it reads."""
    import numpy as np  # a worker imports this module before it has joined a run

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


@functools.cache
def file_hash(module: types.ModuleType | None) -> str:
    """Hash a module's file. Comments, layout and line endings do not count."""
    try:
        if module is None or module.__name__ == "__main__" or not module.__file__:
            return ""
        return _hash(ast.unparse(ast.parse(Path(module.__file__).read_bytes())))
    except (AttributeError, OSError, SyntaxError, ValueError):
        return ""


def class_hash(part: type) -> str:
    """Hash the methods and constants that the user has written for a part, in its class and in its bases."""
    bases = [base for base in part.__mro__ if _MARKER in vars(base) and not base.__module__.startswith("agents.")]
    members = [(name, value) for base in bases for name, value in _members(base).items()]
    return _hash(repr([(k, _code_or_constant(value)) for k, value in members if k[:2] != "__" or callable(value)]))


def script_essence(part: type) -> list[Any]:
    """Return what those of a part's classes compute with that a script or a notebook defines."""
    scripted = [base for base in part.__mro__ if base.__module__ == "__main__"]
    return [essence(getattr(value, "__func__", value)) for base in scripted for value in _members(base).values()]


def _members(kind: type) -> dict[str, Any]:
    """Return `vars(kind)` as the releases had it, with their flag in the place of `_MARKER`."""
    return dict(_RELEASED_FLAG if name == _MARKER else (name, value) for name, value in vars(kind).items())


def _code_or_constant(value: object) -> object:
    """What a function or a constant is, without addresses, paths and line numbers."""
    value = getattr(getattr(value, "__func__", value), "__code__", value)
    if isinstance(value, types.CodeType):
        return value.co_code, value.co_names, _code_or_constant(value.co_consts)
    if isinstance(value, tuple):
        return [*map(_code_or_constant, value)]
    return value if isinstance(value, int | float | str) else None


def _hash(text: str) -> str:
    return hashlib.blake2b(text.encode(errors="replace"), digest_size=8).hexdigest()
