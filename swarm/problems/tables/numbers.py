"""Numbers as people write them: with either decimal mark, and with thousands apart."""

import contextlib
import math
import re
from collections.abc import Callable, Iterable
from typing import NoReturn

import numpy as np

from agents.arrays import Reals
from swarm.problems.tables.degrees import is_angle
from swarm.problems.tables.grid import Exact, Uncomputed

_GROUPED = r"[1-9]\d{0,2}(?:[%s]\d{3})+"
_SPACES = " \u00a0\u202f'’"
_NUMBERS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|{_GROUPED % (other + _SPACES)})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?", re.ASCII
    )
    for mark, other in (".,", ",.")
}
_PLAIN = {mark: re.compile(rf"[-+0-9eE{mark}]*") for mark in ".,"}
_WORDS = {"inf": math.inf, "+inf": math.inf, "infinity": math.inf, "∞": math.inf, "-inf": -math.inf, "nan": math.nan}
_ABSENT = {"", "na", "n/a", "#n/a", "#nv", "<na>", "null", "none"}
CLOCK = re.compile(r"(\d+ days?,? )?\d+:\d\d(:\d\d(\.\d+)?)?")
_DASHES = {"-", "--", "–", "—"}


def is_absent(cell: str) -> bool:
    """Whether the cell is empty, or says that there is no value."""
    return cell in _DASHES or cell.lower() in _ABSENT


def value_of(cell: str, mark: str = ".") -> float | None:
    if isinstance(cell, Exact) or (cell.isascii() and cell.isdigit()):
        return float(cell)
    if not _NUMBERS[mark].fullmatch(bare := cell.replace("−", "-").removeprefix("'")):
        return _WORDS.get(cell.lower())
    return float(re.sub(f"[{_SPACES}{',' if mark == '.' else '.'}]", "", bare).replace(",", "."))


def rough_value(cell: str) -> float | None:
    """The value under whichever decimal mark fits. It serves for guessing a layout."""
    value = value_of(cell, ".")
    return value_of(cell, ",") if value is None else value


def is_number(cell: str) -> bool:
    return rough_value(cell) is not None or is_angle(cell)


def whole_numbers(cells: list[str]) -> list[int] | None:
    """The cells as numbers from 0 up, or None unless all are such."""
    with contextlib.suppress(ValueError):
        values = np.array(cells, np.float64)
        if ((values >= 0) & (values < 1e15) & (values == np.floor(values))).all():
            return values.astype(np.int64).tolist()
    return None


def counts_up(cells: list[str], firsts: tuple[int, ...] = (0, 1)) -> bool:
    """Whether the cells are 0, 1, 2, … or 1, 2, 3, …"""
    numbers = whole_numbers(cells)
    return bool(numbers and numbers[0] in firsts and numbers == list(range(numbers[0], numbers[0] + len(numbers))))


def values_of(cells: list[str], mark: str) -> Reals:
    """NaN stands for each cell that is no number."""
    if _PLAIN[mark].fullmatch("".join(cells)):
        with contextlib.suppress(ValueError):
            return np.array(cells if mark == "." else [cell.replace(",", ".") for cell in cells], np.float64)
    return np.array([value_of(cell, mark) for cell in cells], np.float64)


def decimal_mark(groups: Iterable[list[str]], semicolons: bool, refuse: Callable[[int, int, str], NoReturn]) -> str:
    """The mark that the first telling cell has. If all are like 1,234, it is ambiguous unless the delimiter tells."""
    doubtful, plain = None, False
    for group, cells in enumerate(groups):
        if "." not in (text := "".join(cells)) and "," not in text:
            plain = plain or any(cell.strip("0").lstrip("-").isdigit() for cell in cells)
            continue
        for at, cell in enumerate(cells):
            if isinstance(cell, Exact) or ("." not in cell and "," not in cell):
                plain |= cell.strip("0").lstrip("-").isdigit()
            elif len(marks := [mark for mark in ".," if value_of(cell, mark) is not None]) == 1:
                return marks[0]
            elif marks and doubtful is None:
                doubtful = group, at, cell
    if doubtful is None:
        return "."
    group, at, cell = doubtful
    mark = "." if "." in cell else ","
    if (mark == "." and not semicolons) or (semicolons and not plain):
        return mark
    refuse(group, at, f'"{cell}" may be a fraction or thousands')


def fault_of(cell: str, column: int, mark: str, largest: float) -> str:
    """Why this cell gave no usable number."""
    if isinstance(cell, Uncomputed):
        return f"the formula {cell[:40]} has no stored value; open the workbook in a spreadsheet program and save it"
    if not cell:
        return f"column {column + 1} is empty"
    if value_of(cell, mark) is not None:
        return f'"{cell[:40]}" is not a finite number within ±{largest:g}'
    if CLOCK.fullmatch(cell):
        return f'"{cell}" is a time in text; write durations as numbers, such as minutes'
    other_mark = f' with the decimal mark "{mark}"' * (rough_value(cell) is not None)
    return f'"{cell[:40]}" is not a number{other_mark}'
