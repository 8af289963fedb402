"""Fits a scenario's contents to its problem, which gives the plan of a run."""

from agents.ants.constructions import construction_of
from agents.ants.constructions.construction import with_ants
from agents.colony.algorithm import parts_of
from agents.colony.plan import Plan
from agents.parts import label_of
from agents.search import SEARCHES
from agents.settings import Settings
from swarm.io.errors import InputError
from swarm.problems import Problem
from swarm.scenario.changes import read_changes
from swarm.scenario.contents import Contents
from swarm.scenario.decrees import read_action
from swarm.scenario.objections import check_objections
from swarm.scenario.tables import Stop


def plan_of(contents: Contents, problem: Problem, where: str) -> Plan:
    """Raises `InputError` if a part or a setting does not fit the problem."""
    document, domain = contents.document, problem.domain
    free = document.sync == "free"
    fitted: dict[int, Settings] = {}  # the members of a group share their settings
    for name, settings in contents.colonies.items():
        if id(settings) not in fitted:
            fitted[id(settings)] = _fitted(settings, problem, f'{where}: colony "{name}"')
    colonies = {name: fitted[id(settings)] for name, settings in contents.colonies.items()}
    actions = [
        read_action(table, colonies, contents.agents, problem, f"{where}: decree {number}")
        for number, table in enumerate(document.decree, 1)
    ]
    target = target_of(contents.stop, problem, where)
    plan = Plan(
        seed=document.seed,
        colonies=colonies,
        links=contents.links,
        target=None if target is None else target + 1e-10 * abs(target),  # for the kernels' rounded distances
        free=free,
        queen=contents.queen,
        actions=tuple(actions),
        measured=bool(contents.queen),
        agents=contents.agents,
        changes=read_changes(document.change, problem, free, where),
        domain=type(domain),
    )
    _check_free_partitions(plan, where)
    check_objections(plan, problem, where)
    return plan


def target_of(stop: Stop, problem: Problem, where: str) -> float | None:
    """Return the length at which the run stops, if there is one."""
    if stop.target != "optimum":
        return stop.target
    if problem.optimum is None:
        raise InputError(f"{where}: stop: the optimum of {problem.name} is unknown; give a length")
    return problem.optimum


def _fitted(settings: Settings, problem: Problem, place: str) -> Settings:
    """Return a colony's settings as they apply to this problem."""
    domain = problem.domain
    settings = domain.fit(settings)
    for part in parts_of(settings):
        if part.works_on and part.works_on not in domain.abilities:
            cause = f"the {label_of(part)} works only on {part.works_on}, and not on {problem.name}"
            fitting = [name for name, search in SEARCHES.items() if search.works_on in domain.abilities]
            if fitting and part in SEARCHES.values():
                cause += f"; local searches for it: {', '.join(fitting)}"
            raise InputError(f"{place}: {cause}")
        if part.needs_symmetry and not problem.symmetric:
            raise InputError(f"{place}: its local search or a caste needs a symmetric problem")
        if part.most_cities and problem.cities >= part.most_cities:
            raise InputError(f"{place}: its local search takes at most {part.most_cities - 1} cities")
    settings = with_ants(settings, problem.cities)
    if objection := construction_of(settings).objection(settings):
        raise InputError(f"{place}: {objection}")
    if settings.partitions > settings.size:
        raise InputError(f"{place}: {settings.size} ants cannot make {settings.partitions} partitions")
    return settings


def _check_free_partitions(plan: Plan, where: str) -> None:
    listeners = {link.target for link in plan.links} | {action.to for action in plan.actions if action.do == "link"}
    for name, settings in plan.colonies.items():
        if settings.partitions > 1 and plan.free and (name in listeners or plan.queen):
            cause = 'with sync = "free" its partitions would read different trails and drift apart'
            raise InputError(f'{where}: colony "{name}": {cause}; leave it whole, or link nothing to it')
