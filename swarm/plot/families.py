"""Dorigo's three families of edges. A recording keeps no whole trail for each cycle, so this replays it."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from agents.arrays import Tour
from agents.colony.colony import Colony
from agents.messages import Stride
from swarm.debugger.debugger import Debugger
from swarm.plot.style import axis, legend, line, typed
from swarm.recording.reader import Recording, load
from swarm.scenario.scenario import Source

_FAMILIES = ("best edges", "testable edges", "uninteresting edges")
_MOST_CYCLES = 200


def edge_families(
    source: Recording | Source, colony: str | None = None, cycle: int | None = None, ax: Axes | None = None
) -> Axes:
    """Mean trail × closeness of the edges of the last best tour, of the two best before it, and of the rest.

    With a local update it goes move by move through `cycle`, as in the paper; else over 200 cycles up to it.
    """
    ax, recording = axis(ax), load(source)
    debugger, name = Debugger(recording), colony or recording.colonies[0]
    updates_locally, tours = debugger.colony(name).nest.settings.updates_locally, recording.tours(name)
    cycle = min(cycle or (max(tours, default=1) + 1 if updates_locally else _MOST_CYCLES), recording.last_cycle)
    first, points = max(2, cycle if updates_locally else cycle - _MOST_CYCLES), []
    for now in range(first, cycle + 1):
        debugger.goto(now)
        own = debugger.colony(name).nest.own
        earlier = (own.valid(tour) for found, tour in reversed(tours.items()) if found < now)
        recent = list(itertools.islice((tour for tour in earlier if tour is not None), 3))
        families = _families(debugger.colony(name), recent[::-1])
        points += [
            _levels(each, families)
            for each in (_moves(debugger, name) if updates_locally else [debugger.colony(name)])
            if each.nest.own.cells == own.cells
        ]
    steps, named = np.arange(len(points)) + (0 if updates_locally else first), dict[str, Any]()
    for k, levels in enumerate(np.array(points).T):
        (named[_FAMILIES[k]],) = ax.plot(steps, levels, **line(k))
    ax.set(
        yscale="log", xlabel=f"move of cycle {cycle:,}" if updates_locally else "cycle", ylabel="mean trail × closeness"
    )
    ax.set_title(typed(name), fontsize="medium")
    legend(ax, named)
    return ax


def _moves(debugger: Debugger, name: str) -> Iterator[Colony]:
    colony, cycle, step = debugger.colony(name), debugger.cycle, -1
    colony.by_moves = True
    while debugger.cycle == cycle and (envelope := debugger.step()):
        if isinstance(envelope.message, Stride) and envelope.sender == name and envelope.message.step != step:
            step = envelope.message.step
            yield colony


def _families(colony: Colony, recent: list[Tour]) -> list[Any]:
    terrain = colony.nest.terrain
    cells = terrain.layout.number(np.arange(terrain.rows)[:, None], terrain.ends)
    used = [np.isin(cells, terrain.layout.number(*terrain.edges(tour))) & terrain.real for tour in recent]
    used = used or [np.zeros_like(terrain.real)]
    ever = np.any(used, 0)
    return [used[-1], ever & ~used[-1], ~ever & terrain.real]


def _levels(colony: Colony, families: list[Any]) -> list[float]:
    beta = colony.nest.settings.beta
    inverse = colony.nest.terrain.inverse_heuristic(beta)
    products = colony.nest.trail.values * (inverse.table * np.float64(inverse.unit)) ** -beta
    return [float(products[family].mean()) if family.any() else np.nan for family in families]
