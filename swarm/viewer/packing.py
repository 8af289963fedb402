"""Numbers, tables and trails in the compact forms that the page's scripts read."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from agents.arrays import Cities
from agents.domains.variant import is_apart
from swarm.problems import Problem
from swarm.recording.own_problems import describe, is_open

LEVELS = 8  # the page draws a trail in so many strengths


def problem_facts(problem: Problem) -> dict[str, Any]:
    points = problem.positions
    if points is not None:
        points = np.rint((points - points.min(0)) / (np.ptp(points, axis=0).max() or 1) * 99_999).astype(np.int64)
    return {
        "name": problem.name,
        "extent": problem.extent,
        "ids": list(problem.ids),
        "rowIds": problem.row_ids[: problem.layout.rows - problem.open],
        "nouns": problem.nouns,
        "solutionNoun": problem.solution_noun,
        "cellNoun": problem.cell_noun,
        "walks": not problem.chooses_first,
        "onPairs": problem.trail_on_pairs,
        "pheromone": problem.layout.pheromone,
        "points": None if points is None else points.ravel().tolist(),
        "symmetric": problem.symmetric,
        "open": problem.open,
        "optimum": problem.optimum,
        "optimumIs": problem.best_known,
    }


def tour_entry(
    cycle: int, length: float, order: list[int], problem: Problem, variant: Mapping[str, Any], finder: str | None = None
) -> list[Any]:
    """Return a best solution as [cycle, length, order]. A fourth entry has its own problem or its finder, if any."""
    entry: list[Any] = [cycle, length, order] if math.isfinite(length) else [cycle, None, []]
    if is_apart(dict(variant)):
        entry.append({"own": describe(problem, variant), "open": is_open(problem, variant)})
    elif finder:
        entry.append({"finder": finder})
    return entry


def trail_changes(sketches: Mapping[int, Cities], problem: Problem) -> list[tuple[int, list[int]]]:
    """For each sketch, the cells whose level differs from that in the sketch before.

    A cell's key is row × the number of components + column. Each number is the step from the last key, times
    `LEVELS` + 1, plus the new level.
    """
    if not sketches:
        return []
    widest = max(sketch.shape[1] for sketch in sketches.values())  # a colony's stops may change in number
    cells = np.array([np.pad(each, [(0, 0), (0, widest - each.shape[1])]) for each in sketches.values()], np.int64)
    rows, (columns, levels) = np.arange(cells.shape[1])[:, None], np.divmod(cells, 256)
    levels = np.where(columns < problem.cities, (levels * LEVELS + 127) // 255, 0)
    keys = rows * problem.cities + columns
    if problem.symmetric:
        keys = np.where(rows < problem.cities, np.minimum(keys, columns * problem.cities + rows), keys)
    known, places = np.unique(keys, return_inverse=True)
    table = np.zeros((len(cells) + 1, len(known)), np.int64)
    np.maximum.at(table, (np.arange(1, len(table))[:, None, None], places.reshape(keys.shape)), levels)
    changed = map(np.flatnonzero, table[1:] != table[:-1])
    return [
        (cycle, (np.diff(known[at], prepend=0) * (LEVELS + 1) + row[at]).tolist())
        for cycle, row, at in zip(sketches, table[1:], changed, strict=True)
    ]


def spread(items: Any, most: float) -> list[int]:
    """At most that many, but at least two, evenly from the first to the last."""
    places = np.linspace(0, len(items) - 1, min(len(items), max(2, int(most))))
    return [items[place] for place in np.rint(places).astype(int).tolist()]


def numbers(column: np.ndarray[Any, Any]) -> list[Any]:
    """Rounded to what can be shown; None for what is not finite."""
    if column.dtype.kind != "f":
        return column.tolist()
    figures = (float(f"{x:.7g}") if abs(x) < 1e6 else round(x, 1) for x in column.tolist())
    return [(int(x) if x.is_integer() else x) if math.isfinite(x) else None for x in figures]
