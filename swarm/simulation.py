"""One run of a scenario, from setting it up to its result."""

import asyncio
import contextlib
import dataclasses
import math
import threading
from collections import deque
from collections.abc import AsyncIterator, Callable, Mapping
from concurrent.futures import Future, wait
from pathlib import Path
from time import perf_counter
from typing import Any

from swarm.errors import RunFailed
from swarm.ledger import Ledger, Snapshot
from swarm.limits import check_memory
from swarm.placement import place
from swarm.recording.recorder import Recorder, check_new, create
from swarm.result import Report, Result
from swarm.scenario.scenario import Scenario, Source
from swarm.stage import Notify, Stage
from transport.actor import Tap

_GRACE = 0.25  # seconds that the cycles under way get, once time is up or the user interrupts


class Simulation:
    """Iterate over it with `async for` to get a `Report` each cycle; or call `run`, or await `finish`.

    `scenario` is a `Scenario`, a file, a bundled name or a dict. The options are those of
    `swarm.run`. `notify` gets remarks meant for a person, such as that kernels are compiling.
    """

    _is_new = True  # as opposed to resumed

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
        if isinstance(scenario, Scenario):
            self.scenario = scenario.changed(**options) if options else scenario
        elif isinstance(scenario, Mapping):
            self.scenario = Scenario(scenario, **options)
        else:
            self.scenario = Scenario.load(scenario, **options)
        self.notify = notify or (lambda _: None)
        check_memory(self.scenario, self.placement)
        self.taps: list[Tap] = []
        """Each is called with every message that is delivered in this process."""
        self.result: Result | None = None
        self._ledger: Ledger | None = None
        self._interrupted = False
        self._start: Snapshot = {}
        self._record, self._overwrite = None if record is None else Path(record), overwrite
        self._recorder: Recorder | None = None

    def progress(self) -> Report | None:
        """How the run stands, once it has begun. Safe from any thread."""
        return self._ledger.report() if self._ledger else None

    @property
    def history(self) -> list[tuple[int, float]]:
        """Each cycle that brought a new best tour, with its length."""
        return list(self._ledger.history.items()) if self._ledger else []

    def interrupt(self) -> None:
        """End soon, with the best tour so far. Safe from any thread."""
        self._interrupted = True

    async def __aiter__(self) -> AsyncIterator[Report]:
        reports: deque[Report] = deque()
        if ledger := await asyncio.to_thread(self._set_up):
            ledger.listeners.append(lambda _: reports.append(ledger.report()))
            told = 0  # after a failure, cycles are run again
            try:
                while reports or not ledger.done:
                    await self._advance(ledger, lambda: reports)
                    while reports:
                        if (report := reports.popleft()).cycle > told:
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
                if again or not (self._ledger and self._ledger.has_tour()):
                    with contextlib.suppress(KeyboardInterrupt):
                        wait([outcome], 2.0 if hasattr(self, "_stage") else 0.0)
                    if not outcome.done():
                        raise
        return outcome.result()

    def _set_up(self) -> Ledger | None:
        """None on an MPI rank other than the first: it has then done its part, and has the result."""
        if hasattr(self, "_stage"):
            raise RuntimeError("a Simulation runs only once; make another")
        kind = Stage
        if self.placement.transport == "zmq":
            from swarm.cluster.zeromq import ZmqStage

            kind = ZmqStage
        elif self.placement.transport == "mpi":
            from swarm.cluster import mpi

            if mpi.rank():
                self.result = mpi.follow()
                return None
            kind = mpi.MpiStage
        if self._record and self._is_new:
            check_new(self._record, self._overwrite)  # before compiling
        scenario = self.scenario.measuring() if self._record else self.scenario
        self._stage = kind(scenario, self.placement, self.notify, self.taps)
        try:
            if self._record:
                self._recorder = self._open_recorder()
                self._recorder.follow(self._stage.ledger, self._stage.terrain.trail_bytes)
            self._stage.open(self._start, lambda: self._interrupted)
        except BaseException:
            self._close()
            raise
        self._ledger = self._stage.ledger
        return self._ledger

    def _open_recorder(self) -> Recorder:
        assert self._record is not None
        create(self._record, self.scenario, self._overwrite)
        return Recorder(self._record, self.scenario, self.notify)

    async def _finish(self, ledger: Ledger | None) -> Result:
        if ledger:
            try:
                await self._advance(ledger, lambda: False)
            finally:
                self._close()
        self._check_roads()
        assert self.result is not None
        return self.result

    async def _advance(self, ledger: Ledger, pause: Callable[[], object]) -> None:
        """Run until `pause()` holds or there is a result."""

        def overdue() -> bool:
            if self._interrupted:
                ledger.stop_soon("interrupt")
            ledger.watch_clock()
            return bool(ledger.stopping and perf_counter() > ledger.stopping[1] + _GRACE and ledger.has_tour())

        await self._stage.run(lambda: ledger.done or overdue() or pause())
        if not ledger.stopped_by and overdue():
            self._stage.runtime.close()
            ledger.abandon()
        elif overdue():
            ledger.forgo_saving()

    def _check_roads(self) -> None:
        if self.result and math.isinf(self.result.length):
            problem, order, self.result = self.scenario.problem, self.result.order, None
            missing = [
                edge for *edge, leg in zip(*problem.steps(order), problem.legs(order), strict=True) if leg == math.inf
            ]
            exact = any(settings.local_search == "exact" for settings in self.scenario.plan.colonies.values())
            example = "from {} to {}".format(*(problem.ids[city] for city in missing[0]))
            verdict = "no tour exists" if exact else "no tour was found"
            raise RunFailed(f"{verdict} on the roads given: the best needs {len(missing)} more, such as {example}")

    def _close(self) -> None:
        stage = self._stage
        workers = stage.close()
        if stage.ledger.stopped_by:
            self.result = dataclasses.replace(stage.ledger.result(), workers=workers)
        if self._recorder:
            self._recorder.close(self.result)
            if self.result and (failure := self._recorder.failure):
                self.result = dataclasses.replace(self.result, recording_failure=failure)
