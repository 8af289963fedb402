"""Turns a plan into the actors of one process."""

from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import Any

from agents.agent.actor import AgentActor
from agents.ants.actor import Ants
from agents.ants.constructions import construction_of
from agents.ants.dispatch import Squad
from agents.colony import measures
from agents.colony.algorithm import kernels_for, parts_of
from agents.colony.colony import Colony
from agents.colony.plan import Grain, Plan, colony_of
from agents.colony.world import WorldActor
from agents.domains.domain import Domain
from agents.domains.terrain import BaseTerrain
from agents.guarantees import Guarantee
from agents.kernels.construction.local_update import apply_local_updates
from agents.kernels.pheromone.update import blend_along
from agents.parts import guarantees
from agents.pheromone import trail
from agents.pheromone.rules import RULES
from agents.search import SEARCHES
from agents.settings import Settings
from transport.actor import Actor, Address

_WORTH_THREADS = 4000  # steps between two returns to Python, from which colonies run side by side
_WORTH_A_THREAD = 50_000  # and from which one caste is split


def kernels_of(plan: Plan, domain: Domain) -> list[Any]:
    """Every kernel that the plan will call."""
    of_colonies = (kernel for settings in plan.colonies.values() for kernel in kernels_for(settings))
    kernels = [*domain.kernels_of(plan.measured), *trail.KERNELS, *of_colonies]
    kernels += [kernel for exchange in plan.exchanges() for kernel in exchange.kernels]
    for name in dict.fromkeys(settings.local_search for settings in plan.colonies.values()):
        kernels += SEARCHES[name].kernels_ahead(domain, changing=bool(plan.changes))
    if plan.measured:
        kernels += measures.KERNELS
    if any(settings.updates_locally for settings in plan.colonies.values()):
        kernels.append(apply_local_updates)
    return [kernel for kernel in dict.fromkeys(kernels) if kernel is not blend_along or _blends_along(plan)]


def _blends_along(plan: Plan) -> bool:
    """Whether a tour may come from outside a colony, or a part may lay one."""
    parts = [part for settings in plan.colonies.values() for part in parts_of(settings)]
    with_trail = [part for part in [*parts, *plan.exchanges()] if "nest" in part.given]
    return bool(plan.queen or plan.actions) or not all(guarantees(part, Guarantee.LAYS_NO_TOURS) for part in with_trail)


def gains_from_threads(plan: Plan, cities: int) -> bool:
    """Whether any colony's ants are busy for long enough. Small ones would only take turns at the GIL."""
    stride = 1 if plan.queen else min((link.every for link in plan.links), default=_WORTH_THREADS)
    for settings in plan.colonies.values():
        steps = settings.size * construction_of(settings).steps_per_ant(settings, cities)
        parts = construction_of(settings), RULES[settings.trail_rule]
        is_staged = len(settings.castes) == 1 and all(guarantees(part, Guarantee.STAGED) for part in parts)
        if is_staged and len(plan.colonies) > 1:
            steps *= stride
        if steps >= _WORTH_THREADS:
            return True
    return False


def build_actors(
    plan: Plan,
    terrain: BaseTerrain,
    addresses: Iterable[Address],
    grain: Grain,
    threads: int,
    is_unobserved: Callable[[], bool] | None = None,
) -> list[Actor]:
    """The agents and colonies at `addresses`, each colony followed by its ants.

    `is_unobserved` says whether nothing can see the messages of this process now. Without it, all of them are sent.
    """
    if grain != "squad" or plan.audit == "trace":
        is_unobserved = None
    addresses = list(addresses)
    actors: list[Actor] = []
    for address in addresses:
        actors += [WorldActor(address, terrain)] if plan.changes else []
        if (name := colony_of(address)) in plan.agents:
            actors.append(AgentActor(name, plan, terrain))
            continue
        own, spare_threads = plan.partitions(name)[address], -(-threads // len(addresses))
        ants = _build_ants(address, own, plan.colonies[name], terrain, grain, spare_threads)
        squads = [Squad(actor) for actor in ants]
        actors += [Colony(address, plan, terrain, squads, grain == "move", is_unobserved), *ants]
    return actors


def _build_ants(
    colony: Address, own: range, settings: Settings, terrain: BaseTerrain, grain: Grain, threads: int
) -> list[Ants]:
    """One actor for each ant, or one for each caste; a caste is split among threads that would idle."""
    actors: list[Ants] = []
    construction = construction_of(settings)
    for caste, everywhere in settings.caste_ranges().items():
        ants = range(max(own.start, everywhere.start), min(own.stop, everywhere.stop))
        steps = len(ants) * construction.steps_per_ant(settings, terrain.cities)
        pieces = 1 if settings.updates_locally or steps < _WORTH_A_THREAD else min(threads, len(ants))
        if grain != "squad":
            pieces = len(ants)
        cuts = [ants.start + len(ants) * piece // pieces for piece in range(pieces + 1)] if ants else []
        for piece, (low, high) in enumerate(pairwise(cuts), 1):
            name = f"ant-{high}" if grain != "squad" else caste if pieces == 1 else f"{caste}-{piece}"
            actors.append(construction.actor(f"{colony}/{name}", colony, caste, range(low, high), terrain))
    return actors
