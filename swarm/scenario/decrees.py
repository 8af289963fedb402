"""The [queen] table, and [[decree]] tables."""

from typing import Any

from agents.orders import Order
from agents.plan import Reign
from agents.queens import QUEENS
from agents.settings import Settings
from swarm.errors import InputError, suggest
from swarm.scenario.checking import check
from swarm.scenario.colonies import check_mix, check_settings


def read_queen(table: dict[str, Any] | None, where: str) -> Reign | None:
    reign = None if table is None else check(Reign, table, f"{where}: queen")
    if reign and reign.kind not in QUEENS:
        hint = suggest(reign.kind, QUEENS)
        hint += "" if hint.endswith("?") else "; or load your own with --plugin FILE"
        raise InputError(f'{where}: queen: no kind "{reign.kind}"; {hint}')
    return reign


def read_orders(
    tables: list[dict[str, Any]], colonies: dict[str, Settings], cities: int, where: str
) -> tuple[Order, ...]:
    return tuple(read_order(table, colonies, cities, f"{where}: decree {k}") for k, table in enumerate(tables, 1))


def read_order(table: dict[str, Any], colonies: dict[str, Settings], cities: int, place: str) -> Order:
    order = check(Order, table, place)
    for name in (order.to, order.source or order.to):
        if name not in colonies:
            raise InputError(f'{place}: no colony "{name}"; {suggest(name, colonies)}')
    check_settings(order.set, place)
    try:
        order.check(colonies, cities)
    except ValueError as error:
        raise InputError(f"{place}: {error}") from None
    check_mix(colonies[order.to].changed(order.set), place)
    return order
