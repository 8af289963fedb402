"""The runner over ZeroMQ: it starts or awaits workers, watches them, and goes on without those it loses."""

import functools
import math
from collections.abc import Callable
from time import monotonic

from agents.messages import RUNNER, Snapshot
from swarm.io.errors import RunFailed
from swarm.io.limits import cores
from swarm.plugins import LOADED, difference
from swarm.runner import children
from swarm.runner.cluster import addresses
from swarm.runner.cluster.balance import Balance
from swarm.runner.cluster.control import Beat, Dismiss, Echo, Hello, Join, control_codec, version_mismatch
from swarm.runner.cluster.heartbeat import Heartbeat
from swarm.runner.cluster.host import ClusterHost
from swarm.runner.cluster.keys import load_keys
from swarm.runner.cluster.travelling import register_travelling
from swarm.runner.cluster.zeromq_worker import work
from swarm.runner.result import WorkerResult
from swarm.scenario.used_parts import used_parts
from transport.wires.wire import Control
from transport.wires.zeromq import ZmqWire

_SAVED_PER_SECOND = 20e6  # bytes of snapshots; they come at most once a second
_ECHOES = 4  # round trips that are timed to each worker; the shortest counts
_TRIPS_AHEAD = 4  # so that a new horizon comes before the old one is reached
_START_UP = 20.0  # seconds that a worker of our own gets to say hello


class ZmqHost(ClusterHost):
    """The host of a run over ZeroMQ."""

    wire: ZmqWire

    def connect(self, cancelled: Callable[[], bool]) -> None:
        placement = self.placement
        self.workers = []
        self._known: dict[str, Join] = {}  # also the spares, who came after the colonies were dealt
        self._gone: set[str] = set()
        self._children: dict[str, children.Child] = {}
        self._looked = 0.0
        self._round_trips: dict[str, list[float]] = {}
        self._balance = Balance(self.dealer)
        self._uneven = False
        self._still: tuple[object, float] = (None, 0.0)
        endpoint = addresses.parse(placement.listen or "*")
        addresses.require_safety(endpoint, placement.keys, placement.insecure)
        keys = load_keys(placement.keys, "runner") if placement.keys else None
        self.wire = addresses.listen_at(endpoint, RUNNER, register_travelling(control_codec()), keys)
        self._heartbeat = Heartbeat(self._beat, lambda: min(0.5, placement.timeout / 5))
        size = self.terrain.trail_bytes * (len(self.scenario.plan.links) + len(self.scenario.plan.colonies))
        self.runner.save_every = min(self.runner.save_every, max(1.0, size / _SAVED_PER_SECOND))
        self.runner.keepers.append(self._keep)
        self._gather(placement.workers or min(cores(), len(self.scenario.plan.addresses())), cancelled)

    def hosts(self) -> list[str]:
        self.workers = sorted(self._known)
        return self.workers or [RUNNER]

    def speeds(self) -> dict[str, float]:
        """Workers that we start are alike. Others count by their threads, until their work has been timed."""
        if self._children or self.hosts() == [RUNNER]:
            return super().speeds()
        threads = {
            name: min(w.threads or self.threads() or w.cores, w.cores) for name, w in sorted(self._known.items())
        }
        return self._balance.speeds(threads)

    def threads(self) -> int | None:
        return self.placement.threads or (max(1, cores() // len(self._children)) if self._children else None)

    def peers(self) -> dict[str, tuple[str, str | None]]:
        return {name: (hello.address, hello.key) for name, hello in self._known.items()}

    def hear(self, process: str, control: Control) -> None:
        if isinstance(control, Echo) and process in self._known:
            self._round_trips.setdefault(process, []).append(monotonic() - control.sent_at)
            if len(trips := self._round_trips[process]) == _ECHOES:
                self.runner.ahead = max(self.runner.ahead, _TRIPS_AHEAD * min(1.0, *trips))
        if not isinstance(control, Hello | Join):
            return super().hear(process, control)
        if process in self._known or process in self._gone or process == RUNNER:
            return None
        try:
            addresses.require_safety(addresses.parse(control.address), self.placement.keys, self.placement.insecure)
            self.wire.introduce(process, control.address, control.key.encode() if control.key else None)
        except ValueError as error:
            return self.wire.refuse(f"a worker: {error}")
        if cause := self._objection_to(control):
            self._gone.add(process)
            self.wire.tell(process, Dismiss(None, {}, cause))
            return self.wire.refuse(f"the worker {process[:40]!r}: {cause}")
        if isinstance(control, Hello):
            return None
        self._known[process] = control
        self.wire.tell(process, Beat(self.placement.timeout))
        if not self._children:
            self.notify(f"{process} has joined from {control.address}.")
        return None

    def troubled(self) -> bool:
        if monotonic() - self._looked < 0.05:
            return False
        self.listen(0.0)  # what waits in the socket is no silence
        self._looked, before = monotonic(), len(self.workers)
        for name in list(self._known):
            if name in self._children and (status := self._children[name].poll()) is not None:
                self._drop(name, f"it ended with status {status}")
            elif self._looked - self.wire.heard[name] > self.placement.timeout:
                self._drop(name, f"it has been silent for {self.placement.timeout:g} s")
        self._mind_stall()
        uneven, self._uneven = self._uneven, False
        return uneven or len(self.workers) < before

    def close(self) -> list[WorkerResult]:
        self.workers = sorted(getattr(self, "_known", ()))  # the spares are dismissed too
        return super().close()

    def disconnect(self) -> None:
        self._heartbeat.stop()
        self.wire.close()
        for child in self._children.values():
            child.kill()
        for child in self._children.values():
            children.end(child)

    def _objection_to(self, worker: Hello | Join) -> str | None:
        if isinstance(worker, Hello):
            return version_mismatch(worker.version)
        cause = difference(self.plugins, worker.plugins)
        return cause and f"{cause} on the worker; give it the runner's file with --plugin FILE"

    def _gather(self, count: int, cancelled: Callable[[], bool]) -> None:
        if self.placement.listen:
            self.notify(f"Waiting at {self.wire.address} for {count} × `swarm worker`.")
        else:
            self._children = {f"worker-{k + 1}": self._start(f"worker-{k + 1}") for k in range(count)}
        began = monotonic()
        while not cancelled():
            self.listen(0.02)
            self.troubled()
            starting = [n for n, c in self._children.items() if n not in self._known and c.poll() is None]
            if self._children and monotonic() - began > _START_UP + count:
                for name in starting:
                    self._drop(name, "it did not start")
            if not starting if self._children else len(self._known) >= count:
                break
        for name in self._children.keys() - self._known.keys() - self._gone:
            self._drop(name, "it did not start")

    def _start(self, name: str) -> children.Child:
        address, keys = self.wire.address, self.placement.keys
        line = ["swarm", "worker", address, "--child", name, *(["--keys", keys] if keys else [])]
        line += [f"--plugin={path}" for path in LOADED]
        main = functools.partial(work, address, keys, None, False, None, None, _START_UP, name, print)
        return children.start(line, main, used_parts(self.scenario.plan), piped=False)

    def _beat(self) -> None:
        for name in list(self._known):
            timed = not self._children and self.wire.router and len(self._round_trips.get(name, ())) < _ECHOES
            self.wire.tell(name, Beat(self.placement.timeout, monotonic() if timed else None))

    def _keep(self, snapshot: Snapshot) -> None:
        self.snapshot, runner, plan = snapshot, self.runner, self.scenario.plan
        if not self._children and not plan.free and not runner.stopped_by and self.workers:
            computing = {name: self.statuses[name].computing for name in self.workers if name in self.statuses}
            if gain := self._balance.gain(self.homes, computing, runner.seconds, self._seconds_left()):
                self.notify(f"Dealing the colonies anew by the workers' speeds, which should be {gain:.1f}× as fast.")
                self._uneven = True

    def _seconds_left(self) -> float:
        """An estimate. A run with no fixed limit is taken to go on for as long again."""
        stop, runner = self.scenario.stop, self.runner
        cycles = min(stop.cycles or math.inf, (stop.tours or math.inf) / self.scenario.tours_per_cycle)
        left = min((stop.seconds or math.inf) - runner.seconds, runner.seconds * (cycles / max(runner.cycle, 1) - 1))
        return min(left, runner.seconds) if stop.target or stop.stagnation else left

    def _drop(self, name: str, cause: str) -> None:
        self.notify(f"Lost {name}: {cause}.")
        self._gone.add(name)
        self._known.pop(name, None)
        self.workers = [worker for worker in self.workers if worker != name]
        self.wire.disconnect(name)
        if name in self._children:
            self._children[name].kill()

    def _mind_stall(self) -> None:
        """Everyone lives and nobody works: some frame has not arrived. Drop the worker that should have got it."""
        statuses = {name: self.statuses.get(name) for name in self.workers} | {
            RUNNER: self.meter.status() if self.wire.router else None
        }
        quiet = {name: status for name, status in statuses.items() if status and status.idle}
        counts = [(status.epoch, status.sent, status.received) for status in quiet.values()]
        if len(quiet) < len(statuses) or counts != self._still[0]:
            self._still = counts, monotonic()
        elif monotonic() - self._still[1] > 2 * self.placement.timeout:
            for sender, status in quiet.items():
                for receiver in quiet.keys() & status.sent.keys():
                    if status.sent[receiver] > quiet[receiver].received.get(sender, 0):
                        cause = f"messages from {sender} do not reach {receiver}"
                        return self._drop(sender if receiver == RUNNER else receiver, cause)
            raise RunFailed("the run stalled, though every message has arrived")
        return None
