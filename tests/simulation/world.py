"""A cluster in one process: the real runner and workers, on an in-memory wire and a virtual clock.

Each simulated process is a thread, but only one runs at a time, until it waits. Which runs next follows from the
virtual clock alone, so a history depends on nothing but its seed.
"""

import contextlib
import heapq
import itertools
import math
import random
import sys
import threading
from collections import deque
from unittest import mock

from swarm.cluster import addresses, host, zeromq, zeromq_worker
from transport.mailbox import Mailbox
from transport.runtime import Runtime
from transport.wires.wire import Wire


class Killed(BaseException):
    """Unwinds the thread of a process that has died."""


class Process:
    def __init__(self, world, name, main):
        self.world, self.name, self.main = world, name, main
        self.dead = self.ended = self.listening = False
        self.frozen_until, self.owed, self.outcome, self.wake_up = 0.0, 0.0, None, 0
        self.slowness = world.random.choice([1, 1, 1, 3])
        self.turn = threading.Semaphore(0)
        self.thread = threading.Thread(target=self._live, name=name, daemon=True)

    def _live(self):
        self.turn.acquire()
        try:
            self.outcome = None if self.dead else self.main()
        except BaseException as error:
            self.outcome = error
        self.ended = True
        self.world.scheduler.release()

    def sleep(self, seconds):
        """In its own thread."""
        if not self.dead:
            self.wake_at(self.world.now + seconds)
            self.world.scheduler.release()
            self.turn.acquire()
        if self.dead:
            raise Killed

    def wake_at(self, time):
        self.wake_up = number = self.wake_up + 1
        self.world.at(time, lambda: number == self.wake_up and self.resume(), self)

    def resume(self):
        if not self.ended:
            self.world.running = self
            self.turn.release()
            self.world.scheduler.acquire()


class MemoryWire(Wire):
    """What the runner and its workers use of `ZmqWire`."""

    keys, most_files, piece_size = None, math.inf, 3000  # so that small problems go in pieces too

    def __init__(self, world, name, codec, port):
        super().__init__(name, codec)
        self.world, self.process, self.address = world, world.running, f"tcp://127.0.0.1:{port}"
        self.inbox, self._directory = deque(), {}
        world.wires[self.address] = self

    def introduce(self, process, address, key=None):
        self._directory[process] = address

    def acquaintances(self):
        return set(self._directory)

    def disconnect(self, process):
        self._directory.pop(process, None)

    def watch(self, process):
        pass

    def handshakes(self, process):
        return []

    def close(self):
        self._directory.clear()

    def _transmit(self, process, data):
        if process in self._directory and not self.process.dead:
            self.world.send(self.process.name, self._directory[process], data)

    def _fetch(self, timeout):
        if not self.inbox:
            self.process.listening = True
            self.process.sleep(max(timeout, 1e-4))
            self.process.listening = False
        return self.inbox.popleft() if self.inbox else None


class World:
    """`latency` is the usual delay of a frame, and `turn` the seconds that an actor's turn takes."""

    def __init__(self, seed, latency, turn):
        self.random, self.latency, self.turn = random.Random(seed), latency, turn
        self.now, self.running, self.scheduler = 1.0, None, threading.Semaphore(0)
        self.processes, self.wires, self.trace = {}, {}, []
        self.cuts = {}  # by (sender, receiver): until when, and whether frames are lost or only held up
        self._events, self._numbers, self._last_arrival = [], itertools.count(), {}

    def at(self, time, event, process=None):
        """An event of a `process` waits while that is frozen, and is dropped once it is dead."""
        heapq.heappush(self._events, (time, next(self._numbers), event, process))

    def start(self, name, main):
        self.processes[name] = process = Process(self, name, main)
        process.thread.start()
        process.wake_at(self.now)
        return process

    def run(self, until, limit):
        while not until() and self._events and self._events[0][0] < limit:
            self.now, _, event, process = heapq.heappop(self._events)
            if process and process.frozen_until > self.now:
                self.at(process.frozen_until, event, process)
            elif not (process and process.dead):
                event()

    def send(self, sender, address, data):
        """Frames of one sender keep their order. Those of different senders overtake each other."""
        delay = self.latency * self.random.choice([0.5, 1, 1, 2, 2, 20]) * self.random.random()
        arrival = self._last_arrival[sender, address] = max(
            self.now + delay, self._last_arrival.get((sender, address), 0)
        )
        if (wire := self.wires.get(address)) is None:
            return
        until, loses = self.cuts.get((sender, wire.process.name), (0, False))
        if until > self.now:
            if loses:
                return
            arrival = self._last_arrival[sender, address] = max(arrival, until)
        self.at(arrival, lambda: self._arrive(sender, wire, data))

    def _arrive(self, sender, wire, data):
        self.trace.append((self.now, sender, wire.process.name))
        wire.inbox.append(data)
        if wire.process.listening:
            wire.process.wake_at(self.now)

    @contextlib.contextmanager
    def installed(self):
        """Replaces the clocks, sockets and threads of swarm's modules, and nothing else."""
        ports, take_turn = itertools.count(2), Runtime._turn

        def heartbeat(beat, interval):
            process, state = self.running, mock.Mock(spec=["stop"])

            def again():
                if not state.stop.called:
                    beat()
                    self.at(self.now + interval(), again, process)

            self.at(self.now + interval(), again, process)
            return state

        def turn(runtime):
            process = self.running
            process.owed += self.turn * process.slowness * 2 * self.random.random()
            if process.owed > 0.01:
                seconds, process.owed = process.owed, 0.0
                runtime._lock.release()  # as it is during a turn
                try:
                    process.sleep(seconds)
                finally:
                    runtime._lock.acquire()
            return take_turn(runtime)

        def listen_at(endpoint, name, codec, keys):
            return MemoryWire(self, name, codec, endpoint.port or next(ports))

        names = mock.Mock(randbits=self.random.getrandbits, token_hex=lambda _: self.running.name)
        replaced = [(addresses, "listen_at", listen_at), (Runtime, "_turn", turn), (Mailbox, "next_cost", lambda *_: 0)]
        replaced += [(module, "Heartbeat", heartbeat) for module in (zeromq, zeromq_worker)]
        replaced += [(module, "secrets", names) for module in (host, zeromq_worker)]
        replaced += [(addresses, "facing", lambda endpoint: endpoint._replace(port=0))]
        ours = [module for name, module in sys.modules.items() if name.startswith(("swarm.", "agents.", "transport."))]
        clocks = [(module, name) for module in ours for name in ("monotonic", "perf_counter") if name in vars(module)]
        with contextlib.ExitStack() as stack:
            for owner, name, value in [*replaced, *((*clock, lambda: self.now) for clock in clocks)]:
                stack.enter_context(mock.patch.object(owner, name, value))
            try:
                yield self
            finally:
                for process in self.processes.values():
                    process.dead = True
                    process.resume()
                    process.thread.join()
