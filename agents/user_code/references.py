"""Finds the values that a function refers to by name."""

import contextlib
import types
from collections.abc import Iterable
from typing import Any


def plain_function(function: Any) -> Any:
    """Return the Python function behind one that numba has jitted, and any other object as it is."""
    return function.py_func if is_jitted(function) else function


def is_jitted(value: Any) -> bool:
    return type(value).__module__.startswith("numba.") and hasattr(value, "py_func")


def names_in(code: types.CodeType) -> list[str]:
    """Return the global and attribute names that this code and the functions inside it use."""
    names = list(code.co_names)
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            names += names_in(constant)
    return names


def named(namespace: dict[str, Any], names: Iterable[str]) -> dict[str, Any]:
    """Return the entries of `namespace` that have one of these names."""
    return {name: namespace[name] for name in names if name in namespace}


def enclosed(function: types.FunctionType) -> dict[str, Any]:
    """Return the values in the function's closure by name, without those that are not set yet."""
    values = {}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with contextlib.suppress(ValueError):
            values[name] = cell.cell_contents
    return values
