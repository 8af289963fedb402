"""Decides whether a table holds points, a matrix or edges, and has it read."""

import dataclasses
from typing import NoReturn

from swarm.problems.costs import Found
from swarm.problems.reading import Reading
from swarm.problems.roads import Roads
from swarm.problems.tables.alignment import join_words, with_row_names
from swarm.problems.tables.axes import column_ways
from swarm.problems.tables.edges import may_be_edges, read_edges
from swarm.problems.tables.grid import Grid
from swarm.problems.tables.headings import ends_of, pairs_of, roles_of
from swarm.problems.tables.matrices import read_matrix
from swarm.problems.tables.numbers import is_absent, is_number, whole_numbers
from swarm.problems.tables.outline import outline
from swarm.problems.tables.points import read_points
from swarm.problems.tables.squares import Square, find_square, has_diagonal, may_be_points, refuse_unfinished
from swarm.problems.tables.table import Table
from swarm.problems.tsp import TspProblem
from swarm.problems.ways_out import Way, either, read_or_offer


def read_table(grid: Grid, name: str, reading: Reading) -> Found:
    return read_or_offer(lambda options: _read(grid, name, options), reading)


def _read(grid: Grid, name: str, reading: Reading) -> Found:
    grid = dataclasses.replace(grid, notes=list(grid.notes), cautions=list(grid.cautions))  # it may be read again
    table = outline(grid, reading)
    join_words(table)
    layout, square = layout_of(table)
    content: TspProblem | Roads
    if layout == "matrix":
        if square is None:
            refuse_unfinished(table)
            table.refuse(
                table.body[-1], "the matrix is not square, or its labels differ; give each city a row and a column"
            )
        content = read_matrix(table, square, name)
    else:
        table = with_row_names(table)
        content = read_edges(table) if layout == "edges" else read_points(table, name)
    _check_counts(table, content)
    return Found(grid.where, name, content, grid.notes, grid.cautions)


def layout_of(table: Table) -> tuple[str, Square | None]:
    """ "points", "edges", or "matrix" with its shape. Refuses a table that fits two."""
    wanted = table.reading.wanted_columns
    given = table.reading.layout or ("edges" if {"from", "cost"} & wanted.keys() else "points" if wanted else None)
    if given:
        return given, find_square(table) if given == "matrix" else None
    headed = "points" if pairs_of(roles_of(table.headings)) else "edges" if ends_of(table.headings) else None
    square = find_square(table)
    if square and (square.matched or (not headed and _is_matrix(square, table))):
        return "matrix", square
    if headed:
        return headed, None
    if not may_be_edges(table := with_row_names(table)):
        refuse_unfinished(table)
        return "points", None
    firsts = table.body.column(0)
    if table.body.width == 3 and whole_numbers(firsts) and len(set(firsts)) == len(firsts) and not table.counts:
        _refuse_both(table, "points with their ids", "an edge list", "points", "edges")
    return "edges", None


def _is_matrix(square: Square, table: Table) -> bool:
    """Of a square whose labels do not tell. Its diagonal may."""
    count, first = len(square.rows), square.cells(0)
    if square.lacks:
        return True
    if not any(is_number(cell) for cell in first + square.cells(count - 1)) or count == 1:
        return count == 1 and square.diagonal() == [0]
    if has_diagonal(square):
        if (
            count == 2
            and first[1] != square.cells(1)[0]
            and not square.labels
            and not is_absent(first[1])
            and not square.flush_left
        ):
            _refuse_both(table, "two points", "a matrix", "points", "matrix")
        if count == 3 and square.diagonal()[0] not in (0, float("inf")) and not square.labels:
            _refuse_both(table, "three points", "a matrix", "points", "matrix")
        return True
    if count < 4:
        if count == 3 and all(square.cells(i)[j] == square.cells(j)[i] for i in range(3) for j in range(i)):
            _refuse_both(table, "three points", "a matrix", "points", "matrix")
        return False
    if not all(is_number(cell) or is_absent(cell) for cell in square.cells(1)[:3]):
        return False
    if may_be_points(square, table):
        cause = f"this may be {count} points with further columns, or a matrix whose diagonal is not zero"
        table.ask(table.body[0], cause, [*column_ways(table), Way("layout", "matrix")])
    if count <= 12:
        table.grid.cautions.append(
            "The diagonal is not zero, and is ignored. If the rows are points, name their --columns."
        )
    return True


def _refuse_both(table: Table, one: str, other: str, *layouts: str) -> NoReturn:
    table.ask(table.body[0], f"this may be {one} or {other}", either("layout", *layouts))


def _check_counts(table: Table, content: TspProblem | Roads) -> None:
    """Compare the numbers above the table with what it holds."""
    if table.counts is None:
        return
    claimed, cities, rows = whole_numbers(table.counts.cells), len(content.ids), len(table.body)
    if claimed not in ([[cities], [rows], [cities, rows]] if isinstance(content, Roads) else [[cities]]):
        held = f"{cities:,} places and {rows:,} edges" if isinstance(content, Roads) else f"{cities:,} cities"
        way_out = "mend the count, or remove the line"
        if claimed and claimed[-1] > rows:
            way_out = "add the rows that are missing, or " + way_out
        table.refuse(table.counts, f"it announces {' and '.join(table.counts.cells)}, but {held} follow; {way_out}")
