"""Rows of cells, as they come from text, a workbook or a data frame."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple, NoReturn, cast

import numpy as np

from agents.arrays import Ints
from swarm.io.errors import InputError
from swarm.problems.quantities import is_duration, is_missing, seconds_of
from swarm.problems.ways_out import Unclear, Way

JOINT = "\0"  # between the cells of a packed row; no text that we read has it
Packed = str | list[str]
_CELLS_AT_ONCE = 3000  # one split for many rows is faster than one for each


class Exact(str):
    """A cell that was a number already, as in a workbook: its point is a decimal point."""


class Duration(Exact):
    """A cell that was a duration or a time of day, in seconds."""


class Uncomputed(str):
    """A workbook's formula whose value was not stored."""


def cell_of(value: Any) -> str:
    if value is not None and is_missing(value):
        return "NA"
    if is_duration(value):
        return Duration(cell_of(seconds_of(value)))
    if isinstance(value, Decimal) and value.is_finite():
        return Exact(format(value, "f"))
    if isinstance(value, Real) and not isinstance(value, bool):
        if isinstance(value, int) and abs(value) > 2**1023:
            return "1e999" if value > 0 else "-1e999"
        return Exact(str(value if isinstance(value, int | np.integer) else float(value)).removesuffix(".0"))
    return "" if value is None else str(value).strip()


class Row(NamedTuple):
    """One line of a table, without the empty cells at its end."""

    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def _unpacked(row: Packed) -> list[str]:
    return row.split(JOINT) if isinstance(row, str) else row


@dataclass
class Rows:
    """Rows that are not empty. One that came from text is kept as one string, which takes a third of the memory.

    `written` counts each row's cells with the empty ones at its end, and `widths` without them.
    """

    packed: list[Packed]
    lines: Ints
    written: Ints
    widths: Ints

    @classmethod
    def of(cls, rows: Iterable[tuple[int, list[str]]]) -> "Rows":
        """From each line's number and cells."""
        packed, facts = list[Packed](), []
        for line, cells in rows:
            if width := next((k for k in range(len(cells), 0, -1) if cells[k - 1]), 0):
                packed.append(cells[:width])
                facts.append((line, len(cells), width))
        return cls(packed, *np.array(facts, np.int64).reshape(-1, 3).T)

    def __len__(self) -> int:
        return len(self.packed)

    def __getitem__(self, at: int) -> Row:
        return Row(int(self.lines[at]), _unpacked(self.packed[at]))

    def __iter__(self) -> Iterator[Row]:
        return map(Row, map(int, self.lines), map(_unpacked, self.packed))

    @property
    def width(self) -> int:
        return int(self.widths.max(initial=0))

    def head(self, count: int = 200) -> list[Row]:
        """The first rows, from which the layout is guessed. The guess is then checked against every row."""
        return list(itertools.islice(self, max(3, min(count, 20_000 // max(self.width, 1)))))

    def _texts(self) -> list[str] | None:
        """The rows, if each is one string."""
        return None if list in map(type, self.packed) else cast(list[str], self.packed)

    def column(self, k: int) -> list[str]:
        texts, width = self._texts(), self.width
        if texts and k < width and (self.widths == width).all():
            step = max(1, _CELLS_AT_ONCE // width)
            pieces = (JOINT.join(texts[at : at + step]).split(JOINT) for at in range(0, len(texts), step))
            return list(itertools.chain.from_iterable(cells[k::width] for cells in pieces))
        return [cells[k] if k < len(cells) else "" for cells in map(_unpacked, self.packed)]

    def between(self, start: int, stop: int | None = None) -> "Rows":
        kept = slice(start, stop)
        return Rows(self.packed[kept], self.lines[kept], self.written[kept].copy(), self.widths[kept].copy())

    def without(self, places: list[int]) -> "Rows":
        if not places:
            return self
        kept = np.ones(len(self), bool)
        kept[places] = False
        return Rows(
            list(itertools.compress(self.packed, kept)), self.lines[kept], self.written[kept], self.widths[kept]
        )

    def starting_with(self, starts: tuple[str, ...]) -> list[int]:
        texts = self._texts() or (row if isinstance(row, str) else row[0] for row in self.packed)
        return list(itertools.compress(itertools.count(), map(str.startswith, texts, itertools.repeat(starts))))

    def replace(self, at: int, cells: list[str]) -> None:
        self.packed[at], self.written[at], self.widths[at] = cells, len(cells), len(cells)


@dataclass
class Grid:
    """All rows of an input, and what is to be said of how they were read.

    Attributes:
        delimiter: What separated the cells, if they came from text.
        quotes_first: The first cell of a row is quoted and the last is not, as R writes row names.
        notes: Facts for the line that says how the input was read.
        cautions: Whole sentences on assumptions that the user should check.
        open_line: The number of the last line, if the text stops there without a line end.
        own_headings: The headings are ours, and not the input's.
        is_file: It does not come from a Python object.
    """

    where: str
    rows: Rows
    delimiter: str = ""
    quotes_first: bool = False
    notes: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    unit: str = "line"
    open_line: int | None = None
    own_headings: bool = False
    is_file: bool = True

    def __post_init__(self) -> None:
        if not self.rows:
            self.refuse(None, "it is empty")

    def _place(self, row: Row | None) -> str:
        return f"{self.where}: {self.unit} {row.line}" if row and row.line else self.where

    def refuse(self, row: Row | None, cause: str) -> NoReturn:
        raise InputError(f"{self._place(row)}: {cause}")

    def ask(self, row: Row | None, cause: str, ways: Iterable[Way], otherwise: str = "") -> NoReturn:
        """Refuse, and offer those `ways` that turn out to work. `otherwise` is the advice if none does."""
        raise Unclear(f"{self._place(row)}: {cause}", ways, otherwise)

    def if_cut_short(self, row: Row) -> str:
        """Return the end of a message on an incomplete row, if the text breaks off there."""
        return "; is the file cut short?" if row.line == self.open_line else ""

    def leave_out(self, what: str, lines: list[int]) -> None:
        if lines:
            more = f" and {len(lines) - 3:,} more" * (len(lines) > 3)
            self.notes.append(f"left out {what} on line{'s' * (len(lines) > 1)} {', '.join(map(str, lines[:3]))}{more}")
