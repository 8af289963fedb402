"""How a run's best length and its work have grown."""

import math

from agents.colony.plan import Plan
from swarm.runner.stretch import Stretch
from transport.actor import State


class History:
    """The course of a run, as far as every colony has reported it.

    Attributes:
        length: The best so far in the scenario's problem; where costs change, since the last change.
        improved: The cycle that brought it.
        lengths, seconds: For each cycle that brought a new best, that length and when the cycle ended. Not saved.
        summed: Where costs change, the sum of `length` over all cycles.
        cost_calls: The calls of the cost so far.
        called, most_calls: The last cycle that made one, and the most that a cycle has made.
    """

    def __init__(self, plan: Plan, first_calls: int) -> None:
        self._plan = plan
        self.length = math.inf
        self.improved = 0
        self.lengths: dict[int, float] = {}
        self.seconds: dict[int, float] = {}
        self.summed = 0.0
        self.cost_calls = first_calls
        self.called = self.most_calls = 0

    def enter(self, stretch: Stretch) -> None:
        plan = self._plan
        if most := int(stretch.cost_calls.max()):
            self.cost_calls += int(stretch.cost_calls.sum())
            self.called = stretch.first + int(stretch.cost_calls.nonzero()[0][-1])
            self.most_calls = max(self.most_calls, most)
        if plan.changes or stretch.judged.min() < self.length:
            for cycle, length in enumerate(stretch.judged.tolist(), stretch.first):
                if length < self.length or plan.changes_in(cycle):
                    self.length = self.lengths[cycle] = length
                    self.improved = cycle
                    self.seconds[cycle] = float(stretch.times[cycle - stretch.first])
                self.summed += self.length

    def save(self) -> State:
        state = {"improved": self.improved, "cost_calls": [self.cost_calls, self.called, self.most_calls]}
        return state | {"summed": self.summed} if self._plan.changes else state

    def restore(self, state: State, length: float) -> None:
        self.length = length
        self.improved = state["improved"]
        self.summed = state.get("summed", 0.0)
        tours = state["cycle"] * sum(settings.size for settings in self._plan.colonies.values())
        self.cost_calls, self.called, self.most_calls = state.get("cost_calls", [tours, state["cycle"], 0])
