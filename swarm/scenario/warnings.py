"""What is allowed in a scenario, but cannot be what its author meant."""

import contextlib
from collections.abc import Callable, Iterator, Sequence

from agents.agent import AGENTS, Agent
from agents.ants.castes import CASTES, Caste
from agents.ants.castes.caste import FLAGS
from agents.colony.algorithm import parts_of
from agents.domains.terrain import BaseTerrain
from agents.exchanges import EXCHANGES, Exchange
from agents.parts import Part, declares_reads, is_bundled, label_of, registered
from agents.pheromone.nest import Nest
from agents.pheromone.rules import RULES
from agents.pheromone.rules.max_min import lower_limit
from agents.settings import Settings
from swarm.scenario.checking import keys_of, show
from swarm.scenario.scenario import Scenario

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
_TOO_FLAT = 0.1  # a trail's lower limit, as a share of the upper


def warnings_for(scenario: Scenario, terrain: BaseTerrain) -> list[str]:
    return [
        *scenario.problem.cautions,
        *scenario.problem.search_cautions(terrain),
        *_unused_hooks(scenario, terrain),
        *_idle_receivers(scenario),
        *_unread_settings(scenario),
        *_faint_trails(scenario, terrain),
        *_flat_trails(scenario, terrain),
    ]


def _unused_hooks(scenario: Scenario, terrain: BaseTerrain) -> Iterator[str]:
    users = {name: each for each in scenario.plan.colonies.values() for name, share in each.castes.items() if share}
    for name, settings in sorted(users.items()):
        kind = CASTES[name]
        for hook, flag in FLAGS.items():
            if getattr(kind, hook) is getattr(Caste, hook) or getattr(kind, flag):
                continue
            with contextlib.suppress(Exception):  # the run reports it
                caste = kind(Nest("", 0, settings, terrain), settings.caste_ranges()[name])  # which may set the flag
                if not getattr(caste, flag):
                    yield f"The {label_of(kind)} has a method {hook}, which is never called. Set {flag} = True in it."


def _idle_receivers(scenario: Scenario) -> Iterator[str]:
    plan = scenario.plan
    for kind in {EXCHANGES[link.carries] for link in plan.links if link.target in plan.colonies}:
        if kind.accept is Exchange.accept and not kind.biased and not kind.learns:
            yield f"The {label_of(kind)} does nothing with its messages. Give it a method accept, bias or learn."
    for agent in {AGENTS[plan.agents[link.target].kind] for link in plan.links if link.target in plan.agents}:
        if agent.accept is Agent.accept:
            yield f"The {label_of(agent)} does nothing with its messages. Give it a method accept(self, link, message)."


def _unread_settings(scenario: Scenario) -> Iterator[str]:
    """A key that several colonies were given, as from [defaults], needs only one of them to read it."""
    optional = {key for part in registered().values() if is_bundled(part) for key in part.reads} | set(_CONDITIONAL)
    unread: dict[tuple[str, str], str] = {}
    read: set[tuple[str, str]] = set()
    seen: dict[int, set[str]] = {}
    plan = scenario.plan
    linking = plan.exchanges()
    domain = scenario.problem.domain
    of_domain = {*domain.reads, "options"} if domain.options_model else set(domain.reads)
    for name, given in scenario.given.items():
        if id(given) not in seen:  # the members of a group share one table
            seen[id(given)] = _read_by(plan.colonies[name], linking) | of_domain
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
    if not all(map(declares_reads, parts)):
        return set(keys_of(Settings))
    read = {key for key, (applies, _) in _CONDITIONAL.items() if applies(settings)}
    read |= {key for part in parts for base in part.__mro__ for key in vars(base).get("reads", ())}
    return read if all(map(is_bundled, parts)) else read | {"options"}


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


def _flat_trails(scenario: Scenario, terrain: BaseTerrain) -> Iterator[str]:
    """`p_best` assumes as many choices in a step as there are steps, which is far too few for a small subset."""
    if scenario.problem.layout.permutation:
        return
    for name, settings in scenario.plan.colonies.items():
        if settings.p_best and "p_best" in RULES[settings.trail_rule].reads:
            share = lower_limit(Nest("", 0, settings, terrain), 1.0)
            if share > _TOO_FLAT and terrain.layout.size > terrain.cities:
                yield (
                    f'The trail of "{name}" will stay nearly flat: with {terrain.cities} steps, p_best = '
                    f"{settings.p_best:g} puts its lower limit at {share:.0%} of the upper. Try a larger p_best, such "
                    'as 0.9, or trail_rule = "adaptive".'
                )
                return


def _ceiling(settings: Settings, terrain: BaseTerrain) -> float:
    return RULES[settings.trail_rule](Nest("", 0, settings, terrain)).ceiling()


def _rounded(value: float) -> str:
    return f"{float(f'{value:.2g}'):.15g}"
