"""Checks unpacked values against the annotations of a message's fields."""

import operator
import types
import typing
from collections.abc import Callable, Sequence
from itertools import compress
from typing import Any

import numpy as np

from transport.wires.packing import Malformed

Reader = Callable[[Any], Any]
"""Returns an unpacked value as its annotation has it, or raises `Malformed`."""

_UNIONS = (typing.Union, types.UnionType)  # only X | None


def row_reader(hints: Sequence[Any]) -> Reader:
    """Return a reader of a list that has a value for each hint. It changes the list in place.

    Most fields are numbers and strings, and all of those are checked in one pass with no call of ours.
    """
    plain = [_plain_types(hint) for hint in hints]
    is_plain = [allowed is not None for allowed in plain]
    allowed_types = [allowed for allowed in plain if allowed]
    others = [(place, _reader(hint)) for place, hint in enumerate(hints) if not is_plain[place] and hint is not Any]

    def read(row: Any) -> Any:
        if type(row) is not list or len(row) != len(hints):
            refuse(row)
        if not all(map(operator.contains, allowed_types, map(type, compress(row, is_plain)))):
            pairs = zip(compress(row, is_plain), allowed_types, strict=True)
            refuse(next(value for value, allowed in pairs if type(value) not in allowed))
        for place, read_other in others:
            row[place] = read_other(row[place])
        return row

    return read


def refuse(value: Any) -> typing.NoReturn:
    raise Malformed(f"a field holds an unexpected {type(value).__name__}")


def _plain_types(hint: Any) -> tuple[type, ...] | None:
    """Return the types that `hint` allows, or None if a value's type alone does not decide it."""
    origin, parts = typing.get_origin(hint), typing.get_args(hint)
    if origin in _UNIONS:
        allowed = _plain_types(parts[0])
        return allowed and (*allowed, types.NoneType)
    if (origin is list and parts[0] is Any) or (origin is dict and parts[1] is Any):
        return (origin,)
    if origin or hint is Any:
        return None
    return (float, int) if hint is float else (hint,)


def _reader(hint: Any) -> Reader:
    origin, parts = typing.get_origin(hint), typing.get_args(hint)
    if hint is Any:
        return lambda value: value
    if allowed := _plain_types(hint):
        return lambda value: value if type(value) in allowed else refuse(value)
    if origin in _UNIONS:
        read = _reader(parts[0])
        return lambda value: None if value is None else read(value)
    if origin is typing.Annotated:  # an array and its number of dimensions
        element = typing.get_args(parts[0])[-1]
        dtype = np.dtype((typing.get_args(element) or [element])[0])
        return lambda v: v if type(v) is np.ndarray and v.dtype == dtype and v.ndim == parts[1] else refuse(v)
    if origin is dict:
        read = _reader(parts[1])
        return lambda v: {key: read(item) for key, item in v.items()} if type(v) is dict else refuse(v)
    if origin is list or ... in parts:
        read = _reader(parts[0])
        return lambda v: (origin or list)(map(read, v)) if type(v) is list else refuse(v)
    read = row_reader(parts)
    return lambda value: tuple(read(value))
