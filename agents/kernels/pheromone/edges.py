"""Changes the pheromone of single edges."""

import numpy as np

from agents.arrays import Floats2, ReadReals, ReadTour
from agents.kernels.core.jit import inline, kernel
from agents.kernels.pheromone.cells import Cells
from agents.kernels.pheromone.update import FAINTEST


@inline
def _is_cell(cells: Cells, trail: Floats2, row: int, other: int) -> bool:
    return row < len(trail) and (other < trail.shape[1] or not cells.dense)


@inline
def _change(
    cells: Cells, trail: Floats2, rows: ReadTour, others: ReadTour, keep: float, amounts: ReadReals, old: Floats2
) -> None:
    for writes in range(2):
        for edge in range(len(rows)):
            row, other = rows[edge], np.int64(others[edge])
            for place in range(old.shape[1]):
                column = other if cells.dense else place
                if not cells.dense and cells.near[row, place] != other:
                    continue
                if writes:
                    trail[row, column] = max(np.float64(old[edge, place] * np.float32(keep)) + amounts[edge], FAINTEST)
                else:
                    old[edge, place] = trail[row, column]


@kernel
def change_edges(
    cells: Cells, trail: Floats2, rows: ReadTour, others: ReadTour, keep: float, amounts: ReadReals, old: Floats2
) -> bool:
    """τ ← keep · τ + amount on these edges, and on their reverses if the trail is symmetric.

    An edge that is named twice changes once, by its last amount. `old` is room for a row of the trail for each edge,
    or for one number if the trail is dense. Returns False, and changes nothing, if an edge is out of range.
    """
    for edge in range(len(rows)):
        if not _is_cell(cells, trail, rows[edge], others[edge]):
            return False
        if cells.symmetric and not _is_cell(cells, trail, others[edge], rows[edge]):
            return False
    for way in range(2 if cells.symmetric else 1):
        _change(cells, trail, others if way else rows, rows if way else others, keep, amounts, old)
    return True
