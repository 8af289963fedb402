"""Open paths, fixed edges, missing roads and negative costs, turned into a closed tour over plain costs.

An open path gets one more city, equally far from all others, and its fixed ends are tied to that. A tied edge is
cheaper, and a missing road dearer, by more than any tour could gain. Negative costs are all raised alike.
"""

import math
from dataclasses import dataclass

import numpy as np

from agents.arrays import Reals2


@dataclass(frozen=True, slots=True)
class Route:
    """What a tour must respect besides visiting every city."""

    open: bool = False
    ties: tuple[tuple[int, int], ...] = ()  # edges that every tour has; an open path's extra city comes last
    initial: tuple[int, ...] = ()  # a whole tour, with the extra city


@dataclass(frozen=True, slots=True)
class Pricing:
    """The amounts by which costs were changed to turn a route into a closed tour."""

    detour: float = 0.0  # to or from the extra city
    rebate: float = 0.0  # on each tie
    surplus: float = 0.0  # turns the length of a tour that has all ties into the user's own
    prohibitive: float = math.inf  # costs from here up were lowered; see `prohibitive`


def chains(ties: tuple[tuple[int, int], ...], cities: int, symmetric: bool) -> list[list[int]]:
    """The paths that the ties form. Raises ValueError, with a city as its argument, if no tour has them all."""
    beside: dict[int, list[int]] = {}
    for a, b in ties:
        beside.setdefault(a, []).append(b)
        beside.setdefault(b, []).append(a)
    found, seen, directed = [], set(), set(ties)
    for city in (city for city, others in beside.items() if len(others) > 2 or city in others):
        raise ValueError(city)
    for city in sorted(beside, key=lambda city: len(beside[city])):  # the ends of paths come first
        if city in seen:
            continue
        chain = [city]
        seen.add(city)
        while onward := [other for other in beside[chain[-1]] if other not in seen]:
            chain.append(onward[0])
            seen.add(onward[0])
        chain = chain if (chain[0], chain[1]) in directed else chain[::-1]
        closed = len(beside[city]) == 2
        steps = zip(chain, chain[1:] + chain[:closed], strict=False)
        if (closed and len(chain) < cities) or not (symmetric or directed.issuperset(steps)):
            raise ValueError(city)
        found.append(chain)
    return found


def priced(costs: Reals2, route: Route, symmetric: bool) -> tuple[Reals2, Pricing]:
    """`costs`, whose diagonal is zero, as the kernels are to see them."""
    cities, known = len(costs), np.isfinite(costs)
    lowest, detour = float(costs.min()), 0.0
    if lowest < 0:
        costs = costs - lowest * (1 - np.eye(cities))
    if route.open:
        detour = float(costs.max(where=known, initial=0))
        closed = np.full((cities + 1, cities + 1), detour)
        closed[:cities, :cities] = costs
        closed[-1, -1] = 0
        costs = closed
        known = np.isfinite(costs)
    if not known.all():
        costs = np.where(known, costs, _beyond(costs.max(1, where=known, initial=0).sum()))
    rebate = _beyond(costs.max(1).sum()) if route.ties else 0.0
    for a, b in route.ties:
        costs[a, b] -= rebate
        costs[b, a] -= rebate * symmetric
    return costs, Pricing(detour, rebate, min(lowest, 0) * (cities - route.open) - 2 * detour)


def marked(points: Reals2, route: Route, longest: float) -> tuple[Reals2, Pricing]:
    """The same for distances on demand: columns 3 and 4 name a city's ties, and a last row holds the prices."""
    cities, detour = len(points) + route.open, _beyond(longest) * route.open
    table, rebate = np.zeros((cities + 1, 5)), _beyond(2 * cities * longest) if route.ties else 0.0
    table[: len(points), : points.shape[1]], table[:, 3:] = points, -1
    for a, b in route.ties:
        table[a, 3 + (table[a, 3] >= 0)], table[b, 3 + (table[b, 3] >= 0)] = b, a
    table[-1, :3] = len(points), detour, rebate
    return table, Pricing(detour, rebate, -2 * detour)


def _beyond(value: float) -> float:
    """The next power of two, so that adding it rounds nothing."""
    return float(2.0 ** np.frexp(value)[1])
