"""Mailboxes, and whose turn is next. The runtime calls all of this under its lock."""

from collections import deque
from collections.abc import Iterable, Sequence

from transport.actor import Actor, Address, Envelope, Message

Parcel = tuple[Sequence[Address], Message]
_new = tuple.__new__  # a named tuple's own constructor is slow


class Mailbox:
    """One actor's waiting messages, oldest first."""

    __slots__ = ("actor", "busy", "costs", "held_by", "holds", "messages", "queued")

    def __init__(self, actor: Actor) -> None:
        self.actor = actor
        self.messages: deque[Envelope] = deque()
        self.costs: dict[type, float] = {}  # seconds that each kind of message last took
        self.queued = False
        self.busy = False
        self.held_by: set[Mailbox] = set()
        self.holds: list[Mailbox] = []

    def next_cost(self, unknown: float) -> float:
        return self.costs.get(type(self.messages[0].message), unknown)


class Mailboxes:
    """All the mailboxes of one process, served in the order in which they got mail.

    A turn much shorter than the one that caused it jumps the queue. Its data is still in this core's
    cache; and short turns, which hold the GIL, would otherwise bunch up and leave threads idle.

    A mailbox is bounded by its senders: whoever fills it gets no further turn until it has room.
    An actor whose own mailbox is full is never held, so two actors cannot hold each other.
    """

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self.by_address: dict[Address, Mailbox] = {}
        self.ready: deque[Mailbox] = deque()

    def put(self, sender: Address, parcels: Iterable[Parcel], source: Mailbox | None, took: float) -> list[Parcel]:
        """Returns what is for addresses that have no mailbox here. `took` is how long the sender's turn was."""
        unknown: list[Parcel] = []
        for to, message in parcels:
            for address in to:
                if (box := self.by_address.get(address)) is None:
                    unknown.append(((address,), message))
                    continue
                box.messages.append(_new(Envelope, (sender, address, message)))
                if len(box.messages) >= self.capacity and source and source not in (box, *box.holds):
                    box.holds.append(source)
                    source.held_by.add(box)
                if not box.queued:
                    self.offer(box, 2 * box.costs.get(type(message), took) < took)
        return unknown

    def offer(self, box: Mailbox, first: bool = False) -> None:
        """Queue `box` for a turn if it can take one."""
        if box.queued or box.busy or not box.messages:
            return
        if not box.held_by or len(box.messages) >= self.capacity:
            box.queued = True
            if first:
                self.ready.appendleft(box)
            else:
                self.ready.append(box)

    def take(self) -> tuple[Mailbox, Envelope]:
        """Start the next turn."""
        box = self.ready.popleft()
        box.queued, box.busy = False, True
        envelope = box.messages.popleft()
        if box.holds and len(box.messages) < self.capacity:
            for sender in box.holds:
                sender.held_by.discard(box)
                self.offer(sender)
            box.holds.clear()
        return box, envelope
