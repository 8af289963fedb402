"""Every name that `swarm` offers."""

from agents.agent import AGENTS, Agent
from agents.ants.actor import Ants
from agents.ants.castes import CASTES, Caste
from agents.ants.castes.caste import NO_GUIDE
from agents.ants.choice_rule import choice_rule
from agents.ants.constructions import CONSTRUCTIONS, Construction
from agents.ants.constructions.whole import WholeTourAnts
from agents.arrays import Tour
from agents.custom_messages import message
from agents.domains.domain import DOMAINS, Domain
from agents.domains.objective import Objective
from agents.domains.qap import Qap
from agents.exchanges import EXCHANGES, Exchange
from agents.exchanges.exchange import Options
from agents.exchanges.link import Link
from agents.guarantees import Guarantee
from agents.kernels.construction.inputs import Guide
from agents.messages import Forage, Polish, ToursBuilt, TourShared, TrailShared
from agents.pheromone.factor import Factor
from agents.pheromone.nest import Harvest, Nest
from agents.pheromone.rules import RULES, TrailRule
from agents.queen import QUEENS, Queen, Standing
from agents.search import SEARCHES, LocalSearch
from agents.settings import Settings
from swarm.api import resume, run, solve
from swarm.checker import Checked, CheckFailed, check
from swarm.compat import attributes
from swarm.debugger.debugger import Debugger
from swarm.io.errors import InputError, RunFailed
from swarm.output import write_result
from swarm.plugins import load_plugin
from swarm.problems import Problem, load_problem, read_tour, write_tour
from swarm.recording.forking import compare
from swarm.recording.interaction import measure
from swarm.recording.reader import Recording, load
from swarm.runner.result import ColonyResult, Report, Result, WorkerResult
from swarm.scenario import Scenario
from swarm.scenario.scenario import Source
from swarm.simulation import Simulation
from swarm.study.study import Study
from swarm.viewer.page import view


def write_report(path: Source, study: Study) -> None:
    """Write the report of a study: as one self-contained .html file, or without its figures as .md or .tex."""
    from swarm.report import writing  # matplotlib is slow to import

    writing.write_report(path, study)


attributes.install()
caste, trail_rule, local_search, queen = CASTES.add, RULES.add, SEARCHES.add, QUEENS.add
exchange, agent, domain = EXCHANGES.add, AGENTS.add, DOMAINS.add
construction = CONSTRUCTIONS.add

__all__ = [
    "NO_GUIDE",
    "Agent",
    "Ants",
    "Caste",
    "CheckFailed",
    "Checked",
    "ColonyResult",
    "Construction",
    "Debugger",
    "Domain",
    "Exchange",
    "Factor",
    "Forage",
    "Guarantee",
    "Guide",
    "Harvest",
    "InputError",
    "Link",
    "LocalSearch",
    "Nest",
    "Objective",
    "Options",
    "Polish",
    "Problem",
    "Qap",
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
    "TourShared",
    "ToursBuilt",
    "TrailRule",
    "TrailShared",
    "WholeTourAnts",
    "WorkerResult",
    "agent",
    "caste",
    "check",
    "choice_rule",
    "compare",
    "construction",
    "domain",
    "exchange",
    "load",
    "load_plugin",
    "load_problem",
    "local_search",
    "measure",
    "message",
    "queen",
    "read_tour",
    "resume",
    "run",
    "solve",
    "trail_rule",
    "view",
    "write_report",
    "write_result",
    "write_tour",
]
