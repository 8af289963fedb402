"""Tells the runner and the queen how each cycle of a colony went."""

import math
from typing import Any

from agents.arrays import Reals, Tour
from agents.colony.compiled_cycle import QuietRows
from agents.colony.log import Log
from agents.colony.measures import Measures
from agents.colony.plan import Plan
from agents.domains.terrain import BaseTerrain
from agents.messages import QUEEN, RUNNER, CycleReport, DepositShared, LengthsShared, Note, QuietCycles
from agents.pheromone.nest import Harvest, Nest
from transport.actor import Actor


class Reporter:
    """Sends the reports of the colony `name` through `actor`, if that is its first partition."""

    def __init__(self, actor: Actor, name: str, plan: Plan, terrain: BaseTerrain, log: Log | None) -> None:
        self._actor, self._plan, self._speaks = actor, plan, actor.address == name
        self._audience = (RUNNER, QUEEN) if plan.queen else (RUNNER,)
        self.measures = Measures(terrain, plan.partitions(name), log) if log else None
        self.reported: Tour | None = None  # the best tour that the audience has

    def report(
        self,
        nest: Nest,
        built: Harvest,
        swapped: list[LengthsShared | DepositShared],
        last: bool,
        cost_calls: int,
        notes: tuple[Note, ...],
    ) -> None:
        """`swapped` is what partitions sent each other, and `last` says that the runner has allowed no later cycle."""
        if self._speaks:
            surplus = nest.terrain.surplus
            lengths = built.lengths + surplus if surplus else built.lengths.view()
            lengths.setflags(write=False)
            fingerprint: int | None
            if self.measures:
                fingerprint, more = self.measures.read(nest, built, swapped)
            else:
                may_end = last or self._plan.may_end_with(-math.inf if notes else nest.best_length + surplus)
                fingerprint, more = nest.trail.fingerprint() if may_end else None, ()
            report = self._account(nest, nest.cycle, lengths, fingerprint, more, cost_calls, notes)
            self._actor.send_all(self._audience, report)
        nest.events.clear()

    def report_quiet(self, nest: Nest, first: int, quiet: QuietRows, notes: tuple[Note, ...]) -> None:
        """Report the cycles that the compiled driver has run to their end, from `first` on."""
        lengths, fingerprints, measures = quiet
        if surplus := nest.terrain.surplus:
            lengths += surplus
            if measures is not None:
                measures[:, :2] += surplus
        more = self.measures.fields(measures[0], None) if self.measures and measures is not None else ()
        report = self._account(nest, first, lengths[0], None, more, lengths.shape[1], notes)
        self._actor.send(RUNNER, QuietCycles(report, lengths, fingerprints, measures))
        nest.events.clear()

    def _account(
        self,
        nest: Nest,
        cycle: int,
        lengths: Reals,
        fingerprint: int | None,
        more: tuple[Any, ...],
        cost_calls: int,
        notes: tuple[Note, ...],
    ) -> CycleReport:
        tour = None
        if nest.best_tour is not self.reported and nest.best_tour is not None:
            tour = nest.own.numbering.reported(nest.best_tour)
        self.reported = nest.best_tour
        best = nest.best_length + nest.terrain.surplus
        fields: Any = nest.name, cycle, lengths, best, tour, fingerprint, tuple(nest.events), *more
        return CycleReport(*fields, cost_calls=cost_calls, apart=nest.own.apart, notes=notes)  # type: ignore[misc]
