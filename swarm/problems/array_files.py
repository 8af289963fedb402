"""The arrays of a table's `data` and `heuristic`, which may be given as files, as lists or as themselves."""

import hashlib
import io
import math
import os
import re
import tokenize
import warnings
from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from swarm.io.errors import InputError
from swarm.io.files import decode, read_bytes

_MOST_LISTED = 100  # numbers of an array that a scenario's text lists
_NAME = re.compile(r"<array [0-9a-f]{12}>")


class NamedArray(str):
    """Stands for an array or a frame in a scenario's tables. As text it is a short name; the problem saves the rest."""

    array: Any


def with_names(table: Mapping[str, Any]) -> dict[str, Any]:
    """Return a copy of `table` that has a `NamedArray` for each large array in its `data` and `heuristic`."""
    return _mapped(table, lambda value, _: named(value))


def with_arrays(table: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """Return a copy of `table` that has arrays for the files, lists and names in its `data` and `heuristic`."""

    def as_array(value: Any, place: str) -> Any:
        try:
            return _as_array(value, folder)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None

    return _mapped(table, as_array)


def named(value: Any) -> Any:
    """Return a `NamedArray` for a large or labelled array, and anything else as it is."""
    try:
        numbers = np.asarray(value, np.float64)
    except (TypeError, ValueError, OverflowError):
        return value
    if not numbers.ndim or (numbers.size <= _MOST_LISTED and type(value) in (list, tuple, range, np.ndarray)):
        return value
    name = NamedArray(f"<array {hashlib.sha256(numbers.tobytes()).hexdigest()[:12]}>")
    name.array = value.copy() if hasattr(value, "loc") else np.array(value, subok=True)
    return name


def _mapped(table: Mapping[str, Any], change: Callable[[Any, str], Any]) -> dict[str, Any]:
    changed = dict(table)
    if isinstance(table.get("data"), Mapping):
        changed["data"] = {key: change(value, f"data.{key}") for key, value in table["data"].items()}
    if table.get("heuristic") is not None:
        changed["heuristic"] = change(table["heuristic"], "heuristic")
    return changed


def _as_array(value: Any, folder: Path) -> Any:
    if isinstance(value, NamedArray):
        return value.array
    if isinstance(value, str) and _NAME.fullmatch(value):
        raise InputError("this array was given in Python, and its numbers are not here; give it again, or as a file")
    if isinstance(value, str | PathLike):
        return read_array(folder / os.path.expanduser(value))
    try:
        return np.array(value) if isinstance(value, list | tuple) else value
    except ValueError:
        raise InputError("its rows differ in length") from None


def read_array(path: Path) -> np.ndarray[Any, Any]:
    """Read a .npy file, or a text table of numbers alone. A table of one row or one column is a vector."""
    content = read_bytes(path)
    if content.startswith(np.lib.format.MAGIC_PREFIX):
        return read_npy(content, str(path))
    rows: list[Any] = []
    for number, line in enumerate(decode(content, str(path))[0].splitlines(), 1):
        line = line.partition("#")[0].strip()
        if not line:
            continue
        if ";" in line or "\t" in line:  # a comma is then a decimal mark
            line = line.replace(",", ".")
        try:
            rows.append(np.array(re.split(r"\s*[,;]\s*|\s+", line), np.float64))
        except ValueError:
            cause = "holds something that is no number; give numbers alone, with no headings and no empty cells"
            raise InputError(f"{path}: line {number}: {cause}") from None
        if len(rows[-1]) != len(rows[0]):
            raise InputError(f"{path}: line {number}: {len(rows[-1])} numbers, where the first row has {len(rows[0])}")
    if not rows:
        raise InputError(f"{path}: holds no numbers")
    return np.array(rows).squeeze()


def read_npy(content: bytes, where: str) -> np.ndarray[Any, Any]:
    file, formats = io.BytesIO(content), np.lib.format
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about headers of old versions
            read_header = (
                formats.read_array_header_1_0 if formats.read_magic(file)[0] == 1 else formats.read_array_header_2_0
            )
            shape, _, dtype = read_header(file)
            if not 0 < math.prod(shape) * dtype.itemsize <= len(content):
                raise ValueError("it is empty or cut short")
            array = np.load(io.BytesIO(content), allow_pickle=False)
    except (ValueError, TypeError, SyntaxError, EOFError, LookupError, OverflowError, tokenize.TokenError) as error:
        raise InputError(f"{where}: not a readable .npy file ({error})") from None
    return np.asarray(array)
