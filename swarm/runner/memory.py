"""Refuses a run that could not fit in this machine's memory, before any is taken for it."""

import contextlib
import os

from agents.ants.constructions import construction_of
from agents.exchanges import EXCHANGES
from swarm.io.errors import InputError
from swarm.runner.placement import Placement
from swarm.scenario import Scenario


def check_memory(scenario: Scenario, placement: Placement) -> None:
    """The estimate is rough. Of a run on several machines, only the largest colony has to fit."""
    plan, cities = scenario.plan, scenario.problem.cities
    dense = plan.dense_on(scenario.problem.domain)

    def cells_of(stops: int) -> int:
        return stops * (stops if dense else plan.neighbours() + 8)

    cells = cells_of(cities)
    colonies = []
    for name, settings in plan.colonies.items():
        stops = len(plan.variants.get(name, {}).get("stops", range(cities)))
        terrain = 40 * cells_of(stops) if name in plan.variants else 0
        tables = (terrain + 28 * cells_of(stops)) * settings.partitions
        construction = construction_of(settings)
        actors = settings.partitions + (1 if placement.grain == "squad" else settings.size)
        searching = 150 * stops * actors if construction.graph_slots(settings) else 0
        colonies.append(settings.size * construction.bytes_per_ant(stops) + tables + searching)
    trails = sum(4 * cells * (link.lag + 1) for link in plan.links if link.lag and EXCHANGES[link.carries].sends_trail)
    spread = placement.listen or placement.transport == "mpi"
    needed = 40 * cells + (max(colonies) if spread else sum(colonies) + trails)
    if needed > (memory := _memory()):
        sizes = f"about {needed / 1e9:,.0f} GB, and this machine has {memory / 1e9:,.0f}"
        raise InputError(f"{scenario.where}: it would take {sizes}; use candidate lists, or fewer ants or colonies")


def _memory() -> int:
    with contextlib.suppress(AttributeError, ValueError, OSError):
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return 2**38  # the system does not tell
