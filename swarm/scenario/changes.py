"""The [[change]] tables."""

import math
from typing import Any

from agents.domains.tsp.changes import Change
from agents.domains.tsp.terrain import DENSE_LIMIT
from swarm.io.errors import InputError
from swarm.io.limits import LARGEST
from swarm.problems import Problem
from swarm.scenario.checking import check
from swarm.scenario.tables import ChangeTable


def read_changes(tables: list[dict[str, Any]], problem: Problem, free: bool, where: str) -> tuple[Change, ...]:
    if tables and problem.layout.pheromone != "edges":
        raise InputError(f"{where}: [[change]] works only on the TSP, and {problem.name} is none")
    if tables and problem.cities > DENSE_LIMIT:
        raise InputError(f"{where}: costs can change for up to {DENSE_LIMIT:,} cities, not for {problem.cities:,}")
    if tables and free:
        raise InputError(f'{where}: with sync = "free" a change would not reach all colonies in one cycle')
    places = (f"{where}: change {number}" for number in range(1, len(tables) + 1))
    return tuple(
        _change(check(ChangeTable, table, place), problem, place) for table, place in zip(tables, places, strict=True)
    )


def _change(table: ChangeTable, problem: Problem, place: str) -> Change:
    if table.cycle is None and table.every is None:
        raise InputError(f"{place}: say when, with cycle or every")
    cycle, of_edge = table.cycle or (table.every or 0) + 1, (table.source, table.target, table.cost, table.factor)
    if table.share is not None and of_edge == (None,) * 4:
        return Change(cycle, table.every, table.until, share=table.share, deviation=table.deviation)
    if (
        table.share is not None
        or table.source is None
        or table.target is None
        or (table.cost is None) == (table.factor is None)
    ):
        raise InputError(f"{place}: give from, to and either cost or factor for one edge; or share for random ones")
    edge = problem.index(table.source, place), problem.index(table.target, place)
    if edge[0] == edge[1]:
        raise InputError(f"{place}: from and to must be two different cities")
    if table.cost is not None and not (abs(table.cost) <= LARGEST or table.cost == math.inf):
        raise InputError(f"{place}: cost must be within ±{LARGEST:g}, or inf")
    if table.factor is not None and math.isinf(problem.legs(edge)[0]):
        raise InputError(f"{place}: that road is missing at first, so it has no cost to multiply; give cost")
    return Change(cycle, table.every, table.until, edge, table.cost, 1.0 if table.factor is None else table.factor)


def describe(change: Change, problem: Problem) -> str:
    if change.edge is None:
        return f"{change.share:.0%} of the edges get random costs"
    road = "the road from {} to {}".format(*(problem.ids[city] for city in change.edge))
    if change.cost is None:
        return f"{road} costs {change.factor:g} times as much as at first"
    return f"{road} closes" if change.cost == math.inf else f"{road} costs {change.cost:g}"
