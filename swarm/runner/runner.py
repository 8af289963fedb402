"""The runner's actor: it hears how each cycle went, and says how far colonies may go.

Colonies keep step among themselves. The runner only keeps a horizon some way ahead of the slowest,
so that stopping is simply not moving it: every colony then ends on the same cycle. It takes in cycles
by the stretch, about twice for each move of the horizon, so its work in Python does not grow with the colonies.
"""

import dataclasses
import hashlib
import math
import threading
from collections.abc import Callable, Mapping
from time import perf_counter

import numpy as np

from agents.arrays import Ints
from agents.domains.terrain import BaseTerrain
from agents.guarantees import Guarantee
from agents.messages import QUEEN, RUNNER, AgentReport, CycleReport, Proceed, Remark, Saved, Snapshot, Traced
from agents.parts import guarantees
from swarm.runner.bests import Bests
from swarm.runner.gatherer import Gatherer
from swarm.runner.pending import Pending
from swarm.runner.relay import Grant, Sealed, speakers
from swarm.runner.result import Report, Result, result_of
from swarm.runner.stretch import NO_FINGERPRINT, Columns, Lead, Stretch
from swarm.scenario import Scenario
from transport.actor import Actor, Address, Message, State

_MOST_AHEAD = 2048  # cycles
_QUEUED_BYTES = 2**26  # of trails that may wait for one slow listener
_SAVED_PER_SECOND = 20e6  # bytes that relays may send in snapshots


class Runner(Actor):
    """Decides when the run stops, computes its digest, and gathers snapshots. A `Proceed` to it starts the run."""

    def __init__(self, scenario: Scenario, trail_bytes: int) -> None:
        super().__init__(RUNNER)
        self.scenario, plan = scenario, scenario.plan
        self.listeners: list[Callable[[Stretch], None]] = []  # get every cycle, before `bests` has it
        self.keepers: list[Callable[[Snapshot], None]] = []
        self.warn: Callable[[str], None] = lambda _: None  # is called once with each remark on a part
        self.recorded = False  # whether stretches come with the rows of a recording
        self.ahead = 0.05  # seconds of work that colonies are granted beyond the slowest
        self.save_every = math.inf  # seconds between snapshots, unless they are dear
        self.save_last = False  # whether to save at the last cycle too, where that is known
        self.cycle = 0  # the last that every colony has ended
        self.bests = Bests(list(plan.colonies), scenario.problem.stops)
        self.length = math.inf
        self.history: dict[int, float] = {}  # of `length`, by cycle; not saved
        self.history_seconds: dict[int, float] = {}  # when those cycles ended
        self.stopped_by: str | None = None  # set once the run has ended
        self.stopping: tuple[str, float] | None = None  # why it should end soon, and since when
        self._numbers = {name: number for number, name in enumerate([*plan.colonies, *plan.agents])}
        self._most_ahead = _MOST_AHEAD
        small = all(guarantees(kind, Guarantee.SMALL_MESSAGES) for kind in plan.exchanges())
        if plan.queen or plan.actions or not small:
            self._most_ahead = max(2, min(_MOST_AHEAD, _QUEUED_BYTES // trail_bytes))
        self._limits = {"cycles": scenario.stop.cycles}
        if scenario.stop.tours:
            self._limits["tours"] = -(-scenario.stop.tours // scenario.tours_per_cycle)
        self._remarks: set[str] = set()
        self._chain = b""
        self._summed = 0.0  # where costs change: the best lengths of all cycles so far
        self._last_marks: Ints = np.empty(0, np.int64)  # the last cycle's fingerprints
        self._improved = self._granted = self._renew_at = self._front = 0
        self._saving: dict[int, Snapshot] = {}
        self._saved_at = self._saving_took = self._latest = 0.0
        self._saving_bytes = 0
        self._seconds, self._since = 0.0, math.nan
        self._paced = (0, math.nan)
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

    def receive(self, message: Message) -> None:
        with self._lock:
            if isinstance(message, CycleReport | AgentReport):
                self._gather(message)
            elif isinstance(message, Stretch):
                self._take(message)
            elif isinstance(message, Lead):
                self._follow(message)
            elif isinstance(message, Saved):
                self._keep(message.cycle, {message.actor: message.state})
            elif isinstance(message, Sealed):
                self._saving_took = max(self._saving_took, message.took)
                self._saving_bytes += sum(map(len, message.states.values()))
                self._keep(message.cycle, dict(message.states))
            elif isinstance(message, Remark) and message.text not in self._remarks:
                self._remarks.add(message.text)
                self.warn(message.text)
            elif not self.stopped_by and not isinstance(message, Remark | Traced):
                self._seconds, self._since = self.seconds, perf_counter()
                self._steer()

    @property
    def done(self) -> bool:
        """Whether the run has ended, and no snapshot of its last cycle is still coming."""
        return bool(self.stopped_by) and self.cycle not in self._saving

    def stop_soon(self, reason: str) -> None:
        self.stopping = self.stopping or (reason, perf_counter())

    def watch_clock(self) -> None:
        if (limit := self.scenario.stop.seconds) and self.seconds >= limit:
            self.stop_soon("seconds")

    def has_tour(self) -> bool:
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
                if (length := float(self.bests.lengths.min())) < self.length:
                    self.length = self.history[int(self.bests.cycles[self.bests.lengths.argmin()])] = length
                self._end(self.stopping[0])
            self.forgo_saving()

    def forgo_saving(self) -> None:
        self._saving = {}

    def report(self) -> Report:
        lengths = self.bests.lengths.tolist()
        colonies = {self.bests.names[number]: lengths[number] for number in self.bests.known()}
        return Report(self.cycle, self.cycle * self.scenario.tours_per_cycle, self.seconds, self.length, colonies)

    def result(self, terrain: BaseTerrain | None = None) -> Result:
        """Return the result so far. With the run's `terrain` it is checked, and `RunFailed` says what is wrong."""
        digest = hashlib.blake2b(self._chain, digest_size=16)
        digest.update(self.bests.tours[self.bests.known()].astype("<u4").tobytes())
        digest.update(repr(self._fingerprints()).encode())
        stopped_by = self.stopped_by or "interrupt"
        result = result_of(self.scenario, terrain, self.bests, self.cycle, self.seconds, digest.hexdigest(), stopped_by)
        if self.scenario.plan.changes and self.cycle:
            return dataclasses.replace(result, offline_performance=self._summed / self.cycle)
        return result

    def save(self) -> State:
        return {
            "cycle": self.cycle,
            "bests": self.bests.save(),
            "chain": self._chain,
            "fingerprints": self._fingerprints(),
            "improved": self._improved,
            "seconds": self.seconds,
        } | ({"summed": self._summed} if self.scenario.plan.changes else {})

    def restore(self, state: State) -> None:
        self.cycle = self._granted = self._renew_at = self._front = state["cycle"]
        self.bests.restore(state["bests"])
        self.length = float(self.bests.lengths.min())
        self._chain, self._summed = state["chain"], state.get("summed", 0.0)
        self._last_marks = np.array(
            [NO_FINGERPRINT if mark is None else mark for mark in state["fingerprints"]], np.int64
        )
        self._improved, self._seconds, self._since = state["improved"], state["seconds"], math.nan
        self._saving, self._paced, self.stopped_by = {}, (self.cycle, math.nan), None
        self.spread(self._direct, self._relayed)

    def rewind(self, state: State) -> None:
        """Go back to `state` after a failure. The time that was spent stays spent."""
        self.restore(state | {"seconds": self.seconds})

    def grant(self, horizon: int, wanted: int, final: bool) -> None:
        """Let all run up to `horizon`, and have them report once the cycle `wanted` has ended."""
        if horizon > self._granted:
            self._granted, gap = horizon, max(self.save_every, self._saving_gap())
            if (final and self.save_last) or (not self._saving and self.seconds - self._saved_at >= gap):
                self._saving[horizon], self._saving_took, self._saving_bytes = {}, 0.0, 0
            self.send_all(self._addresses, Proceed(horizon, horizon in self._saving))
        self.gatherer.expect(wanted, horizon, self.ahead)
        self.send_all(tuple(self._relayed), Grant(horizon, horizon in self._saving, wanted, self.ahead, self.recorded))

    def _saving_gap(self) -> float:
        """Packing may take 1% of a process's time; or up to 10%, where snapshots would else be over 10 s apart."""
        took = self._saving_took
        return max(min(100 * took, 10.0), 10 * took, self._saving_bytes / _SAVED_PER_SECOND)

    def _gather(self, report: CycleReport | AgentReport) -> None:
        if not self.stopped_by:
            if self.gatherer.add(report) and self.gatherer.due:
                self._take(self.gatherer.take(self.recorded))
            if self.scenario.plan.free and isinstance(report, CycleReport):
                self._follow(Lead(report.cycle), report.best_length)

    def _take(self, stretch: Stretch | None) -> None:
        """Hold the stretch of one source, and take in the cycles that all sources have ended."""
        while stretch and not self.stopped_by:
            self.pending.add(dataclasses.replace(stretch, times=stretch.times + self.seconds))
            while not self.pending.awaited and not self.stopped_by:
                self._enter(self.pending.take(self.cycle + 1, self._saving, self.scenario.plan.target))
                if self.pending.awaited or self._has_reached_target():
                    self._steer()
            if self.scenario.plan.free:
                self._follow(Lead(stretch.last), float(stretch.best[-1].min(initial=math.inf)))
            stretch = self.gatherer.take(self.recorded) if self.gatherer.due else None  # it may be wanted by now

    def _enter(self, stretch: Stretch) -> None:
        np.maximum.accumulate(np.maximum(stretch.times, self._latest), out=stretch.times)  # they come by several clocks
        self._latest, plan = float(stretch.times[-1]), self.scenario.plan
        for listener in self.listeners:
            listener(stretch)
        for lengths in stretch.lengths:
            chain = hashlib.blake2b(self._chain, digest_size=16)
            chain.update(lengths)
            self._chain = chain.digest()
        self.bests.enter(stretch)
        if len(stretch.found) or plan.changes:
            for cycle, length in enumerate(stretch.best.min(1).tolist(), stretch.first):
                self._summed += length
                if length < self.length or (plan.changes and plan.changes_in(cycle)):
                    self.length, self._improved, self.history[cycle] = length, cycle, length
                    self.history_seconds[cycle] = float(stretch.times[cycle - stretch.first])
        self.cycle, self._last_marks = stretch.last, stretch.fingerprints[-1]
        if self.cycle in self._saving:
            self._keep(self.cycle, {RUNNER: self.save()})

    def _keep(self, cycle: int, states: Snapshot) -> None:
        if cycle in self._saving:
            self._saving[cycle] |= states
            if len(self._saving[cycle]) == 1 + len(self._numbers) + bool(self.scenario.plan.queen):
                snapshot, self._saved_at = self._saving.pop(cycle), self.seconds
                for keeper in self.keepers:
                    keeper(snapshot)

    def _follow(self, lead: Lead, length: float = math.inf) -> None:
        """Free colonies must not wait for the slowest, so their horizon follows the fastest."""
        if lead.tour is not None and (self._lead is None or lead.length < self._lead.length):
            self._lead, length = lead, lead.length
        if self.scenario.plan.free and not self.stopped_by:
            self._front = max(self._front, lead.front)
            if (target := self.scenario.plan.target) is not None and length <= target:
                self.stop_soon("target")
                self.abandon()
            else:
                self._steer()

    def _fingerprints(self) -> list[int | None]:
        return [None if mark == NO_FINGERPRINT else mark for mark in self._last_marks.tolist()]

    def _has_reached_target(self) -> bool:
        return (target := self.scenario.plan.target) is not None and self.length <= target

    def _steer(self) -> None:
        """End the run, or move the horizon on."""
        if self._has_reached_target():
            return self._end("target")
        front, patience = max(self.cycle, self._front), self.scenario.stop.stagnation
        if front < self._renew_at:
            return None
        limits = self._limits | {"stagnation": patience and self._improved + patience}
        reason = min(limits, key=lambda name: limits[name] or math.inf)
        last = limits[reason] or 2**62
        self.watch_clock()
        if self.cycle >= last:
            return self._end(reason)
        if self.stopping and self.cycle:
            return self._end(self.stopping[0]) if self.cycle >= self._granted else None
        horizon = max(self._granted, min(last, front + self._window(front)))
        renew_at = min(horizon, max(front + 1, (front + horizon) // 2))
        if (horizon, renew_at) != (self._granted, self._renew_at):
            self._renew_at = renew_at
            self.grant(horizon, renew_at, horizon == last and reason != "stagnation")
        return None

    def _window(self, cycle: int) -> int:
        (earlier, then), now = self._paced, perf_counter()
        self._paced = cycle, now
        if cycle == earlier or not now > then:
            return 2
        seconds = min(self.ahead, max(0.02, (self.scenario.stop.seconds or math.inf) - self.seconds))
        return max(2, min(self._most_ahead, 8 * cycle, int(seconds * (cycle - earlier) / (now - then))))

    def _end(self, reason: str) -> None:
        self._seconds, self._since = self.seconds, math.nan
        self.stopped_by = reason
