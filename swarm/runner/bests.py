"""What the runner has heard of each colony's best tour and own problem, and of the agents' proposals and outputs."""

import math
from typing import Any, NamedTuple

import numpy as np

from agents.arrays import Tour
from agents.colony.plan import Plan
from agents.domains.layout import Layout
from agents.domains.variant import Variant, is_apart, merged
from agents.messages import OUTPUT, PROPOSAL, VARIANT
from swarm.runner.stretch import Columns, Lead, Stretch
from transport.actor import State


class Best(NamedTuple):
    """A solution, with the colony or agent that found it, and the cycle and second in which it did."""

    length: float
    cycle: int
    seconds: float
    finder: str
    tour: Tour


class Bests:
    """For each colony, by its number: the best length in its own problem, the tour, and when it was found.

    Attributes:
        variants: How a colony's problem differs from the scenario's, by its number.
        proposal: The best solution that an agent, or a colony with a problem of its own, has put forward.
        outputs: What each agent has last given as its output.
    """

    def __init__(self, plan: Plan, layout: Layout) -> None:
        self._plan = plan
        self._padding = layout.size
        self.names = list(plan.colonies)
        self._speakers = [*plan.colonies, *plan.agents]
        self._places = {name: place for place, name in enumerate(self._speakers)}
        self.lengths = np.full(len(self.names), math.inf)
        self.tours = np.full((len(self.names), layout.steps), layout.size, np.uint32)
        self.cycles = np.zeros(len(self.names), np.int64)  # 0 where there is no tour
        self.seconds = np.zeros(len(self.names))
        self.variants: dict[int, Variant] = {}
        self.proposal: Best | None = None
        self.outputs: dict[str, Any] = {}

    def known(self) -> list[int]:
        """Return the numbers of the colonies that have a tour."""
        return np.flatnonzero(self.cycles).tolist()

    def of(self, number: int) -> Best:
        found = int(self.cycles[number]), float(self.seconds[number])
        return Best(float(self.lengths[number]), *found, self.names[number], self.tours[number])

    def best(self) -> Best | None:
        """Return the run's best solution: of the shortest in the scenario's problem, the one that was found first."""
        rivals = [self.of(number) for number in self.known() if not is_apart(self.variants.get(number, {}))]
        if self.proposal:
            rivals.append(self.proposal)
        return min(rivals, key=self._rank, default=None)

    def enter(self, stretch: Stretch, columns: Columns | None = None) -> None:
        """Take in a stretch of all colonies, or of those in `columns`."""
        left = self._left_behind(stretch, columns)
        if len(stretch.found):
            backwards = np.unique(stretch.found[::-1, 1], return_index=True)[1]
            latest = len(stretch.found) - 1 - backwards
            cycles, numbers = stretch.found[latest].T
            rows = cycles - stretch.first
            places = np.searchsorted(columns.colonies, numbers) if columns else numbers
            self.tours[numbers] = stretch.tours[latest]
            self.lengths[numbers] = stretch.best[rows, places]
            self.cycles[numbers] = cycles
            self.seconds[numbers] = stretch.times[rows]
        for cycle, number, change in stretch.notes_of(VARIANT):
            self.variants[number] = merged(self.variants.get(number, {}), change)
            if is_apart(change) and self.cycles[number] < cycle:  # a tour that still holds is reported again
                self.tours[number] = self._padding
                self.cycles[number], self.lengths[number] = 0, math.inf
        for cycle, number, (length, tour) in stretch.notes_of(PROPOSAL):
            found = left.get((cycle, number, length)) or (cycle, float(stretch.times[cycle - stretch.first]))
            self._propose(Best(length, *found, self._speakers[number], tour), cycle)
        self._forget_outdated_proposal(stretch.last)
        for _, number, output in stretch.notes_of(OUTPUT):
            self.outputs[self._speakers[number]] = output

    def enter_lead(self, lead: Lead, seconds: float) -> None:
        number = lead.colony
        if lead.tour is None:
            return
        if lead.apart or is_apart(self.variants.get(number, {})):
            self._propose(Best(lead.length, lead.cycle, seconds, self.names[number], lead.tour), lead.cycle)
        elif lead.length < self.lengths[number]:
            self.tours[number] = lead.tour
            self.lengths[number] = lead.length
            self.cycles[number] = lead.cycle
            self.seconds[number] = seconds

    def save(self) -> State:
        bests = {}
        for best in map(self.of, self.known()):
            bests[best.finder] = {key: getattr(best, key) for key in ("length", "cycle", "seconds")}
            bests[best.finder]["tour"] = best.tour.copy()
        return {
            "bests": bests,
            "variants": {self.names[number]: variant for number, variant in sorted(self.variants.items())},
            "proposal": self.proposal and list(self.proposal),
            "outputs": dict(self.outputs),
        }

    def restore(self, state: State) -> None:
        self.lengths[:] = math.inf
        self.cycles[:] = 0
        self.tours[:] = self._padding
        variants = state.get("variants", {})
        self.variants = {number: variants[name] for number, name in enumerate(self.names) if name in variants}
        for number, name in enumerate(self.names):
            if best := state["bests"].get(name):
                self.lengths[number], self.tours[number] = best["length"], best["tour"]
                self.cycles[number], self.seconds[number] = best["cycle"], best["seconds"]
        self.proposal = Best(*state["proposal"]) if state.get("proposal") else None
        self.outputs = dict(state.get("outputs", {}))

    def _left_behind(
        self, stretch: Stretch, columns: Columns | None
    ) -> dict[tuple[int, int, float], tuple[int, float]]:
        """Return when colonies found the bests that they propose as they take up a problem of their own.

        The keys are the cycle of that change, the colony's number and the length.
        """
        left = {}
        variants: dict[int, Variant] = {}
        for cycle, number, change in stretch.notes_of(VARIANT):
            before = variants.get(number, self.variants.get(number, {}))
            variants[number] = merged(before, change)
            if is_apart(before):
                continue
            place = np.searchsorted(columns.colonies, number) if columns else number
            held = self.of(number)
            length = held.length
            found = held.cycle, held.seconds
            for row, best in enumerate(stretch.best[: cycle - stretch.first, place].tolist()):
                if best != length or self._plan.changes_in(stretch.first + row):
                    length = best
                    found = stretch.first + row, float(stretch.times[row])
            if found[0] >= self._plan.last_change(cycle):
                left[cycle, number, length] = found
        return left

    def _rank(self, best: Best) -> tuple[float, int, int]:
        """Ties go to the earlier cycle, and then by the scenario's order."""
        return best.length, best.cycle, self._places.get(best.finder, -1)  # a sample is no actor

    def _propose(self, best: Best, cycle: int) -> None:
        self._forget_outdated_proposal(cycle)
        if self.proposal is None or self._rank(best) < self._rank(self.proposal):
            self.proposal = best

    def _forget_outdated_proposal(self, cycle: int) -> None:
        """After a change of costs, everyone proposes their best again with its new length."""
        if self.proposal and self.proposal.cycle < self._plan.last_change(cycle):
            self.proposal = None
