"""Sets a scenario's actors up in this process."""

from collections.abc import Callable, Iterable, Mapping

from agents.colony import Colony
from agents.kernels.jit import prepare
from agents.kernels.ties import tie_up
from agents.messages import QUEEN, RUNNER, Proceed
from agents.plan import Grain
from agents.population import kernels_of, populate
from agents.queens.court import Court
from agents.terrain import Terrain
from agents.vetting import vet_state
from swarm.ledger import Ledger, Snapshot
from swarm.placement import Placement, cores
from swarm.result import WorkerResult
from swarm.scenario import Scenario
from transport.actor import Actor, Address, State, Tap
from transport.runtime import Runtime

Notify = Callable[[str], None]


def compile_for(scenario: Scenario, notify: Notify) -> None:
    prepare(
        kernels_of(scenario.plan) + [tie_up] * bool(scenario.problem.route.ties),
        lambda: notify("Compiling kernels; later runs start at once."),
    )


def survey(scenario: Scenario) -> Terrain:
    plan, problem = scenario.plan, scenario.problem
    terrain = Terrain(
        problem.metric, problem.data, plan.neighbours(), plan.dense(problem.cities), plan.edges(), problem.route
    )
    for settings in plan.colonies.values():
        if settings.meshed:
            terrain.mesh(settings.search_edges, settings.mesh_slots)  # before the clock starts
    return terrain


def cast(
    scenario: Scenario,
    terrain: Terrain,
    homes: Iterable[Address],
    grain: Grain,
    threads: int,
    states: Mapping[Address, State],
) -> list[Actor]:
    """The actors at `homes` with their ants, restored from `states` where it has them."""
    actors = populate(scenario.plan, terrain, homes, grain, threads)
    for actor in actors:
        if isinstance(actor, Colony) and actor.name in states:  # all parts of a colony have one state
            vet_state(terrain, states[actor.name])
            actor.restore(states[actor.name])
    return actors


def crown(scenario: Scenario, terrain: Terrain, states: Mapping[Address, State]) -> list[Court]:
    """The queen, if there is one. She lives in the runner's process."""
    if not scenario.plan.queen:
        return []
    court = Court(scenario.plan, terrain)
    if QUEEN in states:
        vet_state(terrain, states[QUEEN])
        court.restore(states[QUEEN])
    return [court]


class Stage:
    """A run in one process. `swarm.cluster` does the same for many."""

    runtime: Runtime

    def __init__(self, scenario: Scenario, placement: Placement, notify: Notify, taps: list[Tap]) -> None:
        self.scenario, self.placement, self.notify, self.taps = scenario, placement, notify, taps
        compile_for(scenario, notify)
        self.terrain = survey(scenario)
        self.ledger = Ledger(scenario, self.terrain.trail_bytes)

    def open(self, snapshot: Snapshot, cancelled: Callable[[], bool]) -> None:
        """Start from `snapshot`, or from the beginning if it is empty."""
        if snapshot:
            self.ledger.restore(snapshot[RUNNER])
        self._host(self.scenario.plan.homes(), snapshot, self.placement.threads or cores())
        self.runtime.post(RUNNER, [RUNNER], Proceed(0))

    async def run(self, until: Callable[[], object]) -> None:
        await self.runtime.run(until)

    def close(self) -> list[WorkerResult]:
        if hasattr(self, "runtime"):
            self.runtime.close()
        self.terrain.ground.halt[0] = 1
        return []

    def _host(self, homes: list[Address], snapshot: Snapshot, threads: int) -> None:
        actors = cast(self.scenario, self.terrain, homes, self.placement.grain, threads, snapshot)
        self.runtime = Runtime([self.ledger, *crown(self.scenario, self.terrain, snapshot), *actors], threads)
        self.runtime.taps = self.taps
