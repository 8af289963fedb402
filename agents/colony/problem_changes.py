"""The changes to a colony's own problem, and what the runner has to hear of them."""

from collections.abc import Callable

from agents.arrays import Tour
from agents.colony.proposals import Proposals
from agents.domains.terrain import BaseTerrain
from agents.domains.variant import OwnProblem, Variant, is_apart, merged
from agents.messages import VARIANT, Note
from agents.pheromone.nest import Nest
from transport.actor import State


class ProblemChanges:
    """Holds a colony's own problem, and changes it when a part or a decree asks.

    A change applies at once while `at_once` is set, which it is between cycles. One that is asked for while ants or
    a harvest depend on the problem waits for the next cycle. `use` gives the colony's parts the new problem.
    """

    def __init__(self, own: OwnProblem, proposals: Proposals, use: Callable[[OwnProblem, bool], None]) -> None:
        self.own = own
        self.at_once = False
        self._proposals, self._use = proposals, use
        self._waiting: list[Variant] = []
        self._unreported: list[Variant] = [own.variant] if own.variant else []
        self._judged: Tour | None = None  # the colony's best tour that was last measured in the scenario's problem

    def ask(self, change: Variant) -> None:
        """Raises `InputError` if the change does not fit the problem."""
        if self.at_once:
            return self._apply(change)
        variant = self.own.variant
        for each in [*self._waiting, change]:
            variant = merged(variant, each)
        self.own.whole.domain.variant(variant)  # so that an error names the part that asked
        return self._waiting.append(change)

    @property
    def are_waiting(self) -> bool:
        """Whether the next cycle begins with a change."""
        return bool(self._waiting)

    def open(self) -> None:
        """Apply the changes that have waited, and from now on each at once."""
        self.at_once = True
        while self._waiting:
            self._apply(self._waiting.pop(0))

    def take_notes(self, nest: Nest) -> tuple[Note, ...]:
        """Return what this cycle's report says besides the colony's own best."""
        if self.own.apart and nest.best_tour is not self._judged:
            self.propose(nest.best_tour, self.own)
        notes = self._proposals.take_notes()
        if self._unreported:
            notes = (*((VARIANT, change) for change in self._unreported), *notes)
            self._unreported = []
        return notes

    def propose(self, tour: Tour | None, own: OwnProblem) -> None:
        """Put one of the colony's solutions forward for the run's best, if it is valid in the scenario's problem."""
        self._judged = tour
        if tour is not None:
            whole, length = own.of_scenario.measured(own.numbering.outward(tour))
            if whole is not None:
                self._proposals.add(whole, length + own.whole.surplus)

    def follow_costs(self, whole: BaseTerrain) -> None:
        """Go on with the scenario's new costs."""
        self.own = self.own.changed(self.own.variant, whole)
        self._proposals.measure_again(whole)
        self._judged = None

    def save(self) -> State:
        state = {"variant": self.own.variant, "waiting_changes": list(self._waiting)}
        return {key: value for key, value in state.items() if value} | self._proposals.save()

    def restore(self, state: State, whole: BaseTerrain) -> None:
        self.own = self.own.changed(state.get("variant", {}), whole)
        self._waiting = list(state.get("waiting_changes", ()))
        self._unreported = self._unreported if not state["cycle"] else []
        self._proposals.restore(state, whole)

    def note_judged(self, best_tour: Tour | None) -> None:
        """Note which best tour need not be measured in the scenario's problem again."""
        self._judged = best_tour

    def _apply(self, change: Variant) -> None:
        before = self.own
        if (after := before.changed(merged(before.variant, change))) is not before:
            self.own = after
            self._unreported.append(change)
            self.at_once = False
            self._use(before, is_apart(change))
            self.at_once = True
