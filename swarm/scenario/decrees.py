"""The [queen] table, and [[decree]] tables."""

from typing import Any

from agents.colony.actions import Action
from agents.colony.plan import QueenSettings
from agents.queen import QUEENS
from agents.settings import Settings
from swarm.io.errors import InputError, suggest
from swarm.scenario.checking import check
from swarm.scenario.colonies import check_mix, check_settings
from swarm.scenario.links import check_carries


def read_queen(table: dict[str, Any] | None, where: str) -> QueenSettings | None:
    settings = None if table is None else check(QueenSettings, table, f"{where}: queen")
    if settings and settings.kind not in QUEENS:
        hint = suggest(settings.kind, QUEENS)
        hint += "" if hint.endswith("?") else "; or load your own with --plugin FILE"
        raise InputError(f'{where}: queen: no kind "{settings.kind}"; {hint}')
    return settings


def read_actions(
    tables: list[dict[str, Any]], colonies: dict[str, Settings], cities: int, where: str
) -> tuple[Action, ...]:
    return tuple(read_action(table, colonies, cities, f"{where}: decree {k}") for k, table in enumerate(tables, 1))


def read_action(table: dict[str, Any], colonies: dict[str, Settings], cities: int, place: str) -> Action:
    action = check(Action, table, place)
    for name in (action.to, action.source or action.to):
        if name not in colonies:
            raise InputError(f'{place}: no colony "{name}"; {suggest(name, colonies)}')
    check_carries(action.carries, place)
    check_settings(action.set, place)
    try:
        action.check(colonies, cities)
    except ValueError as error:
        raise InputError(f"{place}: {error}") from None
    check_mix(colonies[action.to].changed(action.set), place)
    return action
