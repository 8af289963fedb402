"""Sets a scenario's actors up in this process."""

from collections.abc import Callable, Iterable, Mapping

from agents.ants.choice_rule import CHOICE_RULES
from agents.ants.constructions import construction_of
from agents.build import build_actors, kernels_of
from agents.colony.cycle_actor import CycleActor
from agents.colony.plan import Grain
from agents.domains.tsp.terrain import Terrain
from agents.kernels.core.jit import prepare
from agents.kernels.tsp.fixed_edges import insert_fixed_edges
from agents.messages import QUEEN, RUNNER, Proceed, Snapshot
from agents.parts import PartError
from agents.queen.actor import QueenActor
from swarm.io.errors import InputError
from swarm.io.limits import cores
from swarm.recording.format import opened
from swarm.runner.placement import Placement
from swarm.runner.result import WorkerResult
from swarm.runner.runner import Runner
from swarm.scenario import Scenario
from transport.actor import Actor, Address, State, Tap
from transport.runtime import Runtime

Notify = Callable[[str], None]


def compile_for(scenario: Scenario, notify: Notify) -> None:
    prepare(
        kernels_of(scenario.plan) + [insert_fixed_edges] * bool(scenario.problem.route.ties),
        lambda: notify("Compiling kernels; later runs start at once."),
    )
    try:
        for name in {settings.choice for settings in scenario.plan.colonies.values()}:
            CHOICE_RULES[name].address()
    except PartError as error:
        raise InputError(str(error)) from None


def build_terrain(scenario: Scenario) -> Terrain:
    plan, problem = scenario.plan, scenario.problem
    terrain = Terrain(
        problem.metric, problem.data, plan.neighbours(), plan.dense(problem.cities), plan.edges(), problem.route
    )
    for settings in plan.colonies.values():
        if slots := construction_of(settings).graph_slots(settings):
            terrain.graph(settings.search_edges, slots)  # before the clock starts
    return terrain


def build_colonies(
    scenario: Scenario,
    terrain: Terrain,
    addresses: Iterable[Address],
    grain: Grain,
    threads: int,
    states: Mapping[Address, State | bytes],
) -> list[Actor]:
    """The actors at `addresses` with their ants, restored from `states` where it has them."""
    actors = build_actors(scenario.plan, terrain, addresses, grain, threads)
    for actor in actors:
        if isinstance(actor, CycleActor) and actor.name in states:  # all partitions of a colony have one state
            actor.restore(opened(states[actor.name]))
    return actors


def build_queen(scenario: Scenario, terrain: Terrain, states: Mapping[Address, State]) -> list[QueenActor]:
    """The queen, if there is one. She lives in the runner's process."""
    if not scenario.plan.queen:
        return []
    queen_actor = QueenActor(scenario.plan, terrain)
    if QUEEN in states:
        queen_actor.restore(states[QUEEN])
    return [queen_actor]


class Host:
    """Holds the actors of a run in one process. `cluster.host` does the same for many."""

    runtime: Runtime

    def __init__(self, scenario: Scenario, placement: Placement, notify: Notify, taps: list[Tap]) -> None:
        self.scenario, self.placement, self.notify, self.taps = scenario, placement, notify, taps
        compile_for(scenario, notify)
        self.terrain = build_terrain(scenario)
        self.runner = Runner(scenario, self.terrain.trail_bytes)

    def open(self, snapshot: Snapshot, cancelled: Callable[[], bool]) -> None:
        """Start from `snapshot`, or from the beginning if it is empty."""
        if snapshot:
            self.runner.restore(snapshot[RUNNER])
        self._build_runtime(self.scenario.plan.addresses(), snapshot, self.placement.threads or cores())
        self.runtime.post(RUNNER, [RUNNER], Proceed(0))

    async def run(self, until: Callable[[], object]) -> None:
        await self.runtime.run(until)

    def close(self) -> list[WorkerResult]:
        if hasattr(self, "runtime"):
            self.runtime.close()
        self.terrain.distance_data.halt[0] = 1
        return []

    def _build_runtime(self, addresses: list[Address], snapshot: Snapshot, threads: int) -> None:
        actors = build_colonies(self.scenario, self.terrain, addresses, self.placement.grain, threads, snapshot)
        self.runtime = Runtime([self.runner, *build_queen(self.scenario, self.terrain, snapshot), *actors], threads)
        self.runtime.taps = self.taps
