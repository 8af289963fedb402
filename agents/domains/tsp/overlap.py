"""Which edges tours have in common."""

import numpy as np

from agents.arrays import Cities, Ints, Ints2, Reals, Reals2, Tour


def successors(tour: Tour) -> Tour:
    after = np.empty_like(tour)
    after[tour[:-1]], after[tour[-1]] = tour[1:], tour[0]
    return after


def shared_edges(first: Tour, second: Tour, symmetric: bool) -> float:
    """The share of the edges of `first` that `second` has too."""
    ours = successors(first)
    common = ours == successors(second)
    return float((common | (ours == successors(second[::-1])) if symmetric else common).mean())


class Overlaps:
    """`shares[a, b]` is the share of its edges that the tour of colony number a has in common with that of b."""

    def __init__(self, colonies: int, cities: int, symmetric: bool) -> None:
        self.shares: Reals2 = np.eye(colonies)
        self._symmetric = symmetric
        self._after = np.tile(np.arange(cities, dtype=np.uint32), (colonies, 1))

    def put(self, colony: int, tour: Tour) -> None:
        self._after[colony] = successors(tour)
        common = self._after == self._after[colony]
        if self._symmetric:
            common |= self._after == successors(tour[::-1])
        self.shares[colony] = self.shares[:, colony] = common.mean(1)


class EdgeUse:
    """How many of the colonies' best `tours` have each edge. Its cost grows with the colonies, not with their pairs."""

    def __init__(self, tours: Cities, symmetric: bool) -> None:
        self._symmetric = symmetric
        self._edges = self._numbered(tours)

    def put(self, colonies: Ints, tours: Cities) -> None:
        self._edges[colonies] = self._numbered(tours)

    def mean_shares(self) -> Reals:
        """For each colony, the share of its edges that another one has too, averaged over the others."""
        (colonies, cities), edges = self._edges.shape, self._edges
        if cities > 30 * colonies:  # a table of all edges would be mostly empty
            edges = np.unique(edges, return_inverse=True)[1].reshape(edges.shape)
        return np.minimum(1, (np.bincount(edges.ravel())[edges].sum(1) - cities) / (cities * (colonies - 1)))

    def _numbered(self, tours: Cities) -> Ints2:
        starts = tours.astype(np.int64)
        ends = np.concatenate([starts[:, 1:], starts[:, :1]], 1)
        if self._symmetric:
            starts, ends = np.minimum(starts, ends), np.maximum(starts, ends)
        return starts * tours.shape[1] + ends
