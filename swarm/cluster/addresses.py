"""Network addresses as users write them, and the rule that only loopback needs no keys."""

import ipaddress
import re
import socket
from typing import NamedTuple

from swarm.io.errors import InputError
from transport.wires.codec import Codec
from transport.wires.curve import Keys
from transport.wires.zeromq import ZmqWire


class Endpoint(NamedTuple):
    """A TCP address."""

    host: str  # an IP address
    port: int  # 0 for any

    @property
    def is_loopback(self) -> bool:
        return ipaddress.ip_address(self.host).is_loopback

    def __str__(self) -> str:
        return f"tcp://{f'[{self.host}]' if ':' in self.host else self.host}:{self.port or '*'}"


def parse(address: str) -> Endpoint:
    match = re.fullmatch(r"(?:tcp://)?(?:(\[[0-9a-fA-F:.]+\]|[^:/\s]*):)?([0-9]{1,5}|\*)", address)
    if not match or (match[2] != "*" and int(match[2]) > 65535):
        raise InputError(f'"{address}" is not an address; write HOST:PORT, such as 127.0.0.1:5555')
    host = (match[1] or "127.0.0.1").strip("[]").replace("*", "0.0.0.0")
    try:
        host = host if ":" in host else socket.gethostbyname(host)
        ipaddress.ip_address(host)
    except (OSError, ValueError):
        raise InputError(f'{address}: no machine is called "{host}"') from None
    return Endpoint(host, 0 if match[2] == "*" else int(match[2]))


def is_name_of_loopback(address: str) -> bool:
    """Whether it names a machine that resolves to loopback here, as Debian does with a machine's own name."""
    host = address.removeprefix("tcp://").rpartition(":")[0]
    return bool(re.match(r"(?!localhost)[^[]*[a-zA-Z]", host)) and parse(address).is_loopback


def require_safety(endpoint: Endpoint, keys: str | None, insecure: bool) -> None:
    if not keys and not insecure and not endpoint.is_loopback:
        remedy = "make keys with `swarm keys` and add --keys FOLDER; or, on a network that you trust, --insecure"
        raise InputError(f"{endpoint} is not on this machine's loopback: {remedy}")


def facing(endpoint: Endpoint) -> Endpoint:
    """Any port of the interface through which this machine reaches `endpoint`. Sends nothing."""
    with socket.socket(socket.AF_INET6 if ":" in endpoint.host else socket.AF_INET, socket.SOCK_DGRAM) as probe:
        try:
            probe.connect(endpoint)
        except OSError as error:
            raise InputError(f"cannot reach {endpoint}: {error.strerror}") from None
        return Endpoint(probe.getsockname()[0], 0)


def listen_at(endpoint: Endpoint, name: str, codec: Codec, keys: Keys | None) -> ZmqWire:
    try:
        return ZmqWire(name, codec, str(endpoint), keys)
    except OSError as error:
        raise InputError(f"cannot listen at {endpoint}: {error.strerror}") from None
