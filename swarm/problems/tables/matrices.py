"""Reads the costs of a matrix whose shape is known."""

from typing import Any

import numpy as np

from agents.arrays import Reals2
from swarm.io.limits import LARGEST, check_cities
from swarm.problems.costs import zero_half
from swarm.problems.tables.names import ids_of
from swarm.problems.tables.numbers import fault_of, is_absent, is_number, values_of
from swarm.problems.tables.squares import Square, has_diagonal, misplaced_row
from swarm.problems.tables.table import Table
from swarm.problems.tsp import TspProblem
from swarm.problems.ways_out import Way


def read_matrix(table: Table, square: Square, name: str) -> TspProblem:
    cities, labels = square.cities, square.labels
    check_cities(cities, True, table.grid.where)
    ids = ids_of(table, [label for label, _ in labels], lambda at: labels[at][1]) if labels else range(1, cities + 1)
    matrix, blank = _costs(table, square)
    if (at := misplaced_row(square)) is not None:
        cause = "its 0 is not on the diagonal, so the rows are in another order than the columns"
        table.refuse(square.rows[at], f"{cause}; put them in one order, or label both")
    upper = np.triu(np.ones((cities, cities), bool), 1)
    half = bool(square.lacks) or (cities > 2 and blank[upper].all() != blank[upper.T].all())
    half = half or (cities == 2 and blank[0, 1] and square.rows.written[0] <= square.columns[1])
    if half and not (square.lacks or square.matched or has_diagonal(square)):
        cause = "this triangle has costs on its diagonal, so one city has no label"
        table.refuse(square.rows[0], f"{cause}; label both sides, or write the diagonal")
    if half and table.reading.direction != "one-way":
        matrix = np.minimum(matrix, matrix.T)
    elif table.grid.delimiter and not half:
        for at in np.flatnonzero(square.rows.written <= max(square.columns))[:1].tolist():
            advice = table.grid.if_cut_short(square.rows[at]) or "; fill it up, with inf for a missing road"
            table.refuse(square.rows[at], f"the row is too short{advice}")
    if (side := zero_half(matrix)) and not table.reading.direction:
        mirror = Way("direction", "two-way", "to mirror the other half,")
        keep = Way("direction", "one-way", "if those costs are zero")
        table.ask(None, f"the {side} half of the matrix is all zeros", [mirror, keep])
    table.note_durations((square.rows[at], square.cells(at)) for at in range(len(square.rows)))
    if square.matched:
        facts = {k for k, cell in enumerate(square.rows[0].cells) if is_number(cell) and cell != labels[0][0]}
        table.note_unused(set(range(table.body.width)) - (facts - set(square.columns)))
    mirrored = ", one half mirrored" * bool(half and table.reading.direction != "one-way")
    table.grid.notes.insert(0, f"a matrix of {cities:,} cities, from row to column{mirrored}")
    return TspProblem(name, "EXPLICIT", ids, matrix=matrix)


def _costs(table: Table, square: Square) -> tuple[Reals2, np.ndarray[Any, Any]]:
    """The matrix, and which of its cells held no number."""
    rows, count, no_road = square.rows, len(square.rows), str(table.reading.no_road).lower()
    mark = table.decimal_mark(map(square.cells, range(count)), lambda at, _: rows[at])
    matrix, blank = np.full((square.cities,) * 2, np.inf), np.ones((square.cities,) * 2, bool)
    down, across = square.lacks == "first", square.lacks == "last"
    for at in range(count):
        cells = square.cells(at)
        values = values_of(cells, mark)
        if not square.lacks:
            values[at] = 0
        absent = np.isnan(values)
        for k in np.flatnonzero(~(values >= -LARGEST)).tolist():
            if not is_absent(cells[k]) and cells[k].lower() != no_road:
                ways = [Way("no_road", cells[k], "if it means that there is no road")] if len(cells[k]) < 20 else []
                fault = fault_of(cells[k], square.columns[k], mark, LARGEST)
                table.ask(rows[at], fault, ways, "each cost must be a number, or inf for a missing road")
            values[k] = np.inf
        matrix[at + down, across : across + count], blank[at + down, across : across + count] = values, absent
    np.fill_diagonal(matrix, 0)
    return matrix, blank
