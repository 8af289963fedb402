"""Spreads a study's jobs over local processes, an executor, or MPI ranks."""

import contextlib
import functools
import itertools
import logging
import queue
from collections.abc import Generator, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass

from agents.domains.domain import Domain
from swarm.io.errors import InputError
from swarm.plugins import LOADED, fingerprints, is_from_plugin
from swarm.runner import children
from swarm.study.trial import Domains, receive, run_elsewhere, run_job, send
from transport.actor import State
from transport.wires.wire import Control

Outcomes = Generator[tuple[int, State], None, None]
"""Each job's number and outcome, as they end."""
_MOST_GIVEN = 2000  # jobs that an executor holds at once


class _Child:
    """A local process that runs one job at a time. `inherited` holds the user's parts that the jobs need."""

    def __init__(self, inherited: bytes) -> None:
        self._start = functools.partial(children.start, ["swarm.study.trial"], inherited, piped=True)
        self.process, self._died = self._start(), False

    def run(self, job: State) -> State:
        if self._died:  # that costs only the trial that it was running
            self.stop()
            self.process, self._died = self._start(), False
        assert self.process.stdin
        assert self.process.stdout
        with contextlib.suppress(OSError, ValueError):
            send(self.process.stdin, job)
            if outcome := receive(self.process.stdout):
                return outcome
        self._died = True
        return {"failure": f"its process ended with status {self.process.wait()}"}

    def stop(self) -> None:
        children.end(self.process)


class _Here:
    """Runs jobs in this process, where no other could have the user's parts."""

    run = staticmethod(run_job)

    def stop(self) -> None:
        pass


def _inheritance(parts: Mapping[str, type]) -> bytes | None:
    """Return what local processes need, or None, with a warning, if the parts cannot be sent to them."""
    try:
        return children.inheritance(parts)
    except InputError as error:
        logging.getLogger("swarm").warning(f"The trials run one at a time in this process, since {error}.")
        return None


def on_cores(jobs: Iterator[tuple[int, State]], count: int, parts: Mapping[str, type]) -> Outcomes:
    if (inherited := _inheritance(parts)) is None:
        yield from ((number, run_job(job)) for number, job in jobs)
        return
    pool, done = [_Child(inherited) for _ in range(count)], queue.SimpleQueue[tuple[_Child, int, State]]()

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


def _pickled(domains: Mapping[str, type]) -> Domains | None:
    """Return the objectives and domains for an executor, or None if there are none or they cannot be sent."""
    from swarm.runner.pickling import pickle_parts

    try:
        return Domains.from_here(pickle_parts(domains)) if domains else None
    except InputError:  # threads have them anyway, and another process reports that they are missing
        return None


def on_executor(jobs: Iterator[tuple[int, State]], executor: Executor, parts: Mapping[str, type]) -> Outcomes:
    """The executor stays open. Jobs that it has not begun are cancelled if the study is interrupted."""
    given: dict[Future[State], int] = {}
    plugins, wanted = list(map(str, LOADED)) if parts else [], fingerprints(parts)
    own = {label: part for label, part in parts.items() if issubclass(part, Domain) and not is_from_plugin(part)}
    if domains := _pickled(own):
        wanted = {label: mark for label, mark in wanted.items() if label not in own}
    try:
        while True:
            for number, job in itertools.islice(jobs, _MOST_GIVEN - len(given)):
                try:
                    future = executor.submit(run_elsewhere, job, plugins, wanted, domains)
                except RuntimeError as error:  # it is broken or shut down; what it has ended still counts
                    (future := Future()).set_exception(error)
                given[future] = number
            if not given:
                return
            for future in wait(given, return_when=FIRST_COMPLETED).done:
                failure = CancelledError("the executor cancelled it") if future.cancelled() else future.exception()
                yield (
                    given.pop(future),
                    {"failure": f"{type(failure).__name__}: {failure}"} if failure else future.result(),
                )
    finally:
        for future in given:
            future.cancel()


@dataclass(frozen=True, slots=True)
class Job(Control):
    """A job on its way to a rank, or its outcome on the way back. With no number, the rank may leave."""

    number: int | None
    data: State


class Ranks:
    """The MPI ranks of a study. Rank 0 deals jobs and runs its own beside that; the others `serve`."""

    def __init__(self) -> None:
        from swarm.cluster import mpi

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
        inherited = _inheritance(parts)
        own = _Here() if inherited is None else _Child(inherited)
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
