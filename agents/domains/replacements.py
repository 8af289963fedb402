"""Checks the values that replace entries of a domain's data."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from agents.domains.labels import in_one_order, square_by_label
from transport.errors import InputError


def fitted(given: Mapping[str, Any], shapes: Mapping[str, tuple[int, ...]]) -> dict[str, np.ndarray[Any, Any]]:
    """Return each value as an array of numbers. Raises InputError unless `shapes` has its key, and its shape."""
    for key in given:
        if key not in shapes:
            keys = f"its keys are {', '.join(shapes)}" if shapes else "it has no data that could be replaced"
            raise InputError(f'data: the problem has no "{key}"; {keys}')
    values = in_one_order(given.values())
    return {key: as_numbers(value, shapes[key], f"data.{key}") for key, value in zip(given, values, strict=True)}


def as_numbers(value: Any, shape: tuple[int, ...], place: str) -> np.ndarray[Any, Any]:
    """Return `value` as an array of this shape, or raise InputError."""
    wanted = f"numbers of the shape {shape}" if shape else "one number"
    try:
        array = np.asarray(square_by_label(value) if len(shape) == 2 and shape[0] == shape[1] else value)
        if array.dtype == np.object_:  # nullable columns, Decimals or Fractions
            array = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{place} must be {wanted}: {error}") from None
    if array.dtype.kind not in "biuf":
        raise InputError(f"{place} must be {wanted}, not {'text' if array.dtype.kind in 'SU' else array.dtype}")
    if array.shape != shape:
        raise InputError(
            f"{place} must be {wanted}, not {f'of the shape {array.shape}' if array.ndim else 'one number'}"
        )
    if np.isnan(array).any() or np.ma.is_masked(value):
        raise InputError(f"{place} has a value that is missing or no number; give a number for each")
    return array


def in_type_of(own: Any, array: np.ndarray[Any, Any]) -> np.ndarray[Any, Any]:
    """Return `array` in the type of `own`, for which the hooks are compiled, unless that would change a value."""
    with np.errstate(invalid="ignore"):
        converted = array.astype(np.asarray(own).dtype)
    return converted if (converted == array).all() else array
