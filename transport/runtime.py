"""Runs the actors of one process on an asyncio loop, with threads for long turns.

A hop to a thread costs more than most turns, so the loop takes turns itself and yields every few
milliseconds. The runtime remembers how long each actor last took over each kind of message. The
loop hands the queue to threads when a turn would freeze it, or when a long turn has others waiting
beside it; they hand it back when turns have become short again, or none is left.
"""

import asyncio
import contextlib
import threading
from collections.abc import Callable, Iterable, Sequence
from time import perf_counter
from typing import Protocol, cast

from transport.actor import Actor, ActorFailed, Address, Envelope, Message, RunFailed, Stalled, Tap
from transport.errors import Explained
from transport.mailbox import Mailbox, Mailboxes

SLICE = 0.01  # seconds between yields to the loop
LONG = 100e-6  # a turn that is worth waking another thread for
FREEZING = 0.02  # a turn too long for the loop; so is any turn not yet timed
QUIET = 0.05  # seconds to wait for other processes when nothing can happen here
LEASE = 0.1  # how long threads go on after `run` was last active
PATIENCE = 64  # short turns in a row after which a thread leaves the queue to the loop


class Remote(Protocol):
    """Carries messages to the actors of other processes, and posts theirs to this runtime."""

    due: float
    """When, by `perf_counter`, it wants `flush` to be called at the latest."""

    def send(self, sender: Address, to: list[Address], message: Message) -> None: ...

    def flush(self) -> None:
        """Let go of what has been sent."""

    def receive(self, timeout: float) -> None:
        """Post what has come, waiting up to `timeout` seconds if nothing has."""


class Runtime:
    """Delivers messages, at most `threads` at once and never two to the same actor."""

    def __init__(self, actors: Iterable[Actor] = (), threads: int = 1, capacity: int = 1024) -> None:
        self.taps: list[Tap] = []
        self.remote: Remote | None = None
        self.delivered = 0
        self.computing = 0.0  # seconds during which some actor was taking a turn
        self._boxes = Mailboxes(capacity)
        self._threads = threads
        self._lock = threading.Lock()
        self._work = threading.Condition(self._lock)  # threads sleep here
        self._started = self._awake = self._running = 0
        self._wake_loop: Callable[[], object] | None = None
        self._busy_since = self._lease = 0.0
        self._failure: RunFailed | None = None
        self._closed = False
        self._short = 0  # turns in a row that threads have found short
        self._loop_waits = False  # for threads to leave it the queue
        self._left = threading.Condition(self._lock)
        for actor in actors:
            self.spawn(actor)

    def spawn(self, actor: Actor) -> None:
        if actor.address in self._boxes.by_address:
            raise ValueError(f'two actors are called "{actor.address}"')
        self._boxes.by_address[actor.address] = Mailbox(actor)

    def alias(self, other: Address, address: Address) -> None:
        """Give the actor at `address` whatever is sent to `other`, too."""
        self._boxes.by_address[other] = self._boxes.by_address[address]

    @property
    def actors(self) -> dict[Address, Actor]:
        return {box.actor.address: box.actor for box in self._boxes.by_address.values()}

    @property
    def idle(self) -> bool:
        return not self._running and not self._boxes.ready

    def waiting(self) -> list[Envelope]:
        """Every message that has been sent here and not yet delivered."""
        with self._lock:
            return [envelope for box in self._boxes.by_address.values() for envelope in box.messages]

    def post(self, sender: Address, to: Iterable[Address], message: Message) -> None:
        """Send from outside any local actor. Safe from any thread."""
        self.post_all([(sender, list(to), message)])

    def post_all(self, parcels: Sequence[tuple[Address, Sequence[Address], Message]]) -> None:
        abroad = []
        with self._lock:
            for sender, to, message in () if self._closed else parcels:
                if unknown := self._boxes.put(sender, [(to, message)], None, 0.0):
                    abroad.append((sender, [away[0] for away, _ in unknown], message))
            if self._awake:
                self._call_thread()
            else:
                self._rouse()
        for sender, to, message in abroad:
            self._export(sender, to, message)

    def fail(self, failure: RunFailed) -> None:
        """End the run: `run` raises `failure`. Safe from any thread."""
        with self._lock:
            self._failure = self._failure or failure
            self._rouse()

    def peek(self) -> Envelope | None:
        """The message that `step` would deliver."""
        return self._boxes.ready[0].messages[0] if self._boxes.ready else None

    def step(self) -> Envelope | None:
        """Deliver one message on the calling thread. Not while `run` is active."""
        with self._lock:
            if not self._boxes.ready:
                return None
            box = self._boxes.ready[0]
            envelope = self._turn()[0]
        box.costs.clear()  # so that the order of steps never depends on the clock
        if self._failure:
            raise self._failure
        return envelope

    async def run(self, until: Callable[[], object]) -> None:
        """Deliver messages until `until()` holds; it is asked at least every tenth of a second.

        Raises `ActorFailed` if an actor raises, and `Stalled` if nothing can happen any more.
        """
        yield_at = 0.0
        while True:
            idle = self._serve_inline()
            if self._failure:
                raise self._failure
            ended = until()
            if self.remote is not None and (idle or ended):
                self.remote.flush()
            if ended:
                return
            if self.remote is None:
                await (self._rest(until) if idle else asyncio.sleep(0))
                continue
            self.remote.receive(0.0 if not idle else SLICE if self._awake or self._boxes.ready else QUIET)
            if not idle or perf_counter() >= yield_at:  # not for every frame
                await asyncio.sleep(0)
                yield_at = perf_counter() + SLICE

    def close(self) -> None:
        """Start no further turn. Threads end as soon as their present turn does."""
        with self._lock:
            self._closed = True
            self._boxes.ready.clear()
            self._work.notify_all()

    def _serve_inline(self) -> bool:
        """Take turns for one slice. True if it ended because there was none for the loop to take."""
        ready, now, lock = self._boxes.ready, perf_counter(), self._lock
        end, self._lease = now + SLICE, now + LEASE
        with lock:  # it is let go only during a turn
            while now < end and not self._failure:
                if self._awake and self._short >= PATIENCE and self.remote is not None:
                    self._loop_waits = True  # it has been listening, and could not have taken the queue
                    self._left.wait(SLICE)
                    self._loop_waits = False
                if self._awake or not ready:
                    return True
                cost = ready[0].next_cost(FREEZING)
                if cost >= LONG and (cost >= FREEZING or (self._threads > 1 and len(ready) > 1)):
                    self._call_thread()
                    return True
                now = self._turn()[1]
        return False

    async def _rest(self, until: Callable[[], object]) -> None:
        loop, woken = asyncio.get_running_loop(), asyncio.Event()
        with self._lock:
            if self._failure or (self._boxes.ready and not self._awake):
                return
            stalled = not self._awake
            self._wake_loop = lambda: loop.call_soon_threadsafe(woken.set)
        timer = loop.call_later(LEASE / 2, woken.set)
        try:
            if not stalled:
                await woken.wait()
            elif not until():
                waits = [f"{a.address} waits for {what}" for a in self.actors.values() for what in a.waits_for()]
                raise Stalled("; ".join(["the run stalled", *waits[:8]]))
        finally:
            timer.cancel()
            self._wake_loop = None

    def _serve_in_thread(self) -> None:
        ready, long = self._boxes.ready, LONG if self._threads > 1 else FREEZING
        while True:
            with self._lock:
                while (
                    not ready
                    or (self._short >= PATIENCE and (self.remote is None or self._loop_waits))
                    or self._failure
                    or perf_counter() > self._lease
                ):
                    self._awake -= 1
                    if not self._awake:
                        self._rouse()
                        self._left.notify()
                    if not self._closed:
                        self._work.wait()
                    if self._closed:
                        return
                    self._short = 0
                brief = ready[0].next_cost(FREEZING) < long
                self._short = self._short + 1 if brief else 0
                if len(ready) > 1 and not brief:
                    self._call_thread()
                self._turn()
            if self.remote is not None and not ready:
                try:
                    self.remote.flush()
                except RunFailed as failure:
                    self.fail(failure)

    def _call_thread(self) -> None:
        if self._awake < self._threads:
            self._awake += 1
            if self._awake <= self._started:
                self._work.notify()
            else:
                self._started += 1
                threading.Thread(target=self._serve_in_thread, name="actors", daemon=True).start()

    def _rouse(self) -> None:
        wake, self._wake_loop = self._wake_loop, None
        if wake:
            with contextlib.suppress(RuntimeError):  # the loop has closed
                wake()

    def _turn(self) -> tuple[Envelope, float]:
        """Deliver the next message and post the answers. Returns it and the time. The lock is held before and after."""
        boxes, remote, began = self._boxes, self.remote, perf_counter()
        box, envelope = boxes.take()
        actor, kind = box.actor, type(envelope.message)
        if not self._running:
            self._busy_since = began
        self._running += 1
        self.delivered += 1
        self._lock.release()
        try:
            if remote is not None and remote.due < began + box.costs.get(kind, FREEZING):
                remote.flush()
                began, flushed = perf_counter(), began
                self._busy_since += began - flushed
            for tap in self.taps:
                tap(envelope)
            actor.receive(envelope.message)
            if remote is not None and not self._closed:
                self._export_outbox(actor)
        except BaseException as error:
            actor.outbox.clear()
            of_the_run = isinstance(error, RunFailed) and not isinstance(error, Explained)
            self.fail(cast(RunFailed, error) if of_the_run else ActorFailed(envelope, error))
        finally:
            now = perf_counter()
            self._lock.acquire()
        took = box.costs[kind] = now - began
        if outbox := actor.outbox:
            if not self._closed and (unknown := boxes.put(actor.address, outbox, box, took)) and remote is None:
                self._failure = self._failure or _nobody(actor.address, *unknown[0])
            outbox.clear()
        box.busy = False
        self._running -= 1
        if not self._running:
            self.computing += now - self._busy_since
        if box.messages and not self._closed:
            boxes.offer(box)
        return envelope, now

    def _export_outbox(self, actor: Actor) -> None:
        is_here = self._boxes.by_address.__contains__
        for to, message in actor.outbox:
            if not all(map(is_here, to)):
                abroad = [address for address in to if not is_here(address)]
                self._export(actor.address, abroad, message)

    def _export(self, sender: Address, to: list[Address], message: Message) -> None:
        if self.remote is None:
            raise _nobody(sender, to, message)
        self.remote.send(sender, to, message)


def _nobody(sender: Address, to: Sequence[Address], message: Message) -> RunFailed:
    return RunFailed(f'{sender} sent {type(message).__name__} to "{to[0]}", but there is no such actor')
