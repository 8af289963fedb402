"""Every name that `swarm` offers."""

from agents.ants.castes import CASTES, Caste
from agents.ants.castes.caste import NO_GUIDE
from agents.arrays import Tour
from agents.kernels.construction.inputs import Guide
from agents.pheromone.nest import Harvest, Nest
from agents.pheromone.rules import RULES, TrailRule
from agents.pheromone.trail import Factor
from agents.queen import QUEENS, Queen, Standing
from agents.search import SEARCHES, LocalSearch
from agents.settings import Settings
from swarm.api import resume, run, solve
from swarm.compat import attributes
from swarm.debugger.debugger import Debugger
from swarm.io.errors import InputError, RunFailed
from swarm.plugins import load_plugin
from swarm.problems import Problem, load_problem, read_tour, write_tour
from swarm.recording.forking import compare
from swarm.recording.interaction import measure
from swarm.recording.reader import Recording, load
from swarm.runner.output import write_result
from swarm.runner.result import ColonyResult, Report, Result, WorkerResult
from swarm.runner.simulation import Simulation
from swarm.scenario import Scenario
from swarm.study.study import Study
from swarm.viewer.page import view

attributes.install()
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
