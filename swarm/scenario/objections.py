"""Asks a scenario's exchanges, agents and queen whether they accept its problem and the colonies that they serve.

It also checks each colony's options against its parts.
"""

from collections.abc import Iterable
from itertools import chain

from agents.agent import AGENTS
from agents.colony.algorithm import parts_of
from agents.colony.plan import Plan
from agents.exchanges import EXCHANGES
from agents.exchanges.link import Link
from agents.parts import Part, declares_reads, label_of
from agents.queen import QUEENS
from agents.settings import Settings
from swarm.io.errors import InputError
from swarm.problems import Problem
from swarm.scenario.checking import check, keys_of


def check_objections(plan: Plan, problem: Problem, where: str) -> None:
    """Raise InputError if one of them objects, at the start or after a scheduled decree."""
    links = {link.key: link for link in plan.links}
    colonies = dict(plan.colonies)
    _check(plan, problem, colonies, links.values(), where)
    _check_options(plan, type(problem.domain), where)
    for number, action in sorted(enumerate(plan.actions, 1), key=lambda numbered: numbered[1].cycle):
        action.rewire(links)
        if action.do == "retune":
            colonies[action.to] = colonies[action.to].changed(action.set)
        if action.do in ("retune", "link"):
            affected = [link for link in links.values() if action.to in (link.source, link.target)]
            _check(plan, problem, colonies, affected, f"{where}: decree {number}")


def _check(plan: Plan, problem: Problem, colonies: dict[str, Settings], links: Iterable[Link], place: str) -> None:
    for part, names in _served(plan, links).items():
        if objection := _objection_to_problem(part, problem):
            raise InputError(f"{place}: the {label_of(part)} {objection}")
        for name, settings in colonies.items():
            if name in names and (objection := part.objection(settings)):
                raise InputError(f'{place}: the {label_of(part)} refuses the colony "{name}": {objection}')


def _check_options(plan: Plan, domain: type[Part], where: str) -> None:
    """A colony's parts share its `options`, and colonies may share [defaults]. So a key need only be known to one."""
    named = {id(settings): (name, settings) for name, settings in reversed(plan.colonies.items())}
    parts = {name: parts_of(settings) for name, settings in named.values()}
    models = [part.options_model for part in chain([domain], *parts.values()) if part.options_model]
    known = {key for model in models for key in keys_of(model)}
    any_key = not all(part.options_model or declares_reads(part) for part in chain(*parts.values()))
    for name, settings in named.values():
        for part in (*parts[name], domain):
            if model := part.options_model:
                others = (settings.options.keys() if any_key else known) - set(keys_of(model))
                own = {key: value for key, value in settings.options.items() if key not in others}
                check(model, own, f'{where}: colony "{name}": options of the {label_of(part)}', known)


def _served(plan: Plan, links: Iterable[Link]) -> dict[type[Part], set[str]]:
    """Return the names at both ends of the links of each exchange and agent. The queen serves every colony."""
    served: dict[type[Part], set[str]] = {}
    for link in links:
        ends = link.source, link.target
        agents = [AGENTS[plan.agents[end].kind] for end in ends if end in plan.agents]
        for part in (EXCHANGES[link.carries], *agents):
            served.setdefault(part, set()).update(ends)
    if plan.queen:
        served[QUEENS[plan.queen.kind]] = set(plan.colonies)
    return served


def _objection_to_problem(part: type[Part], problem: Problem) -> str | None:
    if part.works_on and part.works_on not in problem.domain.abilities:
        return f"works only on {part.works_on}, and not on {problem.name}"
    if part.needs_symmetry and not problem.symmetric:
        return f"needs a symmetric problem, and {problem.name} is none"
    if part.most_cities and problem.cities >= part.most_cities:
        return f"takes at most {part.most_cities - 1:,} cities, and {problem.name} has {problem.cities:,}"
    return None
