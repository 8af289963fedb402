"""Laying pheromone along solutions. A solution shorter than its row is padded with `size`."""

from typing import NamedTuple

import numpy as np

from agents.arrays import Floats2, ReadCities, ReadReals, ReadTour
from agents.kernels.core.jit import as_int, inline, kernel
from agents.kernels.pheromone.choice_info import ChoiceInfo, set_edge
from agents.kernels.pheromone.update import FAINTEST, STRONGEST

F = np.float32
SUCCESSORS, POSITIONS, COMPONENTS = range(3)


class Cells(NamedTuple):
    """Which cell of a trail stands for a choice. Its column is the component that is chosen."""

    size: int  # components
    rows_by: int  # SUCCESSORS: the component before, or `size` at the start; POSITIONS: the place; COMPONENTS: row 0
    symmetric: bool


@inline
def row_of(cells: Cells, position: int, before: int) -> int:
    if cells.rows_by == SUCCESSORS:
        return before if position else cells.size
    return position if cells.rows_by == POSITIONS else 0


@kernel
def deposit(cells: Cells, trail: Floats2, tours: ReadCities, amounts: ReadReals) -> None:
    for ant in range(len(tours)):
        for position in range(tours.shape[1]):
            column = as_int(tours[ant, position])
            if column >= cells.size:
                break
            row = row_of(cells, position, as_int(tours[ant, position - 1]))
            trail[row, column] = min(trail[row, column] + F(amounts[ant]), F(STRONGEST))
            if cells.symmetric:
                trail[column, row] = trail[row, column]


@inline
def change_along(
    cells: Cells, info: ChoiceInfo, tour: ReadTour, keep: float, amount: float, low: float, high: float
) -> None:
    change = F(keep), F(amount), F(max(low, FAINTEST)), F(min(high, STRONGEST))
    for position in range(len(tour)):
        if tour[position] >= cells.size:
            break
        row = row_of(cells, position, as_int(tour[position - 1]))
        set_edge(info.near, info, cells.symmetric, row, as_int(tour[position]), change)


@kernel
def blend_along(
    cells: Cells, info: ChoiceInfo, tour: ReadTour, keep: float, amount: float, low: float, high: float
) -> None:
    """τ ← keep · τ + amount on one solution's cells, and their weights."""
    change_along(cells, info, tour, keep, amount, low, high)
