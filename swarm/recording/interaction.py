"""Measures of how colonies interacted, from a recording's tables. docs/viewing.md defines them."""

from collections import defaultdict
from collections.abc import Callable
from operator import attrgetter
from os import PathLike
from typing import Any

import numpy as np

from agents.colony.measures import sampling_gap
from swarm.io.errors import InputError, suggest
from swarm.recording.migrations import carries_column
from swarm.recording.own_problems import describe, shaped_like
from swarm.recording.reader import Recording, Table, as_table, load

STAGNANT, LASTING = 1.1, 10  # a branching factor, and for how many cycles it stays below


def links(recording: Recording) -> Table:
    samples: dict[tuple[str, ...], list[tuple[int, float]]] = defaultdict(list)
    for cycle, *link, shift in zip(*(column.tolist() for column in recording.influences.values()), strict=True):
        samples[tuple(link)].append((cycle, shift))
    traffic = recording.read(
        f"SELECT sender, receiver, coalesce({carries_column(recording.version)}, kind) AS carries, "
        "round(avg(weight), 9), count(*), sum(bytes), sum(waited) FROM messages "
        "WHERE cycle <= :last AND sender != receiver GROUP BY 1, 2, 3 ORDER BY avg(weight) IS NULL, min(rowid)"
    )
    rows = []
    for source, target, carries, weight, count, size, waited in zip(*traffic.values(), strict=True):
        mean, peak = None, None
        if sampled := samples.get((source, target, carries)):
            spans = [sampling_gap(cycle) for cycle, _ in sampled]  # the cycles that each stands for
            shifts = [shift for _, shift in sampled]
            mean, peak = np.average(shifts, weights=spans), max(shifts)
        rows.append((source, target, carries, weight, mean, peak, count, size, waited))
    names = ["source", "target", "carries", "weight", "influence", "peak_influence", "messages", "bytes", "waited"]
    return as_table(names, rows)


def uptake(recording: Recording) -> np.ndarray[Any, Any]:
    """For each colony and each edge of the final tour, the first cycle in which its best had that edge; else 0."""
    problem = recording.problem
    final = problem.cells(recording.tour())
    cycles = np.zeros((len(recording.colonies), len(final)), np.int64)
    for row, colony in zip(cycles, recording.colonies, strict=True):
        for cycle, tour in reversed(recording.tours(colony).items()):
            if len(cells := np.sort(shaped_like(problem, recording.variant(colony, cycle)).cells(tour))):
                row[cells[np.searchsorted(cells, final) % len(cells)] == final] = cycle
    return cycles


def origins(recording: Recording, taken_up: np.ndarray[Any, Any] | None = None) -> Table:
    """`taken_up` is the recording's `uptake`, if that is at hand."""
    taken_up = uptake(recording) if taken_up is None else taken_up
    problem, rows = recording.problem, []
    row_ids, steps = problem.row_ids, zip(*problem.steps(recording.tour()), strict=True)
    for (start, end), column in zip(steps, taken_up.T.tolist(), strict=True):
        first, ends = min(filter(None, column), default=0), (row_ids[start], problem.ids[end])
        users = sorted(zip(column, recording.colonies, strict=True), key=lambda user: user[0])
        rows += [(*ends, colony, cycle, cycle - first) for cycle, colony in users if cycle]
    return as_table(["from", "to", "colony", "cycle", "later"], rows)


def stagnation(recording: Recording) -> Table:
    def first(holds: np.ndarray[Any, Any]) -> int | None:
        return int(holds.argmax()) + 1 if holds.any() else None

    rows = []
    for k, colony in enumerate(recording.colonies if recording.last_cycle else []):
        best, branching, distinct = (recording.series(name)[:, k] for name in ("best", "branching", "distinct_tours"))
        lasting = np.convolve(branching < STAGNANT, np.ones(LASTING))[LASTING - 1 :] == LASTING
        rows.append((colony, first(lasting), first(distinct == 1), first((best == best[-1:]) & (best < np.inf))))
    return as_table(["colony", "stagnated", "one_tour", "last_improved"], rows)


def bests(recording: Recording) -> Table:
    """Return a row for each change of the run's best length in the scenario's problem, with who found it."""
    lengths = recording.best_lengths
    return as_table(
        ["cycle", "source", "length"],
        [(cycle, recording.finder(cycle)[0], lengths[cycle - 1]) for cycle in best_cycles(recording)],
    )


def best_cycles(recording: Recording) -> list[int]:
    """Return the cycles in which the run's best length changed."""
    lengths = recording.best_lengths
    return (1 + np.flatnonzero(lengths != np.append(np.inf, lengths[:-1]))).tolist()


def problems(recording: Recording) -> Table:
    """Return a row for each change of a colony's own problem."""
    rows = [
        (cycle, colony, describe(recording.problem, variant) or "the scenario's problem")
        for colony, changes in recording.variants.items()
        for cycle, variant in changes
    ]
    return as_table(["cycle", "colony", "summary"], sorted(rows, key=lambda row: row[0]))


TABLES: dict[str, Callable[[Recording], Table]] = {
    **{name: attrgetter(name) for name in ("cycles", "messages", "decrees", "influences", "improvements")},
    **{"links": links, "origins": origins, "stagnation": stagnation},
    **{"bests": bests, "proposals": attrgetter("proposals"), "problems": problems},
}


def measure(recording: "Recording | str | PathLike[str]", table: str) -> Table:
    """The table "links", "origins" or "stagnation", or one of the recording's own, as columns by name."""
    if table not in TABLES:
        raise InputError(f'no table "{table}"; {suggest(table, TABLES)}')
    return TABLES[table](load(recording))
