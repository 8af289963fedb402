"""CURVE keys, and the thread that tells ZeroMQ which of them to let in.

pyzmq's own authenticator runs an asyncio loop, which cannot poll ZeroMQ's sockets on Windows.
"""

import contextlib
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import zmq
from zmq.utils import z85


@dataclass(frozen=True, slots=True)
class Keys:
    """CURVE keys in Z85: this process's pair, and the public keys that it lets in."""

    public: bytes
    secret: bytes
    allowed: frozenset[bytes]


def authenticate(context: "zmq.Context[Any]", allowed: frozenset[bytes], refuse: Callable[[str], None]) -> None:
    """Answer the requests of ZeroMQ's authentication protocol, ZAP, until `context` is terminated."""
    requests = context.socket(zmq.REP)
    requests.bind("inproc://zeromq.zap.01")

    def serve() -> None:
        with requests, contextlib.suppress(zmq.ContextTerminated):
            while True:
                version, number, _, address, _, mechanism, *credentials = requests.recv_multipart()
                key = z85.encode(credentials[0]) if mechanism == b"CURVE" else b""
                if key not in allowed:
                    refuse(f"the key {key.decode()} from {address.decode()}, which is not on its list")
                requests.send_multipart([version, number, b"200" if key in allowed else b"400", b"", b"", b""])

    threading.Thread(target=serve, name="authentication", daemon=True).start()
