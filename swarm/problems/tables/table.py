"""A grid whose headings and body are known."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NoReturn

from swarm.io.errors import suggest
from swarm.problems.reading import Reading
from swarm.problems.tables.grid import Grid, Row, Rows
from swarm.problems.tables.headings import Columns, folded
from swarm.problems.tables.numbers import decimal_mark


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
        mark = {"point": ".", "comma": ","}.get(self.reading.decimal or "") or decimal_mark(
            groups, self.grid.delimiter == ";", lambda group, at, cause: self.refuse(row_of(group, at), cause)
        )
        self.grid.notes += ["decimal commas"] * (mark == ",")
        return mark

    def note_unused(self, used: Iterable[int]) -> None:
        unused = [k for k in sorted(set(range(self.body.width)) - set(used)) if self.headings[k] or any(self.sample(k))]
        if unused:
            more = f" and {len(unused) - 5} more columns" * (len(unused) > 5)
            self.grid.notes.append(f"left out {', '.join(map(self.title, unused[:5]))}{more}")
