"""Reads numbers and names from the columns of a grid."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from agents.arrays import Reals2
from swarm.io.limits import LARGEST
from swarm.io.spreadsheets import unmarked
from swarm.problems.cells import Grid, Row
from swarm.problems.numbers import decimal_mark, is_number, value_of
from swarm.problems.problem import CityId
from swarm.problems.reading import Reading

NO_ROAD = ("", "-", "–", "—")


def tidied(cell: str) -> str:
    return unicodedata.normalize("NFC", " ".join(unmarked(cell).split()))


def folded(cell: str) -> str:
    return tidied(cell).casefold()


def is_total(cell: str) -> bool:
    return bool(re.fullmatch(r"(grand )?(total|sum)s?:?", folded(cell)))


def numbers_of(
    grid: Grid, rows: list[Row], columns: list[int], reading: Reading, degrees: bool = False, roads: bool = False
) -> Reals2:
    cells, width = [row.cells[k] for row in rows for k in columns], len(columns)
    mark = {"point": ".", "comma": ","}.get(reading.decimal or "")
    mark = mark or decimal_mark(
        cells, grid.delimiter == ";", degrees, lambda at, cause: grid.refuse(rows[at // width], cause)
    )
    grid.notes += ["decimal commas"] * (mark == ",")
    values = np.empty(len(cells))
    for at, cell in enumerate(cells):
        value = np.inf if roads and (cell in NO_ROAD or at % (width + 1) == 0) else value_of(cell, mark)
        if value is None or not (abs(value) <= LARGEST or (roads and value == np.inf)):
            cause = f'"{cell[:40]}" is not a number' + (f' with the decimal mark "{mark}"' if is_number(cell) else "")
            cause = f'"{cell[:40]}" is not a finite number within ±{LARGEST:g}' if value is not None else cause
            grid.refuse(
                rows[at // width],
                cause if cell else f"column {columns[at % width] + 1} is empty; is the file cut short?",
            )
        values[at] = value
    return values.reshape(len(rows), width)


def ids_of(grid: Grid, rows: list[Row], naming: int | None) -> Sequence[CityId]:
    if naming is None:
        return range(1, len(rows) + 1)
    lines: dict[str, int] = {}
    for row in rows:
        if not (name := tidied(row.cells[naming])) or name in lines:
            grid.refuse(row, f'"{name}" is also on line {lines[name]}' if name else "the city has no name")
        lines[name] = row.line
    numbered = len({name.removesuffix(".0") for name in lines}) == len(lines) and all(
        re.fullmatch(r"0|[1-9][0-9]{0,14}", name.removesuffix(".0")) for name in lines
    )
    return [int(float(name)) if numbered else name for name in lines]
