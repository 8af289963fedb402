"""When a run's limits end it."""

import math
from typing import NamedTuple

from swarm.runner.history import History
from swarm.scenario import Scenario

_ENDLESS = 2**62
_CYCLES_WITHOUT_CALLS = 200  # after which a budget of calls would never be used up, since every cost is cached
_CALLS_MAY_GROW = 3  # the factor by which a cycle may make more calls than any before it


class Limit(NamedTuple):
    """The last cycle that may be run as things stand, the key of [stop] that says so, and whether it can still move."""

    cycle: int
    reason: str
    moves: bool


class StopRule:
    """The limits of a scenario's [stop] table that are counted in cycles or in lengths."""

    def __init__(self, scenario: Scenario, history: History) -> None:
        self._stop, self._target, self._history = scenario.stop, scenario.plan.target, history
        self._kept_for_check = len(scenario.plan.colonies) if scenario.problem.domain.calls_users_code else 0
        self._ants = scenario.tours_per_cycle
        self._fixed = Limit(self._stop.cycles or _ENDLESS, "cycles", False)
        if self._stop.tours and (last := math.ceil(self._stop.tours / scenario.tours_per_cycle)) < self._fixed.cycle:
            self._fixed = Limit(last, "tours", False)

    @property
    def calls_left(self) -> float:
        return (self._stop.cost_calls or math.inf) - self._history.cost_calls - self._kept_for_check

    def is_met_by(self, length: float) -> bool:
        """Return whether this length reaches the target."""
        return self._target is not None and length <= self._target

    def reached(self, cycle: int) -> str | None:
        """Return the key of a limit that ends the run at once, whatever cycles have been granted."""
        if self.is_met_by(self._history.length):
            return "target"
        return "cost_calls" if cycle and self._stop.cost_calls and self._is_spent(cycle) else None

    def _is_spent(self, cycle: int) -> bool:
        """Return whether the calls are used up, or one more cycle of searches would pass them by over a tenth."""
        usual = min(self._history.cost_calls / cycle, self._history.most_calls)  # the mean includes the samples
        searches = usual > 1.5 * self._ants
        allowed = max((self._stop.cost_calls or 0) / 10, self._ants)
        return self.calls_left <= 0 or (searches and usual > self.calls_left + allowed)

    def limit(self, cycle: int) -> Limit:
        """Return the nearest limit, now that every colony has ended `cycle`."""
        limits, history = [self._fixed], self._history
        if self._stop.stagnation:
            limits.append(Limit(history.improved + self._stop.stagnation, "stagnation", True))
        if self._stop.cost_calls:
            limits.append(Limit(history.called + _CYCLES_WITHOUT_CALLS, "stagnation", True))
            affordable = self.calls_left // (_CALLS_MAY_GROW * history.most_calls) if history.most_calls else 0
            limits.append(Limit(cycle + max(1, int(affordable)), "cost_calls", True))
        return min(limits, key=lambda limit: limit.cycle)
