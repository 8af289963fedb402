"""Takes comments, rules and totals out of a grid's rows."""

import itertools
import re

from swarm.problems.reading import Reading
from swarm.problems.tables.degrees import pair_of
from swarm.problems.tables.grid import Grid, Row, Rows
from swarm.problems.tables.headings import is_total
from swarm.problems.tables.numbers import is_absent, is_number
from swarm.problems.ways_out import either

_MARKERS = ("#", "//", "```", "%")


def unmarked_row(row: Row) -> Row:
    """A comment without its marker."""
    first = row.cells[0].lstrip("#/% ")
    return Row(row.line, [first, *row.cells[1:]] if first else row.cells[1:])


def without_comments(grid: Grid, reading: Reading) -> tuple[Rows, list[Row]]:
    """The other rows, and the comments."""
    rows = grid.rows
    marked = [] if reading.comments == "keep" else rows.starting_with(_MARKERS)
    marked = [at for at in marked if not is_absent(rows[at].cells[0])]  # as #N/A is
    data = [row for row in rows.without(marked).head() if _has_data(row)]
    comments = [at for at in marked if _is_comment(rows[at], data, grid, reading)]
    rules = [at for at, row in enumerate(rows.head(5)) if all(re.fullmatch(r"|:?[-=]{3,}:?", c) for c in row.cells)]
    return _without_ending(rows.without(comments + rules), grid), [rows[at] for at in comments]


def _has_data(row: Row) -> bool:
    return (
        sum(map(is_number, row.cells)) > 1
        or any(map(pair_of, row.cells))
        or (len(row.cells) == 3 and is_number(row.cells[2]))
    )


def _is_comment(row: Row, data: list[Row], grid: Grid, reading: Reading) -> bool:
    """`data` holds rows that have no marker. A name may begin with one, as in "#7"."""
    first, *others = row.cells
    if reading.comments == "skip" or (first in _MARKERS and grid.delimiter == " "):
        return True
    if not _has_data(unmarked_row(row)) or first in _MARKERS:
        is_heading = first == "#" and others and (not data or row.line < data[0].line)
        return not is_heading and bool(grid.delimiter or not others)
    if not data:
        return False  # every name has the marker
    if re.match(r"[#/%]+\s", first) or all(is_number(other.cells[0]) for other in data):
        return True
    grid.ask(row, f'"{first[:40]}" may be a name or a row that is commented out', either("comments", "keep", "skip"))


def _without_ending(rows: Rows, grid: Grid) -> Rows:
    if rows and rows[-1].cells == ["EOF"]:
        rows = rows.between(0, -1)
    totals: list[int] = []
    while len(rows) > 2 and len(totals) < 3 and _is_total(rows[-1], grid):
        totals.insert(0, rows[-1].line)
        rows = rows.between(0, -1)
    grid.leave_out("the total", totals)
    return rows


def _is_total(row: Row, grid: Grid) -> bool:
    cells = list(filter(None, row.cells))
    words = itertools.takewhile(lambda cell: not is_number(cell), cells) if grid.delimiter == " " else cells[:1]
    return is_total(" ".join(words))
