"""The two calls that most programs need."""

from collections.abc import Mapping
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

from agents.presets import PRESETS
from swarm.io.errors import InputError, suggest
from swarm.io.limits import cores
from swarm.problems import Problem, load_problem
from swarm.problems.arrays import from_matrix, from_points
from swarm.problems.costs import with_options
from swarm.problems.reading import Reading
from swarm.runner.placement import place
from swarm.runner.result import Result
from swarm.runner.resuming import Resumption
from swarm.runner.simulation import Simulation
from swarm.scenario.checking import check
from swarm.scenario.scenario import Scenario, Source, plain
from swarm.scenario.solver import is_tiny, solving_tables


def run(scenario: Scenario | Source | Mapping[str, Any], **options: Any) -> Result:
    """Run a scenario: a file, a bundled name, a dict of the same tables, or a `Scenario`.

    Options are those of `swarm run`: `problem`, `seed`, `cycles`, `seconds`, `target`, `set` (a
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
    """Find a short tour through points, a `matrix` of costs, or a problem's file or name.

    Points may be any iterable of rows or of dicts, a dict by name or a data frame; costs may be a networkx graph, a
    sparse matrix or the vector of `pdist`. Cities of an array are numbered from 0.

    `algorithm` runs one colony of that preset instead of our own choice. `start`, `end`, `open`, `fixed_edges`,
    `initial`, `stops` and `shortest_paths` shape the route. The other options are those of `run`.
    """
    return solving(problem, matrix=matrix, algorithm=algorithm, **options).run()


def solving(problem: Any = None, *, matrix: Any = None, algorithm: str | None = None, **options: Any) -> Simulation:
    """The simulation that `solve` runs."""
    if (problem is None) == (matrix is None):
        raise InputError("solve needs either points (or a file) or matrix=…, and not both")
    if algorithm is not None and algorithm not in PRESETS:
        raise InputError(f'no algorithm "{algorithm}"; {suggest(algorithm, PRESETS)}')
    source = str(problem) if isinstance(problem, str | PathLike) else None
    reading = check(Reading, plain({key: options.get(key) for key in Reading.model_fields}), "options")
    if matrix is not None:
        problem = from_matrix(matrix, reading)
    elif isinstance(problem, Problem):
        problem = with_options(problem, reading)
    elif source is None:
        problem = from_points(problem, reading)
    else:
        problem = load_problem(problem, None, Path(), **reading.model_dump())
    seconds = (
        options.get("seconds") if isinstance(options.get("seconds"), Real) and 0 < options["seconds"] < 1e9 else None
    )
    if seconds and algorithm is None and is_tiny(problem):
        options["seconds"] = None  # the optimum needs no more
    tables = solving_tables(problem, algorithm, seconds, place(dict(options)).threads or cores()) | {
        "problem": {"source": source or problem.name}
    }
    return Simulation(tables, problem=problem, where="solve", **options)
