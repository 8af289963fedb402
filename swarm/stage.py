"""Sets a scenario's actors up in this process."""

from collections.abc import Callable, Iterable, Mapping

from agents.kernels.jit import prepare
from agents.plan import Grain
from agents.population import kernels_of, populate
from agents.terrain import Terrain
from swarm.scenario import Scenario
from transport.actor import Actor, Address, State

Notify = Callable[[str], None]


def compile_for(scenario: Scenario, notify: Notify) -> None:
    prepare(kernels_of(scenario.plan), lambda: notify("Compiling kernels; later runs start at once."))


def survey(scenario: Scenario) -> Terrain:
    plan, problem = scenario.plan, scenario.problem
    return Terrain(problem.metric, problem.data, plan.neighbours(), plan.dense(problem.cities))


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
        if actor.address in states:
            actor.restore(states[actor.address])
    return actors
