"""MPI, through buffer calls only: mpi4py's lower-case calls would pickle."""

import time
from collections import deque
from typing import Any

import numpy as np
from mpi4py import MPI

from transport.wires.codec import Codec
from transport.wires.reminder import Reminder
from transport.wires.wire import Wire, log

_SPIN = 200e-6  # seconds of waiting before the first sleep
_LONGEST_SLEEP = 0.005
_WAITING = "Rank %d has waited %.0f s for the other ranks to begin the run. Every rank must make the same call."


def rank_name(rank: int) -> str:
    return f"rank-{rank}"


class MpiWire(Wire):
    """A wire over MPI. Every rank of the world makes one together, and closes it together."""

    piece_size = 2**28  # MPI counts bytes in 32 bits

    def __init__(self, codec: Codec) -> None:
        self._world, joining = MPI.COMM_WORLD.Idup()
        self._quiet_since = time.monotonic()
        reminder = Reminder(30.0)
        while not joining.Test():
            if (seconds := reminder.due()) and MPI.COMM_WORLD.Get_rank() < 2:
                log.warning(_WAITING, MPI.COMM_WORLD.Get_rank(), seconds)
            self._doze()
        self.rank, self.size = self._world.Get_rank(), self._world.Get_size()
        super().__init__(rank_name(self.rank), codec)
        self._ranks = {rank_name(rank): rank for rank in range(self.size)}
        self._sending: deque[tuple[Any, bytes]] = deque()  # a buffer must outlive its request
        self._open = True

    def _transmit(self, process: str, data: bytes) -> None:
        if self._open:
            self._sending.append((self._world.Isend([data, MPI.BYTE], self._ranks[process]), data))
            self._quiet_since = time.monotonic()

    def _fetch(self, timeout: float) -> memoryview | None:
        """MPI's own waits spin a core, so this one probes, and sleeps the longer the longer it is quiet."""
        deadline, status = time.monotonic() + timeout, MPI.Status()
        while True:
            with self._lock:
                while self._sending and self._sending[0][0].Test():
                    self._sending.popleft()
                if message := self._world.Improbe(status=status) or self._world.Improbe(status=status):
                    data = np.empty(status.Get_count(MPI.BYTE), np.uint8)  # a first probe may only make progress
                    message.Recv([data, MPI.BYTE])
                    self._quiet_since = time.monotonic()
                    return data.data
            if time.monotonic() >= deadline:
                return None
            self._doze()

    def _doze(self) -> None:
        quiet = time.monotonic() - self._quiet_since
        if quiet > _SPIN:
            time.sleep(min(quiet / 16, _LONGEST_SLEEP))

    def close(self) -> None:
        """Go on receiving until no rank has anything left to send."""
        with self._lock:
            self._open = False
        while self._sending:
            self._fetch(0.001)
        everyone = self._world.Ibarrier()
        while not everyone.Test():
            self._fetch(0.001)
        while self._fetch(0.0) is not None:
            pass
        self._world.Free()
