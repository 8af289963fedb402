"""Problems from arrays and lists. Their cities are numbered from 0."""

from typing import Any

import numpy as np

from agents.arrays import Reals2
from swarm.errors import InputError
from swarm.problems.problem import Problem


def from_points(points: Any) -> Problem:
    table = _table(points, "points")
    if table.shape[1] not in (2, 3):
        hint = "; for costs, write matrix=…" if table.shape[0] == table.shape[1] else ""
        raise InputError(f"points: each needs 2 or 3 coordinates, not {table.shape[1]}{hint}")
    return Problem("points", "euclidean", range(len(table)), points=table)


def from_matrix(matrix: Any) -> Problem:
    table = _table(matrix, "matrix")
    if table.shape[0] != table.shape[1]:
        raise InputError(f"matrix: must be square, not {table.shape[0]} by {table.shape[1]}")
    return Problem("matrix", "EXPLICIT", range(len(table)), matrix=table)


def _table(rows: Any, name: str) -> Reals2:
    try:
        table = np.array(rows, np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{name}: must be rows of numbers, all of one length ({error})") from None
    if table.ndim != 2 or not table.size:
        raise InputError(f"{name}: must be a table with a row for each city, not of shape {table.shape}")
    if not np.isfinite(table).all():
        row, column = np.argwhere(~np.isfinite(table))[0]
        raise InputError(f"{name}[{row}][{column}] is {table[row, column]}; it must be a finite number")
    return table
