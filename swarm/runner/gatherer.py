"""Collects the reports of the colonies and agents of one process, and turns whole cycles of them into stretches."""

import math
from time import perf_counter
from typing import Any

import numpy as np

from agents.colony.plan import Plan
from agents.messages import PROPOSAL, AgentReport, CycleReport
from swarm.recording.rows import measures_of, rows_of
from swarm.runner.stretch import NO_FINGERPRINT, Lead, Stretch

_SLOW = 0.2  # seconds without a whole cycle, after which a better tour is passed on by itself


class Gatherer:
    """Gathers for the `names`, which have ended `cycle`. Its stretches go by the name `source`."""

    def __init__(self, source: str, plan: Plan, names: list[str], cycle: int) -> None:
        among = set(names)
        self._numbers = {name: number for number, name in enumerate(plan.colonies) if name in among}
        self._places = {name: k for k, name in enumerate([*self._numbers, *(a for a in plan.agents if a in among)])}
        everyone = {name: number for number, name in enumerate([*plan.colonies, *plan.agents])}
        self._senders = [everyone[name] for name in self._places]
        self._source, self._plan = source, plan
        self._target = -math.inf if plan.target is None else plan.target
        self.cycle = self._front = self._told_front = cycle  # the last that all have ended, and that any has
        self.last: list[CycleReport] = []  # of that whole cycle
        self._partial: dict[int, list[Any]] = {}  # by cycle: each one's report or None
        self._missing: dict[int, int] = {}
        self._whole: list[list[Any]] = []
        self._times: list[float] = []
        self._wanted, self._horizon, self._patience = 0, 0, _SLOW
        self._hit: float = math.inf  # the first cycle that has reached the target
        self._taken_at, self._told_length = -math.inf, math.inf

    def expect(self, wanted: int, horizon: int, patience: float) -> None:
        """The runner wants to hear once the cycle `wanted` has ended, and again at the `horizon`.

        If the run has slowed down, it wants to hear after `patience` seconds all the same.
        """
        self._wanted, self._horizon, self._patience = wanted, horizon, patience

    def add(self, report: CycleReport | AgentReport) -> bool:
        """True if that has made a cycle whole."""
        cycle, places = report.cycle, self._places
        if cycle > self._front:
            self._front, self._partial[cycle], self._missing[cycle] = cycle, [None] * len(places), len(places)
        self._partial[cycle][places[report.colony if isinstance(report, CycleReport) else report.agent]] = report
        if self._target > -math.inf and report.judged <= self._target:
            self._hit = min(self._hit, cycle)
        self._missing[cycle] -= 1
        if self._missing[cycle]:
            return False
        del self._missing[cycle]
        self._whole.append(self._partial.pop(cycle))
        self._times.append(perf_counter())
        self.cycle, self.last = cycle, self._whole[-1][: len(self._numbers)]
        return True

    @property
    def due(self) -> bool:
        """Whether the runner should get the whole cycles now."""
        if not self._whole:
            return False
        return self.cycle >= min(self._wanted, self._hit) or self._times[-1] > self._taken_at + self._patience

    def take(self, recorded: bool) -> Stretch | None:
        """The whole cycles that have not been taken. For a `recorded` run they come with their rows."""
        whole, times, self._whole, self._times = self._whole, self._times, [], []
        if not whole:
            return None
        if self.cycle >= self._wanted:
            self._wanted = self._horizon
        self._taken_at, count = perf_counter(), len(self._numbers)
        reports: list[CycleReport] = [report for cycle in whole for report in cycle[:count]]
        improved = [report for report in reports if report.best_tour is not None]
        marks = [NO_FINGERPRINT if report.fingerprint is None else report.fingerprint for report in reports]
        best = np.array([report.best_length for report in reports], np.float64).reshape(len(whole), count)
        apart = any(report.apart for report in reports)
        notes = [
            (report.cycle, sender, kind, content)
            for cycle in whole
            for sender, report in zip(self._senders, cycle, strict=True)
            for kind, content in report.notes
        ]
        judged = best.min(1, initial=math.inf)
        if apart or notes:
            judged = np.array([min(report.judged for report in cycle) for cycle in whole])
        return Stretch(
            self._source,
            self.cycle + 1 - len(whole),
            np.array(times) - self._taken_at,
            np.concatenate([report.lengths for report in reports] or [np.empty(0)]).reshape(
                len(whole), -1 if count else 0
            ),
            best,
            np.array(marks, np.int64).reshape(len(whole), count),
            np.array([(report.cycle, self._numbers[report.colony]) for report in improved], np.int64).reshape(-1, 2),
            np.array([report.best_tour for report in improved] or np.empty((0, 0)), np.uint32),
            judged,
            np.array([sum(report.cost_calls for report in cycle) for cycle in whole], np.int64),
            notes,
            apart,
            measures_of(reports).reshape(len(whole), -1 if count else 0) if recorded else None,
            rows_of([report for cycle in whole for report in cycle]) if recorded else None,
        )

    def leads(self) -> list[Lead]:
        """Each new best tour in the cycles that are not whole, by cycle."""
        reports = (report for reports in list(self._partial.values()) for report in reports[: len(self._numbers)])
        return [lead for report in reports if report and (lead := self._lead(report))]

    def lead_of(self, report: CycleReport) -> Lead | None:
        """What the runner should know of this report before its cycle is whole.

        That is a better tour while whole cycles are slow to come, since the run may be stopped before the next. Of
        free colonies it is also a tour that reaches the target, and that the fastest nears its horizon.
        """
        if report.judged < self._told_length and (lead := self._lead(report)):
            hit = self._plan.free and lead.length <= self._target
            if hit or perf_counter() > self._taken_at + max(_SLOW, self._patience):
                self._told_length = lead.length
                return lead
        if self._plan.free and self._told_front < self._wanted <= report.cycle:
            self._told_front = report.cycle
            return Lead(report.cycle)
        return None

    def front(self) -> Lead | None:
        """Return a Lead if an unsynchronised colony has passed the requested cycle."""
        return Lead(self._front) if self._plan.free and self._front >= self._wanted else None

    def _lead(self, report: CycleReport) -> Lead | None:
        """Return the report's new solution of the scenario's problem, if it has one."""
        tour = dict(report.notes).get(PROPOSAL, (0, None))[1] if report.apart else report.best_tour
        if tour is None:
            return None
        return Lead(self._front, self._numbers[report.colony], report.cycle, report.judged, tour, report.apart)
