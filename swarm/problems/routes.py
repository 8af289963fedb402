"""Fixed ends, open paths, fixed edges and a starting tour, checked against a problem."""

import contextlib
import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np

from agents.domains.tsp.route import chains
from swarm.io.errors import InputError
from swarm.problems.problem import CityId, Problem


def routed(
    problem: Problem,
    start: CityId | None = None,
    end: CityId | None = None,
    is_open: bool = False,
    fixed_edges: Sequence[Sequence[CityId]] = (),
    initial: Sequence[CityId] | None = None,
) -> Problem:
    """Cities are named by their ids. An end opens the route, unless it is the start."""
    if start is not None or end is not None or is_open:
        first, last = (
            None if city is None else problem.index(city, key) for city, key in [(start, "start"), (end, "end")]
        )
        if is_open and first is not None and first == last and problem.cities > 1:
            raise InputError("an open route cannot end at its start; leave out open, or choose another end")
        is_open = problem.cities > 1 and (is_open or last not in (None, first))
        problem = dataclasses.replace(problem, start=first, end=last if is_open else None, open=is_open, initial=())
        problem = dataclasses.replace(problem, optimum=None) if is_open else problem
    if any(len(edge) != 2 for edge in fixed_edges):
        raise InputError("fixed_edges: each needs two cities, as in [[1, 2], [7, 9]]")
    pairs = [(problem.index(a, "fixed_edges"), problem.index(b, "fixed_edges")) for a, b in fixed_edges]
    if added := [pair for pair in pairs if pair not in problem.fixed_edges]:
        problem = dataclasses.replace(problem, fixed_edges=(*problem.fixed_edges, *added), optimum=None)
    _check_ties(problem)
    _check_roads(problem)
    return problem if initial is None else dataclasses.replace(problem, initial=_initial(problem, initial))


def _check_ties(problem: Problem) -> None:
    try:
        chains(problem.route.ties, problem.stops, not problem.route.ties or problem.symmetric)
    except ValueError as error:
        city = problem.ids[error.args[0]] if error.args[0] < problem.cities else "its ends"
        raise InputError(
            f"no route can have all the fixed edges and ends: they branch or close a loop at {city}"
        ) from None


def _check_roads(problem: Problem) -> None:
    """Refuse at once what plainly has no route."""
    if problem.matrix is None or problem.cities < 2 or np.isfinite(problem.matrix).all():
        return
    roads = np.isfinite(problem.matrix) & ~np.eye(problem.cities, dtype=bool)
    leaves, enters = roads.sum(1) > 0, roads.sum(0) > 0
    if len(cut_off := np.flatnonzero(~(leaves | enters if problem.open else leaves & enters))):
        way = "to" if leaves[cut_off[0]] else "from"
        raise InputError(f"no tour exists: no road leads {way} {problem.ids[cut_off[0]]}")


def _initial(problem: Problem, ids: Sequence[Any]) -> tuple[int, ...]:
    order = [problem.index(city, "initial") for city in ids]
    order = order[:-1] if len(order) > 1 and order[0] == order[-1] else order
    visits = np.bincount(np.array(order, np.int64), minlength=problem.cities)
    if (visits != 1).any():
        city = int(visits.argmax() if visits.max() > 1 else visits.argmin())
        raise InputError(f"initial: the tour {'repeats' if visits[city] else 'leaves out'} {problem.ids[city]}")
    closing = [problem.cities] if problem.open else []
    with contextlib.suppress(InputError):
        problem.check_valid(order + closing, "initial")
        return tuple(order)
    if problem.start is not None:  # a closed tour may begin anywhere
        at = order.index(problem.start)
    else:
        at = 0 if problem.end is None else order.index(problem.end) + 1
    order = order[at:] + order[:at]
    problem.check_valid(order + closing, "initial")
    return tuple(order)
