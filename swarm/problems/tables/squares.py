"""Finds the shape of a matrix in a table: its labels, on two sides, one or none, and whether it is a triangle."""

import itertools
import re
from dataclasses import dataclass
from typing import Literal

import numpy as np

from swarm.problems.tables.grid import Row, Rows
from swarm.problems.tables.headings import are_default, folded, is_blank, is_fact, is_total, roles_of
from swarm.problems.tables.numbers import counts_up, is_absent, is_number, rough_value, values_of, whole_numbers
from swarm.problems.tables.table import Table


@dataclass
class Square:
    """Where the costs of a matrix are.

    Attributes:
        rows, columns: Cell (i, j) is in `rows[i]`, at `columns[j]`.
        labels: Each city's name with the row that gives it; or none.
        matched: The same names stand on both sides, so that it can only be a matrix.
        lacks: A triangle without its diagonal has no row for its "first" or its "last" city.
        flush_left: The rows of an upper triangle begin at the diagonal, with no empty cells before.
    """

    rows: Rows
    columns: list[int]
    labels: list[tuple[str, Row]]
    matched: bool = False
    lacks: Literal["first", "last"] | None = None
    flush_left: bool = False

    @property
    def cities(self) -> int:
        return len(self.rows) + bool(self.lacks)

    def cells(self, at: int) -> list[str]:
        """Those of one row, one for each of `columns`."""
        cells, count = self.rows[at].cells, len(self.columns)
        cells = cells + [""] * (max(self.columns) + 1 - len(cells))
        own = [cells[k] for k in self.columns]
        return [""] * at + own[: count - at] if self.flush_left else own

    def diagonal(self) -> list[float]:
        """NaN for text, and 0 for a cell that is empty."""
        cells = (self.cells(at)[at] for at in range(min(len(self.rows), 50)))
        return [0.0 if is_absent(cell) else np.nan if (value := rough_value(cell)) is None else value for cell in cells]


def find_square(table: Table) -> Square | None:
    heading, body = table.heading, table.body
    if len(body) > body.width + 2:
        return None
    tops = [(heading, body)] if heading else []
    tops += [(body[0], body.between(1))] if len(body) > 1 and table.reading.header != "no" else []
    for top, rows in tops:
        shifted = [Row(top.line, ["", *top.cells])] * (top.cells[0] != "" and rows.width == len(top.cells) + 1)
        for labels in [*shifted, top]:
            if square := _labelled_twice(labels, rows) or _labelled_triangle(labels, rows):
                return square
    used = [k for k in range(body.width) if any(table.sample(k)) or table.headings[k]]
    left = used[0] if used and (used[0] != 1 or len(body) != body.width) else 0  # the first column may be a blank half
    square = _labelled_once(table, left) if heading else _with_counting_heading(body, left)
    if square is None and (not heading or len(heading.cells) - left <= 2):
        return _bare(body, left, table)
    spaced_names = heading and table.grid.delimiter == " " and len(heading.cells) > len(body) > 3
    return square or (_bare(body, left, table) if spaced_names else None)  # there, "New York" is two headings


def _key(label: str) -> str:
    """R writes the heading of "New York" as New.York, and that of 12 as X12."""
    return re.sub(r"[\W_]", ".", re.sub(r"^x(?=\d)", "", folded(label).removesuffix(".0")))


def _side_labels(rows: Rows, side: int) -> list[tuple[str, Row]]:
    return [(row.cell(side), Row(row.line, [])) for row in rows]


def _labelled_twice(top: Row, rows: Rows) -> Square | None:
    """A column whose labels are all among the headings, in any order. Other columns may hold notes or totals."""
    first = rows[0]
    for key in (folded, _key):
        places = {key(cell): k for k, cell in enumerate(top.cells) if cell}
        for side, corner in enumerate(top.cells):
            if is_number(corner) or not first.cell(side) or places.get(key(first.cell(side)), side) == side:
                continue
            labels = rows.column(side)
            columns = [places.get(key(label), side) for label in labels]
            if list(map(key, labels)) == list(map(key, top.cells[side + 1 :])):
                columns = list(range(side + 1, len(top.cells)))  # so that a repeated label is refused as one
            others = set(range(max(rows.width, len(top.cells)))) - {side, *columns}
            numbers = sum(map(is_number, labels))
            if not numbers and len(rows) > 2:  # codes may come before the names, and facts after them
                others = {k for k in others if k > min(side, *columns) and not is_fact(top.cell(k))}
            if side in columns or any(is_number(first.cell(k)) and not is_total(top.cell(k)) for k in others):
                continue
            if 0 < numbers < len(rows) and all(is_number(label) or is_absent(label) for label in labels):
                continue
            if numbers == len(rows) and (len(rows) < 2 or any(first.cells[:side])):
                continue
            square = Square(rows, columns, _side_labels(rows, side), not are_default([top.cells[k] for k in columns]))
            square.flush_left = _narrows(rows, side + 1) and columns == sorted(columns)
            # A symmetric matrix with a blank diagonal has its first row down its side, too.
            if numbers < len(rows) or (len(rows) > 3 and counts_up(labels)) or first.cell(columns[0]) != corner:
                return square
    return None


def _labelled_triangle(top: Row, rows: Rows) -> Square | None:
    """Without the diagonal, the labels of the two sides are shifted by one."""
    side = next(k for k, cell in enumerate(rows[0].cells) if cell)
    across = [(cell, top) for cell in top.cells[side + 1 :]]
    if len(across) != len(rows) or len(rows) < 2 or is_number(top.cell(side)) or rows.width > len(top.cells):
        return None
    down, columns = _side_labels(rows, side), list(range(side + 1, len(top.cells)))
    ours, theirs = ([_key(label) for label, _ in labels] for labels in (down, across))
    if ours[:-1] == theirs[1:] and all(map(is_absent, rows[0].cells[side + 2 :])):
        return Square(rows, columns, [across[0], *down], True, "first")
    flush_left = _narrows(rows, side + 1)
    if ours[1:] == theirs[:-1] and (flush_left or all(map(is_absent, rows[-1].cells[side + 1 : -1]))):
        return Square(rows, columns, [*down, across[-1]], True, "last", flush_left)
    return None


def _labelled_once(table: Table, left: int) -> Square | None:
    """Names above; or names on one side and numbers that only count on the other."""
    top, rows, count = table.heading, table.body, len(table.body)
    assert top is not None
    across = top.cells[left:]
    if len(across) == count >= rows.width - left and all(across):
        labels = [] if are_default(across) and not is_number(across[0]) else [(cell, top) for cell in across]
        return Square(rows, list(range(left, left + count)), labels, flush_left=_narrows(rows, left))
    across = across[1:] if len(across) == count + 1 else across
    if len(across) != count or rows.width - left > count + 1 or not all(across):
        return None
    down, columns = _side_labels(rows, left), list(range(left + 1, left + count + 1))
    if are_default(across):
        return Square(rows, columns, down)
    if counts_up(rows.column(left)) and (is_blank(top.cells[left]) or len(top.cells) - left == count):
        return Square(rows, columns, [(cell, top) for cell in across])
    known = set(map(_key, across))
    if len(odd := [row for row in rows if _key(row.cell(left)) not in known]) < count - 1 and count > 3 and odd:
        table.refuse(odd[0], f'"{odd[0].cell(left)}" names a row of the matrix, but no column')
    return None


def _with_counting_heading(body: Rows, left: int) -> Square | None:
    top, count = body[0], len(body) - 1
    if count > 1 and len(top.cells) - left == count >= body.width - left and counts_up(top.cells[left:]):
        return Square(body.between(1), list(range(left, left + count)), [(cell, top) for cell in top.cells[left:]])
    return None


def _bare(rows: Rows, left: int, table: Table) -> Square | None:
    """No labels, or names down the side."""
    firsts, count = rows.column(left), len(rows)
    named = all(cell and not is_number(cell) for cell in firsts) and not all(map(is_absent, firsts))
    named = named and table.reading.no_road not in firsts
    named = named or (rows.width - left == count + 1 and count > 3 and _numbers_the_rows(rows, left))
    named = named or (
        count > 2 and counts_up(firsts) and (rows.widths - left == np.arange(1, count + 1)).all() and firsts[0] == "1"
    )
    corner = firsts[0]
    worded = not is_number(corner) and not is_absent(corner) and corner != table.reading.no_road
    if worded and not named and count > 3 and is_number(rows[1].cell(left + 1)):
        return None  # a word in the corner begins a row of labels
    left += named
    written = int(rows.written.max()) - left
    triangle = (rows.widths - left == np.arange(count)).all()
    if rows.width - left > count or (written < count and not triangle):
        return None
    square = Square(rows, list(range(left, left + count)), _side_labels(rows, left - 1) if named else [])
    square.flush_left = _narrows(rows, left)
    widens = count > 1 and (rows.widths - left == np.arange(1, count + 1)).all()
    upper = count > 2 and all(not any(square.cells(at)[:at]) for at in range(min(count, 50)))
    if (widens or upper) and not has_diagonal(square):
        if named:
            table.refuse(rows[0], "this triangle has no diagonal, so one city has no name; add a row for it")
        if count > 2 and counts_up(square.cells(0)):
            table.refuse(
                rows[0], "this may be costs or headings, above a triangle with no diagonal; write the diagonal"
            )
        square.lacks = "first" if widens else "last"
    return square


def _numbers_the_rows(rows: Rows, left: int) -> bool:
    diagonal = [rows[at].cell(left + 1 + at) for at in range(min(len(rows), 50))]
    return bool(whole_numbers(rows.column(left))) and all(rough_value(cell) == 0 for cell in diagonal)


def _narrows(rows: Rows, left: int) -> bool:
    """Whether each row is one cell shorter than the one before, down to one."""
    return (
        len(rows) > 1
        and bool((rows.widths - left == np.arange(len(rows), 0, -1)).all())
        and len(rows) + (rows[-1].cell(left) == "0") > 2
    )


def has_diagonal(square: Square) -> bool:
    """Whether the diagonal is empty, zero, or one number that is negative or larger than any beside it."""
    diagonal = square.diagonal()
    if all(value in (0, np.inf) for value in diagonal):
        return True
    others = [
        rough_value(cell) for at in (0, len(square.rows) - 1) for k, cell in enumerate(square.cells(at)) if k != at
    ]
    costs = [value for value in others if value is not None and value != diagonal[0]]
    constant = len(diagonal) > 2 and (len(set(diagonal)) == 1 or np.isnan(diagonal).all())
    return bool(constant and costs and not min(costs) < diagonal[0] < max(costs) and not 0 < diagonal[0] < max(costs))


def refuse_unfinished(table: Table) -> None:
    """Refuse a table that has a matrix's diagonal of zeros, but is not square, or has labels that do not fit."""
    if len(table.body) > 2 * table.body.width:
        return  # a long list may have such zeros by chance
    cut_short = table.grid.if_cut_short(table.body[-1])
    for top, left in itertools.product(range(3), range(3)):  # numbers may serve as labels
        body = table.body.between(top, top + 50)
        rows = len(table.body) - top
        columns = body.width - left
        count = min(rows - bool(cut_short), columns, 50)
        if count < (3 if rows < columns and not top else 4) or not _has_zeros(body, left, count):
            continue
        if rows == columns:
            for row, heading in zip(body, table.headings[left:], strict=False):
                if left and heading and not is_number(row.cell(left - 1)) and row.cell(left - 1) not in table.headings:
                    table.refuse(row, f'"{row.cell(left - 1)[:40]}" names a row of the matrix, but no column')
            advice = "give its rows and its columns the same labels, and remove any other column"
            table.refuse(table.heading or table.body[0], f"it holds a matrix whose labels do not fit; {advice}")
        advice = cut_short or "; give each city a row and a column, and remove the others"
        table.refuse(table.body[-1], f"the matrix has {rows:,} rows, but {columns:,} columns of costs{advice}")


def _has_zeros(rows: Rows, left: int, count: int) -> bool:
    """Return whether the first rows have zeros on the diagonal, and none next to it."""
    on = [rough_value(rows[at].cell(left + at)) for at in range(count)]
    beside = [rough_value(rows[at].cell(left + (at + 1) % count)) for at in range(count)]
    return set(on) == {0} and 0 not in beside


def misplaced_row(square: Square) -> int | None:
    """Return the first row that was sorted without its column, as the keys of JSON may be. The zeros show it."""
    if not square.labels or square.matched or square.lacks or square.cities < 4 or not any(square.diagonal()):
        return None
    zeros = [np.flatnonzero(values_of(square.cells(at), ".") == 0).tolist() for at in range(square.cities)]
    if sorted(zeros) != [[k] for k in range(square.cities)]:
        return None
    return next(at for at, own in enumerate(zeros) if own != [at])


def may_be_points(square: Square, table: Table) -> bool:
    """Whether a square with no evident diagonal may as well be rows of an id, coordinates and other facts."""
    count = len(square.rows)
    if count > 12 or misplaced_row(square) is not None:
        return False
    values = [[rough_value(cell) for cell in square.cells(at)] for at in range(count)]
    if all(values[i][j] == values[j][i] for i in range(count) for j in range(i)):
        return False
    firsts = whole_numbers([square.cells(at)[0] for at in range(count)]) or []
    ids = len(set(firsts)) == count and (count == 4 or firsts == sorted(firsts))
    return ids or bool(roles_of(table.headings))
