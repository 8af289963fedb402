"""Problems from arrays, lists and data frames. Cities without names are numbered from 0."""

import dataclasses
from typing import Any

import numpy as np

from agents.arrays import Reals2
from swarm.io.errors import InputError
from swarm.io.limits import LARGEST, check_cities
from swarm.problems.cells import Grid, Row, cell_of
from swarm.problems.problem import CityId, Problem
from swarm.problems.reading import Reading
from swarm.problems.tables import read_table


def from_points(points: Any, columns: str | None = None) -> Problem:
    """A data frame is read by its headings, as a file is; its index may hold the names."""
    if hasattr(points, "columns") and not all(isinstance(title, int | np.integer) for title in points.columns):
        return _from_frame(points, columns)
    table = _table(points, "points")
    if table.shape[1] not in (2, 3):
        hint = "; for costs, write matrix=…" if table.shape[0] == table.shape[1] else ""
        raise InputError(f"points: each needs 2 or 3 coordinates, not {table.shape[1]}{hint}")
    return Problem("points", "euclidean", _labels(points, "points"), points=table)


def from_matrix(matrix: Any) -> Problem:
    """An infinite cost, or None, is a missing road."""
    if hasattr(matrix, "loc") and matrix.columns.is_unique and set(matrix.columns) == set(matrix.index):
        matrix = matrix.loc[:, matrix.index]
    table = _table(matrix, "matrix")
    if table.shape[0] != table.shape[1]:
        raise InputError(f"matrix: must be square, not {table.shape[0]} by {table.shape[1]}")
    return Problem("matrix", "EXPLICIT", _labels(matrix, "matrix"), matrix=table)


def _from_frame(frame: Any, columns: str | None) -> Problem:
    values = frame.to_numpy(dtype=object).tolist() if hasattr(frame, "loc") else frame.rows()
    rows = [Row(line, [cell_of(cell) or "nan" for cell in cells]) for line, cells in enumerate(values, 1)]
    grid = Grid("the data frame", [Row(0, [str(title) for title in frame.columns]), *rows])
    problem = read_table(grid, "points", Reading.model_validate({"layout": "points", "columns": columns}))
    return dataclasses.replace(problem, ids=_labels(frame, "points")) if isinstance(problem.ids, range) else problem


def _labels(table: Any, name: str) -> list[CityId] | range:
    if not hasattr(table, "loc"):
        return range(len(table))
    if not table.index.is_unique:
        raise InputError(f"{name}: the index has {table.index[table.index.duplicated()][0]!r} twice")
    return [label if isinstance(label, int) else str(label) for label in table.index.tolist()]


def _table(rows: Any, name: str) -> Reals2:
    roads = name == "matrix"
    try:
        check_cities(len(rows), roads, name)
        if roads and isinstance(rows, list | tuple):
            rows = [[np.inf if cost is None else cost for cost in row] for row in rows]
        table = np.array(rows, np.float64, order="C")
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name}: must be rows of numbers, all of one length ({error})") from None
    if table.ndim != 2 or not table.size:
        raise InputError(f"{name}: must be a table with a row for each city, not of shape {table.shape}")
    if roads:
        np.fill_diagonal(table, 0)
    for row, column in np.argwhere(~((np.abs(table) <= LARGEST) | (roads & (table == np.inf))))[:1]:
        allowed = f"a finite number within ±{LARGEST:g}" + ", or inf for a missing road" * roads
        raise InputError(f"{name}[{row}][{column}] is {table[row, column]}; it must be {allowed}")
    return table
