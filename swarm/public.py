"""Every name that `swarm` offers."""

from agents.arrays import Tour
from agents.castes import CASTES, Caste
from agents.castes.caste import NO_GUIDE
from agents.kernels.walk import Guide
from agents.nest import Harvest, Nest
from agents.queens import QUEENS, Queen, Standing
from agents.rules import RULES, TrailRule
from agents.searches import SEARCHES, LocalSearch
from agents.settings import Settings
from agents.trail import Factor
from swarm.api import resume, run, solve
from swarm.debugger.debugger import Debugger
from swarm.errors import InputError, RunFailed
from swarm.output import write_result
from swarm.plugins import load_plugin
from swarm.problems import Problem, load_problem, read_tour, write_tour
from swarm.recording.forking import compare
from swarm.recording.interaction import measure
from swarm.recording.recording import Recording, load
from swarm.result import ColonyResult, Report, Result, WorkerResult
from swarm.scenario import Scenario
from swarm.simulation import Simulation
from swarm.study.study import Study
from swarm.viewer.page import view

caste, trail_rule, local_search, queen = CASTES.add, RULES.add, SEARCHES.add, QUEENS.add

__all__ = [
    "NO_GUIDE",
    "Caste",
    "ColonyResult",
    "Debugger",
    "Factor",
    "Guide",
    "Harvest",
    "InputError",
    "LocalSearch",
    "Nest",
    "Problem",
    "Queen",
    "Recording",
    "Report",
    "Result",
    "RunFailed",
    "Scenario",
    "Settings",
    "Simulation",
    "Standing",
    "Study",
    "Tour",
    "TrailRule",
    "WorkerResult",
    "caste",
    "compare",
    "load",
    "load_plugin",
    "load_problem",
    "local_search",
    "measure",
    "queen",
    "read_tour",
    "resume",
    "run",
    "solve",
    "trail_rule",
    "view",
    "write_result",
    "write_tour",
]
