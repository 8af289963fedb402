"""Numbers as people write them: with either decimal mark, thousands apart, and degrees."""

import math
import re
from collections.abc import Callable
from typing import NoReturn

_GROUPED = r"[1-9]\d{0,2}(?:[%s]\d{3})+"
_SPACES = " \u00a0\u202f'’"
_NUMBERS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|{_GROUPED % (other + _SPACES)})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?", re.ASCII
    )
    for mark, other in (".,", ",.")
}
_WORDS = {"inf": math.inf, "+inf": math.inf, "infinity": math.inf, "∞": math.inf, "-inf": -math.inf, "nan": math.nan}


class Exact(str):
    """A cell that was a number already, as in a workbook: its point is a decimal point."""


def _bare(cell: str) -> str:
    cell = cell.replace("−", "-").removeprefix("'")
    if compass := re.fullmatch(r"([\d.,]+) ?°? ?([NSEW])", cell):
        return "-" * (compass[2] in "SW") + compass[1]
    return cell.removesuffix("°")


def value_of(cell: str, mark: str) -> float | None:
    if isinstance(cell, Exact) or (cell.isascii() and cell.isdigit()):
        return float(cell)
    if not _NUMBERS[mark].fullmatch(bare := _bare(cell)):
        return _WORDS.get(cell.lower())
    return float(re.sub(f"[{_SPACES}{',' if mark == '.' else '.'}]", "", bare).replace(",", "."))


def is_number(cell: str) -> bool:
    return value_of(cell, ".") is not None or value_of(cell, ",") is not None


def decimal_mark(cells: list[str], semicolons: bool, degrees: bool, refuse: Callable[[int, str], NoReturn]) -> str:
    """The mark that the first telling cell has. If all are like 1,234, it is ambiguous unless the setting tells."""
    doubtful, plain = None, False
    for at, cell in enumerate(cells):
        if isinstance(cell, Exact) or ("." not in cell and "," not in cell):
            plain |= cell.strip("0").lstrip("-").isdigit()
        elif len(marks := [mark for mark in ".," if value_of(cell, mark) is not None]) == 1:
            return marks[0]
        elif marks and doubtful is None:
            doubtful = at
    if doubtful is None:
        return "."
    mark = "." if "." in cells[doubtful] else ","
    if degrees or (mark == "." and not semicolons) or (semicolons and not plain):
        return mark
    refuse(doubtful, f'"{cells[doubtful]}" may be a fraction or thousands; say --decimal point or --decimal comma')
