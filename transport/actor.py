"""What an actor is: an address, a way to take one message, and state that can be saved."""

from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from transport.errors import describe

Address = str
State = dict[str, Any]
"""Plain data: numbers, text, bytes, numpy arrays, and lists and text-keyed dicts of those."""
T = TypeVar("T")
Waiting = Generator[str, None, T]
"""An actor's work that pauses for messages. It yields what it is waiting for, in words."""


@dataclass(frozen=True, slots=True)
class Message:
    """Base of everything that actors send. Subclasses are frozen dataclasses too."""


class Envelope(NamedTuple):
    """A message on its way to one actor."""

    sender: Address
    to: Address
    message: Message


Tap = Callable[[Envelope], None]
"""Sees each message just before its receiver does, on the thread that delivers it."""


class Actor:
    """Takes one message at a time, to the end, and answers by sending messages.

    `receive` never blocks: an actor that needs several messages remembers those that have come.
    What it sends leaves when `receive` returns. Each kind of actor says when it can be saved:
    a colony, for example, only between two cycles.
    """

    def __init__(self, address: Address) -> None:
        self.address = address
        self.outbox: list[tuple[tuple[Address, ...], Message]] = []

    def receive(self, message: Message) -> None:
        """Handle one message. An exception ends the run, with this actor's name."""
        raise NotImplementedError

    def send(self, to: Address, message: Message) -> None:
        self.outbox.append(((to,), message))

    def send_all(self, to: tuple[Address, ...], message: Message) -> None:
        """Send one message to many. It crosses to each other process only once."""
        if to:
            self.outbox.append((to, message))

    def waits_for(self) -> list[str]:
        """What this actor needs before it can go on, in words."""
        return []

    def save(self) -> State:
        """A copy of everything that `restore` needs."""
        return {}

    def restore(self, state: State) -> None:
        """Become the actor that `state` was saved from. `state` stays untouched."""


class RunFailed(Exception):
    """The run cannot go on. The text says where and why.

    Attributes:
        best: The run's `Result` as far as it had come, if it had a solution that passed the check.
        solution: The whole solution on which a hook or the check failed, as indices from 0, if one did.
    """

    best: Any = None
    solution: list[int] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        """A subclass's constructor takes other arguments than the text."""
        return type(self).__new__, (type(self), *self.args), vars(self)


class ActorFailed(RunFailed):
    """An actor raised while handling a message; `__cause__` is what it raised."""

    def __init__(self, envelope: Envelope, cause: BaseException) -> None:
        kind = type(envelope.message).__name__
        super().__init__(f"{envelope.to} failed on {kind}: {describe(cause)}")
        self.address = envelope.to
        self.solution = getattr(cause, "solution", None)
        self.__cause__ = cause


class Stalled(RunFailed):
    """No message is left, yet the run has not ended."""
