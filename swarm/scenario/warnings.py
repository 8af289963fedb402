"""What is allowed in a scenario, but cannot be what its author meant."""

import difflib
import types
from collections.abc import Callable, Iterator, Sequence

from agents.agent import AGENTS, Agent
from agents.ants.castes import CASTES, Caste
from agents.colony.algorithm import parts_of
from agents.domains.terrain import BaseTerrain
from agents.exchanges import EXCHANGES, Exchange
from agents.parts import Part, is_bundled, label_of, registered
from agents.pheromone.nest import Nest
from agents.pheromone.rules import RULES
from agents.settings import Settings
from swarm.scenario.checking import show
from swarm.scenario.scenario import Scenario

_FLAGS = {"bias": "biased", "guide": "guided", "learn": "learns"}

# The settings that the colony itself reads only beside another: when it does, and what to tell if it does not.
_CONDITIONAL: dict[str, tuple[Callable[[Settings], bool], str]] = {
    "search_share": (lambda s: s.searches, "a local_search"),
    "beyond": (lambda s: s.candidates > 0, "candidates above 0"),
    "local_decay": (lambda s: s.local_update != "none", "a local_update"),
    "order": (lambda s: s.local_update != "none", "a local_update"),
    "discount": (lambda s: s.local_update == "ant-q", 'local_update = "ant-q"'),
    "search_edges": (lambda s: s.crossover > 0, 'local_search = "lk", focused ants or crossover'),
    "choice_parameters": (lambda s: False, "a choice rule of your own"),
    "options": (lambda s: False, "a part of your own"),
}

# Ratios of a trail's ceiling to the insensitivity. Below the first, an unused edge keeps over a tenth of the trail
# that ants sense on the best one. The second is about that of Kawamura's experiments.
_TOO_FAINT, _AMPLE = 10, 70


def warnings_for(scenario: Scenario, terrain: BaseTerrain) -> list[str]:
    return [
        *scenario.problem.cautions,
        *scenario.problem.search_cautions(terrain),
        *_unused_hooks(scenario),
        *_idle_receivers(scenario),
        *_misspelt_options(scenario),
        *_unread_settings(scenario),
        *_faint_trails(scenario, terrain),
    ]


def _unused_hooks(scenario: Scenario) -> Iterator[str]:
    names = {name for settings in scenario.plan.colonies.values() for name, share in settings.castes.items() if share}
    for caste in (CASTES[name] for name in sorted(names)):
        for hook, flag in _FLAGS.items():
            in_init = flag in _names_in(caste)
            if getattr(caste, hook) is not getattr(Caste, hook) and not getattr(caste, flag) and not in_init:
                yield f"The {label_of(caste)} has a method {hook}, which is never called. Set {flag} = True in it."


def _idle_receivers(scenario: Scenario) -> Iterator[str]:
    plan = scenario.plan
    for kind in {EXCHANGES[link.carries] for link in plan.links if link.target in plan.colonies}:
        if kind.accept is Exchange.accept and not kind.biased and not kind.learns:
            yield f"The {label_of(kind)} does nothing with its messages. Give it a method accept, bias or learn."
    for agent in {AGENTS[plan.agents[link.target].kind] for link in plan.links if link.target in plan.agents}:
        if agent.accept is Agent.accept:
            yield f"The {label_of(agent)} does nothing with its messages. Give it a method accept(self, link, message)."


def _misspelt_options(scenario: Scenario) -> Iterator[str]:
    """A key that a user's part never mentions, though it mentions one much like it."""
    plan = scenario.plan
    given: set[tuple[type[Part], str]] = {(EXCHANGES[link.carries], key) for link in plan.links for key in link.options}
    given |= {(AGENTS[agent.kind], key) for agent in plan.agents.values() for key in agent.options}
    for part, key in given:
        words = {word for code in _code_of(part) for word in code.co_consts if isinstance(word, str)}
        if key not in words and (close := difflib.get_close_matches(key, words, 1, 0.75)):
            yield f'The {label_of(part)} seems not to read the option "{key}". Did you mean "{close[0]}"?'


def _unread_settings(scenario: Scenario) -> Iterator[str]:
    """A key that several colonies were given, as from [defaults], needs only one of them to read it."""
    optional = {key for part in registered().values() if is_bundled(part) for key in part.reads} | set(_CONDITIONAL)
    unread: dict[tuple[str, str], str] = {}
    read: set[tuple[str, str]] = set()
    seen: dict[int, set[str]] = {}
    plan = scenario.plan
    linking = plan.exchanges()
    for name, given in scenario.given.items():
        if id(given) not in seen:  # the members of a group share one table
            seen[id(given)] = _read_by(plan.colonies[name], linking)
            for key in optional & given.keys():
                if key in seen[id(given)]:
                    read.add((key, show(given[key])))
                else:
                    unread.setdefault((key, show(given[key])), name)
    for (key, value), name in sorted(unread.items()):
        if (key, value) not in read:
            readers = [label for label, part in registered().items() if is_bundled(part) and key in part.reads]
            needs = _CONDITIONAL[key][1] if key in _CONDITIONAL else "the " + " or the ".join(readers)
            yield f'{key} = {value} has no effect, since no part of colony "{name}" reads it. It needs {needs}.'


def _read_by(settings: Settings, exchanges: Sequence[type[Part]]) -> set[str]:
    parts: list[type[Part]] = [*parts_of(settings), *exchanges]
    read = {key for key, (applies, _) in _CONDITIONAL.items() if applies(settings)}
    for part in parts:
        read |= {*part.reads, *_names_in(part)}
    return read | {"options"} if not all(is_bundled(part) for part in parts) else read


def _code_of(part: type[Part]) -> list[types.CodeType]:
    """Of the methods that the user has written."""
    bases = [base for base in part.__mro__ if issubclass(base, Part) and not is_bundled(base)]
    members = [member for base in bases for member in vars(base).values()]
    codes = [code for member in members if (code := getattr(member, "__code__", None))]
    for code in codes:  # grows as it goes
        codes += [inner for inner in code.co_consts if isinstance(inner, types.CodeType)]
    return codes


def _names_in(part: type[Part]) -> set[str]:
    """The attributes that those methods mention. A user's part need not declare what it reads."""
    names = {name for code in _code_of(part) for name in code.co_names}
    return names | {"depositor"} if "favourite" in names else names


def _faint_trails(scenario: Scenario, terrain: BaseTerrain) -> Iterator[str]:
    """Only if all colonies with an insensitivity have a faint trail. Among others, one may be meant to go by links."""
    faint, seen = [], set()
    for name, settings in scenario.plan.colonies.items():
        if id(scenario.given[name]) not in seen and settings.insensitivity and settings.deposit and settings.alpha:
            seen.add(id(scenario.given[name]))
            ceiling = _ceiling(settings, terrain)
            follows_deposit = _ceiling(settings.changed({"deposit": settings.deposit / 2}), terrain) < ceiling
            if ceiling < _TOO_FAINT * settings.insensitivity and follows_deposit:
                faint.append((name, settings, ceiling))
    if faint and len(faint) == len(seen):
        name, settings, ceiling = faint[0]
        enough = settings.deposit * _AMPLE * settings.insensitivity / ceiling
        way_out = f"Try --set deposit={_rounded(enough)}"
        if not settings.scale_deposit:
            scaled = _rounded(enough / terrain.divisor(terrain.length(terrain.first_tour)))
            way_out += f", or for any problem --set scale_deposit=true --set deposit={scaled}"
        yield (
            f'The ants of "{name}" will hardly sense their trail: on this problem deposit = {settings.deposit:g} '
            f"raises it to about {ceiling:.2g}, beside insensitivity = {settings.insensitivity:g}. {way_out}."
        )


def _ceiling(settings: Settings, terrain: BaseTerrain) -> float:
    return RULES[settings.trail_rule](Nest("", 0, settings, terrain)).ceiling()


def _rounded(value: float) -> str:
    return f"{float(f'{value:.2g}'):.15g}"
