"""ZeroMQ: each process pulls from one socket, and pushes to each other process through one more.

PUSH queues until its peer is there and never drops, so processes may start in any order.
"""

import contextlib
import os
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import zmq
from zmq.auth.thread import ThreadAuthenticator

from transport.wires.codec import Codec
from transport.wires.wire import Wire

_HARD_LIMIT = 2**31 - 1  # bytes: beyond this ZeroMQ hangs up before the codec can refuse
_WORTH_LENDING = 2**20  # bytes: below this, a copy costs less than telling Python when a buffer is free
_LINGER = 300  # milliseconds for last words


@dataclass(frozen=True, slots=True)
class Keys:
    """CURVE keys in Z85: this process's pair, and the public keys that it lets in."""

    public: bytes
    secret: bytes
    allowed: frozenset[bytes]


@dataclass(frozen=True, slots=True)
class _AllowList:
    """Tells ZeroMQ's authenticator which keys are allowed."""

    allowed: frozenset[bytes]
    refuse: Callable[[str], None]

    def callback(self, _domain: str, key: bytes) -> bool:
        if key not in self.allowed:
            self.refuse(f"the key {key.decode()}, which is not on its list")
        return key in self.allowed


class ZmqWire(Wire):
    """A wire over ZeroMQ, encrypted with CURVE if it has keys."""

    def __init__(self, name: str, codec: Codec, address: str, keys: Keys | None = None) -> None:
        """Listens at `address`, whose port may be `*`. Raises OSError if it cannot."""
        super().__init__(name, codec)
        self.keys = keys
        self._context = zmq.Context()
        self._context.setsockopt(zmq.LINGER, 0)
        self._context.setsockopt(zmq.MAXMSGSIZE, _HARD_LIMIT)
        self._outlets: dict[str, zmq.Socket[Any]] = {}
        self._directory: dict[str, tuple[str, bytes | None]] = {}
        self._local = False
        self._authenticator: ThreadAuthenticator | None = None
        self._inlet = self._context.socket(zmq.PULL)
        self._inlet.ipv6 = "[" in address
        if keys:
            self._authenticator = ThreadAuthenticator(self._context)
            self._authenticator.start()
            self._authenticator.configure_curve_callback("*", _AllowList(keys.allowed, self.refuse))
            self._inlet.curve_secretkey, self._inlet.curve_publickey = keys.secret, keys.public
            self._inlet.curve_server = True
        try:
            self._inlet.bind(address)
        except zmq.ZMQError as error:
            self.close()
            raise OSError(error.errno, zmq.strerror(error.errno or 0)) from None
        self.address: str = self._inlet.getsockopt_string(zmq.LAST_ENDPOINT)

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
        # Whoever cannot be reached, or turns our key down, is noticed by what fails to arrive.
        with contextlib.suppress(zmq.ZMQError):
            outlet = self._outlets.get(process) or self._connect(process)
            outlet.send(data, zmq.NOBLOCK, copy=len(data) < _WORTH_LENDING)

    def _connect(self, process: str) -> "zmq.Socket[Any]":
        address, key = self._directory[process]
        outlet = self._outlets[process] = self._context.socket(zmq.PUSH)
        outlet.sndhwm, outlet.ipv6, outlet.reconnect_ivl_max = 0, "[" in address, 1000
        if self.keys:
            outlet.curve_secretkey, outlet.curve_publickey = self.keys.secret, self.keys.public
            outlet.curve_serverkey = key
        outlet.connect(address)
        return outlet

    def _fetch(self, timeout: float) -> memoryview | None:
        if timeout and not self._inlet.poll(max(1, round(1000 * timeout))):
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
        if self._authenticator:
            self._authenticator.stop()
        self._context.term()


def _local_socket(address: str) -> str:
    return f"ipc://@swarm-{address.rpartition(':')[2]}"  # the TCP port is unique on this machine
