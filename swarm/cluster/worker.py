"""A worker's side of a run, on either transport."""

import asyncio
import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, cast

from swarm.cluster.control import Assign, Beat, Dismiss, Echo, Failed, Restore
from swarm.cluster.meter import Meter
from swarm.io.errors import InputError, RunFailed
from swarm.plugins import difference, fingerprints, own_parts
from transport.errors import describe
from transport.runtime import Runtime
from transport.wires.wire import Wire

if TYPE_CHECKING:
    from agents.domains.terrain import BaseTerrain
    from swarm.scenario import Scenario


class Worker:
    """Runs what the process called `runner` assigns, until it is dismissed."""

    def __init__(self, wire: Wire, runner: str, threads: int | None, notify: Callable[[str], None]) -> None:
        self.wire, self.runner, self.threads, self.notify = wire, runner, threads, notify
        self.meter = Meter(wire)
        self.setting: tuple[Scenario, BaseTerrain] | None = None
        self.timeout: float | None = None  # the runner's, once it has spoken
        self._restores: list[Restore] = []

    def check(self) -> None:
        """Called often; raises `RunFailed` if the runner is gone."""

    def meet(self, control: Assign) -> None:
        """Get ready to talk to the other workers."""

    async def serve(self) -> Dismiss:
        while True:
            await self._until_told()
            process, control = self.wire.controls.popleft()
            if process != self.runner:
                self.wire.refuse(f"{type(control).__name__} from {process[:40]!r}")
            elif isinstance(control, Beat):
                self.timeout = control.timeout
                if control.sent_at is not None:
                    self.wire.tell(self.runner, Echo(control.sent_at))
            elif isinstance(control, Restore):
                self._restores.append(control)
            elif isinstance(control, Assign):
                self.meter.end_epoch()
                states, self._restores = {r.actor: r.state for r in self._restores if r.epoch == control.epoch}, []
                if len(states) < control.restores:  # a connection broke; the runner will notice
                    continue
                self.meter.assigned = control.epoch
                try:
                    self._take_on(control, states)
                except Exception as error:
                    cause = error if isinstance(error, InputError) else describe(error)
                    self.wire.tell(self.runner, Failed(f"{self.wire.name}: {cause}"))
                self.wire.tell(self.runner, self.meter.status())
            elif isinstance(control, Dismiss):
                self.meter.end_epoch()
                if self.setting:
                    self.setting[1].flags.halt[0] = 1
                self.wire.tell(self.runner, self.meter.status(last=True))
                return control

    async def _until_told(self) -> None:
        wire = self.wire
        while not wire.controls:
            if wire.router is None:
                wire.receive(0.05)
                await asyncio.sleep(0)
            else:
                try:
                    await wire.router.runtime.run(lambda: wire.controls or self._lost())
                except RunFailed as failure:
                    self.meter.end_epoch()
                    wire.tell(self.runner, Failed(f"{failure} (on {wire.name})", failure.solution))
            wire.receive(0.0)
            self.check()

    def _lost(self) -> bool:
        try:
            self.check()
        except RunFailed:
            return True
        return False

    def _take_on(self, control: Assign, states: dict[str, bytes]) -> None:
        # Imported late, so that a worker reports to its runner before it waits for numba.
        from agents.messages import RUNNER
        from swarm.cluster.wire_validation import register_travelling, validate
        from swarm.io.limits import cores
        from swarm.problems import Problem
        from swarm.runner.host import build_colonies, build_terrain, compile_for
        from swarm.runner.placement import place
        from swarm.runner.relay import Relay, relay_in
        from swarm.scenario import Scenario

        if self.setting is None:
            if cause := difference(control.plugins, fingerprints(own_parts())):
                raise InputError(f"{cause} there; give every process the same --plugin FILE")
            scenario = Scenario.restored(control.tables, Problem.restore(control.problem), control.arrays)
            scenario = (scenario.measuring() if control.measured else scenario).auditing(cast(Any, control.audit))
            compile_for(scenario, self.notify)
            register_travelling(self.wire.codec)
            self.setting = scenario, build_terrain(scenario, None, control.sampled)
        scenario, terrain = self.setting
        placement = place({"grain": control.grain, "threads": self.threads or control.threads})
        threads = placement.threads or cores()
        homes = [home for home in scenario.plan.addresses() if control.homes[home] == self.wire.name]
        actors = build_colonies(scenario, terrain, homes, placement.grain, threads, states, lambda: control.relayed)
        runtime = Runtime(actors, threads)
        if control.relayed:
            runtime.spawn(Relay(relay_in(self.wire.name), relay_in(self.runner), scenario.plan, homes, control.cycle))
            runtime.alias(RUNNER, relay_in(self.wire.name))
        self.meet(control)
        check = functools.partial(validate, scenario.plan, terrain, None)
        router = self.wire.attach(runtime, control.epoch, control.homes, check, terrain.trail_bytes)
        router.hold *= len(homes) > 1  # a lone colony's messages would wait for nothing
        self.meter.start()
