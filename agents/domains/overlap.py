"""Which cells of the trail, such as edges, the colonies' best solutions have in common."""

import numpy as np

from agents.arrays import Cities, Ints, Reals, Reals2, Tour
from agents.domains.layout import Layout


class Overlaps:
    """`shares[a, b]` is the share of its cells that the solution of colony number a has in common with that of b."""

    def __init__(self, colonies: int, layout: Layout) -> None:
        self.shares: Reals2 = np.eye(colonies)
        self._layout, self._cells = layout, np.full((colonies, layout.steps), -1)

    def put(self, colony: int, tour: Tour) -> None:
        self._cells[colony] = own = self._layout.numbered(tour[None])[0]
        common, counts = np.isin(self._cells, own[own >= 0]).sum(1), np.maximum((self._cells >= 0).sum(1), 1)
        self.shares[colony], self.shares[:, colony] = common / counts[colony], common / counts


class EdgeUse:
    """How many of the colonies' best `tours` have each cell. Its cost grows with the colonies, not with their pairs."""

    def __init__(self, tours: Cities, layout: Layout) -> None:
        self._layout, self._cells = layout, layout.numbered(tours)

    def put(self, colonies: Ints, tours: Cities) -> None:
        self._cells[colonies] = self._layout.numbered(tours)

    def mean_shares(self) -> Reals:
        """For each colony, the share of its cells that another one has too, averaged over the others."""
        (colonies, steps), cells, used = self._cells.shape, self._cells + 1, self._cells >= 0
        if steps > 30 * colonies:  # a table of all cells would be mostly empty
            cells = np.unique(cells, return_inverse=True)[1].reshape(cells.shape)
        others = ((np.bincount(cells.ravel())[cells] - 1) * used).sum(1)
        return np.minimum(1, others / (np.maximum(used.sum(1), 1) * (colonies - 1)))
