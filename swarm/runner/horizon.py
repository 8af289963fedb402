"""How far colonies may run ahead of the slowest."""

from time import perf_counter

_MOST_AHEAD = 2048  # cycles
_QUEUED_BYTES = 2**26  # of messages that may wait for one slow listener


class Horizon:
    """Measures the run's pace, and keeps the last allowed cycle about `ahead` seconds of work ahead.

    Where it can, that is a multiple of `stride`, after which colonies leave their compiled cycles anyway.

    Attributes:
        granted: The last cycle that colonies may run.
        renew_at: The cycle after which the runner moves it on.
        front: Of unsynchronised colonies, the last cycle that any has ended.
    """

    def __init__(self, message_bytes: int, stride: int = 1) -> None:
        self._stride = stride
        self.ahead = 0.05
        self._most_ahead = max(2, min(_MOST_AHEAD, _QUEUED_BYTES // message_bytes))
        self.restart(0)

    def restart(self, cycle: int) -> None:
        self.granted = self.renew_at = self.front = cycle
        self._paced: tuple[int, float] | None = None

    def next(self, front: int, last: int, seconds_left: float) -> tuple[int, int]:
        """Return the new `granted` and `renew_at`, now that the cycle `front` has ended. None may pass `last`."""
        horizon = front + self._window(front, seconds_left)
        if horizon - front >= self._stride:
            horizon += self._stride // 2
            horizon -= horizon % self._stride
        horizon = max(self.granted, min(last, horizon))
        return horizon, min(horizon, max(front + 1, (front + horizon) // 2))

    def _window(self, cycle: int, seconds_left: float) -> int:
        now = perf_counter()
        earlier, then = self._paced or (cycle, now)
        self._paced = cycle, now
        if cycle == earlier or not now > then:
            return 2
        seconds = min(self.ahead, max(0.02, seconds_left))
        return max(2, min(self._most_ahead, 8 * cycle, int(seconds * (cycle - earlier) / (now - then))))
