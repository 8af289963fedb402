"""The runner over ZeroMQ: it starts or awaits workers, watches them, and goes on without those it loses."""

import math
from collections.abc import Callable
from time import monotonic

from agents.messages import RUNNER, Snapshot
from swarm.cluster import addresses
from swarm.cluster.admission import Admission
from swarm.cluster.balance import Balance
from swarm.cluster.control import Beat, Echo, control_codec
from swarm.cluster.heartbeat import Heartbeat
from swarm.cluster.host import ClusterHost
from swarm.cluster.keys import load_keys
from swarm.cluster.stalls import Stalls
from swarm.cluster.wire_validation import register_travelling
from swarm.io.errors import InputError
from swarm.io.limits import cores
from swarm.plugins import fingerprints, is_from_plugin
from swarm.runner import children
from swarm.runner.result import WorkerResult
from swarm.scenario.used_parts import used_parts
from transport.wires.reminder import Reminder
from transport.wires.wire import Control
from transport.wires.zeromq import ZmqWire

_SAVED_PER_SECOND = 20e6  # bytes of snapshots that the runner has to unpack; they come at most once a second
_ECHOES = 4  # round trips that are timed to each worker; the shortest counts
_TRIPS_AHEAD = 4  # so that a new horizon comes before the old one is reached
_FILES_PER_WORKER = 4  # a socket and its connection, the connection back, and perhaps a pipe
_LOOK_EVERY = 0.25  # seconds between looks for lost workers
_START_UP = 20.0  # seconds that a worker of our own gets to say hello


class ZmqHost(ClusterHost):
    """The host of a run over ZeroMQ."""

    wire: ZmqWire

    def connect(self, cancelled: Callable[[], bool]) -> None:
        placement = self.placement
        self.workers = []
        self._children: dict[str, children.Child] = {}
        self._looked = 0.0
        self._round_trips: dict[str, list[float]] = {}
        self._balance = Balance(self.dealer)
        self._uneven = False
        self._stalls = Stalls(2 * placement.timeout)
        if not placement.listen:
            parts = used_parts(self.scenario.plan)
            self._inheritance = children.inheritance(parts)
            self.plugins = fingerprints({label: part for label, part in parts.items() if is_from_plugin(part)})
        endpoint = addresses.parse(placement.listen or "*")
        if addresses.is_name_of_loopback(placement.listen or ""):
            endpoint = self._beyond_loopback(endpoint)
        addresses.require_safety(endpoint, placement.keys, placement.insecure)
        keys = load_keys(placement.keys, "runner") if placement.keys else None
        self.wire = addresses.listen_at(endpoint, RUNNER, register_travelling(control_codec()), keys)
        self._admission = Admission(self.wire, placement, self.plugins, self.notify)
        self._known = self._admission.members
        self._heartbeat = Heartbeat(self._beat, lambda: min(0.5, placement.timeout / 5))
        size = self.terrain.trail_bytes * (len(self.scenario.plan.links) + len(self.scenario.plan.colonies))
        self._save_every = 1.0 if self._relayed else max(1.0, size / _SAVED_PER_SECOND)
        self.runner.snapshots.every = min(self.runner.snapshots.every, self._save_every)
        self.runner.snapshots.keepers.append(self._keep)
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
        self._admission.hear(process, control)
        if isinstance(control, Echo) and process in self._known and self.wire.router:
            self._round_trips.setdefault(process, []).append(monotonic() - control.sent_at)
            if len(trips := self._round_trips[process]) == _ECHOES:
                self.runner.horizon.ahead = max(self.runner.horizon.ahead, _TRIPS_AHEAD * min(1.0, *trips))
        super().hear(process, control)

    def troubled(self) -> bool:
        if monotonic() - self._looked < min(_LOOK_EVERY, self.placement.timeout / 10):
            return False
        self.listen(0.0)  # what waits in the socket is no silence
        self._admission.look()
        self._looked, before = monotonic(), len(self.workers)
        for name in list(self._known):
            if name in self._children and (status := self._children[name].poll()) is not None:
                self._drop(name, f"it ended with status {status}")
            elif self._looked - self.wire.heard[name] > self.placement.timeout:
                self._drop(name, f"it has been silent for {self.placement.timeout:g} s")
        if len(self.workers) == before and (stalled := self._find_stall()):
            self._drop(*stalled)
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

    def _beyond_loopback(self, endpoint: addresses.Endpoint) -> addresses.Endpoint:
        """Other machines know this one's name by another address than it does itself."""
        fact = f"On this machine {self.placement.listen} is the loopback address {endpoint.host}"
        if self.placement.keys or self.placement.insecure:
            self.notify(f"{fact}, so the runner listens on every interface.")
            return endpoint._replace(host="0.0.0.0")
        self.notify(f"{fact}, so only workers here can join. For others, add --keys FOLDER.")
        return endpoint

    def _gather(self, count: int, cancelled: Callable[[], bool]) -> None:
        if (needed := _FILES_PER_WORKER * count + 100) > self.wire.most_files:
            limit = f"and this process may have {self.wire.most_files:,}; raise `ulimit -n`, or use fewer"
            raise InputError(f"{count:,} workers need about {needed:,} open files, {limit}")
        if self.placement.listen:
            self.notify(f"Waiting at {self.wire.address} for {count} × `swarm worker`.")
        else:
            self._children = {f"worker-{k + 1}": self._start(f"worker-{k + 1}") for k in range(count)}
        began, reminder = monotonic(), Reminder(60.0)
        while not cancelled():
            self.listen(0.02)
            self.troubled()
            if seconds := reminder.due():
                self.notify(
                    f"After {seconds:.0f} s, {len(self._known)} of {count} workers have joined; Ctrl-C gives up."
                )
            starting = [n for n, c in self._children.items() if n not in self._known and c.poll() is None]
            if self._children and monotonic() - began > _START_UP + count:
                for name in starting:
                    self._drop(name, "it did not start")
            if not starting if self._children else len(self._known) >= count:
                break
        for name in sorted(self._children.keys() - self._known.keys() - self._admission.gone):
            self._drop(name, "it did not start")

    def _start(self, name: str) -> children.Child:
        address, keys = self.wire.address, self.placement.keys
        line = ["swarm", "worker", address, "--child", name, *(["--keys", keys] if keys else [])]
        return children.start(line, self._inheritance, piped=False)

    def _beat(self) -> None:
        for name in list(self._known):
            timed = not self._children and self.wire.router and len(self._round_trips.get(name, ())) < _ECHOES
            self.wire.tell(name, Beat(self.placement.timeout, monotonic() if timed else None))

    def _keep(self, snapshot: Snapshot) -> None:
        self.snapshot, runner, plan = snapshot, self.runner, self.scenario.plan
        runner.snapshots.every = min(runner.snapshots.every, self._save_every)  # a recording would do with fewer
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
        self._admission.expel(name)
        self.workers = [worker for worker in self.workers if worker != name]
        if name in self._children:
            self._children[name].kill()

    def _find_stall(self) -> tuple[str, str] | None:
        statuses = {name: self.statuses.get(name) for name in self.workers}
        if self.wire.router is None:
            return self._stalls.in_set_up(self.epoch, statuses)
        return self._stalls.in_run(statuses | {RUNNER: self.meter.status()})
