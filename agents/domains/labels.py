"""Matches pandas' frames and series by their labels. pandas is not imported here."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any


def label_key(label: Any) -> str:
    """Return the text by which labels match, so that 7 is "7" and 7.0, and "Oslo" is "oslo"."""
    return unicodedata.normalize("NFC", " ".join(str(label).split())).casefold().removesuffix(".0")


def square_by_label(table: Any) -> Any:
    """Return a square frame with its columns in the order of its rows, and anything else as it is.

    A side that is only numbered goes by position. Raises ValueError if the two sides have other labels.
    """
    if not hasattr(table, "loc") or not hasattr(table, "columns"):
        return table
    if table.columns.is_unique and set(table.columns) == set(table.index):
        return table.loc[:, table.index]
    down = list(map(label_key, table.index))
    across = list(map(label_key, table.columns))
    if len(down) != len(across) or down == across:
        return table
    if set(down) == set(across):
        if len(set(across)) < len(across):
            raise ValueError("a label is repeated, so that rows and columns cannot be matched; mend the labels")
        places = {label: k for k, label in enumerate(across)}
        return table.iloc[:, [places[label] for label in down]]
    if list(map(str, range(len(down)))) in (down, across) or _are_numbered_headings(across):
        return table
    for label, key in zip(table.index, down, strict=True):
        if key not in across:
            raise ValueError(f"{label!r} labels a row, but no column; mend the labels, or pass frame.to_numpy()")
    return table


def _are_numbered_headings(keys: list[str]) -> bool:
    """Return whether they are such as V1, V2, V3."""
    numbers = [re.sub(r"^(?:v|x|var|col|column|field|\[,)[ _]?(\d+)\]?$", r"#\1", key) for key in keys]
    return any(numbers == [f"#{first + k}" for k in range(len(keys))] for first in (0, 1))


def in_one_order(values: Iterable[Any]) -> list[Any]:
    """Return the values, with each side of a frame or series in the order of the first that has the same labels."""
    orders: dict[frozenset[str], list[str]] = {}
    ordered = []
    for value in values:
        for axis, labels in enumerate(value.axes if hasattr(value, "loc") else ()):
            places = {label_key(label): k for k, label in enumerate(labels)}
            if len(places) == len(labels):
                order = orders.setdefault(frozenset(places), list(places))
                value = value.take([places[key] for key in order], axis=axis)
        ordered.append(value)
    return ordered
