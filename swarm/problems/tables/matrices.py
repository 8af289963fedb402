"""Reads the costs of a matrix whose shape is known."""

from typing import Any

import numpy as np

from agents.arrays import Reals2
from swarm.io.limits import LARGEST, check_cities
from swarm.problems.costs import zero_half
from swarm.problems.problem import Problem
from swarm.problems.tables.names import ids_of
from swarm.problems.tables.numbers import fault_of, is_absent, values_of
from swarm.problems.tables.squares import Square, has_diagonal
from swarm.problems.tables.table import Table


def read_matrix(table: Table, square: Square, name: str) -> Problem:
    cities, labels = square.cities, square.labels
    check_cities(cities, True, table.grid.where)
    ids = ids_of(table, [label for label, _ in labels], lambda at: labels[at][1]) if labels else range(1, cities + 1)
    matrix, blank = _costs(table, square)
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
            table.refuse(square.rows[at], "the row is too short; is the file cut short? Write inf for a missing road")
    if (side := zero_half(matrix)) and not table.reading.direction:
        ways = "say --direction two-way to mirror the other half, or --direction one-way if those costs are zero"
        table.refuse(None, f"the {side} half of the matrix is all zeros; {ways}")
    mirrored = ", one half mirrored" * bool(half and table.reading.direction != "one-way")
    table.grid.notes.insert(0, f"a matrix of {cities:,} cities, from row to column{mirrored}")
    return Problem(name, "EXPLICIT", ids, matrix=matrix)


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
                hint = f"; if it means that there is no road, say --no-road={cells[k]}" * (0 < len(cells[k]) < 9)
                table.refuse(rows[at], fault_of(cells[k], square.columns[k], mark, LARGEST) + hint)
            values[k] = np.inf
        matrix[at + down, across : across + count], blank[at + down, across : across + count] = values, absent
    np.fill_diagonal(matrix, 0)
    return matrix, blank
