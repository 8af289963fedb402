"""Puts each cell of a row under its heading, or refuses the row."""

import dataclasses
import re

import numpy as np

from swarm.problems.tables.axes import column_ways, named_ends
from swarm.problems.tables.grid import Row
from swarm.problems.tables.headings import is_identifier, pairs_of, roles_of
from swarm.problems.tables.numbers import counts_up, is_absent, is_number
from swarm.problems.tables.table import Table


def join_words(table: Table) -> None:
    """Where spaces separate the cells, make one cell of "New York", and of the heading "X (m)"."""
    if table.grid.delimiter != " ":
        return
    if heading := table.heading:
        cells = re.split(r"\0(?![(\[])", "\0".join(heading.cells))
        table.heading = Row(heading.line, [cell.replace("\0", " ") for cell in cells])
    body = table.body
    roles = roles_of(table.headings)
    axes = [roles[axis] for pair in pairs_of(roles)[:1] for axis in pair]
    if not axes and named_ends(table):
        return
    for at in np.flatnonzero(body.widths > (max(axes) + 1 if axes else 3)).tolist():
        cells = body[at].cells
        stop = first = int(cells[0][-1:].isdigit() and is_number(cells[0]))  # an id may come before the name
        while stop < len(cells) and not is_number(cells[stop]) and (stop == first or not is_absent(cells[stop])):
            stop += 1
        if stop < len(cells) and (stop := stop - (max(0, min(axes) - first - 1) if axes else 0)) > first + 1:
            body.replace(at, [*cells[:first], " ".join(cells[first:stop]), *cells[stop:]])


def with_row_names(table: Table) -> Table:
    """R writes no heading above its row names. Adds an empty one if every row has one cell more for that reason."""
    heading, body = table.heading, table.body
    if (
        heading is None
        or not heading.cells[0]
        or (body.written != len(heading.cells) + 1).any()
        or body.width <= len(heading.cells)
    ):
        return table
    firsts, roles = body.column(0), roles_of(heading.cells)
    axes = [roles[axis] for pair in pairs_of(roles) for axis in pair]
    fits_as_it_is = all(is_number(body[0].cell(k)) for k in axes or [0])
    evident = table.grid.quotes_first or (counts_up(firsts) and not is_identifier(heading.cells[0]))
    if (
        len(set(firsts)) < len(firsts)
        or (fits_as_it_is and not evident)
        or (axes and not is_number(body[0].cell(max(axes) + 1)))
    ):
        return table
    return dataclasses.replace(table, heading=Row(heading.line, ["", *heading.cells]))


def check_alignment(table: Table, used: list[int]) -> None:
    """Refuse a row whose cells may have slipped out of the `used` columns."""
    body, heading, delimiter = table.body, table.heading, table.grid.delimiter
    by_number = all(value.isdecimal() for value in table.reading.wanted_columns.values()) and table.reading.columns
    if heading and delimiter and not (by_number and body.widths.min() == body.width):
        written = max(
            len(heading.cells), int(table.grid.rows.written[table.grid.rows.lines == heading.line].max(initial=0))
        )
        for row in (
            body[at]
            for at in np.flatnonzero(body.widths > (len(heading.cells) if delimiter == " " else written)).tolist()
        ):
            extra = row.cells[len(heading.cells) :]
            if delimiter == "," or any(is_number(cell) or cell in tuple("NSEW") for cell in extra):
                quote = {",": "a comma", " ": "a space"}.get(delimiter, "the delimiter")
                cause = "it has more cells than there are headings"
                way_out = f"quote any cell that holds {quote}, or add the missing headings"
                if body.widths.min() == body.width == len(heading.cells) + 1:  # as under unheaded row names
                    ways = column_ways(dataclasses.replace(table, heading=None))
                    table.ask(row, cause, ways, way_out)
                table.refuse(row, f"{cause}; {way_out}")
        if delimiter == " " and min(used) > 1:
            for at in np.flatnonzero(body.widths < len(heading.cells))[:1].tolist():
                table.refuse(
                    body[at], "it has fewer cells than there are headings, and spaces do not show which is missing"
                )
    if delimiter == " " or not heading:
        _check_for_stray_numbers(table, max(used) + 1, bool(table.reading.columns) and delimiter != " ")


def _check_for_stray_numbers(table: Table, first: int, allowed: bool) -> None:
    """A number in a later column that otherwise has none shows that the row is shifted."""
    for k in range(first, 0 if allowed else table.body.width):
        sample = table.sample(k)
        headed_numbers = table.heading and table.headings[k] and all(is_number(cell) for cell in sample if cell)
        if not headed_numbers and 2 * sum(map(is_number, sample)) <= len(sample):
            for at, cell in enumerate(table.body.column(k)):
                if cell and is_number(cell):
                    table.refuse(table.body[at], f'"{cell[:40]}" is one number more than the other rows have')
