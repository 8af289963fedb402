"""What ZeroMQ and MPI have in common: routing, counting, and refusing what is malformed."""

import logging
import threading
from collections import Counter, deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from time import monotonic

from transport.actor import Address, Message, RunFailed
from transport.runtime import Runtime
from transport.wires.codec import Codec, Frame
from transport.wires.packing import Malformed

log = logging.getLogger("swarm")
_MOST_LOGGED = 20  # refusals; after that, only every thousandth


@dataclass(frozen=True, slots=True)
class Control(Message):
    """A message from one process to another, not to an actor."""


class Wire:
    """One process's connection to the others, which it knows by name. Sending is safe from any thread.

    Sending never blocks. What bounds the queues is that actors send only what they have been granted.
    """

    def __init__(self, name: str, codec: Codec) -> None:
        self.name, self.codec = name, codec
        self.controls: deque[tuple[str, Control]] = deque()
        self.heard: dict[str, float] = {}  # when each process that has ever been told anything last spoke
        self.traffic: Counter[str] = Counter()  # of actors' messages: sent, received, and their bytes
        self.refused = 0
        self.router: Router | None = None
        self._lock = threading.Lock()

    def _transmit(self, process: str, data: bytes) -> None:
        raise NotImplementedError

    def _fetch(self, timeout: float) -> bytes | memoryview | None:
        raise NotImplementedError

    def close(self) -> None:
        raise NotImplementedError

    def tell(self, process: str, control: Control) -> None:
        data = self.codec.encode(Frame(self.name, 0, "", (), control))
        self.heard.setdefault(process, monotonic())
        with self._lock:
            self._transmit(process, data)

    def attach(
        self, runtime: Runtime, epoch: int, homes: Mapping[Address, str], validate: Callable[[Address, Message], None]
    ) -> None:
        """Serve `runtime`, and drop what comes from any other epoch. `validate` refuses by ValueError."""
        runtime.remote = self.router = Router(self, runtime, epoch, homes, validate)

    def receive(self, timeout: float) -> None:
        """Take in what has come, waiting up to `timeout` seconds if nothing has."""
        for _ in range(1000):
            if (data := self._fetch(timeout)) is None:
                return
            timeout = 0.0
            try:
                frame = self.codec.decode(data)
                if frame.process in self.heard:
                    self.heard[frame.process] = monotonic()
                if isinstance(frame.message, Control):
                    self.controls.append((frame.process, frame.message))
                elif self.router and frame.epoch == self.router.epoch:
                    self.router.deliver(frame, len(data))
            except Malformed as error:
                self.refuse(f"a frame: {error}")

    def refuse(self, what: str) -> None:
        self.refused += 1
        if self.refused <= _MOST_LOGGED or self.refused % 1000 == 0:
            log.warning("%s refused %s", self.name, what)


class Router:
    """Sends a runtime's messages to the processes of their receivers, and delivers theirs, for one epoch."""

    def __init__(
        self,
        wire: Wire,
        runtime: Runtime,
        epoch: int,
        homes: Mapping[Address, str],
        validate: Callable[[Address, Message], None],
    ) -> None:
        self.wire, self.runtime, self.epoch, self.homes, self.validate = wire, runtime, epoch, homes, validate
        self.sent: Counter[str] = Counter()  # frames, by process
        self.received: Counter[str] = Counter()

    def send(self, sender: Address, to: list[Address], message: Message) -> None:
        wire = self.wire
        if unknown := [address for address in to if address not in self.homes]:
            raise RunFailed(f'{sender} sent {type(message).__name__} to "{unknown[0]}", but there is no such actor')
        data = wire.codec.encode(Frame(wire.name, self.epoch, sender, to, message))
        with wire._lock:
            for process in dict.fromkeys(self.homes[address] for address in to):
                wire.traffic["sent"] += 1
                wire.traffic["bytes_sent"] += len(data)
                wire._transmit(process, data)
                self.sent[process] += 1

    def receive(self, timeout: float) -> None:
        self.wire.receive(timeout)

    def deliver(self, frame: Frame, size: int) -> None:
        here = [address for address in frame.to if self.homes.get(address) == self.wire.name]
        try:
            for address in here:
                self.validate(address, frame.message)
        except ValueError as error:
            raise Malformed(f"{type(frame.message).__name__}: {error}") from None
        self.received[frame.process] += 1
        self.wire.traffic["received"] += 1
        self.wire.traffic["bytes_received"] += size
        self.runtime.post(frame.sender, here, frame.message)
