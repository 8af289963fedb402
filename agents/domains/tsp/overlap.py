"""Which edges tours have in common."""

import numpy as np

from agents.arrays import Reals2, Tour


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
