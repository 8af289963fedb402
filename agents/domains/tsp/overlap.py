"""Which edges tours have in common."""

import numpy as np

from agents.arrays import Tour


def successors(tour: Tour) -> Tour:
    after = np.empty_like(tour)
    after[tour[:-1]], after[tour[-1]] = tour[1:], tour[0]
    return after


def shared_edges(first: Tour, second: Tour, symmetric: bool) -> float:
    """The share of the edges of `first` that `second` has too."""
    ours = successors(first)
    common = ours == successors(second)
    return float((common | (ours == successors(second[::-1])) if symmetric else common).mean())
