"""A route through some of a TSP's cities, and its numbering."""

from typing import Any

import numpy as np

from agents.arrays import Ints, Tour
from agents.domains.layout import Layout
from agents.domains.numbering import Numbering
from agents.domains.tsp.route import Route, chains
from transport.errors import InputError


class AllStops(Numbering):
    """The numbering of the scenario's own route through `cities` cities. If it is open, a tour has one more."""

    def __init__(self, layout: Layout, cities: int) -> None:
        super().__init__(layout)
        self._cities = cities

    def own(self, solution: Tour) -> Tour:
        if len(solution) == self._whole.size > solution.item(-1):  # padding would be at the end
            return solution
        solution = solution[solution < self._whole.size]
        if len(solution) == self._cities < self._whole.size and solution.max() < self._cities:
            return np.append(solution, np.uint32(self._cities))
        return solution

    def cells(self, solution: Tour) -> tuple[Tour, Tour]:
        path = self._path(solution)
        if len(path) == self._whole.size:
            return path, np.roll(path, -1)
        return path[:-1], path[1:]

    def _path(self, solution: Tour) -> Tour:
        """Return the cities in their order, without padding, and without the city that closes an open route."""
        solution = solution[solution < self._whole.size]
        if len(closing := np.flatnonzero(solution == self._cities)):
            return np.roll(solution, -int(closing[0]))[1:]
        return solution


class SomeStops(AllStops):
    """The numbering of a colony whose city k is the scenario's `stops[k]`, and whose `route` has ends of its own.

    Args:
        whole: The scenario's route, of which the fixed edges between these stops still hold.
        keys: The colony's `stops`, `start`, `end` and `open`, as the scenario's indices.
    """

    is_same = False

    def __init__(self, layout: Layout, whole: Route, keys: dict[str, Any], symmetric: bool) -> None:
        super().__init__(layout, layout.size - whole.open)
        self.stops = _checked_stops(keys.get("stops"), self._cities)
        self._local = np.full(self._whole.size, -1)
        self._local[self.stops] = np.arange(len(self.stops))
        self._start = self._end_point(keys, "start")
        self._end = self._end_point(keys, "end")
        if keys.get("open") and self._start == self._end is not None and len(self.stops) > 1:
            raise InputError("an open route cannot end at its start; leave out open, or choose another end")
        is_open = len(self.stops) > 1 and bool(keys.get("open") or self._end not in (None, self._start))
        self.route = Route(is_open, self._ties(whole, is_open, symmetric))

    def outward(self, tour: Tour) -> Tour:
        is_open = self.route.open
        first = len(self.stops) if is_open else self._start or 0
        order = np.roll(tour, -int((tour == first).argmax()))[is_open:]
        if is_open and (order[-1] == self._start or order[0] == self._end):
            order = order[::-1]
        return self.stops[order].astype(np.uint32)

    def own(self, solution: Tour) -> Tour:
        order = self._local[self._path(solution)]
        if len(order) != len(self.stops) or order.min() < 0:
            raise ValueError(f"it does not visit just the colony's {len(self.stops)} stops")
        return np.append(order, np.full(int(self.route.open), len(order))).astype(np.uint32)

    def cells(self, solution: Tour) -> tuple[Tour, Tour]:
        starts, ends = (self._local[side] for side in super().cells(solution))
        ours = (starts >= 0) & (ends >= 0)
        return starts[ours].astype(np.uint32), ends[ours].astype(np.uint32)

    def _end_point(self, keys: dict[str, Any], key: str) -> int | None:
        if (city := keys.get(key)) is None:
            return None
        if not 0 <= city < self._cities or self._local[city] < 0:
            raise InputError(f"the {key} is not among the stops; add it to them")
        return int(self._local[city])

    def _ties(self, whole: Route, is_open: bool, symmetric: bool) -> tuple[tuple[int, int], ...]:
        closing = len(self.stops)
        ties = [(int(self._local[a]), int(self._local[b])) for a, b in whole.ties]
        if is_open:
            ties += [(closing, -1 if self._start is None else self._start)]
            ties += [(-1 if self._end is None else self._end, closing)]
        kept = tuple(tie for tie in ties if min(tie) >= 0) if closing + is_open > 2 else ()
        try:
            chains(kept, closing + is_open, symmetric)
        except ValueError:
            raise InputError("no route has both these ends and the scenario's fixed edges; choose other ends") from None
        return kept


def _checked_stops(given: Any, cities: int) -> Ints:
    if given is None:
        return np.arange(cities)
    stops = np.unique(given)
    if not len(stops) or stops[0] < 0 or stops[-1] >= cities:
        raise InputError(f"stops must be one or more of the {cities} cities, which parts give as indices from 0")
    if len(stops) < len(given):
        raise InputError("stops names a city twice; name each once")
    return stops
