"""Times the workers of a run, and says when dealing the colonies anew would pay."""

import statistics
from collections.abc import Mapping

from swarm.cluster.load_balancing import Dealer, Homes

_TIMED_FOR = 4.0  # seconds before the first verdict; each later one waits twice as long
_WORTH_IT = 1.25  # times the speed
_PER_THREAD = 0.8  # threads share Python's part of the work, so k of them are about k to this power as fast


class Balance:
    """Keeps each worker's speed: the cost that `dealer` gives its colonies, divided by its time of computing."""

    def __init__(self, dealer: Dealer) -> None:
        self._dealer, self._wait = dealer, _TIMED_FOR
        self._timed: dict[str, float] = {}
        self._start: tuple[Homes, Mapping[str, float], float] | None = None

    def speeds(self, threads: Mapping[str, int]) -> dict[str, float]:
        """Of the workers that have these `threads`. One that has not been timed counts as the usual one."""
        if not self._timed:
            return {name: max(count, 1) ** _PER_THREAD for name, count in threads.items()}
        return {name: self._timed.get(name) or statistics.median(self._timed.values()) for name in threads}

    def gain(self, homes: Homes, computing: Mapping[str, float], now: float, left: float) -> float | None:
        """How many times as fast a new deal would be, if that is worth it for the `left` seconds."""
        if self._start is None or self._start[0] is not homes:
            self._start = homes, computing, now
        _, before, since = self._start
        if now - since < self._wait:
            return None
        self._start, self._wait = (homes, computing, now), 2 * self._wait
        loads = self._dealer.loads(homes)
        spent = {name: computing.get(name, 0.0) - before.get(name, 0.0) for name in loads}
        if min(spent.values()) <= 0:
            return None
        self._timed = {name: load / spent[name] for name, load in loads.items()}
        speeds = self.speeds(dict.fromkeys(sorted(computing.keys() | loads.keys()), 1))
        gain = self._dealer.slowest(homes, speeds) / self._dealer.slowest(self._dealer.deal(speeds), speeds)
        is_the_limit = max(spent.values()) > 0.6 * (now - since)  # else the network is, and the deal matters little
        return gain if gain > _WORTH_IT and is_the_limit and left > _TIMED_FOR else None
