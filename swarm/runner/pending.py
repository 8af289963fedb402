"""The stretches that the runner holds until every process has reported the same cycles."""

import math
from collections import deque
from collections.abc import Iterable, Mapping

import numpy as np

from swarm.runner.stretch import Columns, Stretch, joined
from transport.actor import Address


class Pending:
    """`columns` has each source of stretches. `numbers` orders colonies and agents by name."""

    def __init__(self, columns: Mapping[Address, Columns], numbers: dict[str, int]) -> None:
        self.columns, self._numbers = columns, numbers
        self._held: dict[Address, deque[Stretch]] = {source: deque() for source in columns}
        self.awaited = set(columns)  # the sources of which nothing is held

    def add(self, stretch: Stretch) -> None:
        self._held[stretch.source].append(stretch)
        self.awaited.discard(stretch.source)

    def held(self) -> list[Stretch]:
        """Safe from any thread."""
        return [stretch for stretches in self._held.values() for stretch in list(stretches)]

    def take(self, first: int, stops: Iterable[int], target: float | None, calls_left: float) -> Stretch:
        """Return a stretch of all colonies from the cycle `first` on.

        It ends early at one of `stops`, where `target` is reached, or where the calls of the cost are used up.
        """
        oldest, parts = [stretches[0] for stretches in self._held.values()], []
        last = min([*(stretch.last for stretch in oldest), *(cycle for cycle in stops if cycle >= first)])
        if target is not None:
            for stretch in oldest:
                hits = np.flatnonzero(stretch.judged <= target)
                last = min(last, first + int(hits[0])) if len(hits) else last
        if calls_left < math.inf:
            calls = np.sum([stretch.cost_calls[: last + 1 - first] for stretch in oldest], 0).cumsum()
            last = min(last, first + int(np.searchsorted(calls, calls_left)))
        for source, stretches in self._held.items():
            parts.append((self.columns[source], (stretch := stretches.popleft()).between(first, last)))
            if stretch.last > last:
                stretches.appendleft(stretch.between(last + 1, stretch.last))
            elif not stretches:
                self.awaited.add(source)
        return joined(parts, self._numbers)
