"""Tours and trails on a map; on a matrix where there are no coordinates."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb

from swarm.io.errors import InputError
from swarm.plot.style import COLOURS, axis, typed
from swarm.problems import Problem
from swarm.recording.reader import Recording, load
from swarm.runner.result import Result
from swarm.scenario.scenario import Source

_MOST_LABELLED = 40


def tour(
    source: Result | Recording | Source, colony: str | None = None, cycle: int | None = None, ax: Axes | None = None
) -> Axes:
    """The tour of a result; or the best of a recording or of one colony, at the end or after `cycle`."""
    ax, number = axis(ax), 0
    if isinstance(source, Result):
        problem, order, length = source.problem, source.order, source.length
    else:
        recording = load(source)
        problem, order = recording.problem, recording.tour(colony, cycle).tolist()
        number = recording.colonies.index(colony) if colony else 0
        bests = recording.series("best")[min(cycle or recording.last_cycle, recording.last_cycle) - 1]
        length = bests[number] if colony else bests.min()
    starts, ends = problem.steps(order)
    _edges(ax, problem, starts, ends, np.ones(len(starts)), COLOURS[number % len(COLOURS)], 1.6)
    if (points := problem.positions) is not None and problem.cities <= _MOST_LABELLED and isinstance(source, Result):
        for name, (x, y) in zip(problem.ids, points, strict=True):
            ax.annotate(typed(name), (x, y), (3, 3), textcoords="offset points", fontsize="x-small")
    ax.set_title(typed(f"{colony or problem.name}: {length:,.{7 if length % 1 else 15}g}", 34), fontsize="medium")
    return ax


def trail(
    source: Recording | Source, colony: str | None = None, cycle: int | None = None, ax: Axes | None = None
) -> Axes:
    """A colony's strongest edges as line weight, at the last sampled cycle up to `cycle`."""
    ax, recording = axis(ax), load(source)
    colony = colony or recording.colonies[0]
    if not (sketches := recording.sketches(colony, [recording.last_cycle if cycle is None else cycle])):
        raise InputError(f"{recording.path}: there is no trail before the first cycle has ended")
    ((taken, cells),) = sketches.items()
    starts, columns = np.nonzero(cells % 256)
    ends, levels = np.divmod(cells[starts, columns], 256)
    _edges(ax, recording.problem, starts, ends, levels / 255, "#6b737d", 3.5)
    ax.set_title(typed(f"{colony}, cycle {taken:,}", 28), fontsize="small")
    return ax


def _edges(ax: Axes, problem: Problem, starts: Any, ends: Any, levels: Any, colour: str, width: float) -> None:
    points, fineness = problem.positions, min(1.0, max(0.15, 9 / problem.cities**0.5))
    inks = np.c_[np.tile(to_rgb(colour), (len(levels), 1)), 0.15 + 0.85 * levels]
    ax.set_aspect("equal")
    if points is None:
        height, first = (
            problem.layout.rows - problem.open,
            1 if isinstance(problem.ids[0], str) else min(problem.ids[0], 1),
        )
        for rows, columns in [(starts, ends), (ends, starts)][: 1 + problem.symmetric]:
            size = max(1, (75 * width**0.5 / max(problem.cities, height)) ** 2)
            ax.scatter(columns + first, rows + first, size, inks, marker="s", linewidths=0)
        ax.set(xlim=(first - 1, problem.cities + first), ylim=(height + first, first - 1))
        ax.set_ylabel(problem.nouns[0], fontsize="x-small")
        ax.set_xlabel(problem.nouns[1], fontsize="x-small")
        ax.locator_params(integer=True)
        ax.yaxis.set_visible(height > 1)
        ax.tick_params(labelsize="xx-small")
        return
    segments = list(np.stack([points[starts], points[ends]], 1))
    ax.add_collection(LineCollection(segments, colors=inks, linewidths=width * fineness * levels, capstyle="round"))
    ax.plot(*points.T, ".", color="black", markersize=3 * fineness * (problem.cities <= 2000))
    ax.set_axis_off()
