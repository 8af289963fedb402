"""`swarm worker`: finds its runner over ZeroMQ, and does not outlive it."""

import asyncio
import os
import secrets
import socket
import threading
from collections.abc import Callable
from time import monotonic

from swarm.io.errors import InputError, RunFailed
from swarm.io.limits import cores
from swarm.plugins import fingerprints, own_parts
from swarm.runner.cluster import addresses
from swarm.runner.cluster.control import OUR_VERSION, Assign, Hello, Join, control_codec
from swarm.runner.cluster.heartbeat import Heartbeat
from swarm.runner.cluster.keys import load_keys, runner_key
from swarm.runner.cluster.worker import Worker
from transport.wires.zeromq import ZmqWire

RUNNER = "runner"


class ZmqWorker(Worker):
    """A worker that sends heartbeats, and gives up on a silent runner."""

    wire: ZmqWire
    wait = 0.0  # seconds, for the runner's first word

    def beat(self) -> None:
        wire = self.wire
        key = wire.keys.public.decode() if wire.keys else None
        if self.timeout is not None or self.setting is not None:
            wire.tell(RUNNER, self.meter.status())
        else:
            wire.tell(RUNNER, Hello(wire.address, key, OUR_VERSION))
            wire.tell(RUNNER, Join(wire.address, key, fingerprints(own_parts()), self.threads, cores()))

    def check(self) -> None:
        silence = monotonic() - self.wire.heard[RUNNER]
        if self.timeout is None and silence > self.wait:
            raise RunFailed(f"no run answered in {self.wait:g} s; check its address, and that it lists our key")
        if self.timeout is not None and silence > 2 * self.timeout:
            raise RunFailed(f"{self.wire.name}: the runner has been silent for {silence:.0f} s; leaving")

    def meet(self, control: Assign) -> None:
        for name in self.wire.acquaintances() - {RUNNER}:
            self.wire.disconnect(name)
        for name in set(control.homes.values()) - {self.wire.name, RUNNER}:
            address, key = control.peers[name]
            self.wire.introduce(name, address, key.encode() if key else None)


def work(
    address: str,
    keys: str | None,
    key: str | None,
    insecure: bool,
    listen: str | None,
    threads: int | None,
    wait: float,
    child: str | None,
    notify: Callable[[str], None],
) -> None:
    """`child` is the name of a worker that its runner started; it leaves when its standard input closes."""
    if child:
        threading.Thread(target=lambda: (os.read(0, 1), os._exit(1)), daemon=True).start()
    runner = addresses.parse(address)
    if not runner.port:
        raise InputError(f"{address}: name the port at which the run listens")
    addresses.require_safety(runner, keys, insecure)
    own = addresses.parse(listen) if listen else addresses.facing(runner)
    if own.host in ("0.0.0.0", "::"):
        own = addresses.facing(runner)._replace(port=own.port)
    addresses.require_safety(own, keys, insecure)
    name = child or f"{socket.gethostname().partition('.')[0]}-{secrets.token_hex(2)}"
    pair, their_key = (load_keys(keys, key), runner_key(keys)) if keys else (None, None)
    wire = addresses.listen_at(own, name, control_codec(), pair)
    worker = ZmqWorker(wire, RUNNER, threads, (lambda _: None) if child else notify)
    worker.wait = wait
    worker.notify(f"{name} listens at {wire.address} and looks for the run at {runner}.")
    wire.introduce(RUNNER, str(runner), their_key)
    if child:  # so are all the others
        wire.use_local_sockets()
    worker.beat()
    heartbeat = Heartbeat(worker.beat, lambda: min(0.5, (worker.timeout or 2.5) / 5))
    try:
        control = asyncio.run(worker.serve())
    finally:
        heartbeat.stop()
        wire.close()
    if control.failure and not child:
        raise RunFailed(f"{name}: {control.failure}")
    worker.notify("The run has ended.")
