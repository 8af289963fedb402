"""The runner's side of a distributed run, on either transport.

Each attempt at the run is an epoch. When a worker is lost, the runner deals the colonies out again
and everyone goes back to the last snapshot, since the lost worker's messages are lost with it.
"""

import functools
import secrets
import time
from collections import Counter
from collections.abc import Callable
from time import monotonic

from agents.colony.plan import colony_of
from agents.messages import QUEEN, RUNNER, Proceed, Snapshot
from swarm.cluster.control import Assign, Dismiss, Failed, Restore, Status
from swarm.cluster.load_balancing import Dealer
from swarm.cluster.meter import Meter
from swarm.cluster.wire_validation import validate
from swarm.io.errors import RunFailed
from swarm.plugins import fingerprints
from swarm.recording.format import seal
from swarm.runner.host import Host
from swarm.runner.relay import relay_in
from swarm.runner.result import WorkerResult
from swarm.scenario.used_parts import used_parts
from transport.actor import Address, State
from transport.wires.reminder import Reminder
from transport.wires.wire import Control, Wire

AHEAD = 0.2  # seconds of work that colonies are granted; the runner wakes twice in that time
AHEAD_PER_WORKER = 0.004  # seconds; so the runner never hears more than 500 stretches a second
_LONG_WAIT = 30.0  # seconds after which the runner says whom it waits for


def listed(names: list[str]) -> str:
    return ", ".join(names[:8]) + f" and {len(names) - 8:,} more" * (len(names) > 8)


class ClusterHost(Host):
    """Holds the runner of a distributed run, and assigns the colonies to processes. A subclass adds the transport."""

    wire: Wire
    workers: list[str]  # the other processes, as long as they live
    _failure: str | None = None
    _failed_on: list[int] | None = None
    _own: Status | None = None  # of this process, at the end
    _broken = False  # the epoch has to be given up, even if the caller pauses first
    shares_result = False  # whether the other processes get the result too
    farewell = 1.0  # seconds to wait for their last status

    def connect(self, cancelled: Callable[[], bool]) -> None:
        """Set `wire` and `workers`."""
        raise NotImplementedError

    def hosts(self) -> list[str]:
        """The processes that get colonies."""
        raise NotImplementedError

    def speeds(self) -> dict[str, float]:
        """Those processes, each with its speed in any unit."""
        return dict.fromkeys(self.hosts(), 1.0)

    def threads(self) -> int | None:
        return self.placement.threads

    def peers(self) -> dict[str, tuple[str, str | None]]:
        return {}

    def hear(self, process: str, control: Control) -> None:
        if process in self.workers and isinstance(control, Status):
            if process not in self.statuses or not self.statuses[process].last:  # a heartbeat may trail behind it
                self.statuses[process] = control
        elif process in self.workers and isinstance(control, Failed):
            self._failed_on = self._failed_on if self._failure else control.solution
            self._failure = self._failure or control.cause

    def troubled(self) -> bool:
        """Whether the epoch has to be given up. Lost workers leave `workers`."""
        return False

    def open(self, snapshot: Snapshot, cancelled: Callable[[], bool]) -> None:
        self.statuses: dict[str, Status] = {}
        self.homes: dict[Address, str] = {}
        self.epoch, self._reminder = 0, Reminder(_LONG_WAIT)
        self.plugins = fingerprints(used_parts(self.scenario.plan))
        if snapshot:
            self.runner.restore(snapshot[RUNNER])
        self.snapshot = snapshot or {RUNNER: self.runner.save()}
        self.dealer = Dealer(self.scenario.plan, self.terrain.cities, self.terrain.trail_bytes)
        self.connect(cancelled)
        self.meter = Meter(self.wire)
        if not self._begin_epoch(cancelled):
            raise KeyboardInterrupt

    async def run(self, until: Callable[[], object]) -> None:
        def watch() -> object:
            self.listen(None)
            self._remind()
            self._broken = self._broken or self.troubled()
            if self._broken and self.runner.stopped_by:
                self.runner.snapshots.forgo()
            return self._broken or until()

        while True:
            await self.runtime.run(watch)
            if not self._broken or until():
                return
            self.meter.end_epoch()
            while not self.runtime.idle:
                time.sleep(0.001)
            self._before, self._broken = self.runner.save(), False
            cycle, age = self.snapshot[RUNNER]["cycle"], self.runner.seconds - self.snapshot[RUNNER]["seconds"]
            self.notify(f"Going on from cycle {cycle:,} on {listed(self.hosts())}; that was {age:.0f} s ago.")
            self.runner.rewind(self.snapshot[RUNNER])
            if not self._begin_epoch(lambda: bool(self.runner.stopping and self._before["bests"])):
                self.runner.rewind(self._before)
                self.runner.abandon()
                return

    def listen(self, timeout: float | None) -> None:
        if timeout is not None:
            self.wire.receive(timeout)
        while self.wire.controls:
            self.hear(*self.wire.controls.popleft())
        if self._failure:
            failure = RunFailed(self._failure)
            failure.solution = self._failed_on
            raise failure

    def times(self) -> list[State]:
        keys, living = ("name", "colonies", "computing", "messaging", "waiting"), {self.wire.name, *self.workers}
        return [
            {key: getattr(each, key) for key in keys} | {"lost": each.name not in living} for each in self._results()
        ]

    def close(self) -> list[WorkerResult]:
        super().close()
        if not hasattr(self, "wire"):
            return []
        self._own = self.meter.status() if hasattr(self, "meter") else None
        stopped_by, deadline = self.runner.stopped_by, monotonic() + self.farewell
        control = Dismiss(
            stopped_by,
            self.runner.save() if self.shares_result else {},
            None if stopped_by else self._failure or "the runner gave up",
        )
        for worker in self.workers:
            self.wire.tell(worker, control)
        while monotonic() < deadline and not all(w in self.statuses and self.statuses[w].last for w in self.workers):
            self._failure = None
            self.wire.receive(0.01)
            while self.wire.controls:
                ClusterHost.hear(self, *self.wire.controls.popleft())
        self.disconnect()
        return self._results() if stopped_by else []

    def disconnect(self) -> None:
        self.wire.close()

    def _begin_epoch(self, cancelled: Callable[[], bool]) -> bool:
        """Deal out the colonies, wait until all are set up, and start them. False if cancelled."""
        while not cancelled():
            epoch, here = 1 + secrets.randbits(62), self.wire.name
            self.epoch, reminder = epoch, Reminder(_LONG_WAIT)
            self.runner.horizon.ahead = max(self.runner.horizon.ahead, AHEAD, AHEAD_PER_WORKER * len(self.workers))
            self.homes = self.dealer.deal(self.speeds())
            hosted: dict[str, list[Address]] = {process: [] for process in (here, *self.workers)}
            for address, process in self.homes.items():
                hosted[process].append(address)
            routes = self.homes | {RUNNER: here, QUEEN: here} | {relay_in(process): process for process in hosted}
            for worker in self.workers:
                self._assign(worker, routes, hosted[worker])
            self._build_runtime(hosted[here], self.snapshot, self.threads() or 1)
            self.runtime.alias(relay_in(here), RUNNER)
            if self._relayed:
                self.runner.spread(hosted[here], {relay_in(worker): hosted[worker] for worker in self.workers})
            while not cancelled():
                self.listen(0.02)
                if self.troubled():
                    break
                unready = [w for w in self.workers if w not in self.statuses or self.statuses[w].epoch != epoch]
                if unready and (seconds := reminder.due()):
                    work = "to receive the problem, compile its kernels and build its colonies"
                    self.notify(f"The runner has waited {seconds:.0f} s for {listed(unready)} {work}.")
                if not unready:
                    check = functools.partial(validate, self.scenario.plan, self.terrain, self.runner)
                    router = self.wire.attach(self.runtime, epoch, routes, check, self.terrain.trail_bytes)
                    router.hold *= len(hosted[here]) > 1
                    self.meter.start()
                    self.runtime.post(RUNNER, [RUNNER], Proceed(0))
                    return True
        return False

    @property
    def _relayed(self) -> bool:
        """A queen and taps are promised each single report, so then those come one by one."""
        return not self.scenario.plan.queen and not self.taps

    def _remind(self) -> None:
        """Say so if one cycle takes long."""
        if (seconds := self._reminder.due((self.epoch, self.runner.cycle))) and not self.runner.stopped_by:
            relays = {relay_in(worker): worker for worker in self.workers}
            awaited = (
                sorted(relays[source] for source in self.runner.pending.awaited if source in relays) or self.hosts()
            )
            self.notify(
                f"The runner has waited {seconds:.0f} s for {listed(awaited)} to end cycle {self.runner.cycle + 1:,}."
            )

    def _assign(self, worker: str, routes: dict[Address, str], addresses: list[Address]) -> None:
        scenario, snapshot = self.scenario, self.snapshot
        saved = [name for name in dict.fromkeys(map(colony_of, addresses)) if name in snapshot]
        for name in saved:
            state = snapshot[name]
            self.wire.tell(worker, Restore(self.epoch, name, state if isinstance(state, bytes) else seal(state)))
        assignment = Assign(
            epoch=self.epoch,
            tables=scenario.tables,
            problem=scenario.problem.save(),
            arrays=scenario.arrays,
            homes=routes,
            peers=self.peers(),
            grain=self.placement.grain,
            threads=self.threads(),
            restores=len(saved),
            cycle=snapshot[RUNNER]["cycle"],
            relayed=self._relayed,
            measured=scenario.plan.measured,
            audit=scenario.plan.audit,
            plugins=self.plugins,
            sampled=self.terrain.sample_costs(),
        )
        self.wire.tell(worker, assignment)

    def _results(self) -> list[WorkerResult]:
        colonies = Counter(process for home, process in self.homes.items() if home not in self.scenario.plan.agents)
        statuses, results = {self.wire.name: self._own or self.meter.status()} | dict(sorted(self.statuses.items())), []
        for name, status in statuses.items():
            traffic = {key: status.traffic.get(key, 0) for key in ("sent", "received", "bytes_sent", "bytes_received")}
            waiting = max(0.0, self.runner.seconds - status.computing - status.messaging)
            results.append(
                WorkerResult(
                    name,
                    colonies[name],
                    computing=status.computing,
                    waiting=waiting,
                    messaging=status.messaging,
                    cpu=status.cpu,
                    peak_memory=status.peak_memory,
                    **traffic,
                )
            )
        return results
