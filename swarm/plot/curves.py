"""A recording's measures over its cycles."""

from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from agents.exchanges.link import describe_link
from swarm.plot.style import axis, focus, legend, line, logarithmic
from swarm.recording.reader import Recording, load
from swarm.scenario.scenario import Source

_LABELS = {"best": "best length so far", "branching": "branching factor", "entropy": "trail entropy, bits"}


def convergence(source: Recording | Source, measure: str = "best", ax: Axes | None = None) -> Axes:
    """One measure for each colony, with restarts and decrees marked."""
    ax, recording = axis(ax), load(source)
    values, cycles, named = recording.series(measure), np.arange(1, recording.last_cycle + 1), dict[str, Any]()
    restarted = np.char.find(recording.series("events").astype(str), "restart") >= 0
    for k, colony in enumerate(recording.colonies):
        (named[colony],) = ax.plot(cycles, values[:, k], **line(k))
    if restarted.any():
        at = restarted.nonzero()
        (named["a restart"],) = ax.plot(at[0] + 1, values[at], "^", color="black", markersize=3)
    if len(decreed := np.unique(recording.decrees["cycle"])):
        top = ax.get_xaxis_transform()
        (named["a decree"],) = ax.plot(decreed, np.full(len(decreed), 0.99), "|", color="grey", transform=top)
    if recording.problem.optimum is not None and measure in ("best", "cycle_best", "mean"):
        named["the optimum"] = ax.axhline(recording.problem.optimum, color="grey", linewidth=0.8, linestyle=":")
    if measure == "best":
        focus(ax, min(values.min(), recording.problem.optimum or np.inf), values[-1].max())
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
        ax.text(0.5, 0.5, "no links", ha="center", transform=ax.transAxes)
    logarithmic(ax, "cycle")
    ax.set_ylabel("choices shifted by the link, %")
    legend(ax, named)
    return ax
