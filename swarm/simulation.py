"""One run of a scenario, from setting it up to its result."""

import asyncio
import contextlib
import threading
from collections import deque
from collections.abc import AsyncIterator, Callable, Mapping
from concurrent.futures import Future, wait
from time import perf_counter
from typing import Any

from agents.messages import RUNNER, Proceed
from swarm.ledger import Ledger
from swarm.placement import Placement, cores
from swarm.result import Report, Result
from swarm.scenario.checking import check, keys_of
from swarm.scenario.scenario import Scenario, Source, plain
from swarm.stage import Notify, cast, compile_for, survey
from transport.actor import Tap
from transport.runtime import Runtime

_GRACE = 0.25  # seconds that the cycles under way get, once time is up or the user interrupts


class Simulation:
    """Iterate over it with `async for` to get a `Report` each cycle; or call `run`, or await `finish`.

    `scenario` is a `Scenario`, a file, a bundled name or a dict. The options are those of
    `swarm.run`. `notify` gets remarks meant for a person, such as that kernels are compiling.
    """

    def __init__(
        self, scenario: Scenario | Source | Mapping[str, Any], *, notify: Notify | None = None, **options: Any
    ) -> None:
        placed = {key: options.pop(key) for key in keys_of(Placement) if key in options}
        self.placement = check(Placement, plain(placed), "options")
        if isinstance(scenario, Scenario):
            self.scenario = scenario.changed(**options) if options else scenario
        elif isinstance(scenario, Mapping):
            self.scenario = Scenario(scenario, **options)
        else:
            self.scenario = Scenario.load(scenario, **options)
        self.notify = notify or (lambda _: None)
        self.taps: list[Tap] = []
        """Each is called with every message that is delivered in this process."""
        self.result: Result | None = None
        self._ledger: Ledger | None = None
        self._interrupted = False

    def progress(self) -> Report | None:
        """How the run stands, once it has begun. Safe from any thread."""
        return self._ledger.report() if self._ledger else None

    def interrupt(self) -> None:
        """End soon, with the best tour so far. Safe from any thread."""
        self._interrupted = True

    async def __aiter__(self) -> AsyncIterator[Report]:
        reports: deque[Report] = deque()
        ledger = await asyncio.to_thread(self._set_up)
        ledger.listeners.append(lambda _: reports.append(ledger.report()))
        try:
            while self.result is None:
                await self._advance(ledger, lambda: reports)
                while reports:
                    yield reports.popleft()
        finally:
            self._close()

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
                        wait([outcome], 1.0 if self._ledger else 0.0)
                    if not outcome.done():
                        raise
        return outcome.result()

    def _set_up(self) -> Ledger:
        if self._ledger:
            raise RuntimeError("a Simulation runs only once; make another")
        scenario, threads = self.scenario, self.placement.threads or cores()
        compile_for(scenario, self.notify)
        self._terrain = terrain = survey(scenario)
        actors = cast(scenario, terrain, scenario.plan.colonies, self.placement.grain, threads, {})
        ledger = Ledger(scenario, 4 * terrain.cities * terrain.columns)
        self._runtime = Runtime([ledger, *actors], threads)
        self._runtime.taps = self.taps
        self._runtime.post(RUNNER, [RUNNER], Proceed(0))
        self._ledger = ledger
        return ledger

    async def _finish(self, ledger: Ledger) -> Result:
        try:
            await self._advance(ledger, lambda: False)
        finally:
            self._close()
        assert self.result is not None
        return self.result

    async def _advance(self, ledger: Ledger, pause: Callable[[], object]) -> None:
        """Run until `pause()` holds or there is a result."""

        def overdue() -> bool:
            if self._interrupted:
                ledger.stop_soon("interrupt")
            ledger.watch_clock()
            return bool(ledger.stopping and perf_counter() > ledger.stopping[1] + _GRACE and ledger.has_tour())

        await self._runtime.run(lambda: ledger.stopped_by or overdue() or pause())
        if not ledger.stopped_by and overdue():
            self._runtime.close()
            ledger.abandon()
        if ledger.stopped_by:
            self.result = ledger.result(self._terrain.symmetric)

    def _close(self) -> None:
        self._runtime.close()
        self._terrain.ground.halt[0] = 1
