"""Finds the best and the most alike of a colony's fellows, without a look at every pair of colonies."""

import functools
from collections import Counter

import numpy as np

from agents.arrays import Ints
from agents.domains.overlap import Overlaps

_KEPT = 3  # of these, one is neither the colony that asks nor the best other one


class Ranking:
    """Some colonies at one moment. `numbers` gives each one's number in `overlaps`, and has the best colony first.

    Only distinct tours are compared, each pair at most once in each direction. Those are few among stuck colonies,
    to which the default queen has given the best tour.
    """

    def __init__(self, numbers: dict[str, int], overlaps: Overlaps) -> None:
        self._numbers = numbers
        self._overlaps = overlaps
        self._alike: dict[bytes, list[str]] = {}

    def best_other(self, name: str) -> str | None:
        return next((other for other in self._numbers if other != name), None)

    def most_alike(self, name: str) -> str | None:
        """Return the colony that overlaps most with this one, leaving out the best other. The better wins a tie."""
        number = self._numbers[name]
        signature = self._overlaps.signature(number)
        if signature not in self._alike:
            names, numbers = self._candidates
            shares = self._overlaps.shares_with(number, numbers)
            self._alike[signature] = [names[at] for at in np.argsort(-shares, kind="stable")[:_KEPT]]
        left_out = name, self.best_other(name)
        return next((other for other in self._alike[signature] if other not in left_out), None)

    @functools.cached_property
    def _candidates(self) -> tuple[list[str], Ints]:
        """The names and numbers of the best few colonies that hold each distinct tour."""
        holders: Counter[bytes] = Counter()
        names = []
        for name, number in self._numbers.items():
            signature = self._overlaps.signature(number)
            holders[signature] += 1
            if holders[signature] <= _KEPT:
                names.append(name)
        return names, np.array([self._numbers[name] for name in names])
