"""Spreads a study's jobs over local processes, or over MPI ranks."""

import contextlib
import queue
from collections.abc import Generator, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from swarm.plugins import LOADED
from swarm.runner import children
from swarm.study.trial import receive, run_job, send, serve
from transport.actor import State
from transport.wires.wire import Control

Outcomes = Generator[tuple[int, State], None, None]
"""Each job's number and outcome, as they end."""


class _Child:
    """A local process that runs one job at a time. `parts` are the user's own that the jobs need."""

    def __init__(self, parts: Mapping[str, type]) -> None:
        self.process = children.start(["swarm.study.trial", *map(str, LOADED)], lambda: serve([]), parts, piped=True)

    def run(self, job: State) -> State:
        assert self.process.stdin
        assert self.process.stdout
        with contextlib.suppress(OSError, ValueError):
            send(self.process.stdin, job)
            if outcome := receive(self.process.stdout):
                return outcome
        return {"failure": f"its process ended with status {self.process.wait()}"}

    def stop(self) -> None:
        children.end(self.process)


class _Here:
    """Runs jobs in this process, where no other could have the user's parts."""

    run = staticmethod(run_job)

    def stop(self) -> None:
        pass


def on_cores(jobs: Iterator[tuple[int, State]], count: int, parts: Mapping[str, type]) -> Outcomes:
    if children.needs_fork(parts) and not children.CAN_FORK:
        yield from ((number, run_job(job)) for number, job in jobs)
        return
    pool, done = [_Child(parts) for _ in range(count)], queue.SimpleQueue[tuple[_Child, int, State]]()

    def give(child: _Child) -> bool:
        if job := next(jobs, None):
            threads.submit(lambda: done.put((child, job[0], child.run(job[1]))))
        return bool(job)

    with ThreadPoolExecutor(count) as threads:
        try:
            busy = sum(map(give, pool))
            while busy:
                child, number, outcome = done.get()
                yield number, outcome
                busy -= not give(child)
        finally:
            for child in pool:
                child.stop()


@dataclass(frozen=True, slots=True)
class Job(Control):
    """A job on its way to a rank, or its outcome on the way back. With no number, the rank may leave."""

    number: int | None
    data: State


class Ranks:
    """The MPI ranks of a study. Rank 0 deals jobs and runs its own beside that; the others `serve`."""

    def __init__(self) -> None:
        from swarm.runner.cluster import mpi

        self.wire = mpi.join()
        self.wire.codec.register([Job])
        self._others = [f"rank-{rank}" for rank in range(1, self.wire.size)]

    def serve(self) -> None:
        with ThreadPoolExecutor(1) as thread:
            while True:
                self.wire.receive(0.05)
                while self.wire.controls:
                    message = self.wire.controls.popleft()[1]
                    if not isinstance(message, Job) or message.number is None:
                        return self.wire.close()
                    outcome = thread.submit(run_job, message.data).result()
                    self.wire.tell("rank-0", Job(message.number, outcome))

    def deal(self, jobs: Iterator[tuple[int, State]], parts: Mapping[str, type]) -> Outcomes:
        own = _Here() if children.needs_fork(parts) else _Child(parts)  # MPI does not survive a fork everywhere
        free, busy = [*self._others, self.wire.name], 0

        def run_here(number: int, job: State) -> None:
            self.wire.controls.append((self.wire.name, Job(number, own.run(job))))

        with ThreadPoolExecutor(1) as thread:
            try:
                while True:
                    while free and (job := next(jobs, None)):
                        rank, busy = free.pop(), busy + 1
                        if rank == self.wire.name:
                            thread.submit(run_here, *job)
                        else:
                            self.wire.tell(rank, Job(*job))
                    if not busy:
                        return
                    self.wire.receive(0.01)
                    while self.wire.controls:
                        rank, message = self.wire.controls.popleft()
                        if isinstance(message, Job) and message.number is not None:
                            free, busy = [*free, rank], busy - 1
                            yield message.number, message.data
            finally:
                own.stop()

    def dismiss(self) -> None:
        for rank in self._others:
            self.wire.tell(rank, Job(None, {}))
        self.wire.close()
