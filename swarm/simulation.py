"""One run of a scenario, from setting it up to its result."""

import asyncio
import contextlib
import dataclasses
import logging
import math
import threading
from collections import deque
from collections.abc import AsyncIterator, Callable, Iterator, Mapping
from concurrent.futures import Future, wait
from pathlib import Path
from time import perf_counter
from typing import Any

from agents.colony.auditing import Audit
from agents.domains.terrain import BaseTerrain
from agents.domains.variant import is_apart
from agents.messages import Snapshot
from agents.search import SEARCHES
from swarm.io.errors import RunFailed
from swarm.recording.creating import check_new, create
from swarm.runner.bests import Best
from swarm.runner.host import Host, Notify, as_run_failure
from swarm.runner.memory import check_memory
from swarm.runner.placement import place
from swarm.runner.recorder import Recorder
from swarm.runner.result import Report, Result
from swarm.runner.runner import Runner
from swarm.runner.stretch import Stretch
from swarm.scenario.scenario import Scenario, Source
from swarm.scenario.timing import Timing, affordable_samples, time_cost
from swarm.scenario.warnings import warnings_for
from transport.actor import Tap

_GRACE = 0.2  # seconds that cycles get beyond those already granted, once time is up or the user interrupts


class Simulation:
    """One run of a scenario. Call `run`, await `finish`, or iterate with `async for` to get a `Report` each cycle.

    Args:
        scenario: A `Scenario`, a file, a bundled name, or a dict of a scenario's tables.
        record, overwrite: A file to record the run in, and whether it may be replaced.
        notify: Is called with remarks meant for a person, such as that kernels are compiling. Without it,
            warnings about the scenario and its parts go to the logger "swarm".
        options: Those of `swarm.run`.
    """

    _audit: Audit = "warn"
    local_host: type[Host] = Host
    """What holds the actors of a run in one process that is neither recorded nor tapped."""
    timing: Timing | None = None
    """How long a user's cost takes, if that has been measured for this run."""

    def __init__(
        self,
        scenario: Scenario | Source | Mapping[str, Any],
        *,
        record: Source | None = None,
        overwrite: bool = False,
        notify: Notify | None = None,
        **options: Any,
    ) -> None:
        self.placement = place(options)
        if self.placement.transport == "mpi":
            from swarm.cluster import mpi

            mpi.library()  # first, so that whatever is raised from here on can end the other ranks
        if isinstance(scenario, Scenario):
            self.scenario = scenario.changed(**options) if options else scenario
        elif isinstance(scenario, Mapping):
            self.scenario = Scenario(scenario, **options)
        else:
            self.scenario = Scenario.load(scenario, **options)
        self.notify = notify or (lambda _: None)
        self._warn: Notify = notify or logging.getLogger("swarm").warning
        check_memory(self.scenario, self.placement)
        self.taps: list[Tap] = []
        """Each is called with every message that is delivered in this process."""
        self.result: Result | None = None
        self._runner: Runner | None = None
        self._interrupted = False
        self._start: Snapshot = {}
        self._record, self._overwrite = None if record is None else Path(record), overwrite
        self._recorder: Recorder | None = None

    def progress(self) -> Report | None:
        """How the run stands, once it has begun. Safe from any thread."""
        return self._runner.report() if self._runner else None

    def own_problems(self) -> set[str]:
        """Return the colonies whose lengths are at present those of a problem of their own. Safe from any thread."""
        if not self._runner:
            return set()
        bests = self._runner.bests
        return {bests.names[number] for number, variant in list(bests.variants.items()) if is_apart(variant)}

    @property
    def history(self) -> list[tuple[int, float]]:
        """Each cycle that brought a new best tour, with its length."""
        return list(self._runner.history.lengths.items()) if self._runner else []

    @property
    def history_seconds(self) -> dict[int, float]:
        """The seconds of searching after each cycle of `history`, as far as it ended."""
        return self._runner.history.seconds if self._runner else {}

    @property
    def recording_path(self) -> Path | None:
        return self._record

    def interrupt(self) -> None:
        """End soon, with the best tour so far. Safe from any thread."""
        self._interrupted = True

    async def __aiter__(self) -> AsyncIterator[Report]:
        stretches: deque[Stretch] = deque()
        if runner := await asyncio.to_thread(self._set_up):
            runner.listeners.append(stretches.append)
            self._reported = runner.history.length
            told = 0  # after a failure, cycles are run again
            try:
                while stretches or not runner.done:
                    await self._advance(runner, lambda: stretches)
                    while stretches:
                        for report in self._reports(stretches.popleft()):
                            if report.cycle > told:
                                told = report.cycle
                                yield report
            finally:
                self._close()
            self._check_roads()

    async def finish(self) -> Result:
        """Run to the end."""
        return self.result or await self._finish(await asyncio.to_thread(self._set_up))

    def run(self, tick: Callable[[], None] | None = None) -> Result:
        """Run to the end, calling `tick` ten times a second. Works inside a running loop too.

        Ctrl-C gives the best tour so far; it raises only if there is none yet, or a second time.
        """
        outcome: Future[Result] = Future()

        def work() -> None:
            try:
                outcome.set_result(self.result or asyncio.run(self._finish(self._set_up())))
            except BaseException as error:
                outcome.set_exception(error)

        threading.Thread(target=work, name="simulation", daemon=True).start()
        while not outcome.done():
            try:
                if wait([outcome], 0.1).not_done and tick:
                    tick()
            except KeyboardInterrupt:
                again, self._interrupted = self._interrupted, True
                if again or not (self._runner and self._runner.has_tour()):
                    with contextlib.suppress(KeyboardInterrupt):
                        wait([outcome], 2.0 if hasattr(self, "_host") else 0.0)
                    if not outcome.done():
                        raise
        return outcome.result()

    def _reports(self, stretch: Stretch) -> Iterator[Report]:
        plan = self.scenario.plan
        for row, cycle in enumerate(range(stretch.first, stretch.last + 1)):
            colonies = dict(zip(plan.colonies, stretch.best[row].tolist(), strict=True))
            self._reported = min(float(stretch.judged[row]), math.inf if plan.changes_in(cycle) else self._reported)
            tours = cycle * self.scenario.tours_per_cycle
            yield Report(cycle, tours, float(stretch.times[row]), self._reported, colonies)

    def _set_up(self) -> Runner | None:
        """None on an MPI rank other than the first: it has then done its part, and has the result."""
        if hasattr(self, "_host"):
            raise RuntimeError("a Simulation runs only once; make another")
        kind = Host if self._record or self.taps else self.local_host
        if self.placement.transport == "zmq":
            from swarm.cluster.zeromq import ZmqHost

            kind = ZmqHost
        elif self.placement.transport == "mpi":
            from swarm.cluster import mpi

            if mpi.rank():
                self.result = mpi.follow()
                return None
            try:
                return self._open(mpi.MpiHost)
            except BaseException as error:
                if not hasattr(getattr(self, "_host", None), "wire"):  # the other ranks have not heard of this run
                    mpi.call_off(f"rank-0: {error}")
                raise
        return self._open(kind)

    def _open(self, kind: type[Host]) -> Runner:
        self._check_recording()  # before compiling
        if not self._start:
            self._fit_samples()
        scenario = (self.scenario.measuring() if self._record else self.scenario).auditing(self._audit)
        scenario.problem.domain.note_run(recorded=bool(self._record))
        with as_run_failure():
            self._host = kind(scenario, self.placement, self.notify, self.taps)
        self._host.runner.warn = self._warn
        if self.timing and scenario.problem.domain.calls_users_code and not self._start:
            self._host.runner.charge(self.timing.calls, self.timing.seconds + self._host.terrain.sample_seconds)
        try:
            with as_run_failure():
                self._check_start(self._host.terrain)
                for warning in warnings_for(scenario, self._host.terrain):
                    self._warn(warning)
                self._follow(self._host.runner)
                self._host.open(self._start, lambda: self._interrupted)
        except BaseException:
            self._close()
            raise
        self._runner = self._host.runner
        return self._runner

    def _fit_samples(self) -> None:
        """Take fewer samples if a cost in plain Python would spend much of the run's seconds on them."""
        scenario = self.scenario
        if self.timing is None and scenario.stop.seconds and not scenario.problem.domain.compiled:
            with as_run_failure():
                self.timing = time_cost(scenario.problem, scenario.stop.seconds)
            most = affordable_samples(self.timing.calls_in(scenario.stop.seconds))
            if most < scenario.plan.samples():
                self.scenario = scenario.changed(set={"samples": most})

    def _follow(self, runner: Runner) -> None:
        """Attach what listens to the runner, before it starts."""
        if self._record:
            self._recorder = self._open_recorder()
            self._recorder.follow(runner, self._host.terrain.trail_bytes, self._host.times)

    def _check_recording(self) -> None:
        if self._record:
            check_new(self._record, self._overwrite)

    def _check_start(self, terrain: BaseTerrain) -> None:
        """Raise `InputError` if the snapshot that the run starts from is not of this problem."""

    def _open_recorder(self) -> Recorder:
        assert self._record is not None
        create(self._record, self.scenario, self._overwrite)
        return Recorder(self._record, self.scenario, self.notify)

    async def _finish(self, runner: Runner | None) -> Result:
        if runner:
            try:
                await self._advance(runner, lambda: False)
            finally:
                self._close()
        self._check_roads()
        assert self.result is not None
        return self.result

    async def _advance(self, runner: Runner, pause: Callable[[], object]) -> None:
        """Run until `pause()` holds or there is a result."""

        def overdue() -> bool:
            if self._interrupted:
                runner.stop_soon("interrupt")
            runner.watch_clock()
            late = runner.stopping and perf_counter() > runner.stopping[1] + runner.horizon.ahead + _GRACE
            return bool(late and (runner.has_tour() or self._has_slow_cost()))

        try:
            await self._host.run(lambda: runner.done or overdue() or pause())
        except RunFailed as failure:
            failure.best = self._best_so_far(runner)
            raise
        if not runner.stopped_by and overdue():
            self._host.runtime.close()
            if not runner.has_tour():
                self._fall_back_on_sample(runner)
            runner.abandon()
        elif overdue():
            runner.snapshots.forgo()

    def _has_slow_cost(self) -> bool:
        """Return whether a user's cost may keep the first cycle from ending in time, and a sample can stand in."""
        return self.scenario.problem.domain.calls_users_code and self._host.terrain.best_seen()[0] < math.inf

    def _fall_back_on_sample(self, runner: Runner) -> None:
        length, tour = self._host.terrain.best_seen()
        runner.bests.proposal = Best(length, 0, 0.0, "a sample", tour)
        self._warn("No cycle has ended in time, so the result is the best of a few samples. Fewer ants would help.")

    def _best_so_far(self, runner: Runner) -> Result | None:
        """End a run that has failed, and return its result if it has one that passes the check."""
        if runner.has_tour():
            self._host.runtime.close()
            runner.stop_soon("failure")
            runner.abandon()
            runner.stopped_by = None
            with contextlib.suppress(RunFailed):
                result = dataclasses.replace(self._host.result(), stopped_by="failure")
                return result if result.length not in (None, math.inf) else None
        return None

    def _check_roads(self) -> None:
        if self.result and self.result.length == math.inf:
            problem, order, self.result = self.result.problem, self.result.order, None
            exact = any(SEARCHES[settings.local_search].exact for settings in self.scenario.plan.colonies.values())
            raise RunFailed(problem.failure(order, exact))
        if self.result and self.result.length is None and self.result.problem.domain.may_fail:
            self._warn("Every ant has failed, so there is no solution. Check `options`, `complete` and `steps`.")
        if self.result and self.result.order and hasattr(self, "_host"):
            for caution in self.result.problem.result_cautions(self.result.order, self._host.terrain):
                self._warn(caution)

    def _close(self) -> None:
        host, result = self._host, None
        try:
            result = host.result() if host.runner.stopped_by else None
        finally:
            if result is None:
                host.runner.stopped_by = None  # so that no other process gives a result either
            workers = host.close()
            self.result = result and dataclasses.replace(result, workers=workers)
            if self._recorder:
                self._recorder.close(self.result)
                if self.result and (failure := self._recorder.failure):
                    self.result = dataclasses.replace(self.result, recording_failure=failure)
