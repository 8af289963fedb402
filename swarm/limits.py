"""What is refused before any memory is taken for it. docs/problems.md states the numbers."""

import contextlib
import os
from typing import TYPE_CHECKING

from swarm.errors import InputError

if TYPE_CHECKING:
    from swarm.placement import Placement
    from swarm.scenario import Scenario

MOST_CITIES, MOST_IN_MATRIX = 1_000_000, 20_000
MOST_BYTES = 2**29  # of a file, unpacked
LARGEST = 1e30  # of a cost or a coordinate


def check_cities(count: int, matrix: bool, place: str) -> None:
    if count > (most := MOST_IN_MATRIX if matrix else MOST_CITIES):
        raise InputError(f"{place}: {count:,} cities, and the limit is {most:,}" + " for a matrix" * matrix)


def check_memory(scenario: "Scenario", placement: "Placement") -> None:
    """A rough estimate against the machine's memory. Of a run on several machines, only one part has to fit."""
    plan, cities = scenario.plan, scenario.problem.cities
    cells = cities * (cities if plan.dense(cities) else plan.neighbours() + 8)
    parts = []
    for settings in plan.colonies.values():
        tours = settings.size * (3200 if settings.edits else 12 * cities)
        actors = settings.partitions + (1 if placement.grain == "squad" else settings.size)
        parts.append(tours + 28 * cells * settings.partitions + 150 * cities * actors * settings.meshed)
    trails = sum(4 * cells * (link.lag + 1) for link in plan.links if link.carries == "trail" and link.lag)
    spread = placement.listen or placement.transport == "mpi"
    needed = 40 * cells + (max(parts) if spread else sum(parts) + trails)
    if needed > (memory := _memory()):
        sizes = f"about {needed / 1e9:,.0f} GB, and this machine has {memory / 1e9:,.0f}"
        raise InputError(f"{scenario.where}: it would take {sizes}; use candidate lists, or fewer ants or colonies")


def _memory() -> int:
    with contextlib.suppress(AttributeError, ValueError, OSError):
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return 2**38  # the system does not tell
