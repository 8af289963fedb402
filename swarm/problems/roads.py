"""A network of roads that need not join every pair of places, and shortest paths through it."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from agents.arrays import Ints, Reals, Reals2
from transport.actor import State

_CELLS_AT_ONCE = 4_000_000  # of the distances from several places to all others


@dataclass(frozen=True, eq=False)
class Roads:
    """One-way roads: road k leads from place `starts[k]` to place `ends[k]`, which index `ids`."""

    ids: Sequence[int | str]
    starts: Ints
    ends: Ints
    costs: Reals

    @classmethod
    def of_matrix(cls, ids: Sequence[int | str], matrix: Reals2) -> "Roads":
        starts, ends = np.nonzero(np.isfinite(matrix))
        return cls(ids, starts, ends, matrix[starts, ends])

    def _keys(self, backwards: bool = False) -> Ints:
        starts, ends = (self.ends, self.starts) if backwards else (self.starts, self.ends)
        return starts.astype(np.int64) * len(self.ids) + ends

    def _only(self, kept: Any) -> "Roads":
        return Roads(self.ids, self.starts[kept], self.ends[kept], self.costs[kept])

    def cheapest(self) -> "Roads":
        """In order, without loops, and with only the cheapest of several roads from one place to another."""
        roads = self._only(self.starts != self.ends)
        roads = roads._only(np.lexsort((roads.costs, roads._keys())))
        return roads._only(np.unique(roads._keys(), return_index=True)[1])

    def repeated(self) -> str:
        """Names a road that is listed with different costs, if there is one."""
        roads = self._only(np.lexsort((self.costs, self._keys())))
        keys, costs = roads._keys(), roads.costs
        again = np.flatnonzero((keys[1:] == keys[:-1]) & (costs[1:] != costs[:-1]))
        return f"from {self.ids[roads.starts[again[0]]]} to {self.ids[roads.ends[again[0]]]}" if len(again) else ""

    def returns(self) -> tuple[int, int, int]:
        """How many roads there are, how many have a road back, and how many of those cost otherwise."""
        roads = self.cheapest()
        _, there, back = np.intersect1d(roads._keys(), roads._keys(backwards=True), True, return_indices=True)
        return len(roads.costs), len(there), int((roads.costs[there] != roads.costs[back]).sum())

    def passable(self) -> "Roads":
        """Return the roads that have a finite cost."""
        return self._only(np.isfinite(self.costs))

    def is_symmetric(self) -> bool:
        """Return whether every road has a road back of the same cost."""
        listed, returning, unequal = self.returns()
        return returning == listed and not unequal

    def cost(self, start: int, end: int) -> float:
        """Return the cost of the direct road from one place to another, which is infinite if there is none."""
        return float(self.costs[(self.starts == start) & (self.ends == end)].min(initial=np.inf))

    def with_closed(self, pairs: Sequence[tuple[int, int]]) -> "Roads":
        """Return the roads in order, with one of infinite cost for each of these pairs of places that has none."""
        starts, ends = np.array(pairs, np.int64).reshape(-1, 2).T
        costs = np.full(len(starts), np.inf)
        return Roads(self.ids, np.r_[self.starts, starts], np.r_[self.ends, ends], np.r_[self.costs, costs]).cheapest()

    def find(self, starts: Any, ends: Any) -> Any:
        """Return the number of each road from `starts[k]` to `ends[k]`. The roads must be in order, and have those."""
        return np.searchsorted(self._keys(), np.asarray(starts, np.int64) * len(self.ids) + ends)

    def both_ways(self) -> "Roads":
        """With the way back for each road that has none."""
        single = self._only(~np.isin(self._keys(backwards=True), self._keys()))
        return Roads(
            self.ids, np.r_[self.starts, single.ends], np.r_[self.ends, single.starts], np.r_[self.costs, single.costs]
        )

    def connected(self, one_way: bool = False) -> bool:
        from scipy.sparse.csgraph import connected_components

        return bool(connected_components(self._graph(), connection="strong" if one_way else "weak")[0] == 1)

    def matrix(self) -> Reals2:
        roads, matrix = self.cheapest(), np.full((len(self.ids),) * 2, np.inf)
        matrix[roads.starts, roads.ends] = roads.costs
        np.fill_diagonal(matrix, 0)
        return matrix

    def shortest_costs(self, stops: list[int]) -> Reals2:
        """From each of these places to each other. Costs must not be negative."""
        from scipy.sparse.csgraph import dijkstra

        graph, step = self._graph(), max(1, _CELLS_AT_ONCE // len(self.ids))
        costs = np.vstack([dijkstra(graph, indices=stops[k : k + step])[:, stops] for k in range(0, len(stops), step)])
        # The two directions add up the same costs in opposite orders, which may round differently.
        return np.minimum(costs, costs.T) if self.is_symmetric() else costs

    def passed(self, stops: Sequence[int | str]) -> list[list[int | str]]:
        """For each step from one of these stops to the next, the places that a shortest path passes between them."""
        from scipy.sparse.csgraph import dijkstra

        graph, index, legs = self._graph(), {place: k for k, place in enumerate(self.ids)}, []
        for start, end in itertools.pairwise(index[stop] for stop in stops):
            before, leg = dijkstra(graph, indices=start, return_predecessors=True)[1], []
            while (end := before[end]) >= 0 and end != start:
                leg.append(self.ids[end])
            legs.append(leg[::-1])
        return legs

    def _graph(self) -> Any:
        from scipy.sparse import csr_matrix

        roads = self.passable().cheapest()
        return csr_matrix((roads.costs, (roads.starts, roads.ends)), shape=(len(self.ids),) * 2)

    def save(self) -> State:
        return {"ids": list(self.ids), "starts": self.starts, "ends": self.ends, "costs": self.costs}

    @classmethod
    def restore(cls, state: State) -> "Roads":
        """Raises ValueError if `state` is not what `save` gives."""
        roads = cls(**state)
        places = np.stack([roads.starts, roads.ends])
        if (
            places.shape[1:] != roads.costs.shape
            or (roads.costs < 0).any()
            or not ((places >= 0) & (places < len(roads.ids))).all()
        ):
            raise ValueError("the roads are damaged")
        return roads
