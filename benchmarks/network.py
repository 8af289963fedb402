"""Hosts in network namespaces, joined by lines with a latency and a bandwidth. It needs Linux, iproute2 and root.

Each host has a TUN device, and a process of ours carries the packets between them, since not every kernel has netem.
"""

import contextlib
import ctypes
import fcntl
import heapq
import itertools
import multiprocessing
import os
import select
import struct
import subprocess
from collections.abc import Iterator
from multiprocessing.synchronize import Event
from time import perf_counter

_TUNSETIFF, _TUN_WITHOUT_HEADER, _NETWORK = 0x400454CA, 0x1001, 0x40000000
_MTU = 60_000  # few packets, so that carrying them takes little from the two cores


def address_of(host: int) -> str:
    return f"10.78.0.{host + 1}"


@contextlib.contextmanager
def hosts(count: int, latency: float, bandwidth: float) -> Iterator[list[str]]:
    """The name of each host's namespace. `latency` is in seconds one way, and `bandwidth` in bits a second."""
    names, ready = [f"swarm-bench-{os.getpid()}-{k}" for k in range(count)], multiprocessing.Event()
    with contextlib.ExitStack() as stack:
        for name in names:
            _ip(f"netns add {name}")
            stack.callback(_ip, f"netns del {name}")
        carrier = multiprocessing.Process(target=_carry, args=(names, latency, bandwidth, ready), daemon=True)
        carrier.start()
        stack.callback(carrier.kill)
        if not ready.wait(20):
            raise OSError("no TUN device could be made")
        for host, name in enumerate(names):
            _ip(f"-n {name} addr add {address_of(host)}/24 dev line")
            _ip(f"-n {name} link set line mtu {_MTU} up")
        yield names


def enter(name: str) -> None:
    """Move the calling thread, and those that it starts from now on, into a host's namespace."""
    with open(f"/run/netns/{name}") as namespace:
        if ctypes.CDLL(None).setns(namespace.fileno(), _NETWORK):
            raise OSError(f"cannot enter the network namespace {name}")


def plug(name: str, connected: bool) -> None:
    _ip(f"-n {name} link set line {'up' if connected else 'down'}")


def _ip(line: str) -> None:
    subprocess.run(["ip", *line.split()], check=True)


def _carry(names: list[str], latency: float, bandwidth: float, ready: Event) -> None:
    devices = []
    for name in names:
        enter(name)
        devices.append(os.open("/dev/net/tun", os.O_RDWR))
        fcntl.ioctl(devices[-1], _TUNSETIFF, struct.pack("16sH22x", b"line", _TUN_WITHOUT_HEADER))
    ready.set()
    free_at, numbers, under_way = dict.fromkeys(devices, 0.0), itertools.count(), list[tuple[float, int, bytes]]()
    while True:
        wait = max(0.0, under_way[0][0] - perf_counter()) if under_way else None
        for device in select.select(devices, [], [], wait)[0]:
            packet = os.read(device, _MTU + 100)
            if packet[0] >> 4 == 4 and 0 < packet[19] <= len(devices):  # IPv4, and the last byte of its destination
                free_at[device] = max(free_at[device], perf_counter()) + 8 * len(packet) / bandwidth
                heapq.heappush(under_way, (free_at[device] + latency, next(numbers), packet))
        while under_way and under_way[0][0] <= perf_counter():
            packet = heapq.heappop(under_way)[2]
            with contextlib.suppress(OSError):
                os.write(devices[packet[19] - 1], packet)
