"""Figures of a study's comparisons: differences, mean ranks, and how soon trials reach a target."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from swarm.io.errors import InputError
from swarm.plot.style import axis, legend, line, logarithmic, typed
from swarm.study import anytime
from swarm.study.comparisons import Analysis
from swarm.study.inference import critical_difference
from swarm.study.study import Study


def _analysis(source: Study | Analysis) -> Analysis:
    return source.analysis() if isinstance(source, Study) else source


def _name_rows(ax: Axes, names: list[str]) -> None:
    ax.set_yticks(range(len(names)), [typed(name, 34) for name in names], fontsize="small")
    ax.set_ylim(len(names) - 0.5, -0.5)


def differences(source: Study | Analysis, problem: str | None = None, ax: Axes | None = None) -> Axes:
    """Each variant's mean minus the baseline's, with its 95% interval. A filled dot is a difference that is shown."""
    ax, analysis = axis(ax), _analysis(source)
    problem, baseline = problem or next(iter(analysis.runs)), analysis.design.baseline
    shown = [each for each in analysis.comparisons if (each.problem, each.against) == (problem, baseline)]
    for k, each in enumerate(shown):
        if not math.isfinite(each.difference):
            continue
        ax.plot(each.interval or [each.difference] * 2, [k, k], color="black", linewidth=1)
        ax.plot(each.difference, k, "o", color="black", markerfacecolor="black" if each.differs else "white")
    ax.axvline(0, color="grey", linewidth=0.8)
    _name_rows(ax, [each.variant for each in shown] or [""])
    ax.locator_params("x", nbins=5)
    ax.set_xlabel(typed(f'mean minus that of "{baseline}"', 40))
    return ax


def mean_ranks(source: Study | Analysis, ax: Axes | None = None) -> Axes:
    """The variants' mean ranks over the problems. Two whose bars do not overlap differ, by Nemenyi's test."""
    if (ranking := _analysis(source).ranking) is None:
        raise InputError("mean ranks need at least three variants, on at least two problems")
    ax, count = axis(ax), len(ranking.ranks)
    reach = critical_difference(count, ranking.problems) / 2
    ax.errorbar(list(ranking.ranks.values()), range(count), xerr=reach, fmt="o", color="black", linewidth=1, capsize=3)
    _name_rows(ax, list(ranking.ranks))
    ax.set_xticks(range(1, count + 1, 1 + count // 16))
    ax.set_xlabel(f"mean rank over {ranking.problems} problems; 1 is best")
    return ax


def attainment(
    source: Study | Analysis, problem: str | None = None, unit: str = "tours", ax: Axes | None = None
) -> Axes:
    """The share of each variant's trials that have reached the target, against "tours" or "seconds"."""
    ax, analysis, named = axis(ax), _analysis(source), dict[str, Any]()
    problem, targets = problem or next(iter(analysis.runs)), anytime.targets(analysis)
    if problem not in targets or unit not in anytime.UNITS:
        raise InputError(f'no target on "{problem}" in "{unit}": it needs fixed costs, and "tours" or "seconds"')
    runs = {name: anytime.attainment(rows, targets[problem]) for name, rows in analysis.runs[problem].items()}
    last = max(max(row[unit] for rows in analysis.runs[problem].values() for row in rows), 1e-4)
    first = max(min((min(each.reached[unit], default=last) for each in runs.values()), default=last) / 1.3, 1e-5)
    for k, (name, each) in enumerate(runs.items()):
        shares = np.linspace(0, 100 * each.share, len(each.reached[unit]) + 1)
        (named[name],) = ax.step(
            [first, *sorted(each.reached[unit]), last], [*shares, shares[-1]], where="post", **line(k)
        )
    if last > 30 * first:
        logarithmic(ax, unit, first)
    else:
        ax.locator_params("x", nbins=5)
    ax.set(xlabel=unit, ylabel="trials at the target, %", ylim=(-3, 103))
    legend(ax, named)
    return ax
