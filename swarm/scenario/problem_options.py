"""Gives a scenario its problem: finds the one that it names or is given, and applies the keys of [problem]."""

import dataclasses
from collections.abc import Collection
from os import PathLike
from pathlib import Path
from typing import Any

from agents.domains.domain import Domain
from swarm.problems import Problem, load_problem, read_tour
from swarm.problems.array_files import with_arrays
from swarm.problems.arrays import from_points
from swarm.problems.costs import with_options
from swarm.problems.domains import DomainProblem
from swarm.problems.reading import Reading
from swarm.scenario.checking import check
from swarm.scenario.tables import ProblemTable


@dataclasses.dataclass(frozen=True, slots=True)
class Origin:
    """Where a scenario's problem came from, so that other keys of [problem] can be applied to it later.

    Attributes:
        problem: As it was given or read, before those keys.
        folder: What its source is relative to; None if it was given as an object.
        applied: The keys that it has had already, if it was restored; their files and arrays are not needed again.
    """

    problem: Problem
    folder: Path | None
    applied: dict[str, Any] = dataclasses.field(default_factory=dict)


def find_problem(given: Any, keys: dict[str, Any], folder: Path) -> Origin:
    """Return the problem that is `given` in any form, or else the one that `keys` name."""
    if given is None or isinstance(given, str | PathLike):
        table = check(ProblemTable, keys if given is None else keys | {"source": str(given)}, "")
        reading = table.model_dump(include=set(Reading.model_fields))
        folder = folder if given is None else Path()
        return Origin(load_problem(table.source, None, folder, **reading), folder)
    if isinstance(given, Domain):
        return Origin(DomainProblem.of(given), None)
    if isinstance(given, Problem):
        return Origin(given, None)
    return Origin(from_points(given, check(ProblemTable, {"source": "points"} | keys, "")), None)


def keys_for_other(keys: dict[str, Any], source: str, problem: Problem, chosen: Collection[str]) -> dict[str, Any]:
    """Return `keys`, which were written for another source, without those that would be false of `problem`.

    The keys that an option has `chosen` stay.
    """
    dropped = {"optimum"}
    if str(keys.get("metric")).lower() == "euclidean" and not problem.is_euclidean:
        dropped.add("metric")  # it only asks not to round
    return {key: value for key, value in keys.items() if key in chosen or key not in dropped} | {"source": source}


def with_keys(origin: Origin, keys: dict[str, Any], folder: Path) -> Problem:
    """Apply the keys of [problem]. From here on `keys` hold an initial tour itself, and need no file."""
    table = check(ProblemTable, keys, "")
    problem = origin.problem if origin.folder else with_options(origin.problem, table)  # a reader has applied them
    problem = problem.with_keys({key: getattr(table, key) for key in table.model_fields_set})
    new = {key: keys[key] for key in ("data", "heuristic") if keys.get(key) not in (None, {}, origin.applied.get(key))}
    if arrays := with_arrays(new, folder):
        problem = problem.with_data(arrays.get("data", {}), arrays.get("heuristic"))
    if isinstance(initial := table.initial, str):
        initial = keys["initial"] = [problem.ids[city] for city in read_tour(folder / initial, problem)]
    if initial is not None:
        problem = problem.with_initial(initial)
    return problem if table.optimum is None else problem.replace(optimum=table.optimum)
