"""Figures of a study: a `Study`, or its CSV."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from swarm.io.errors import InputError, suggest
from swarm.plot.style import COLOURS, axis, focus, legend, line, logarithmic, typed
from swarm.recording.reader import Recording, load
from swarm.scenario.scenario import Source
from swarm.study.rows import COLUMNS, HISTORY, IMPROVEMENTS, OFFLINE, Row, outcome
from swarm.study.sheet import read_rows
from swarm.study.study import Study

LABEL_WIDTH = 30  # characters


def trials_of(source: Study | Source) -> dict[str, list[Row]]:
    """The rows of whole runs, by problem."""
    problems: dict[str, list[Row]] = defaultdict(list)
    for row in source.rows if isinstance(source, Study) else read_rows(Path(source))[1]:
        problems[row["problem"]] += [] if row["colony"] else [row]
    if not problems:
        raise InputError(f"{source.output if isinstance(source, Study) else source}: holds no trial yet")
    return problems


def grid_of(rows: list[Row]) -> list[str]:
    return [
        key
        for key, value in rows[0].items()
        if key not in (*COLUMNS, HISTORY, IMPROVEMENTS, OFFLINE) and value is not None
    ]


def boxes(source: Study | Source, problem: str | None = None, ax: Axes | None = None) -> Axes:
    """The spread of each variant's final lengths, on `problem` or on the first."""
    ax = axis(ax)
    variants = _grouped(_rows(source, problem, ax), "variant")
    lengths = [[outcome(row) for row in rows if outcome(row) < np.inf] for rows in variants.values()]
    labels = [
        name if len(solved) == len(rows) else f"{name} ({len(rows) - len(solved)} unsolved)"
        for (name, rows), solved in zip(variants.items(), lengths, strict=True)
    ]
    ax.boxplot(lengths, orientation="horizontal", medianprops={"color": COLOURS[1]}, widths=0.6)
    ax.set_yticks(range(1, len(variants) + 1), [typed(name, LABEL_WIDTH) for name in labels], fontsize="small")
    ax.invert_yaxis()
    ax.locator_params("x", nbins=5)
    ax.set_xlabel("final length" if next(iter(variants.values()))[0].get(OFFLINE) is None else "offline performance")
    return ax


def sweep(source: Study | Source, problem: str | None = None, key: str | None = None, ax: Axes | None = None) -> Axes:
    """Mean length, with its standard error, against one key of the grid: a line for each of the other variants."""
    ax, named = axis(ax), dict[str, Any]()
    rows = _rows(source, problem, ax)
    if not (keys := grid_of(rows)):
        raise InputError("a sweep needs a study with a grid; --kind boxes compares variants")
    if (key := key or keys[0]) not in keys:
        raise InputError(f'the grid has no key "{key}"; {suggest(key, keys)}')
    for row in (rows := [dict(row) for row in rows]):
        row["rest"] = ", ".join(part for part in row["variant"].split(", ") if not part.startswith(f"{key}="))
    for k, (name, own) in enumerate(_grouped(rows, "rest").items()):
        groups = _grouped(own, key)
        numeric = all(isinstance(value, int | float) for value in groups)
        values = sorted(groups) if numeric else list(groups)
        samples = [np.array([outcome(row) for row in groups[value]], float) for value in values]
        samples = [np.where(sample < np.inf, sample, np.nan) for sample in samples]  # unsolved trials have no mean
        errors = [sample.std() / max(len(sample) - 1, 1) ** 0.5 for sample in samples]
        places = values if numeric else [typed(value, 14) for value in values]
        named[name] = ax.errorbar(places, [s.mean() for s in samples], errors, marker="o", capsize=3, **line(k))
    ax.set(xlabel=typed(key), ylabel="mean length ± standard error")
    legend(ax, named if len(named) > 1 else {})
    return ax


def bands(
    source: Study | Source | Sequence[Recording | Source], problem: str | None = None, ax: Axes | None = None
) -> Axes:
    """Convergence over seeds, as the median and the middle half: of a study's variants, or of recordings."""
    ax, curves, named = axis(ax), defaultdict[str, list[Any]](list), dict[str, Any]()
    if isinstance(source, list | tuple):
        for recording in map(load, source):
            ants = sum(settings["ants"] for settings in recording.layout["colonies"].values())
            best = recording.best_lengths
            curves[recording.title or "all runs"].append(np.c_[ants * np.arange(1, len(best) + 1), best])
    else:
        for row in _rows(source, problem, ax):  # type: ignore[arg-type]
            history = row.get(HISTORY) or f"{row['tours_to_best'] or row['tours']}={row['length']}"
            pairs = [pair.split("=") for pair in history.split()]
            curves[row["variant"]].append(np.array([*pairs, (row["tours"], row["length"])], float))
    for k, (name, runs) in enumerate(curves.items()):
        tours = np.geomspace(max(run[0, 0] for run in runs), max(run[-1, 0] for run in runs), 200)
        lengths = [run[(np.searchsorted(run[:, 0], tours, "right") - 1).clip(0), 1] for run in runs]
        with np.errstate(invalid="ignore"):  # a quartile of trials without a solution is not drawn
            low, middle, high = np.percentile(lengths, [25, 50, 75], axis=0)
        (named[name],) = ax.plot(tours, middle, **line(k))
        ax.fill_between(tours, low, high, color=line(k)["color"], alpha=0.2, linewidth=0)
    every = [run for runs in curves.values() for run in runs]
    if ends := [run[-1, 1] for run in every if run[-1, 1] < np.inf]:
        focus(ax, min(ends), max(ends))
    logarithmic(ax, "tours built", min(run[0, 0] for run in every))
    ax.set_ylabel("best length: median, quartiles")
    legend(ax, named)
    return ax


def _rows(source: Study | Source, problem: str | None, ax: Axes) -> list[Row]:
    problems = trials_of(source)
    if (problem := problem or next(iter(problems))) not in problems:
        raise InputError(f'the study has no problem "{problem}"; {suggest(problem, problems)}')
    ax.set_title(typed(problem, 40), fontsize="medium")
    return problems[problem]


def _grouped(rows: list[Row], key: str) -> dict[Any, list[Row]]:
    groups: dict[Any, list[Row]] = defaultdict(list)
    for row in rows:
        groups[row[key]].append(row)
    return groups
