"""Which cells of the trail, such as edges, the colonies' best solutions have in common."""

import numpy as np

from agents.arrays import Ints, Ints2, Reals, Reals2, Tour
from agents.domains.layout import Layout


class Overlaps:
    """The best solution of each colony, by its number. What two have in common is computed when it is asked for."""

    def __init__(self, colonies: int, layout: Layout) -> None:
        self._layout = layout
        self._cells = np.full((colonies, layout.steps), -1)
        self._known = np.zeros(colonies, bool)
        self._shares = np.empty((0, 0))
        self._outdated: set[int] = set()  # the colonies that have changed since `_shares` was computed

    def put(self, colony: int, tour: Tour) -> None:
        self._cells[colony] = np.sort(self._layout.numbered(tour[None])[0])
        self._known[colony] = True
        self._outdated.add(colony)

    def signature(self, colony: int) -> bytes:
        """Return bytes that are equal for colonies whose solutions use the same cells."""
        return bytes(self._cells[colony].tobytes())

    def share(self, first: int, second: int) -> float:
        """Return the share of its cells that the solution of `first` has in common with that of `second`."""
        if self._shares.size and not self._outdated:
            return float(self._shares[first, second])
        if first == second and not self._known[first]:
            return 1.0
        cells = self._cells[first]
        used = cells[cells >= 0].tolist()
        return sum(map(set(self._cells[second].tolist()).__contains__, used)) / max(len(used), 1)

    def shares_with(self, colony: int, others: Ints) -> Reals:
        """Return `share(other, colony)` for each of `others`."""
        common, counts = self._count(colony, self._cells[others])
        return np.divide(common, counts)

    @property
    def shares(self) -> Reals2:
        """`shares[a, b]` is `share(a, b)`. The table has all pairs, so it is made only for those who read it."""
        if not self._shares.size:
            self._shares = np.eye(len(self._cells))
        for colony in self._outdated:
            common, counts = self._count(colony, self._cells)
            self._shares[colony] = common / counts[colony]
            self._shares[:, colony] = common / counts
        self._outdated.clear()
        return self._shares

    def _count(self, colony: int, cells: Ints2) -> tuple[Ints, Ints]:
        """Return how many cells of each row the colony uses too, and how many the row has, but at least 1."""
        own = self._cells[colony]
        return np.isin(cells, own[own >= 0]).sum(1), np.maximum((cells >= 0).sum(1), 1)


class EdgeUse:
    """How many of the colonies' best tours have each cell. Its cost grows with the colonies, not with their pairs.

    It takes the tours as `Layout.numbered` gives them.
    """

    def __init__(self, cells: Ints2) -> None:
        self._cells = cells + 1  # 0 is no cell
        self._sizes = np.count_nonzero(self._cells, axis=1)

    def put(self, colonies: Ints, cells: Ints2) -> None:
        self._cells[colonies] = cells + 1
        self._sizes[colonies] = (cells >= 0).sum(1)

    def mean_shares(self) -> Reals:
        """For each colony, the share of its cells that another one has too, averaged over the others."""
        cells = self._cells
        colonies, steps = cells.shape
        if steps > 30 * colonies:  # a table of all cells would be mostly empty
            cells = np.unique(np.append(0, cells), return_inverse=True)[1][1:].reshape(cells.shape)
        users = np.bincount(cells.ravel())
        users[0] = 0
        others = users.take(cells).sum(1) - self._sizes
        return np.minimum(1, others / (np.maximum(self._sizes, 1) * (colonies - 1)))
