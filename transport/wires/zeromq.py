"""ZeroMQ: each process pulls from one socket, and pushes to each other process through one more.

PUSH queues until its peer is there and never drops, so processes may start in any order.
"""

import contextlib
import math
import os
import sys
from typing import Any, Literal

import zmq
from zmq.utils.monitor import recv_monitor_message

from transport.actor import RunFailed
from transport.wires.codec import Codec
from transport.wires.curve import Keys, authenticate
from transport.wires.wire import Wire

_HARD_LIMIT = 2**31 - 1  # bytes: beyond this ZeroMQ hangs up before the codec can refuse
_MOST_FILES = 65_536
_LINGER = 300  # milliseconds for last words


Handshake = Literal["succeeded", "key refused", "keys differ", "broken off"]

_HANDSHAKES: dict[int, Handshake] = {
    zmq.EVENT_HANDSHAKE_SUCCEEDED: "succeeded",
    zmq.EVENT_HANDSHAKE_FAILED_AUTH: "key refused",
    zmq.EVENT_HANDSHAKE_FAILED_PROTOCOL: "keys differ",  # or only one side has any
    zmq.EVENT_HANDSHAKE_FAILED_NO_DETAIL: "broken off",
}


def allow_open_files() -> int:
    """Raise this process's limit on open files as far as it may, and return it."""
    if sys.platform == "win32":
        return sys.maxsize
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    for wanted in (_MOST_FILES, 10_240):  # macOS allows no more than the second, whatever it says
        with contextlib.suppress(ValueError, OSError):
            if 0 <= soft < (wanted := min(wanted, hard) if hard >= 0 else wanted):
                resource.setrlimit(resource.RLIMIT_NOFILE, (soft := wanted, hard))
            return soft if soft >= 0 else sys.maxsize
        soft = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
    return soft


class ZmqWire(Wire):
    """A wire over ZeroMQ, encrypted with CURVE if it has keys."""

    def __init__(self, name: str, codec: Codec, address: str, keys: Keys | None = None) -> None:
        """Listens at `address`, whose port may be `*`. Raises OSError if it cannot."""
        super().__init__(name, codec)
        self.keys = keys
        self.most_files = allow_open_files()
        self._context = zmq.Context()
        self._context.set(zmq.MAX_SOCKETS, min(self._context.get(zmq.SOCKET_LIMIT), _MOST_FILES))  # by default 1,023
        self._context.setsockopt(zmq.BACKLOG, 4096)
        self._context.setsockopt(zmq.LINGER, 0)
        self._context.setsockopt(zmq.MAXMSGSIZE, _HARD_LIMIT)
        self._outlets: dict[str, zmq.Socket[Any]] = {}
        self._directory: dict[str, tuple[str, bytes | None]] = {}
        self._local = False
        self._monitors: dict[str | None, zmq.Socket[Any]] = {}
        self._inlet = self._context.socket(zmq.PULL)
        self._inlet.ipv6 = "[" in address
        self._poller = zmq.Poller()
        self._poller.register(self._inlet, zmq.POLLIN)
        if keys:
            authenticate(self._context, keys.allowed, self.refuse)
            self._inlet.curve_secretkey, self._inlet.curve_publickey = keys.secret, keys.public
            self._inlet.curve_server = True
        try:
            self._inlet.bind(address)
        except zmq.ZMQError as error:
            self.close()
            raise OSError(error.errno, zmq.strerror(error.errno or 0)) from None
        self.address: str = self._inlet.getsockopt_string(zmq.LAST_ENDPOINT)

    def watch(self, process: str | None) -> None:
        """Keep the handshakes of our connection to `process`, or with None those of connections to us."""
        events = sum(_HANDSHAKES) - (0 if process else zmq.EVENT_HANDSHAKE_SUCCEEDED)
        with self._lock:
            socket = self._open(process) if process else self._inlet
            self._monitors[process] = socket.get_monitor_socket(events)
            if process:
                socket.connect(self._directory[process][0])

    def handshakes(self, process: str | None) -> list[Handshake]:
        """Those since the last call. It must be called now and then: ZeroMQ stops when too many are waiting."""
        monitor, found = self._monitors[process], []
        while monitor.poll(0):
            found.append(_HANDSHAKES[recv_monitor_message(monitor)["event"]])
        return found

    def listen_also(self, address: str) -> None:
        with contextlib.suppress(zmq.ZMQError):  # it does so already
            self._inlet.bind(address)

    def use_local_sockets(self) -> None:
        """Also listen at a Unix socket, and reach those that are introduced from now on at theirs. That is cheaper.

        All of them must be on this machine and have called this. Only Linux has such sockets that leave no file.
        """
        if sys.platform == "linux":
            self._inlet.bind(_local_socket(self.address))
            self._local = True

    def introduce(self, process: str, address: str, key: bytes | None = None) -> None:
        """Say where a process listens. It is connected to on first use, since most pairs never speak."""
        if self.keys and key not in self.keys.allowed:
            raise ValueError(f"the key of {process[:40]!r} is not on the list of {self.name}")
        self._directory[process] = _local_socket(address) if self._local else address, key

    def acquaintances(self) -> set[str]:
        return set(self._directory)

    def disconnect(self, process: str) -> None:
        """Forget a process, and whatever is queued for it."""
        with self._lock:
            self._directory.pop(process, None)
            if outlet := self._outlets.pop(process, None):
                outlet.close()

    def let_go(self) -> None:
        if hasattr(os, "sched_yield"):
            os.sched_yield()  # with every core busy, ZeroMQ's own thread might wait milliseconds for its turn

    def is_slow(self, process: str) -> bool:
        return not self._directory.get(process, ("",))[0].startswith(("ipc://", "tcp://127.", "tcp://[::1]"))

    def _transmit(self, process: str, data: bytes) -> None:
        if process not in self._directory:
            return
        if (outlet := self._outlets.get(process)) is None:
            outlet = self._open(process)
            outlet.connect(self._directory[process][0])
        # Whoever cannot be reached, or turns our key down, is noticed by what fails to arrive.
        with contextlib.suppress(zmq.Again):
            outlet.send(data, zmq.NOBLOCK)

    def _open(self, process: str) -> "zmq.Socket[Any]":
        address, key = self._directory[process]
        try:
            outlet = self._outlets[process] = self._context.socket(zmq.PUSH)
        except zmq.ZMQError as error:
            cause = f"{error}, with {len(self._outlets):,} open; raise `ulimit -n`, or use fewer workers"
            raise RunFailed(f"{self.name} cannot open a socket to {process}: {cause}") from None
        outlet.sndhwm, outlet.ipv6, outlet.reconnect_ivl_max = 0, "[" in address, 1000
        if self.keys:
            outlet.curve_secretkey, outlet.curve_publickey = self.keys.secret, self.keys.public
            outlet.curve_serverkey = key
        return outlet

    def _fetch(self, timeout: float) -> memoryview | None:
        if not self._poller.poll(math.ceil(1000 * timeout)):  # asking costs less than raising `zmq.Again`
            return None
        try:
            return self._inlet.recv(zmq.NOBLOCK, copy=False).buffer
        except zmq.Again:
            return None

    def close(self) -> None:
        with self._lock:
            for outlet in self._outlets.values():
                outlet.close(_LINGER)
            self._outlets.clear()
            self._directory.clear()
        self._inlet.close()
        for monitor in self._monitors.values():
            monitor.close()
        self._context.term()


def _local_socket(address: str) -> str:
    return f"ipc://@swarm-{address.rpartition(':')[2]}"  # the TCP port is unique on this machine
