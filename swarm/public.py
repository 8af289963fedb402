"""Every name that `swarm` offers."""

from swarm.api import run, solve
from swarm.errors import InputError, RunFailed
from swarm.problems import Problem, load_problem, read_tour, write_tour
from swarm.result import ColonyResult, Report, Result, WorkerResult
from swarm.scenario import Scenario
from swarm.simulation import Simulation

__all__ = [
    "ColonyResult",
    "InputError",
    "Problem",
    "Report",
    "Result",
    "RunFailed",
    "Scenario",
    "Simulation",
    "WorkerResult",
    "load_problem",
    "read_tour",
    "run",
    "solve",
    "write_tour",
]
