"""A TSP whose costs change during a run."""

import functools
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from agents.arrays import Ints, Reals, Reals2
from agents.domains.flags import HostFlags
from agents.domains.terrain import Recipe
from agents.domains.tsp.domain import Tsp
from agents.domains.tsp.route import Route
from agents.domains.tsp.terrain import Terrain
from agents.seeds import stream_key

_KEPT_BYTES = 2**28  # of terrains, for colonies of one process that are in different cycles


@dataclass(frozen=True, slots=True)
class Change:
    """Costs change as `cycle` begins, and again `every` so many cycles if that is given, up to the cycle `until`.

    With an `edge`, that one gets `cost`, or its original cost times `factor`. Without, a random `share` of all edges
    get their original cost d plus normal noise with the deviation `deviation` · d (Mavrovouniotis and others).
    Where routes take shortest paths, the edges are the roads of the network, and `edge` holds two of its places.
    """

    cycle: int
    every: int | None = None
    until: int | None = None
    edge: tuple[int, int] | None = None
    cost: float | None = None
    factor: float = 1.0
    share: float = 0.0
    deviation: float = 0.0

    def last(self, cycle: int) -> int:
        """The last cycle, up to `cycle`, in which it takes place; or 0."""
        cycle = min(cycle, self.until or cycle)
        return 0 if cycle < self.cycle else cycle - (cycle - self.cycle) % self.every if self.every else self.cycle


def last_change(changes: Sequence[Change], cycle: int) -> int:
    return max((change.last(cycle) for change in changes), default=0)


class Costs:
    """The matrix of costs in any cycle. It follows from the `original`, the changes and the seed alone."""

    def __init__(self, original: Reals2, changes: Sequence[Change], seed: int) -> None:
        self.changes, self._original, self._seed = changes, original, seed
        self._known = 0, original  # the last that were asked for

    def at(self, cycle: int) -> Reals2:
        """Return the cost from each city to each other in that cycle."""
        return self._edge_costs(cycle)

    def _edge_costs(self, cycle: int) -> Reals2:
        """Return a copy of `original` with the changes up to that cycle."""
        since, costs = self._known if self._known[0] <= cycle else (0, self._original)
        cycles, costs = [last_change(self.changes, cycle)], costs.copy()
        while cycles[-1] > since:
            cycles.append(last_change(self.changes, cycles[-1] - 1))
        for due in reversed(cycles[:-1]):
            for number, change in enumerate(self.changes):
                if change.last(due) == due:
                    starts, ends, new = self._edges(change, stream_key(self._seed, "change", number, due))
                    costs[self._cells(starts, ends)] = new
                    if self._symmetric:
                        costs[self._cells(ends, starts)] = new
        self._known = cycles[0], costs
        return costs

    def _edges(self, change: Change, key: int) -> tuple[Ints, Ints, Reals]:
        if change.edge:
            cost = self._original[self._cells(*change.edge)] * change.factor if change.cost is None else change.cost
            return np.array(change.edge[:1]), np.array(change.edge[1:]), np.array([cost])
        random, (starts, ends) = np.random.RandomState(key % 2**32), self._pairs  # its stream never changes
        chosen = random.permutation(len(starts))[: round(change.share * len(starts))]
        starts, ends, noise = starts[chosen], ends[chosen], change.deviation * random.standard_normal(len(chosen))
        return starts, ends, self._original[self._cells(starts, ends)] * (1 + np.where(noise > -1, noise, -noise))

    def _cells(self, starts: Any, ends: Any) -> Any:
        """Return the index of these edges in `original`."""
        return starts, ends

    @functools.cached_property
    def _symmetric(self) -> bool:
        return bool((self._original == self._original.T).all())

    @functools.cached_property
    def _pairs(self) -> tuple[Ints, Ints]:
        edges = np.isfinite(self._original) & ~np.eye(len(self._original), dtype=bool)
        starts, ends = np.nonzero(np.triu(edges) if self._symmetric else edges)
        return starts, ends


class World:
    """The terrains of a changing TSP, one from each change to the next. Their trails all cover every edge."""

    def __init__(
        self,
        costs: Costs,
        neighbours: int,
        route: Route,
        flags: HostFlags | None = None,
        heuristic: Reals2 | None = None,
    ) -> None:
        self._costs, self._neighbours, self._route = costs, neighbours, route
        self._terrains: dict[int, ChangingTerrain] = {}
        self._flags = flags or HostFlags()
        self._heuristic = heuristic
        self._lock = threading.Lock()

    def at(self, cycle: int) -> "ChangingTerrain":
        since = last_change(self._costs.changes, cycle)
        with self._lock:
            if since not in self._terrains:
                before, costs = self._costs.at(max(since - 1, 0)), self._costs.at(since)
                if len(self._terrains) >= min(64, max(2, _KEPT_BYTES // (4 * costs.nbytes))):
                    del self._terrains[next(iter(self._terrains))]
                terrain = self._terrains[since] = ChangingTerrain(
                    "EXPLICIT", costs, self._neighbours, route=self._route, flags=self._flags, heuristic=self._heuristic
                )
                starts, ends = np.nonzero(np.triu(before != costs) if terrain.symmetric else before != costs)
                terrain.domain = Tsp("EXPLICIT", costs, self._route, terrain.layout, self._heuristic)
                terrain.recipe = Recipe(self._neighbours)
                terrain.world, terrain.changed = self, (starts, ends, costs[starts, ends])
            return self._terrains[since]


class ChangingTerrain(Terrain):
    """The terrain between two changes. `changed` has the edges that the first of them changed, and their costs."""

    checks_lengths = False  # a tour may have been measured before the change
    changes = True
    world: World
    changed: tuple[Ints, Ints, Reals]

    def at(self, cycle: int) -> "ChangingTerrain":
        return self.world.at(cycle)
