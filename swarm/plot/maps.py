"""Tours and trails on a map; on a matrix where there are no coordinates."""

import itertools
import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb

from agents.domains.variant import Variant, is_apart
from swarm.io.errors import InputError
from swarm.plot.style import COLOURS, axis, typed
from swarm.problems import Problem
from swarm.recording.own_problems import describe, shaped_like
from swarm.recording.reader import Recording, load
from swarm.runner.result import Result
from swarm.scenario.scenario import Source

_MOST_LABELLED = 40
_GREY = "#6b737d"


def tour(
    source: Result | Recording | Source, colony: str | None = None, cycle: int | None = None, ax: Axes | None = None
) -> Axes:
    """The tour of a result; or the best of a recording or of one colony, at the end or after `cycle`."""
    ax = axis(ax)
    colour = COLOURS[0]
    variant: Variant = {}
    if isinstance(source, Result):
        problem, order, length = source.problem, source.order, source.length
    else:
        recording = load(source)
        problem, order = recording.problem, recording.tour(colony, cycle).tolist()
        at = min(cycle or recording.last_cycle, recording.last_cycle)
        length = recording.best_lengths[at - 1]
        if colony:
            number = recording.colonies.index(colony)
            length = recording.series("best")[at - 1, number]
            variant = recording.variant(colony, at)
            problem = shaped_like(problem, variant)
            colour = COLOURS[number % len(COLOURS)]
        elif recording.has_own_best:
            colour = "black"
    if (points := problem.positions) is None:
        _cells(ax, problem, *problem.steps(order), np.ones(len(problem.cells(order))), colour, 1.6)
    else:
        paths = problem.paths(order)
        pairs = np.array([pair for path in paths for pair in itertools.pairwise(path)], np.int64).reshape(-1, 2)
        if not len(pairs):
            ax.plot(*points[order].T, "o", color=colour, markersize=9 * _fineness(problem))
        _lines(ax, problem, points, pairs, np.ones(len(pairs)), colour, 1.6)
    if points is not None and problem.cities <= _MOST_LABELLED and isinstance(source, Result):
        for name, (x, y) in zip(problem.ids, points, strict=True):
            ax.annotate(typed(name), (x, y), (3, 3), textcoords="offset points", fontsize="x-small")
    cost = f"no {problem.solution_noun}"
    if length is not None and length < math.inf:
        cost = f"{length:,.{7 if length % 1 else 15}g}"
    title = typed(f"{colony or problem.name}: {cost}", 34)
    if is_apart(variant):
        title += "\n" + typed(f"({describe(problem, variant)})", 34)
    ax.set_title(title, fontsize="medium")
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
    problem = recording.problem
    if problem.trail_on_pairs and (points := problem.positions) is not None:
        pairs = np.c_[starts, ends]
        placed = pairs.max(1) < problem.cities  # the start of a solution is no point
        _lines(ax, problem, points, pairs[placed], levels[placed] / 255, _GREY, 3.5)
    else:
        _cells(ax, problem, starts, ends, levels / 255, _GREY, 3.5)
    ax.set_title(typed(f"{colony}, cycle {taken:,}", 28), fontsize="small")
    return ax


def _cells(ax: Axes, problem: Problem, starts: Any, ends: Any, levels: Any, colour: str, width: float) -> None:
    height = problem.layout.rows - problem.open
    first = 1 if isinstance(problem.ids[0], str) else min(problem.ids[0], 1)
    size = max(1, (75 * width**0.5 / max(problem.cities, height)) ** 2)
    for rows, columns in [(starts, ends), (ends, starts)][: 1 + problem.symmetric]:
        ax.scatter(columns + first, rows + first, size, _inks(colour, levels), marker="s", linewidths=0)
    ax.set(aspect="equal", xlim=(first - 1, problem.cities + first), ylim=(height + first, first - 1))
    ax.set_ylabel(problem.nouns[0], fontsize="x-small")
    ax.set_xlabel(problem.nouns[1], fontsize="x-small")
    ax.locator_params(integer=True)
    ax.yaxis.set_visible(height > 1)
    ax.tick_params(labelsize="xx-small")


def _lines(ax: Axes, problem: Problem, points: Any, pairs: Any, levels: Any, colour: str, width: float) -> None:
    fineness = _fineness(problem)
    widths = width * fineness * levels
    ax.add_collection(
        LineCollection(list(points[pairs]), colors=_inks(colour, levels), linewidths=widths, capstyle="round")
    )
    ax.plot(*points.T, ".", color="black", markersize=3 * fineness if problem.cities <= 2000 else 0)
    ax.set_aspect("equal")
    ax.set_axis_off()


def _fineness(problem: Problem) -> float:
    return min(1.0, max(0.15, 9 / math.sqrt(problem.cities)))


def _inks(colour: str, levels: Any) -> Any:
    return np.c_[np.tile(to_rgb(colour), (len(levels), 1)), 0.15 + 0.85 * levels]
