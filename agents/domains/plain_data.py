"""Turns the tuples, sets and dicts in a plain domain's data into what recordings and wires can hold, and back."""

from collections.abc import Mapping
from typing import Any

import numpy as np

_KIND = "swarm:kind"
_KINDS: dict[str, Any] = {"tuple": tuple, "set": frozenset, "dict": dict}


def holds_tuples(value: Any) -> bool:
    """Return whether this is a tuple or a list of them. As an array, it would give `in` and `==` another meaning."""
    return isinstance(value, tuple) or (isinstance(value, list) and any(isinstance(item, tuple) for item in value))


def encoded(value: Any) -> Any:
    """Return `value` with only lists, and dicts by text, as its containers."""
    if isinstance(value, Mapping):
        if all(isinstance(key, str) for key in value):
            return {key: encoded(item) for key, item in value.items()}
        return {_KIND: "dict", "items": [[encoded(key), encoded(item)] for key, item in value.items()]}
    if isinstance(value, set | frozenset):
        return {_KIND: "set", "items": sorted(map(encoded, value), key=repr)}
    if isinstance(value, tuple):
        return {_KIND: "tuple", "items": [encoded(item) for item in value]}
    if isinstance(value, list):
        return [encoded(item) for item in value]
    return value.item() if isinstance(value, np.generic) else value


def decoded(value: Any) -> Any:
    """Undo `encoded`. A set comes back frozen."""
    if isinstance(value, dict):
        if _KIND in value:
            return _KINDS[value[_KIND]](decoded(value["items"]))
        return {key: decoded(item) for key, item in value.items()}
    return [decoded(item) for item in value] if isinstance(value, list) else value
