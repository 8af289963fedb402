"""What ZeroMQ and MPI have in common: routing, counting, and refusing what is malformed."""

import logging
import math
import threading
from collections import Counter, deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from time import monotonic, perf_counter

from transport.actor import Address, Message, RunFailed
from transport.runtime import Runtime
from transport.wires import pieces
from transport.wires.codec import Codec, Frame, Parcel, TooLarge
from transport.wires.packing import Malformed

log = logging.getLogger("swarm")
Validate = Callable[[list[Address], Message], None]
"""Is given the receivers in this process of a message from another."""

HOLD = 0.0015  # seconds that a message may wait for others to share its frame, while its process has other work
_MOST_PARCELS = 2000  # in one frame
_FULL = 2**22  # bytes
_MOST_LOGGED = 20  # refusals; after that, only every thousandth


@dataclass(frozen=True, slots=True)
class Control(Message):
    """A message from one process to another, not to an actor."""


class Wire:
    """One process's connection to the others, which it knows by name. Sending is safe from any thread.

    Sending never blocks. What bounds the queues is that actors send only what they have been granted.
    """

    piece_size = 2**18  # bytes; a frame of more than twice as many goes in pieces

    def __init__(self, name: str, codec: Codec) -> None:
        self.name, self.codec = name, codec
        self.controls: deque[tuple[str, Control]] = deque()
        self.heard: dict[str, float] = {}  # when each process that we have to do with last spoke
        self.traffic: Counter[str] = Counter()  # of actors' messages: sent, received, and their bytes
        self.busy = 0.0  # seconds spent on packing, sending, unpacking and checking those
        self.pieces = 0  # that have come
        self._assembler = pieces.Assembler(self.heard)
        self.refused = 0
        self.router: Router | None = None
        self._lock = threading.Lock()

    def _transmit(self, process: str, data: bytes) -> None:
        raise NotImplementedError

    def _fetch(self, timeout: float) -> bytes | memoryview | None:
        raise NotImplementedError

    def let_go(self) -> None:
        """Several frames have been transmitted, and no more follow for now."""

    def is_slow(self, process: str) -> bool:
        """Whether bytes to that process are dear enough to spend time on saving some."""
        return False

    def close(self) -> None:
        raise NotImplementedError

    def tell(self, process: str, control: Control) -> None:
        data = self.codec.encode(Frame(self.name, 0, [("", (), control)]))
        self.heard.setdefault(process, monotonic())
        with self._lock:
            self._transmit_frame(process, data)

    def _transmit_frame(self, process: str, data: bytes) -> None:
        for piece in pieces.cut(self.name, data, self.piece_size) if len(data) > 2 * self.piece_size else [data]:
            self._transmit(process, piece)

    def attach(
        self, runtime: Runtime, epoch: int, homes: Mapping[Address, str], validate: Validate, largest: int = 1
    ) -> "Router":
        """Serve `runtime`, and drop what comes from any other epoch. `validate` refuses by ValueError.

        `largest` is about the most bytes that a message has, by which frames are kept to a moderate size.
        """
        for process in set(homes.values()):
            self.heard.setdefault(process, monotonic())
        runtime.remote = self.router = Router(self, runtime, epoch, homes, validate, largest)
        return self.router

    def receive(self, timeout: float) -> None:
        """Take in what has come, waiting up to `timeout` seconds if nothing has."""
        for _ in range(1000):
            if (data := self._fetch(timeout)) is None:
                return
            timeout, began = 0.0, perf_counter()
            try:
                if data[:4] != pieces.MAGIC:
                    frame, size = self.codec.decode(data), len(data)
                else:
                    process, whole = self._assembler.add(data)
                    self.heard[process], self.pieces = monotonic(), self.pieces + 1
                    if whole is None:
                        continue
                    frame, size = self.codec.decode(whole, pieces.WHOLE_LIMIT), len(whole)
            except Malformed as error:
                self.refuse(f"a frame: {error}")
                continue
            if frame.process in self.heard:
                self.heard[frame.process] = monotonic()
            if len(frame.parcels) == 1 and isinstance(control := frame.parcels[0][2], Control):
                self.controls.append((frame.process, control))
            elif self.router and frame.epoch == self.router.epoch:
                self.router.deliver(frame, size)
                self.busy += perf_counter() - began

    def refuse(self, what: str) -> None:
        self.refused += 1
        if self.refused <= _MOST_LOGGED or self.refused % 1000 == 0:
            log.warning("%s refused %s", self.name, what)


class Router:
    """Sends a runtime's messages to the processes of their receivers, and delivers theirs, for one epoch.

    Messages wait until `flush`, so that those for one process travel as one frame.
    """

    def __init__(
        self, wire: Wire, runtime: Runtime, epoch: int, homes: Mapping[Address, str], validate: Validate, largest: int
    ) -> None:
        self.wire, self.runtime, self.epoch, self.homes, self.validate = wire, runtime, epoch, homes, validate
        self.sent: Counter[str] = Counter()  # messages, by process
        self.received: Counter[str] = Counter()
        self._numbers_out: Counter[str] = Counter()  # of frames, by process
        self._numbers_in: Counter[str] = Counter()
        self._most = max(1, min(_MOST_PARCELS, _FULL // largest))
        self.hold = HOLD
        self.due = math.inf  # by `perf_counter`
        self._waiting: dict[str, list[Parcel]] = {}  # by process

    def send(self, sender: Address, to: list[Address], message: Message) -> None:
        receivers: dict[str, list[Address]] = {}
        for address in to:
            if address not in self.homes:
                raise RunFailed(f'{sender} sent {type(message).__name__} to "{address}", but there is no such actor')
            receivers.setdefault(self.homes[address], []).append(address)
        with self.wire._lock:
            if not self._waiting:
                self.due = perf_counter() + self.hold
            for process, addresses in receivers.items():
                self._waiting.setdefault(process, []).append((sender, addresses, message))

    def flush(self) -> None:
        if self._waiting:
            with self.wire._lock:  # held throughout, so that frames leave in order
                began, waiting, self._waiting, self.due = perf_counter(), self._waiting, {}, math.inf
                for process, parcels in waiting.items():
                    self._transmit(process, parcels)
                self.wire.let_go()
                self.wire.busy += perf_counter() - began

    def receive(self, timeout: float) -> None:
        self.wire.receive(timeout)

    def deliver(self, frame: Frame, size: int) -> None:
        """Once a frame is missing, as after a broken connection, no later one is taken. The runner then recovers."""
        if frame.number != self._numbers_in[frame.process]:
            return
        self._numbers_in[frame.process] += 1
        wire, homes, delivered = self.wire, self.homes, []
        for sender, to, message in frame.parcels:
            try:
                if here := [address for address in to if homes.get(address) == wire.name]:
                    self.validate(here, message)
                    delivered.append((sender, here, message))
            except ValueError as error:
                wire.refuse(f"a frame: {type(message).__name__}: {error}")
        self.received[frame.process] += len(delivered)
        wire.traffic["received"] += len(delivered)
        wire.traffic["bytes_received"] += size
        self.runtime.post_all(delivered)

    def _transmit(self, process: str, parcels: list[Parcel]) -> None:
        wire, most = self.wire, self._most
        for first in range(0, len(parcels), most):
            some = parcels[first : first + most]
            try:
                data = wire.codec.encode(
                    Frame(wire.name, self.epoch, some, self._numbers_out[process]), wire.is_slow(process)
                )
            except TooLarge as error:
                raise RunFailed(str(error)) from None
            wire.traffic["sent"] += len(some)
            wire.traffic["bytes_sent"] += len(data)
            wire._transmit_frame(process, data)
            self.sent[process] += len(some)
            self._numbers_out[process] += 1
