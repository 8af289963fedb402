"""Says when a long wait should be mentioned."""

from time import monotonic


class Reminder:
    """Is due after `first` seconds of one wait, and then each time that the wait has doubled."""

    def __init__(self, first: float) -> None:
        self._first = self._next = first
        self._state: object = None
        self._since = monotonic()

    def due(self, state: object = None) -> float | None:
        """The seconds waited, if it is time to say so. Another `state` than last time begins a new wait."""
        if state != self._state:
            self._state, self._since, self._next = state, monotonic(), self._first
        if (waited := monotonic() - self._since) < self._next:
            return None
        self._next = 2 * waited
        return waited
