"""The runner's actor: it hears every cycle's reports, and says how far colonies may go.

Colonies keep step among themselves. The runner only keeps a horizon some way ahead of the slowest,
so that stopping is simply not moving it: every colony then ends on the same cycle.
"""

import hashlib
import math
from collections.abc import Callable
from dataclasses import asdict, dataclass
from time import perf_counter

from agents.arrays import Tour
from agents.messages import QUEEN, RUNNER, AgentReport, CycleReport, Proceed, Remark, Saved, Snapshot, Traced
from swarm.runner.result import ColonyResult, Report, Result
from swarm.scenario import Scenario
from transport.actor import Actor, Address, Message, State

_AHEAD = 0.05  # seconds of work that colonies are granted beyond the slowest
_MOST_AHEAD = 512  # cycles
_QUEUED_BYTES = 2**26  # of trails that may wait for one slow listener


@dataclass(slots=True)
class Best:
    """A colony's best tour, and when it was found."""

    length: float
    tour: Tour
    cycle: int
    seconds: float


class Runner(Actor):
    """Decides when the run stops, computes its digest, and gathers snapshots. A `Proceed` to it starts the run."""

    def __init__(self, scenario: Scenario, trail_bytes: int) -> None:
        super().__init__(RUNNER)
        self.scenario = scenario
        self.listeners: list[Callable[[list[CycleReport]], None]] = []
        self.warn: Callable[[str], None] = lambda _: None  # is called once with each remark on a part
        self.agent_reports: list[AgentReport] = []  # of the cycle that listeners are told of
        self.keepers: list[Callable[[Snapshot], None]] = []
        self.save_every = math.inf  # seconds between snapshots
        self.save_last = False  # whether to save at the last cycle too, where that is known
        self.cycle = 0  # the last that every colony has ended
        self.bests: dict[str, Best] = {}
        self.length = math.inf
        self.history: dict[int, float] = {}  # of `length`, by cycle; not saved
        self.stopped_by: str | None = None  # set once the run has ended
        self.stopping: tuple[str, float] | None = None  # why it should end soon, and since when
        self._names = tuple(scenario.plan.colonies)
        self._addresses = (*([QUEEN] if scenario.plan.queen else []), *scenario.plan.addresses())
        self._savers = 1 + len(self._names) + len(scenario.plan.agents) + bool(scenario.plan.queen)
        self._remarks: set[str] = set()
        self._most_ahead = _MOST_AHEAD
        plan = scenario.plan
        if plan.queen or plan.actions or any(kind.sends_trail or not kind.built_in for kind in plan.exchanges()):
            self._most_ahead = max(2, min(_MOST_AHEAD, _QUEUED_BYTES // trail_bytes))
        self._limits = {"cycles": scenario.stop.cycles}
        if scenario.stop.tours:
            self._limits["tours"] = -(-scenario.stop.tours // scenario.tours_per_cycle)
        self._chain = b""
        self._fingerprints: list[int | None] = []
        self._improved = self._granted = self._renew_at = self._front = 0
        self._saving: dict[int, Snapshot] = {}
        self._saved_at = 0.0
        self._pending: dict[int, dict[str, CycleReport]] = {}
        self._of_agents: dict[int, dict[str, AgentReport]] = {}
        self._seconds, self._since = 0.0, math.nan
        self._paced = (0, math.nan)

    @property
    def seconds(self) -> float:
        return self._seconds + (0.0 if math.isnan(self._since) else perf_counter() - self._since)

    def receive(self, message: Message) -> None:
        if isinstance(message, Saved):
            self._keep(message.cycle, message.actor, message.state)
        elif isinstance(message, Remark) and message.text not in self._remarks:
            self._remarks.add(message.text)
            self.warn(message.text)
        elif self.stopped_by or isinstance(message, Remark | Traced):
            return
        elif isinstance(message, CycleReport):
            self._pending.setdefault(message.cycle, {})[message.colony] = message
            self._enter_whole_cycles()
            if self.scenario.plan.free and not self.stopped_by:
                self._keep_ahead(message)
        elif isinstance(message, AgentReport):
            self._of_agents.setdefault(message.cycle, {})[message.agent] = message
            self._enter_whole_cycles()
        else:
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

    def best_tours(self) -> dict[str, Tour]:
        return {name: best.tour for name, best in self.bests.items()}

    def has_tour(self) -> bool:
        return bool(self.bests or self._pending)

    def abandon(self) -> None:
        """End without waiting for the cycle under way, keeping any tour that has been reported."""
        assert self.stopping is not None
        for _, reports in sorted(self._pending.copy().items()):
            for report in list(reports.values()):
                self._note(report)
        self.forgo_saving()
        self._end(self.stopping[0])

    def forgo_saving(self) -> None:
        self._saving = {}

    def report(self) -> Report:
        colonies = {name: best.length for name, best in self.bests.copy().items()}
        return Report(self.cycle, self.cycle * self.scenario.tours_per_cycle, self.seconds, self.length, colonies)

    def result(self) -> Result:
        scenario, digest = self.scenario, hashlib.blake2b(self._chain, digest_size=16)
        bests = {name: self.bests[name] for name in self._names if name in self.bests}
        for best in bests.values():
            digest.update(best.tour.astype("<u4").tobytes())
        digest.update(repr(self._fingerprints).encode())
        colonies = [
            ColonyResult.of(name, scenario.problem, best.tour, (best.cycle, best.seconds))
            for name, best in bests.items()
        ]
        top = min(colonies, key=lambda colony: (bests[colony.name].length, colony.found_at))
        return Result(
            length=top.length,
            tour=top.tour,
            order=top.order,
            cycles=self.cycle,
            tours=self.cycle * scenario.tours_per_cycle,
            seconds=self.seconds,
            seed=scenario.seed,
            digest=digest.hexdigest(),
            stopped_by=self.stopped_by or "interrupt",
            colonies=colonies,
            found_at=top.found_at,
            found_after=top.found_after,
            problem=scenario.problem,
        )

    def save(self) -> State:
        return {
            "cycle": self.cycle,
            "bests": {name: asdict(best) for name, best in self.bests.items()},
            "chain": self._chain,
            "fingerprints": list(self._fingerprints),
            "improved": self._improved,
            "seconds": self.seconds,
        }

    def restore(self, state: State) -> None:
        self.cycle = self._granted = self._renew_at = self._front = state["cycle"]
        self.bests = {name: Best(**best) for name, best in state["bests"].items()}
        self.length = min((best.length for best in self.bests.values()), default=math.inf)
        self._chain, self._fingerprints = state["chain"], list(state["fingerprints"])
        self._improved, self._seconds, self._since = state["improved"], state["seconds"], math.nan
        self._of_agents = {}
        self._pending, self._saving, self._paced, self.stopped_by = {}, {}, (self.cycle, math.nan), None

    def rewind(self, state: State) -> None:
        """Go back to `state` after a failure. The time that was spent stays spent."""
        self.restore(state | {"seconds": self.seconds})

    def grant(self, horizon: int, final: bool) -> None:
        self._granted = horizon
        if (final and self.save_last) or (not self._saving and self.seconds - self._saved_at >= self.save_every):
            self._saving[horizon] = {}
        self.send_all(self._addresses, Proceed(horizon, horizon in self._saving))

    def _enter_whole_cycles(self) -> None:
        agents = self.scenario.plan.agents
        while len(self._pending.get(self.cycle + 1, ())) == len(self._names) and not self.stopped_by:
            if len(self._of_agents.get(self.cycle + 1, ())) < len(agents):
                return
            reports, of_agents = self._pending.pop(self.cycle + 1), self._of_agents.pop(self.cycle + 1, {})
            self.agent_reports = [of_agents[name] for name in agents]
            self._enter([reports[name] for name in self._names])

    def _enter(self, reports: list[CycleReport]) -> None:
        """Take in one whole cycle."""
        self.cycle += 1
        chain = hashlib.blake2b(self._chain, digest_size=16)
        for report in reports:
            chain.update(report.lengths.data)
            if report.best_tour is not None:
                self._note(report)
        self._chain = chain.digest()
        self._fingerprints = [report.fingerprint for report in reports]
        for listener in self.listeners:
            listener(reports)
        self._keep(self.cycle, RUNNER, self.save() if self.cycle in self._saving else {})
        self._steer()

    def _keep(self, cycle: int, actor: Address, state: State) -> None:
        if cycle in self._saving:
            self._saving[cycle][actor] = state
            if len(self._saving[cycle]) == self._savers:
                snapshot, self._saved_at = self._saving.pop(cycle), self.seconds
                for keeper in self.keepers:
                    keeper(snapshot)

    def _keep_ahead(self, report: CycleReport) -> None:
        """Free colonies must not wait for the slowest, so their horizon follows the fastest."""
        self._front = max(self._front, report.cycle)
        if (target := self.scenario.plan.target) is not None and report.best_length <= target:
            self.stop_soon("target")
            self.abandon()
        else:
            self._steer()

    def _note(self, report: CycleReport) -> None:
        if report.best_tour is not None:
            self.bests[report.colony] = Best(report.best_length, report.best_tour, report.cycle, self.seconds)
        if report.best_length < self.length:
            self.length, self._improved = report.best_length, report.cycle
            self.history[report.cycle] = self.length

    def _steer(self) -> None:
        """End the run, or move the horizon on."""
        target, patience = self.scenario.plan.target, self.scenario.stop.stagnation
        if target is not None and self.length <= target:
            return self._end("target")
        front = max(self.cycle, self._front)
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
        horizon = min(last, front + self._window(front))
        if horizon > self._granted:
            self.grant(horizon, horizon == last and reason != "stagnation")
        self._renew_at = (front + self._granted) // 2
        return None

    def _window(self, cycle: int) -> int:
        (earlier, then), now = self._paced, perf_counter()
        self._paced = cycle, now
        if cycle == earlier or not now > then:
            return 2
        return max(2, min(self._most_ahead, 4 * cycle, int(_AHEAD * (cycle - earlier) / (now - then))))

    def _end(self, reason: str) -> None:
        self._seconds, self._since = self.seconds, math.nan
        self.stopped_by = reason
