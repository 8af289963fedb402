"""A grid whose headings and body are known."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NoReturn

from swarm.io.errors import suggest
from swarm.io.limits import LARGEST
from swarm.problems.reading import Reading
from swarm.problems.tables.grid import Duration, Grid, Row, Rows
from swarm.problems.tables.headings import Columns, folded
from swarm.problems.tables.numbers import decimal_mark, fault_of, rough_value
from swarm.problems.ways_out import Way, either


@dataclass
class Table:
    """The `body` of a grid, with its `heading` and the numbers of a line above that `counts` the rows."""

    grid: Grid
    reading: Reading
    heading: Row | None
    body: Rows
    counts: Row | None = None

    def refuse(self, row: Row | None, cause: str) -> NoReturn:
        self.grid.refuse(row, cause)

    def ask(self, row: Row | None, cause: str, ways: Iterable[Way], otherwise: str = "") -> NoReturn:
        self.grid.ask(row, cause, ways, otherwise)

    def refuse_cell(self, row: Row, cell: str, column: int, mark: str, largest: float = LARGEST) -> NoReturn:
        """Refuse a cell that gave no usable number."""
        advice = "" if cell else self.grid.if_cut_short(row) or "; fill it in, or remove the row"
        self.refuse(row, fault_of(cell, column, mark, largest) + advice)

    def note_durations(self, costs: Iterable[tuple[Row, list[str]]]) -> None:
        """Note that costs are in seconds if they were durations, and refuse a plain number among those."""
        if self.grid.delimiter:
            return
        has_durations = False
        plain = None
        for row, cells in costs:
            has_durations |= Duration in map(type, cells)
            if plain is None and any(
                type(cell) is not Duration and 0 < (rough_value(cell) or 0) <= LARGEST for cell in cells
            ):
                plain = row
        if has_durations and plain:
            self.refuse(plain, "it has a plain number, while other costs are durations; give all in one form")
        if has_durations:
            self.grid.notes.append("durations in seconds")

    @property
    def headings(self) -> list[str]:
        """One for each column of the body, empty where there is none."""
        cells = self.heading.cells if self.heading else []
        return cells + [""] * (self.body.width - len(cells))

    def title(self, column: int) -> str:
        """How a message calls a column."""
        heading = self.heading.cell(column) if self.heading else ""
        return f'"{heading[:40]}"' if heading else f"column {column + 1}"

    def sample(self, column: int) -> list[str]:
        return [row.cell(column) for row in self.body.head()]

    def given_columns(self) -> Columns:
        """Those that --columns names, in its order."""
        headings, columns = [folded(cell) for cell in self.headings], Columns()
        for key, value in self.reading.wanted_columns.items():
            if value.isdecimal() and len(value) < 9 and 1 <= int(value) <= len(headings):
                columns[key] = int(value) - 1
            elif folded(value) in headings:
                columns[key] = headings.index(folded(value))
            else:
                hint = suggest(value, self.heading.cells) if self.heading else f"there are {len(headings)}"
                self.refuse(self.heading, f'--columns: no column "{value}"; {hint}')
        return columns

    def decimal_mark(self, groups: Iterable[list[str]], row_of: Callable[[int, int], Row]) -> str:
        """Of these groups of cells. `row_of` finds a cell's row from the number of its group and its place in it."""
        ways = either("decimal", "point", "comma")
        mark = {"point": ".", "comma": ","}.get(self.reading.decimal or "") or decimal_mark(
            groups, self.grid.delimiter == ";", lambda group, at, cause: self.ask(row_of(group, at), cause, ways)
        )
        self.grid.notes += ["decimal commas"] * (mark == ",")
        return mark

    def note_unused(self, used: Iterable[int]) -> None:
        unused = [k for k in sorted(set(range(self.body.width)) - set(used)) if self.headings[k] or any(self.sample(k))]
        if unused:
            more = f" and {len(unused) - 5} more columns" * (len(unused) > 5)
            self.grid.notes.append(f"left out {', '.join(map(self.title, unused[:5]))}{more}")
