"""A recording's measures over its cycles."""

from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from agents.domains.variant import is_apart
from agents.exchanges.link import describe_link
from swarm.plot.style import axis, focus, legend, line, logarithmic
from swarm.recording.reader import Recording, load
from swarm.scenario.scenario import Source

_OF_LENGTHS = ("best", "cycle_best", "mean")
_LABELS = {"best": "best length so far", "branching": "branching factor", "entropy": "trail entropy, bits"}


def convergence(source: Recording | Source, measure: str = "best", ax: Axes | None = None) -> Axes:
    """One measure for each colony, with restarts and decrees marked."""
    ax, recording = axis(ax), load(source)
    values, cycles, named = recording.series(measure), np.arange(1, recording.last_cycle + 1), dict[str, Any]()
    restarted = np.char.find(recording.series("events").astype(str), "restart") >= 0
    for k, colony in enumerate(recording.colonies):
        is_own = measure in _OF_LENGTHS and any(is_apart(keys) for _, keys in recording.variants.get(colony, ()))
        (named[f"{colony} (own problem)" if is_own else colony],) = ax.plot(cycles, values[:, k], **line(k))
    if measure == "best" and recording.has_own_best:
        (named["the run's best"],) = ax.plot(cycles, recording.best_lengths, color="black", linewidth=2.2, alpha=0.6)
    if restarted.any():
        at = restarted.nonzero()
        (named["a restart"],) = ax.plot(at[0] + 1, values[at], "^", color="black", markersize=3)
    if len(decreed := np.unique(recording.decrees["cycle"])):
        top = ax.get_xaxis_transform()
        (named["a decree"],) = ax.plot(decreed, np.full(len(decreed), 0.99), "|", color="grey", transform=top)
    if recording.problem.optimum is not None and measure in _OF_LENGTHS:
        named["the optimum"] = ax.axhline(recording.problem.optimum, color="grey", linewidth=0.8, linestyle=":")
    if measure == "best":
        ends = np.append(values[-1:], recording.best_lengths[-1:])
        if len(ends := ends[ends < np.inf]):
            focus(ax, min(values.min(), ends.min(), recording.problem.optimum or np.inf), ends.max())
    logarithmic(ax, "cycle")
    ax.set_ylabel(_LABELS.get(measure, measure.replace("_", " ")))
    legend(ax, named)
    return ax


def diversity(source: Recording | Source, measure: str = "branching", ax: Axes | None = None) -> Axes:
    """The same for "branching", "entropy", "distinct_tours" or "shared_edges"."""
    return convergence(source, measure, ax)


def influence(source: Recording | Source, ax: Axes | None = None) -> Axes:
    """How far each link shifts its receiver's choices."""
    ax, curves, named = axis(ax), defaultdict[str, list[tuple[int, float]]](list), dict[str, Any]()
    for cycle, sender, target, carries, shift in zip(*load(source).influences.values(), strict=True):
        curves[describe_link(sender, target, carries)].append((cycle, 100 * shift))
    for k, (name, points) in enumerate(curves.items()):
        (named[name],) = ax.plot(*zip(*points, strict=True), marker="." * (len(points) < 10), **line(k))
    if not curves:
        ax.text(0.5, 0.5, "no link with a measured influence", ha="center", transform=ax.transAxes)
    logarithmic(ax, "cycle")
    ax.set_ylabel("choices shifted by the link, %")
    legend(ax, named)
    return ax
