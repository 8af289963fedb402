"""Where pheromone lies: the shape of a trail, and what is done along a solution's cells. It knows no costs."""

import functools
from typing import Any

import numpy as np

from agents.aligned import aligned_copy
from agents.arrays import Cities, Floats2, Ints, Reals, Tour, read_only
from agents.domains.layout import Layout
from agents.kernels.construction.inputs import LocalUpdate
from agents.kernels.construction.local_update import apply_local_updates
from agents.kernels.core.jit import unchecked
from agents.kernels.core.simd import NARROW, WIDE
from agents.kernels.pheromone import cells, measures, update
from agents.kernels.pheromone.choice_info import ChoiceInfo

_ROWS_BY = {
    "edges": cells.CLOSED,
    "successors": cells.SUCCESSORS,
    "positions": cells.POSITIONS,
    "components": cells.COMPONENTS,
}
_LIKELY = 20  # neighbours


def padded(count: int, multiple: int) -> int:
    return -(-count // multiple) * multiple


class TrailLayout:
    """The cells of a table, such as a trail. A table has the shape `(rows, columns)`; rows are padded for SIMD.

    Args:
        layout: The form of a solution.
        near: For closed tours, each city's neighbours, padded with the city itself. Without it, ants look at all.
        neighbours: How many of each row of `near` are no padding.
        dense: Whether column c stands for component c. If not, a table has only the cells of `near`.
    """

    def __init__(self, layout: Layout, near: Cities | None = None, neighbours: int = 0, dense: bool = True) -> None:
        self.layout = layout
        self.dense = dense
        self.rows = layout.rows
        self._listed = near is not None
        self.neighbours = neighbours if self._listed else layout.size
        if near is None:
            near = np.empty((self.rows, 0), np.uint32)
        mirrored = self.rows if layout.symmetric else 0  # the row of the start has a column too
        self.columns = padded(max(layout.size, mirrored), WIDE) if dense else near.shape[1]
        rows_by = _ROWS_BY[layout.pheromone]
        self.cells = cells.Cells(layout.size, layout.steps, rows_by, layout.symmetric, layout.permutation, dense, near)

    @property
    def trail_bytes(self) -> int:
        return 4 * self.rows * self.columns

    @property
    def near(self) -> Cities:
        """Each row's `neighbours`, the most promising first."""
        return self.cells.near if self._listed else self.ends[:, : self.layout.size]

    @property
    def likely(self) -> int:
        """How many of each row's `near` components a good solution is likely to choose among."""
        return min(self.neighbours, _LIKELY) if self._listed else self.neighbours

    @functools.cached_property
    def ends(self) -> Cities:
        """The component that each cell stands for. Padding has the row's own city, or else the last component."""
        if not self.dense:
            return read_only(self.near.view())
        size = self.layout.size
        ends = np.tile(np.arange(self.columns, dtype=np.uint32), (self.rows, 1))
        ends[:, size:] = np.arange(size)[:, None] if self._listed else size - 1
        return read_only(ends)

    @functools.cached_property
    def real(self) -> np.ndarray[Any, Any]:
        """Whether a cell stands for a choice, and is no padding."""
        real = np.tile(np.arange(self.columns) < self.layout.size, (self.rows, 1))
        if self.layout.permutation and self.cells.rows_by <= cells.SUCCESSORS:
            real &= self.ends != np.arange(self.rows)[:, None]
        return read_only(real)

    def candidates(self, count: int) -> Cities:
        """Return each row's first `count` neighbours, padded with the row itself; none if ants look at all."""
        count = min(count, self.neighbours)
        near: Cities = aligned_copy(self.cells.near[:, : padded(count, NARROW)])
        near[:, count:] = np.arange(self.rows)[:, None]
        return near

    def locate(self, starts: Tour, ends: Tour) -> tuple[Ints, Ints]:
        """Return which of these edges a table keeps (as indices into `starts`), and in which columns."""
        if self.dense:
            return np.arange(len(starts)), ends.astype(np.int64)
        edges, columns = np.nonzero(self.near[starts] == ends[:, None])
        return edges, columns

    def as_table(self, values: Any) -> Floats2:
        """Return a table, from one or from a matrix with a column for each component. Raises ValueError otherwise."""
        values = np.asarray(values)
        plain = (self.rows, self.layout.size)
        if values.dtype.kind not in "fiub" or values.shape not in ((self.rows, self.columns), plain):
            wanted = f"numbers of the shape {plain}"
            if self.columns != plain[1]:
                wanted += f", or ({self.rows}, {self.columns}) like the trail"
            raise ValueError(f"a table over edges must hold {wanted}, not {values.dtype} of the shape {values.shape}")
        if values.shape[1] != self.columns:
            values = np.take_along_axis(values, self._columns_of_matrix, 1)
        with np.errstate(over="ignore"):
            return np.ascontiguousarray(values, np.float32)

    @functools.cached_property
    def _columns_of_matrix(self) -> Ints:
        """Padding and the diagonal repeat a real edge, so that they never hold a row's extreme."""
        return np.where(self.real, self.ends, self.near[:, :1]).astype(np.int64)

    def deposit(self, table: Floats2, tours: Cities, amounts: Reals, undirected: bool = False) -> bool:
        """Add each amount along its tour; both ways, if it is closed and `undirected`. Returns False for bad input."""
        where = self.cells._replace(symmetric=True) if undirected and self.layout.closed else self.cells
        return unchecked(update.deposit)(where, table, tours, amounts)

    def blend_along(self, info: ChoiceInfo, tour: Tour, keep: float, amount: float, low: float, high: float) -> bool:
        """Set τ ← keep · τ + amount along a tour, within [low, high]. Returns False for a bad tour."""
        return unchecked(update.blend_along)(self.cells, info, tour, keep, amount, low, high)

    def apply_local_updates(self, info: ChoiceInfo, local_update: LocalUpdate, tours: Cities) -> None:
        """Apply the local updates of ants that have built these solutions."""
        free = np.empty((len(tours), padded(self.layout.size, WIDE)), np.float32)
        apply_local_updates(self.cells, info, local_update, tours, free, 0, self.layout.steps + 1)

    def branching(self, trail: Floats2, watched: int) -> float:
        """Return the branching factor, over the first `watched` neighbours if there are lists."""
        return unchecked(measures.branching)(self.cells, trail, watched)

    def sketch(self, trail: Floats2, kept: int) -> Cities:
        """Return each row's `kept` strongest cells, as 256 × the component + a level. A single row keeps all."""
        if not self._listed:
            kept = min(kept, self.layout.size) if self.rows > 1 else self.layout.size
        drawn = np.empty((self.rows, kept), np.uint32)
        measures.sketch(self.cells, trail, np.empty(kept), drawn)
        return drawn
