"""The runner's actor: it hears how each cycle went, and says how far colonies may go.

Colonies keep step among themselves. The runner only keeps a horizon some way ahead of the slowest,
so that stopping is simply not moving it: every colony then ends on the same cycle. It takes in cycles
by the stretch, about twice for each move of the horizon, so its work in Python does not grow with the colonies.
"""

import dataclasses
import math
import threading
from collections.abc import Callable, Mapping
from time import perf_counter

import numpy as np

from agents.domains.terrain import BaseTerrain
from agents.messages import QUEEN, RUNNER, AgentReport, Proceed, Remark, Saved, Traced
from swarm.runner.accounts import Account, first_of, last_cycle
from swarm.runner.bests import Bests
from swarm.runner.digest import Digest
from swarm.runner.gatherer import Gatherer
from swarm.runner.history import History
from swarm.runner.horizon import Horizon
from swarm.runner.pending import Pending
from swarm.runner.relay import Grant, Sealed, speakers
from swarm.runner.result import Report, Result
from swarm.runner.snapshots import Snapshots
from swarm.runner.stop_rule import StopRule
from swarm.runner.stretch import Columns, Lead, Stretch
from swarm.runner.verification import result_of
from swarm.scenario import Scenario
from transport.actor import Actor, Address, Message, State


class Runner(Actor):
    """Takes in the cycles that all colonies have ended, and lets them go on or stops. A `Proceed` to it starts the run.

    Attributes:
        cycle: The last that every colony has ended.
        listeners: Each gets every stretch of cycles, before `bests` has it.
        warn: Is called once with each remark on a part.
        recorded: Whether stretches come with the rows of a recording.
        stopping: Why the run should end soon, and since when.
        stopped_by: Why it has ended, once it has.
    """

    def __init__(self, scenario: Scenario, trail_bytes: int, sample_calls: int = 0) -> None:
        """`sample_calls` are the calls of a user's cost that were made before the first cycle."""
        super().__init__(RUNNER)
        self.scenario = scenario
        plan = scenario.plan
        self.cycle = 0
        self.listeners: list[Callable[[Stretch], None]] = []
        self.warn: Callable[[str], None] = lambda _: None
        self.recorded = False
        self.stopping: tuple[str, float] | None = None
        self.stopped_by: str | None = None
        self._numbers = {name: number for number, name in enumerate([*plan.colonies, *plan.agents])}
        self.bests = Bests(plan, scenario.problem.layout)
        self.history = History(plan, sample_calls)
        stride = min((link.every for link in plan.links), default=1)
        self.horizon = Horizon(trail_bytes if plan.may_send_large_messages() else 1, stride)
        self.snapshots = Snapshots(1 + len(self._numbers) + bool(plan.queen))
        self._digest = Digest()
        self._stop_rule = StopRule(scenario, self.history)
        self._remarks: set[str] = set()
        self._seconds = self._latest = 0.0
        self._since = math.nan  # when the clock was last started; NaN while it stands
        self._lock = threading.RLock()  # `abandon` is called from outside a turn
        self.spread(plan.addresses(), {})

    def spread(self, direct: list[Address], relayed: Mapping[Address, list[Address]]) -> None:
        """Say which actors the runner deals with itself, and which through each relay. Forgets partial cycles."""
        plan = self.scenario.plan
        self._direct, self._relayed = direct, relayed
        self._addresses = (*([QUEEN] if plan.queen else []), *direct)
        self.gatherer = Gatherer(RUNNER, plan, speakers(direct), self.cycle)
        sources = {source: speakers(addresses) for source, addresses in {RUNNER: direct, **relayed}.items()}
        columns = {source: Columns(plan, names) for source, names in sources.items() if names}
        self.pending = Pending(columns, self._numbers)
        self._lead: Lead | None = None  # the best from a relay

    @property
    def seconds(self) -> float:
        return self._seconds + (0.0 if math.isnan(self._since) else perf_counter() - self._since)

    @property
    def done(self) -> bool:
        """Whether the run has ended, and no snapshot of its last cycle is still coming."""
        return bool(self.stopped_by) and self.cycle not in self.snapshots.pending

    def receive(self, message: Message) -> None:
        with self._lock:
            if isinstance(message, Account):
                self._gather(message)
            elif isinstance(message, Stretch):
                self._take(message)
            elif isinstance(message, Lead):
                self._follow(message)
            elif isinstance(message, Saved):
                self.snapshots.add(message.cycle, {message.actor: message.state}, self.seconds)
            elif isinstance(message, Sealed):
                self.snapshots.note_cost(message.took, sum(map(len, message.states.values())))
                self.snapshots.add(message.cycle, dict(message.states), self.seconds)
            elif isinstance(message, Remark) and message.text not in self._remarks:
                self._remarks.add(message.text)
                self.warn(message.text)
            elif not self.stopped_by and not isinstance(message, Remark | Traced):
                self._seconds, self._since = self.seconds, perf_counter()
                self._steer()

    def charge(self, calls: int, seconds: float) -> None:
        """Count calls of the cost, and seconds, that were spent before the run."""
        self.history.cost_calls += calls
        self._seconds += seconds

    def stop_soon(self, reason: str) -> None:
        self.stopping = self.stopping or (reason, perf_counter())

    def watch_clock(self) -> None:
        if (limit := self.scenario.stop.seconds) and self.seconds >= limit:
            self.stop_soon("seconds")

    def has_tour(self) -> bool:
        """Return whether there would be a result to give, if the run were abandoned now."""
        pending = any(len(stretch.found) for stretch in self.pending.held())
        return bool(self.cycle or self._lead or pending or self.gatherer.cycle or self.gatherer.leads())

    def abandon(self) -> None:
        """End without waiting for the cycle under way, keeping any tour that has been reported."""
        with self._lock:
            assert self.stopping is not None
            self._take(self.gatherer.take(self.recorded))
            if self.cycle and self.scenario.plan.changes:  # tours of later cycles may have been measured on other costs
                self._end(self.stopped_by or self.stopping[0])
            if not self.stopped_by:
                for stretch in self.pending.held():
                    self.bests.enter(stretch, self.pending.columns[stretch.source])
                for lead in [*self.gatherer.leads(), *filter(None, [self._lead])]:
                    self.bests.enter_lead(lead, self.seconds)
                if (best := self.bests.best()) and best.length < self.history.length:
                    self.history.length = self.history.lengths[best.cycle] = best.length
                self._end(self.stopping[0])
            self.snapshots.forgo()

    def report(self) -> Report:
        lengths = self.bests.lengths.tolist()
        colonies = {self.bests.names[number]: lengths[number] for number in self.bests.known()}
        tours = self.cycle * self.scenario.tours_per_cycle
        return Report(self.cycle, tours, self.seconds, self.history.length, colonies)

    def result(self, terrain: BaseTerrain | None = None) -> Result:
        """Return the result so far. With the run's `terrain` it is checked, and `RunFailed` says what is wrong."""
        scenario, cycles = self.scenario, self.cycle
        checks = len(self.bests.known()) + (
            self.bests.proposal is not None and self.bests.best() is self.bests.proposal
        )
        return result_of(
            scenario.problem_at(cycles),
            terrain and terrain.at(cycles),
            self.bests,
            cycles=cycles,
            tours=cycles * scenario.tours_per_cycle,
            cost_calls=self.history.cost_calls + (checks if scenario.problem.domain.calls_users_code else 0),
            seconds=self.seconds,
            seed=scenario.seed,
            digest=self._digest.of(self.bests.tours[self.bests.known()]),
            stopped_by=self.stopped_by or "interrupt",
            offline_performance=self.history.summed / cycles if scenario.plan.changes and cycles else None,
        )

    def save(self) -> State:
        own = {"cycle": self.cycle, "seconds": self.seconds}
        return own | self.bests.save() | self._digest.save() | self.history.save()

    def restore(self, state: State) -> None:
        self.cycle = state["cycle"]
        self.bests.restore(state)
        self._digest.restore(state)
        best = self.bests.best()
        self.history.restore(state, best.length if best else math.inf)
        self.horizon.restart(self.cycle)
        self.snapshots.forgo()
        self._seconds, self._since = state["seconds"], math.nan
        self.stopped_by = None
        self.spread(self._direct, self._relayed)

    def rewind(self, state: State) -> None:
        """Go back to `state` after a failure. The time that was spent stays spent."""
        self.restore(state | {"seconds": self.seconds})

    def grant(self, horizon: int, wanted: int, final: bool) -> None:
        """Let all run up to `horizon`, and have them report once the cycle `wanted` has ended."""
        if horizon > self.horizon.granted:
            self.horizon.granted = horizon
            self.snapshots.ask_if_due(horizon, final, self.seconds)
            self.send_all(self._addresses, Proceed(horizon, horizon in self.snapshots.pending))
        self.gatherer.expect(wanted, horizon, self.horizon.ahead)
        grant = Grant(horizon, horizon in self.snapshots.pending, wanted, self.horizon.ahead, self.recorded)
        self.send_all(tuple(self._relayed), grant)

    def _gather(self, account: Account) -> None:
        if not self.stopped_by:
            if self.gatherer.add(account) and self.gatherer.due:
                self._take(self.gatherer.take(self.recorded))
            if self.scenario.plan.free and not isinstance(account, AgentReport):
                self._follow(Lead(last_cycle(account)), first_of(account).judged)

    def _take(self, stretch: Stretch | None) -> None:
        """Hold the stretch of one source, and take in the cycles that all sources have ended."""
        plan, stop_rule = self.scenario.plan, self._stop_rule
        while stretch and not self.stopped_by:
            self.pending.add(dataclasses.replace(stretch, times=stretch.times + self.seconds))
            while not self.pending.awaited and not self.stopped_by:
                self._enter(
                    self.pending.take(self.cycle + 1, self.snapshots.pending, plan.target, stop_rule.calls_left)
                )
                if self.pending.awaited or stop_rule.reached(self.cycle):
                    self._steer()
            if plan.free:
                self._follow(Lead(stretch.last), float(stretch.judged.min()))
            stretch = self.gatherer.take(self.recorded) if self.gatherer.due else None  # it may be wanted by now

    def _enter(self, stretch: Stretch) -> None:
        np.maximum.accumulate(np.maximum(stretch.times, self._latest), out=stretch.times)  # they come by several clocks
        self._latest = float(stretch.times[-1])
        for listener in self.listeners:
            listener(stretch)
        self._digest.enter(stretch)
        self.bests.enter(stretch)
        self.history.enter(stretch)
        self.cycle = stretch.last
        if self.cycle in self.snapshots.pending:
            self.snapshots.add(self.cycle, {RUNNER: self.save()}, self.seconds)

    def _follow(self, lead: Lead, length: float = math.inf) -> None:
        """Free colonies must not wait for the slowest, so their horizon follows the fastest."""
        if lead.tour is not None and (self._lead is None or lead.length < self._lead.length):
            self._lead, length = lead, lead.length
        if self.scenario.plan.free and not self.stopped_by:
            self.horizon.front = max(self.horizon.front, lead.front)
            if self._stop_rule.is_met_by(length):
                self.stop_soon("target")
                self.abandon()
            else:
                self._steer()

    def _steer(self) -> None:
        """End the run, or move the horizon on."""
        if reason := self._stop_rule.reached(self.cycle):
            return self._end(reason)
        horizon = self.horizon
        front = max(self.cycle, horizon.front)
        if front < horizon.renew_at:
            return None
        limit = self._stop_rule.limit(self.cycle)
        self.watch_clock()
        if self.cycle >= limit.cycle:
            return self._end(limit.reason)
        if self.stopping and self.cycle:
            return self._end(self.stopping[0]) if self.cycle >= horizon.granted else None
        granted, renew_at = horizon.next(front, limit.cycle, (self.scenario.stop.seconds or math.inf) - self.seconds)
        if (granted, renew_at) != (horizon.granted, horizon.renew_at):
            horizon.renew_at = renew_at
            self.grant(granted, renew_at, granted == limit.cycle and not limit.moves)
        return None

    def _end(self, reason: str) -> None:
        self._seconds, self._since = self.seconds, math.nan
        self.stopped_by = reason
