"""Applies the keys of [problem] to a problem that has been read."""

import dataclasses
from pathlib import Path
from typing import Any

from swarm.io.errors import InputError
from swarm.problems import Problem, read_tour
from swarm.problems.domains import DomainProblem
from swarm.problems.routes import routed
from swarm.scenario.tables import ProblemTable


def shaped(problem: Problem, table: ProblemTable, keys: dict[str, Any], folder: Path) -> Problem:
    """`keys` are those of `table`. From here on they hold an initial tour itself, and need no file."""
    if not isinstance(problem, DomainProblem):  # a scenario's metric means nothing to another domain
        problem = problem.measured(table.metric) if table.metric else problem
        problem = problem.first(table.first or problem.cities)
    if isinstance(initial := table.initial, str):
        initial = keys["initial"] = [problem.ids[city] for city in read_tour(folder / initial, problem)]
    if not isinstance(problem, DomainProblem):
        return routed(problem, table.start, table.end, table.open, table.fixed_edges, initial)
    for key in (key for key in ("first", "start", "end", "open", "fixed_edges") if key in table.model_fields_set):
        raise InputError(f"{key} works only on the TSP, and {problem.name} is none")
    if initial is None:
        return problem
    problem.check_valid(order := [problem.index(city, "initial") for city in initial], "initial")
    return dataclasses.replace(problem, initial=tuple(order))
