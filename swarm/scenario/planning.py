"""Fits a scenario's contents to its problem, which gives the plan of a run."""

from agents.ants.constructions import construction_of
from agents.ants.constructions.construction import with_ants
from agents.colony.algorithm import parts_of
from agents.colony.plan import Plan
from agents.domains.variant import Variant, merged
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
from swarm.scenario.variants import VariantReader, check_variants


def plan_of(contents: Contents, problem: Problem, reader: VariantReader, where: str) -> Plan:
    """Raises `InputError` if a part, a setting or a colony's own problem does not fit the problem."""
    document, domain = contents.document, problem.domain
    free = document.sync == "free"
    colonies, variants = {}, {}
    fitted: dict[tuple[int, int], tuple[Settings, Variant]] = {}  # the members of a group share these
    for name, settings in contents.colonies.items():
        table, place = contents.problems.get(name), f'{where}: colony "{name}"'
        if (key := (id(settings), id(table))) not in fitted:
            variant = merged({}, reader.change_of(table, f"{place}: problem")) if table else {}
            fitted[key] = _fitted(settings, problem, variant, place), variant
        colonies[name], variants[name] = fitted[key]
    actions = [
        read_action(table, colonies, contents.agents, problem, f"{where}: decree {number}", reader)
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
        variants={name: variant for name, variant in variants.items() if variant},
        counts_calls=bool(contents.stop.cost_calls),
    )
    _check_free_partitions(plan, where)
    check_variants(plan, problem, where)
    check_objections(plan, problem, where)
    return plan


def target_of(stop: Stop, problem: Problem, where: str) -> float | None:
    """Return the length at which the run stops, if there is one."""
    if stop.target != "optimum":
        return stop.target
    if problem.optimum is None:
        raise InputError(f"{where}: stop: the optimum of {problem.name} is unknown; give a length")
    return problem.optimum


def _fitted(settings: Settings, problem: Problem, variant: Variant, place: str) -> Settings:
    """Return a colony's settings as they apply to its variant of this problem."""
    domain, cities = problem.domain, problem.cities
    if variant:
        try:
            domain = domain.variant(variant)[0]
        except InputError as error:
            raise InputError(f"{place}: problem: {error}") from None
        cities = len(variant.get("stops", problem.ids))
    settings = domain.fit(settings)
    for part in parts_of(settings):
        if part.works_on and part.works_on not in domain.abilities:
            cause = f"the {label_of(part)} works only on {part.works_on}, and not on {problem.name}"
            fitting = [name for name, search in SEARCHES.items() if search.works_on in domain.abilities]
            if fitting and part in SEARCHES.values():
                cause += f"; local searches for it: {', '.join(fitting)}"
            raise InputError(f"{place}: {cause}")
        if part.needs_symmetry and not domain.layout.symmetric:
            raise InputError(f"{place}: its local search or a caste needs a symmetric problem")
        if part.most_cities and cities >= part.most_cities:
            raise InputError(f"{place}: its local search takes at most {part.most_cities - 1} cities")
    settings = with_ants(settings, cities)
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


def affordable_evaluations(plan: Plan, stop: Stop) -> int | None:
    """Return the `evaluations` with which a cycle takes a twentieth of `cost_calls`, if any search has more."""
    searching = [each for each in plan.colonies.values() if "evaluations" in (SEARCHES[each.local_search].reads or ())]
    if not stop.cost_calls or not searching:
        return None
    most = max(1, stop.cost_calls // (20 * sum(settings.size for settings in searching)))
    return most if any(settings.evaluations > most for settings in searching) else None
