"""Which cells of a trail a solution uses, in any domain. A solution shorter than its row is padded with `size`."""

from typing import NamedTuple

from agents.arrays import Cities
from agents.kernels.core.jit import as_int, inline

# A choice's row is the component before, in a closed tour; the same, or `size` at the start; its position; or 0.
CLOSED, SUCCESSORS, POSITIONS, COMPONENTS = range(4)


class Cells(NamedTuple):
    """The layout of a trail, as kernels read it."""

    size: int  # components
    steps: int  # the most that a solution has
    rows_by: int  # CLOSED, SUCCESSORS, POSITIONS or COMPONENTS
    symmetric: bool
    permutation: bool
    dense: bool  # column c stands for component c; otherwise for `near[row, c]`
    near: Cities  # (rows, slots): each row's neighbours, padded with the row itself; no slots if there are no lists


@inline
def row_of(cells: Cells, position: int, before: int) -> int:
    """Return the row of the choice at `position`, which follows the component `before`."""
    if cells.rows_by <= SUCCESSORS:
        return before if position or cells.rows_by == CLOSED else cells.size
    return position if cells.rows_by == POSITIONS else 0


@inline
def component_of(cells: Cells, row: int, column: int) -> int:
    return column if cells.dense else as_int(cells.near[row, column])


@inline
def is_choice(cells: Cells, row: int, component: int) -> bool:
    """Tell whether a solution can use this cell. In a permutation, no component follows itself."""
    return component < cells.size and not (component == row and cells.permutation and cells.rows_by <= SUCCESSORS)
