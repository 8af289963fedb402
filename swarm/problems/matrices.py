"""Finds a square matrix in a grid of cells, with labels on two sides, one or none."""

import dataclasses

import numpy as np

from swarm.io.limits import check_cities
from swarm.problems.cells import Grid, Row
from swarm.problems.columns import NO_ROAD, folded, ids_of, is_total, numbers_of
from swarm.problems.numbers import is_number, value_of
from swarm.problems.problem import Problem
from swarm.problems.reading import Reading


def labelled(heading: Row, body: list[Row]) -> tuple[int, list[int]] | None:
    """The column whose labels are all among the headings, and the column that each of them heads."""
    places = {folded(cell): k for k, cell in enumerate(heading.cells) if cell}
    for side, corner in enumerate(heading.cells):
        if not body or is_number(corner) or places.get(folded(body[0].cells[side]), side) == side:
            continue
        columns = [places.get(folded(row.cells[side]), side) for row in body]
        others = set(range(len(heading.cells))) - {side, *columns}
        if side in columns or any(is_number(body[0].cells[k]) and not is_total(heading.cells[k]) for k in others):
            continue
        # A symmetric matrix with a blank diagonal has its first row down its side, too.
        numbers = [row.cells[side] for row in body if is_number(row.cells[side])]
        if numbers and len(numbers) == len(body) and (len(body) < 2 or any(body[0].cells[:side])):
            continue
        counting = len(body) > 3 and numbers in ([str(k + first) for k in range(len(body))] for first in (0, 1))
        if counting or len(numbers) < len(body) or body[0].cells[columns[0]] != corner:
            return side, columns
    return None


def find_matrix(grid: Grid, name: str, reading: Reading) -> Problem | None:
    """Tries each row near the top as the first of the matrix, labels included."""
    for at, top in enumerate(grid.rows[:50]):
        rows = grid.rows[at:]
        used = [k for k in range(len(top.cells)) if any(row.cells[k] for row in rows)]
        columns, rest = list(range(used[0], used[-1] + 1)), rows[1:]
        worded = not any(map(is_number, top.cells))
        if sides := labelled(top, rest):
            return _costs(grid, name, reading, rest, sides[1], sides[0])
        if worded and sum(map(bool, top.cells)) < max(2, len(columns) - 1):
            continue  # a title
        if (
            top.cells[used[0]].isdecimal()
            and sum(map(bool, top.cells)) == 1
            and int(top.cells[used[0]][:9]) == len(rest)
        ):
            continue  # the number of cities
        if not worded and len(rows) == len(columns) and _is_matrix(grid, rows, columns, reading):
            return _costs(grid, name, reading, rows, columns, None)
        side_labels = all(row.cells[used[0]] and not is_number(row.cells[used[0]]) for row in rows)
        if (
            not worded
            and side_labels
            and len(rows) == len(columns) - 1
            and _is_matrix(grid, rows, columns[1:], reading)
        ):
            return _costs(grid, name, reading, rows, columns[1:], used[0])
        counting = [top.cells[k] for k in columns] in (
            [str(k + first) for k in range(len(columns))] for first in (0, 1)
        )
        if (worded or counting) and len(rest) == len(columns) and _is_matrix(grid, rest, columns, reading):
            labels = ids_of(grid, [Row(top.line, [top.cells[k]]) for k in columns], 0)
            return dataclasses.replace(_costs(grid, name, reading, rest, columns, None), ids=labels)
        if worded and len(rest) == len(columns) - 1 > 3 and all(not is_number(row.cells[used[0]]) for row in rest):
            across = set(map(folded, top.cells))
            odd = next((row for row in rest if folded(row.cells[used[0]]) not in across), None)
            if odd and sum(folded(row.cells[used[0]]) in across for row in rest) > 1:
                grid.refuse(odd, f'"{odd.cells[used[0]]}" names a row of the matrix, but no column')
        if not worded:
            break
    if reading.layout == "matrix":
        grid.refuse(grid.rows[-1], "the matrix is not square, or its labels differ; is the file cut short?")
    return None


def _is_matrix(grid: Grid, rows: list[Row], columns: list[int], reading: Reading) -> bool:
    """A small square may be points. Its diagonal tells."""
    if reading.layout == "matrix" or len(rows) > 4:
        return all(row.cells[k] in NO_ROAD or is_number(row.cells[k]) for row in rows[:1] for k in columns[:2])
    diagonal = [row.cells[k] for row, k in zip(rows, columns, strict=True)]
    empty = all(cell in NO_ROAD or value_of(cell.replace(",", "."), ".") in (0, np.inf) for cell in diagonal)
    if empty and len(rows) == 2 and rows[0].cells[columns[1]] != rows[1].cells[columns[0]]:
        grid.refuse(rows[0], "this may be two points or a matrix; say --layout points or --layout matrix")
    numeric = all(is_number(row.cells[k]) for row in rows for k in columns)
    return empty or (len(rows) == 4 and numeric and [row.cells[columns[0]] for row in rows] != list("1234"))


def _costs(grid: Grid, name: str, reading: Reading, rows: list[Row], columns: list[int], naming: int | None) -> Problem:
    check_cities(len(rows), True, grid.where)
    ids, upper = ids_of(grid, rows, naming), np.triu(np.ones((len(rows), len(rows)), bool), 1)
    blank = np.array([[not row.cells[k] for k in columns] for row in rows])
    half = len(rows) > 2 and bool(blank[upper].all() != blank[upper.T].all())
    for row in (row for row in rows if grid.delimiter and not half and grid.widths[row.line] <= max(columns)):
        grid.refuse(row, "the row is too short; is the file cut short? Write inf for a missing road")
    matrix = numbers_of(grid, rows, columns, reading, roads=True)
    np.fill_diagonal(matrix, 0)
    matrix = np.minimum(matrix, matrix.T) if half else matrix
    facts = [
        ", one half mirrored" * half,
        f", {missing:,} roads missing" if (missing := np.isinf(matrix).sum()) else "",
    ]
    grid.notes.append(f"a matrix of {len(rows):,} cities, from row to column{''.join(facts)}")
    return Problem(name, "EXPLICIT", ids, matrix=matrix)
