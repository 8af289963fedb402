"""The two calls that most programs need."""

import math
from collections.abc import Mapping
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

from agents.domains.domain import Domain
from agents.domains.objective import Objective
from agents.domains.qap import Qap
from agents.presets import PRESETS
from swarm.io.errors import InputError, suggest
from swarm.io.limits import cores
from swarm.problems import Problem, load_problem
from swarm.problems.arrays import from_matrix, from_points
from swarm.problems.costs import with_options
from swarm.problems.domains import DomainProblem
from swarm.problems.reading import Reading
from swarm.resumption import Resumption
from swarm.runner.exact import ExactHost
from swarm.runner.host import as_run_failure
from swarm.runner.placement import place
from swarm.runner.result import Result
from swarm.scenario.checking import check
from swarm.scenario.scenario import Scenario, Source, plain
from swarm.scenario.solver import is_tiny, solving_tables
from swarm.scenario.timing import time_cost
from swarm.simulation import Simulation


def run(scenario: Scenario | Source | Mapping[str, Any], **options: Any) -> Result:
    """Run a scenario: a file, a bundled name, a dict of the same tables, or a `Scenario`.

    Options are those of `swarm run`: `problem`, `seed`, `cycles`, `seconds`, `target`, `cost_calls`, `set` (a
    dict), `threads`, `grain`, `transport`, `workers`, `listen`, `keys`, `insecure`, `timeout`,
    `record` and `overwrite`. Raises `InputError` before running, or `RunFailed` after.
    """
    return Simulation(scenario, **options).run()


def resume(recording: Source, **options: Any) -> Result:
    """Go on with a recorded run, and add to its recording.

    `cycles` counts from the start of the run and `seconds` from now. `target`, and the options that say where
    it runs, are those of `run`.
    """
    return Resumption(recording, **options).run()


def solve(problem: Any = None, *, matrix: Any = None, algorithm: str | None = None, **options: Any) -> Result:
    """Find a short tour through points, a `matrix` of costs, or a problem's file or name; or solve another problem.

    Points may be any iterable of rows or of dicts, a dict by name or a data frame; costs may be a networkx graph, a
    sparse matrix or the vector of `pdist`. Cities of an array are numbered from 0.

    `flows` and `distances` state a QAP. `objective` and `size` state any cost of a permutation, perhaps with
    `heuristic`, `pheromone`, `symmetric` and `cache_costs` as `Objective` takes them. `problem` may also be a `Domain`.

    `algorithm` runs one colony of that preset instead of our own choice. `start`, `end`, `open`, `fixed_edges`,
    `initial`, `stops` and `shortest_paths` shape the route. `data` and `heuristic` replace the problem's own, as in
    a scenario's [problem]. The other options are those of `run`.
    """
    return solving(problem, matrix=matrix, algorithm=algorithm, **options).run()


def _stated(problem: Any, matrix: Any, options: dict[str, Any]) -> Problem:
    """The problem that the arguments of `solve` state. Those that only serve for that are taken out of `options`."""
    qap = {key: options.pop(key) for key in ("flows", "distances") if key in options}
    own = {
        key: options.pop(key)
        for key in ("objective", "size", "pheromone", "symmetric", "cache_costs")
        if key in options
    }
    if (problem is not None) + (matrix is not None) + bool(qap) + bool(own) != 1:
        raise InputError(
            "solve needs either points (or a file), or matrix=…, or flows=… and distances=…, or objective=… and size=…"
        )
    for key in ("flows", "distances") if qap else ("objective", "size") if own else ():
        if key not in qap | own:
            raise InputError(f"solve needs {key}=… as well")
    if qap:
        problem = Qap(**qap)
    elif own:
        problem = Objective(own.pop("objective"), heuristic=options.pop("heuristic", None), **own)
    if isinstance(problem, Domain):
        return DomainProblem.of(problem, "objective" if isinstance(problem, Objective) else None)
    reading = check(Reading, plain({key: options.get(key) for key in Reading.model_fields}), "options")
    if matrix is not None:
        return from_matrix(matrix, reading)
    if isinstance(problem, str | PathLike):
        return load_problem(problem, None, Path(), **reading.model_dump())
    return with_options(problem, reading) if isinstance(problem, Problem) else from_points(problem, reading)


def solving(problem: Any = None, *, matrix: Any = None, algorithm: str | None = None, **options: Any) -> Simulation:
    """The simulation that `solve` runs."""
    if algorithm is not None and algorithm not in PRESETS:
        raise InputError(f'no algorithm "{algorithm}"; {suggest(algorithm, PRESETS)}')
    source, problem = str(problem) if isinstance(problem, str | PathLike) else None, _stated(problem, matrix, options)
    seconds, calls = (_limit(options.get(key)) for key in ("seconds", "cost_calls"))
    if (seconds or calls) and algorithm is None and is_tiny(problem):
        options["seconds"] = options["cost_calls"] = None  # the optimum needs no more
    with as_run_failure():
        timing = time_cost(problem, seconds)
    affordable = min(calls or math.inf, timing.calls_in(seconds))
    tables = solving_tables(problem, algorithm, seconds, place(dict(options)).threads or cores(), affordable)
    tables["problem"] = {"source": source or problem.name}
    simulation = Simulation(tables, problem=problem, where="solve", **options)
    simulation.timing = timing
    if algorithm is None and is_tiny(problem) and not options.get("set") and simulation.scenario.stop.cycles == 1:
        simulation.local_host = ExactHost
    return simulation


def _limit(value: Any) -> Any:
    """Return a limit that can shape the scenario, or None. The scenario refuses a wrong one."""
    return value if isinstance(value, Real) and 0 < float(value) < 1e9 else None
