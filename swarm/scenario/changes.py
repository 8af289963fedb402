"""The [[change]] tables."""

import math
from collections.abc import Sequence
from typing import Any

from agents.domains.tsp.changes import Change, Costs
from agents.domains.tsp.terrain import DENSE_LIMIT
from swarm.io.errors import InputError
from swarm.io.limits import LARGEST
from swarm.problems import Problem
from swarm.problems.problem import CityId, index_of
from swarm.problems.road_costs import RoadCosts
from swarm.problems.roads import Roads
from swarm.problems.tsp import TspProblem, require_tsp
from swarm.scenario.checking import check
from swarm.scenario.tables import ChangeTable

_FEATURE = "[[change]] works"


def read_changes(tables: list[dict[str, Any]], problem: Problem, free: bool, where: str) -> tuple[Change, ...]:
    if not tables:
        return ()
    problem = require_tsp(problem, f"{where}: {_FEATURE}")
    if problem.cities > DENSE_LIMIT:
        raise InputError(f"{where}: costs can change for up to {DENSE_LIMIT:,} cities, not for {problem.cities:,}")
    if free:
        raise InputError(f'{where}: with sync = "free" a change would not reach all colonies in one cycle')
    places = (f"{where}: change {number}" for number in range(1, len(tables) + 1))
    changes = tuple(
        _change(check(ChangeTable, table, place), problem, place) for table, place in zip(tables, places, strict=True)
    )
    if problem.roads:
        _check_on_roads(changes, problem.roads, problem.symmetric, where)
    return changes


def changing_costs(problem: Problem, changes: Sequence[Change], seed: int) -> Costs:
    """Return the costs between the problem's cities in every cycle."""
    problem = require_tsp(problem, _FEATURE)
    if problem.roads:
        return RoadCosts(problem.roads, problem.ids, changes, seed)
    return Costs(problem.costs(), changes, seed)


def changed_problem(problem: Problem, changes: Sequence[Change], seed: int, cycle: int) -> Problem:
    """Return the problem with the costs, and the roads, of that cycle."""
    costs = changing_costs(problem, changes, seed)
    roads = costs.roads_at(cycle) if isinstance(costs, RoadCosts) else None
    return require_tsp(problem, _FEATURE).with_costs(costs.at(cycle)).replace(roads=roads)


def _change(table: ChangeTable, problem: TspProblem, place: str) -> Change:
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
    edge = _index(problem, table.source, place), _index(problem, table.target, place)
    if edge[0] == edge[1]:
        raise InputError(f"{place}: from and to must be two different cities")
    if table.cost is not None and not (abs(table.cost) <= LARGEST or table.cost == math.inf):
        raise InputError(f"{place}: cost must be within ±{LARGEST:g}, or inf")
    original = problem.roads.cost(*edge) if problem.roads else problem.legs(edge)[0]
    if table.factor is not None and math.isinf(original):
        raise InputError(f"{place}: that road is missing at first, so it has no cost to multiply; give cost")
    return Change(cycle, table.every, table.until, edge, table.cost, 1.0 if table.factor is None else table.factor)


def _index(problem: TspProblem, city: CityId, place: str) -> int:
    """Return the index of a city. In a road network, any place can be named, whether it is a stop or not."""
    if not problem.roads:
        return problem.index(city, place)
    ids = problem.roads.ids
    return index_of(city, {str(each): index for index, each in enumerate(ids)}, ids, f"{place}: {problem.name}")


def _check_on_roads(changes: Sequence[Change], roads: Roads, symmetric: bool, where: str) -> None:
    """Refuse changes that shortest paths cannot follow. `symmetric` is said of the costs between the stops."""
    two_way = roads.passable().is_symmetric()
    if symmetric and not two_way:
        cause = "the stops are equally far apart in both directions, but a change could lead over one-way costs"
        way_out = "give each road one cost for both directions, or add a stop for which the direction matters"
        raise InputError(f"{where}: {cause}; {way_out}")
    opened = {change.edge for change in changes if change.edge and change.cost != math.inf}
    if two_way:
        opened |= {(end, start) for start, end in opened}
    for number, change in enumerate(changes, 1):
        place = f"{where}: change {number}"
        if change.cost is not None and change.cost < 0:
            raise InputError(f"{place}: shortest paths allow no negative cost; give 0 or more")
        if change.edge and change.edge not in opened and math.isinf(roads.cost(*change.edge)):
            start, end = (roads.ids[index] for index in change.edge)
            raise InputError(f"{place}: no road leads directly from {start} to {end}; name both ends of one road")


def describe(change: Change, problem: Problem) -> str:
    if change.edge is None:
        return f"{change.share:.0%} of the edges get random costs"
    roads = require_tsp(problem, _FEATURE).roads
    ids = roads.ids if roads else problem.ids
    road = "the road from {} to {}".format(*(ids[city] for city in change.edge))
    if change.cost is None:
        return f"{road} costs {change.factor:g} times as much as at first"
    return f"{road} closes" if change.cost == math.inf else f"{road} costs {change.cost:g}"
