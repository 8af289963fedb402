"""Decides when a run is saved, and gathers its actors' states."""

import math
from collections.abc import Callable

from agents.messages import Snapshot

_SAVED_PER_SECOND = 20e6  # bytes that relays may send in snapshots


class Snapshots:
    """Gathers the states of `actors` actors after one cycle, and hands them to the `keepers`.

    Attributes:
        every: The seconds between two snapshots, unless they are dear.
        at_end: Whether to save at the last cycle too, where that is known.
        pending: The states that have come so far, for each cycle whose snapshot has been asked for.
    """

    def __init__(self, actors: int) -> None:
        self.keepers: list[Callable[[Snapshot], None]] = []
        self.every = math.inf
        self.at_end = False
        self.pending: dict[int, Snapshot] = {}
        self._actors = actors
        self._taken_at = self._took = 0.0
        self._bytes = 0

    def ask_if_due(self, cycle: int, final: bool, seconds: float) -> None:
        """Plan a snapshot after `cycle`, if one is due when the run has taken these `seconds`."""
        due = not self.pending and seconds - self._taken_at >= max(self.every, self._gap())
        if due or (final and self.at_end):
            self.pending[cycle] = {}
            self._took = 0.0
            self._bytes = 0

    def note_cost(self, seconds: float, size: int) -> None:
        """Note what packing some states has cost one process."""
        self._took = max(self._took, seconds)
        self._bytes += size

    def add(self, cycle: int, states: Snapshot, seconds: float) -> None:
        if cycle in self.pending:
            self.pending[cycle] |= states
            if len(self.pending[cycle]) == self._actors:
                snapshot = self.pending.pop(cycle)
                self._taken_at = seconds
                for keeper in self.keepers:
                    keeper(snapshot)

    def forgo(self) -> None:
        self.pending = {}

    def _gap(self) -> float:
        """Packing may take 1% of a process's time; or up to 10%, where snapshots would else be over 10 s apart."""
        return max(min(100 * self._took, 10.0), 10 * self._took, self._bytes / _SAVED_PER_SECOND)
