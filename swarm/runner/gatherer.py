"""Collects the reports of the colonies and agents of one process, and turns whole cycles of them into stretches."""

import math
from time import perf_counter

import numpy as np

from agents.colony.plan import Plan
from agents.messages import PROPOSAL, CycleReport
from swarm.recording.rows import has_rows, rows_of
from swarm.runner.accounts import Account, Table, first_of, last_cycle, take_until
from swarm.runner.stretch import Lead, Stretch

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
        self._last_taken: list[Account] = []
        self._queues: list[list[Account]] = [[] for _ in self._places]  # of each, what has not been taken
        self._ended = [cycle] * len(self._places)
        self._standing = {cycle: len(self._places)}  # how many have ended each cycle and no later one
        self._times: list[float] = []
        self._wanted, self._horizon, self._patience = 0, 0, _SLOW
        self._hit: float = math.inf  # the first cycle that has reached the target
        self._taken_at, self._told_length = -math.inf, math.inf

    def expect(self, wanted: int, horizon: int, patience: float) -> None:
        """The runner wants to hear once the cycle `wanted` has ended, and again at the `horizon`.

        If the run has slowed down, it wants to hear after `patience` seconds all the same.
        """
        self._wanted, self._horizon, self._patience = wanted, horizon, patience

    def add(self, account: Account) -> bool:
        """True if that has made a cycle whole."""
        report = first_of(account)
        place = self._places[report.colony if isinstance(report, CycleReport) else report.agent]
        before, ended, standing = self._ended[place], last_cycle(account), self._standing
        self._queues[place].append(account)
        self._ended[place] = ended
        if ended > self._front:
            self._front = ended
        if self._target > -math.inf and report.judged <= self._target:
            self._hit = min(self._hit, report.cycle)
        standing[ended] = standing.get(ended, 0) + 1
        standing[before] -= 1
        if standing[before]:
            return False
        del standing[before]
        if before > self.cycle:
            return False
        self.cycle = min(standing)
        self._times += [perf_counter()] * (self.cycle - before)
        return True

    @property
    def last(self) -> list[CycleReport]:
        """The colonies' reports of the last whole cycle, where they report cycle by cycle."""
        waiting = (account for queue in self._queues for account in queue if last_cycle(account) == self.cycle)
        return [each for each in (waiting if self._times else self._last_taken) if isinstance(each, CycleReport)]

    @property
    def due(self) -> bool:
        """Whether the runner should get the whole cycles now."""
        if not self._times:
            return False
        return self.cycle >= min(self._wanted, self._hit) or self._times[-1] > self._taken_at + self._patience

    def take(self, recorded: bool) -> Stretch | None:
        """The whole cycles that have not been taken. For a `recorded` run they come with their rows."""
        times, self._times = self._times, []
        if not times:
            return None
        if self.cycle >= self._wanted:
            self._wanted = self._horizon
        self._taken_at = perf_counter()
        taken = [take_until(queue, self.cycle) for queue in self._queues]
        self._last_taken = [accounts[-1] for accounts in taken]
        first, colonies = self.cycle + 1 - len(times), len(self._numbers)
        table = Table(taken[:colonies], len(times))
        eventful = sorted(
            (report.cycle, sender, report)
            for sender, accounts in zip(self._senders, taken, strict=True)
            for report in map(first_of, accounts)
            if (recorded and has_rows(report)) or report.notes or getattr(report, "best_tour", None) is not None
        )
        improved = [each for each in eventful if getattr(each[2], "best_tour", None) is not None]
        judged, calls = table.judged(), table.cost_calls()
        for cycle, _, report in eventful:
            judged[cycle - first] = min(judged[cycle - first], report.judged)
        for accounts in taken[colonies:]:
            calls += [first_of(account).cost_calls for account in accounts]
        return Stretch(
            self._source,
            first,
            np.array(times) - self._taken_at,
            table.lengths,
            table.best,
            table.fingerprints(),
            np.array([(cycle, sender) for cycle, sender, _ in improved], np.int64).reshape(-1, 2),
            np.array([report.best_tour for *_, report in improved] or np.empty((0, 0)), np.uint32),  # type: ignore[union-attr]
            judged,
            calls,
            [(cycle, sender, *note) for cycle, sender, report in eventful for note in report.notes],
            table.is_any_apart,
            table.measures() if recorded else None,
            rows_of([report for *_, report in eventful]) if recorded else None,
        )

    def leads(self) -> list[Lead]:
        """Each new best tour in the cycles that are not whole, by cycle."""
        reports = [first_of(account) for queue in self._queues for account in list(queue)]
        later = [report for report in reports if isinstance(report, CycleReport) and report.cycle > self.cycle]
        return [lead for report in sorted(later, key=lambda report: report.cycle) if (lead := self._lead(report))]

    def lead_of(self, account: Account) -> Lead | None:
        """What the runner should know of this report before its cycle is whole.

        That is a better tour while whole cycles are slow to come, since the run may be stopped before the next. Of
        free colonies it is also a tour that reaches the target, and that the fastest nears its horizon.
        """
        report, ended = first_of(account), last_cycle(account)
        if not isinstance(report, CycleReport):
            return None
        if report.judged < self._told_length and (lead := self._lead(report)):
            hit = self._plan.free and lead.length <= self._target
            if hit or perf_counter() > self._taken_at + max(_SLOW, self._patience):
                self._told_length = lead.length
                return lead
        if self._plan.free and self._told_front < self._wanted <= ended:
            self._told_front = ended
            return Lead(ended)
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
