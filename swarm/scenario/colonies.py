"""From [defaults] and [[colony]] tables to each colony's settings."""

import math
from typing import Any

from agents.ants.castes import CASTES
from agents.ants.choice_rule import CHOICE_RULES
from agents.ants.constructions.construction import CONSTRUCTIONS, constructions_named
from agents.colony.algorithm import objection_to
from agents.messages import QUEEN, RUNNER
from agents.pheromone.rules import RULES
from agents.presets import PRESETS, settle
from agents.search import SEARCHES
from agents.settings import Settings
from swarm.io.errors import InputError, suggest
from swarm.scenario.checking import check, check_part, keys_of
from swarm.scenario.tables import MOST_COLONIES, Group

_RESERVED = (RUNNER, QUEEN)


def read_colonies(
    defaults: dict[str, Any], tables: list[dict[str, Any]], where: str
) -> tuple[dict[str, Settings], dict[str, list[str]], dict[str, dict[str, Any]], dict[str, dict[str, Any]]]:
    """Return each colony's settings, the colonies that each name stands for, and each one's keys and `problem`."""
    check_settings(defaults, f"{where}: defaults")
    given: dict[str, dict[str, Any]] = {}
    groups: dict[str, list[str]] = {}
    problems: dict[str, dict[str, Any]] = {}
    refinable: set[str] = set()
    for number, table in enumerate(tables or [{"name": "colony"}], 1):
        own = {key: value for key, value in table.items() if key not in keys_of(Group)}
        name = table.get("name")
        place = f'{where}: colony "{name}"' if isinstance(name, str) else f"{where}: colony {number}"
        check_settings(own, place, keys_of(Group))
        group = check(Group, {key: value for key, value in table.items() if key not in own}, place)
        if group.name in refinable and group.count is None:
            refinable.remove(group.name)
            given[group.name] = given[group.name] | own
            problems[group.name] = _refined(problems[group.name], group.problem)
            continue
        members = [f"{group.name}-{k + 1}" for k in range(group.count)] if group.count else [group.name]
        check_names([group.name, *members], groups, place)
        groups |= {group.name: members} | {member: [member] for member in members}
        given |= dict.fromkeys(members, defaults | own)
        problems |= dict.fromkeys(members, group.problem)
        refinable.update(members if group.count else ())
        if len(given) > MOST_COLONIES:
            raise InputError(f"{place}: a scenario can have at most {MOST_COLONIES:,} colonies")
    colonies, settled = {}, dict[int, Settings]()
    for name, values in given.items():  # the members of a group have one table, and can have one `Settings`
        if id(values) not in settled or values.get("options"):
            settled[id(values)] = settle(values)
            check_mix(settled[id(values)], f'{where}: colony "{name}"')
        colonies[name] = settled[id(values)]
    return colonies, groups, given, {name: keys for name, keys in problems.items() if keys}


def _refined(of_group: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    keys = of_group | own
    if isinstance(of_group.get("data"), dict) and isinstance(own.get("data"), dict):
        keys["data"] = of_group["data"] | own["data"]
    return keys


def check_settings(table: dict[str, Any], place: str, also: list[str] | None = None) -> None:
    """Check each key of `table` by itself."""
    settings = check(Settings, table, place, also or ())
    if settings.algorithm not in PRESETS:
        raise InputError(f'{place}: no algorithm "{settings.algorithm}"; {suggest(settings.algorithm, PRESETS)}')
    check_part("trail_rule", settings.trail_rule, RULES, place)
    check_part("local_search", settings.local_search, SEARCHES, place)
    check_part("choice", settings.choice, CHOICE_RULES, place)
    for caste in settings.castes:
        check_part("caste", caste, CASTES, place)
    for construction in constructions_named(settings):
        check_part("construction", construction, CONSTRUCTIONS, place)
    shares = settings.castes.values()
    if min(shares, default=0) < 0 or not math.isclose(sum(shares), 1, abs_tol=0.011):
        raise InputError(f"{place}: castes must be shares from 0 to 1 that add up to 1, not to {sum(shares):g}")


def check_mix(settings: Settings, place: str) -> None:
    """Refuse parts that do not go together."""
    if objection := objection_to(settings):
        raise InputError(f"{place}: {objection}")


def check_names(names: list[str], taken: dict[str, list[str]], place: str) -> None:
    for name in names:
        if name in taken:
            raise InputError(f'{place}: the name "{name}" is already taken; choose another')
        if name in _RESERVED or not name.isprintable() or "#" in name or "/" in name:
            reserved = " or ".join(f'"{word}"' for word in _RESERVED)
            raise InputError(f"{place}: a name cannot be {reserved}, nor hold #, / or control characters")
