"""`swarm worker`: finds its runner over ZeroMQ, and does not outlive it."""

import asyncio
import re
import secrets
import socket
from collections.abc import Callable
from time import monotonic

from swarm.cluster import addresses
from swarm.cluster.control import OUR_VERSION, Assign, Dismiss, Hello, Join, control_codec, libraries
from swarm.cluster.heartbeat import Heartbeat
from swarm.cluster.keys import load_keys, runner_key
from swarm.cluster.worker import Worker
from swarm.io.errors import InputError, RunFailed
from swarm.io.limits import cores
from swarm.plugins import fingerprints, own_parts
from transport.wires.reminder import Reminder
from transport.wires.zeromq import ZmqWire

RUNNER = "runner"

_UNANSWERED = 30.0  # seconds that a runner which we have reached gets to reach us
_ON_KEYS = {
    "key refused": "the runner has refused our key; copy this worker's .key file into the runner's folder of keys",
    "keys differ": "the runner has refused the connection: it has another runner.key, or only one side has --keys",
}


class ZmqWorker(Worker):
    """A worker that sends heartbeats, and gives up on a silent runner.

    It finds the runner at `runner_at`, is itself reached at `address`, and waits up to `wait` seconds for a first
    word. With `may_be_public` it may listen beyond loopback.
    """

    wire: ZmqWire

    def __init__(
        self,
        wire: ZmqWire,
        runner_at: addresses.Endpoint,
        address: str,
        threads: int | None,
        wait: float,
        may_be_public: bool,
        notify: Callable[[str], None],
    ) -> None:
        super().__init__(wire, RUNNER, threads, notify)
        self._runner_at, self._address, self._wait, self._may_be_public = runner_at, address, wait, may_be_public
        self._reached_at: float | None = None
        self._looked, self._broken_off, self._reminder = monotonic(), 0, Reminder(60.0)

    def run(self) -> Dismiss:
        self.wire.watch(RUNNER)
        self.beat()
        heartbeat = Heartbeat(self.beat, lambda: min(0.5, (self.timeout or 2.5) / 5))
        try:
            return asyncio.run(self.serve())
        finally:
            heartbeat.stop()
            self.wire.close()

    def beat(self) -> None:
        wire = self.wire
        key = wire.keys.public.decode() if wire.keys else None
        if self.timeout is not None or self.setting is not None:
            wire.tell(RUNNER, self.meter.status())
        else:
            wire.tell(RUNNER, Hello(self._address, key, OUR_VERSION))
            wire.tell(RUNNER, Join(self._address, key, fingerprints(own_parts()), self.threads, cores(), libraries()))

    def check(self) -> None:
        silence = monotonic() - self.wire.heard[RUNNER]
        if self.timeout is None:
            self._check_joining(silence)
        elif silence > 2 * self.timeout:
            raise RunFailed(f"{self.wire.name}: the runner has been silent for {silence:.0f} s; leaving")
        elif monotonic() - self._looked > 1:
            self._looked, _ = monotonic(), self.wire.handshakes(RUNNER)

    def meet(self, control: Assign) -> None:
        """A worker on the runner's machine may know only its loopback address. Others reach it at the runner's."""
        for name in self.wire.acquaintances() - {RUNNER}:
            self.wire.disconnect(name)
        own = addresses.parse(self.wire.address)
        for name in sorted(set(control.homes.values()) - {self.wire.name, RUNNER}):
            peer, key = addresses.parse(control.peers[name][0]), control.peers[name][1]
            if peer.is_loopback and not self._runner_at.is_loopback:
                peer = peer._replace(host=self._runner_at.host)
            elif own.is_loopback and not peer.is_loopback and self._may_be_public:
                self.wire.listen_also(str(addresses.facing(peer)._replace(port=own.port)))
            self.wire.introduce(name, str(peer), key.encode() if key else None)

    def _check_joining(self, silence: float) -> None:
        name = self.wire.name
        for handshake in self.wire.handshakes(RUNNER):
            if handshake in _ON_KEYS:
                raise RunFailed(f"{name}: {_ON_KEYS[handshake]}")
            self._reached_at = self._reached_at or (monotonic() if handshake == "succeeded" else None)
            self._broken_off += handshake == "broken off"
            if self._broken_off == 1 and handshake == "broken off":  # a tunnel with no runner behind it does so too
                self.notify(f"{name}: the connection was refused as it began; do both have --keys, and one runner.key?")
        if self._reached_at and monotonic() - self._reached_at > _UNANSWERED and not self.wire.controls:
            way_out = "behind NAT, a container or a firewall, give --listen and --advertise HOST:PORT"
            raise RunFailed(f"{name} reaches the runner, but has not been reached at {self._address}; {way_out}")
        if silence > self._wait:
            raise RunFailed(f"no run answered in {self._wait:g} s; check its address, and that it lists our key")
        if seconds := self._reminder.due():
            self.notify(f"{name} has waited {seconds:.0f} s for a run at {self._runner_at}.")


def work(
    address: str,
    *,
    keys: str | None = None,
    key: str | None = None,
    insecure: bool = False,
    listen: str | None = None,
    advertise: str | None = None,
    threads: int | None = None,
    wait: float = 600.0,
    child: str | None = None,
    notify: Callable[[str], None] = lambda _: None,
) -> None:
    """`child` is the name of a worker that its runner has started. It leaves with its runner, and not before."""
    runner = addresses.parse(address)
    if not runner.port:
        raise InputError(f"{address}: name the port at which the run listens")
    addresses.require_safety(runner, keys, insecure)
    own = addresses.parse(listen) if listen else addresses.facing(runner)
    if own.host in ("0.0.0.0", "::") and not advertise:
        own = addresses.facing(runner)._replace(port=own.port)
    public = addresses.parse(advertise if re.search(r":[\d*]+$", advertise) else f"{advertise}:*") if advertise else own
    for endpoint in (own, public):
        addresses.require_safety(endpoint, keys, insecure)
    name = child or f"{socket.gethostname().partition('.')[0]}-{secrets.token_hex(4)}"
    pair, their_key = (load_keys(keys, key), runner_key(keys)) if keys else (None, None)
    wire = addresses.listen_at(own, name, control_codec(), pair)
    reached_at = str(public._replace(port=public.port or addresses.parse(wire.address).port))
    notify = (lambda _: None) if child else notify
    advertised = f", advertises {reached_at}," * bool(advertise)
    notify(f"{name} listens at {wire.address}{advertised} and looks for the run at {runner}.")
    wire.introduce(RUNNER, str(runner), their_key)
    if child:  # so are all the others
        wire.use_local_sockets()
    control = ZmqWorker(wire, runner, reached_at, threads, wait, bool(keys or insecure), notify).run()
    if control.failure and not child:
        raise RunFailed(f"{name}: {control.failure}")
    notify("The run has ended.")
