"""Sets a scenario's actors up in this process."""

import contextlib
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from agents.ants.choice_rule import CHOICE_RULES
from agents.ants.constructions import construction_of
from agents.build import build_actors, gains_from_threads, kernels_of
from agents.colony.cycle_actor import CycleActor
from agents.colony.plan import Grain
from agents.domains.flags import HostFlags
from agents.domains.terrain import BaseTerrain, Recipe, terrain_of
from agents.domains.tsp.changes import World
from agents.domains.variant import has_route
from agents.kernels.core.jit import prepare
from agents.messages import QUEEN, RUNNER, Proceed, Snapshot
from agents.parts import PartError
from agents.queen.actor import QueenActor
from agents.search import SEARCHES
from swarm.io.errors import InputError, RunFailed
from swarm.io.limits import cores
from swarm.recording.format import opened
from swarm.runner.compiling import compile_kernels
from swarm.runner.placement import Placement
from swarm.runner.result import Result, WorkerResult
from swarm.runner.runner import Runner
from swarm.scenario import Scenario
from swarm.scenario.changes import changing_costs
from transport.actor import Actor, Address, State, Tap
from transport.errors import Explained, describe, users_line
from transport.runtime import Runtime

Notify = Callable[[str], None]

_LAST_CALL = 30.0  # seconds to wait for a call of the user's cost that is under way


def compile_for(scenario: Scenario, notify: Notify) -> None:
    domain = scenario.problem.domain
    variants = [domain.variant(variant)[0] for variant in scenario.plan.variants.values() if has_route(variant)]
    of_variants = [kernel for each in variants for kernel in each.kernels_of(scenario.plan.measured)]
    compile_kernels([*dict.fromkeys([*of_variants, *kernels_of(scenario.plan, domain)])], notify)
    try:
        for name in {settings.choice for settings in scenario.plan.colonies.values()}:
            CHOICE_RULES[name].compile()
    except PartError as error:
        raise InputError(str(error)) from None


@contextlib.contextmanager
def as_run_failure() -> Iterator[None]:
    """Turn what a user's part raises as it is built, outside any actor, into `RunFailed`."""
    try:
        yield
    except (InputError, RunFailed):
        raise
    except (Exception, SystemExit) as error:
        if users_line(error) or isinstance(error, Explained):
            raise RunFailed(describe(error)) from error
        raise


def build_terrain(scenario: Scenario, flags: HostFlags | None = None, sampled: Sequence[float] = ()) -> BaseTerrain:
    """`sampled` are the costs of the samples, if another process has measured them."""
    plan, problem = scenario.plan, scenario.problem
    if plan.changes:
        costs = changing_costs(problem, plan.changes, plan.seed)
        return World(costs, plan.neighbours(), problem.route, flags, problem.domain.heuristic).at(0)
    recipe = Recipe(plan.neighbours(), plan.dense_on(problem.domain), plan.edges(), plan.samples())
    terrain = terrain_of(problem.domain, recipe, flags)
    terrain.sample_costs(sampled)
    terrain.divisor(0.0)
    terrain.initial = problem.route.initial
    prepare(
        kernel
        for name in {s.local_search for s in plan.colonies.values()}
        for kernel in SEARCHES[name].kernels_on(terrain)
    )
    for settings in plan.colonies.values():
        construction_of(settings).prepare(terrain, settings)  # before the clock starts
    return terrain


def build_colonies(
    scenario: Scenario,
    terrain: BaseTerrain,
    addresses: Iterable[Address],
    grain: Grain,
    threads: int,
    states: Mapping[Address, State | bytes],
    is_unobserved: Callable[[], bool] | None = None,
) -> list[Actor]:
    """The actors at `addresses` with their ants, restored from `states` where it has them."""
    actors = build_actors(scenario.plan, terrain, addresses, grain, threads, is_unobserved)
    for actor in actors:
        if isinstance(actor, CycleActor) and actor.name in states:  # all partitions of a colony have one state
            actor.restore(opened(states[actor.name]))
    return actors


def build_queen(scenario: Scenario, terrain: BaseTerrain, states: Mapping[Address, State]) -> list[QueenActor]:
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
        self.flags = HostFlags()
        self.terrain = build_terrain(scenario, self.flags)
        self.runner = Runner(scenario, self.terrain.trail_bytes, self.terrain.sample_calls)

    @property
    def _threads(self) -> int:
        compiled = self.scenario.problem.domain.compiled  # threads in Python would only take turns at the GIL
        gains = compiled and gains_from_threads(self.scenario.plan, self.terrain.cities)
        return self.placement.threads or (cores() if gains else 1)

    def open(self, snapshot: Snapshot, cancelled: Callable[[], bool]) -> None:
        """Start from `snapshot`, or from the beginning if it is empty."""
        if snapshot:
            self.runner.restore(snapshot[RUNNER])
        self._build_runtime(self.scenario.plan.addresses(), snapshot, self._threads)
        self.runtime.post(RUNNER, [RUNNER], Proceed(0))

    async def run(self, until: Callable[[], object]) -> None:
        await self.runtime.run(until)

    def result(self) -> Result:
        """Return the checked result, once the run has ended."""
        self.flags.halt[0] = 1
        if not self.scenario.problem.domain.compiled:  # a user's cost need not be safe to call twice at once
            self.runtime.close()
            deadline = time.monotonic() + _LAST_CALL
            while not self.runtime.idle and time.monotonic() < deadline:
                time.sleep(0.002)
        return self.runner.result(self.terrain)

    def times(self) -> list[State]:
        """For each process: its colonies, its seconds of computing, messaging and waiting, and whether it is lost."""
        computing = self.runtime.computing
        own = {"name": "one process", "colonies": len(self.scenario.plan.colonies), "computing": computing}
        return [own | {"messaging": 0.0, "waiting": max(0.0, self.runner.seconds - computing), "lost": False}]

    def close(self) -> list[WorkerResult]:
        if hasattr(self, "runtime"):
            self.runtime.close()
        self.flags.halt[0] = 1
        return []

    def _build_runtime(self, addresses: list[Address], snapshot: Snapshot, threads: int) -> None:
        grain, taps = self.placement.grain, self.taps
        actors = build_colonies(self.scenario, self.terrain, addresses, grain, threads, snapshot, lambda: not taps)
        self.runtime = Runtime([self.runner, *build_queen(self.scenario, self.terrain, snapshot), *actors], threads)
        self.runtime.taps = self.taps
