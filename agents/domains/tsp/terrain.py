"""A problem's distances, neighbour lists and candidate graphs, and the layout of tables over its edges."""

import functools
import math
from typing import Any, cast

import numpy as np

from agents.arrays import Cities, Floats2, Ints2, Reals, Reals2, Tour, read_only
from agents.domains.layout import Layout
from agents.domains.terrain import BaseTerrain, padded
from agents.domains.tsp.candidate_graph import GraphBuilder
from agents.domains.tsp.distances import CACHED_OTHER
from agents.domains.tsp.geometry import Geometry
from agents.domains.tsp.overlap import shared_edges, successors
from agents.domains.tsp.route import Route, chains
from agents.kernels.construction.inputs import LocalUpdate
from agents.kernels.construction.walk import apply_local_updates
from agents.kernels.core.jit import unchecked
from agents.kernels.core.simd import NARROW, WIDE
from agents.kernels.pheromone import measures, update
from agents.kernels.pheromone.choice_info import ChoiceInfo
from agents.kernels.search.candidate_graph import CandidateGraph
from agents.kernels.tsp import distances as kernels
from agents.kernels.tsp.fixed_edges import insert_fixed_edges
from agents.settings import Edges

DENSE_LIMIT = 2000  # up to here a trail covers every edge; beyond, only edges to neighbours
KERNELS = (
    kernels.checked_length,
    kernels.are_permutations,
    kernels.edge_lengths,
    kernels.find_neighbours,
    kernels.nearest_neighbour_tour,
    update.deposit,
    update.blend_along,
    update.branching,
)


class Terrain(Geometry, BaseTerrain):
    """A travelling salesman problem as colonies see it. All colonies of a process share one, and it never changes.

    A table over edges, such as a trail, has the shape `(cities, columns)`: row i, column c is the
    edge from city i to city `ends[i, c]`. If `dense`, a table has every edge, and column c leads to city c.
    Otherwise it has only the edges to each city's `neighbours`. Rows are padded for SIMD.
    """

    lowest = 0.0
    checks_lengths = True

    def __init__(
        self,
        metric: str,
        data: Reals2,
        neighbours: int = 20,
        dense: bool = True,
        edges: Edges | None = None,
        route: Route | None = None,
    ) -> None:
        """With `edges`, the neighbours are not the nearest, but those that Lin–Kernighan would choose."""
        route = route or Route()
        self.dense = dense
        self.neighbours = min(len(data) + route.open - 1, padded(neighbours, NARROW))
        super().__init__(metric, data, route, padded(max(self.neighbours, 1), NARROW))
        self.columns = padded(self.cities, WIDE) if dense else self.distance_data.near.shape[1]
        self.rows, self.layout = self.cities, Layout(self.cities, self.cities, "edges", self.symmetric)
        self.near, self.initial = self.distance_data.near, route.initial
        self._builders: dict[Edges, GraphBuilder] = {}
        self._graphs: dict[tuple[Edges, int], CandidateGraph] = {}
        if edges and self.cities > 2:
            self._take_neighbours(self.graph(edges, self.distance_data.near.shape[1]))
        elif self.distance_data.metric == kernels.MATRIX or self.cities <= CACHED_OTHER:
            kernels.find_neighbours(self.distance_data, max(self.neighbours, 1))
        else:
            self._find_neighbours_by_tree(metric)
        known = self.distance_data.near_distance[np.isfinite(self.distance_data.near_distance)]
        self.shortest = float(known[known > 0].min()) if (known > 0).any() else 1.0

    @property
    def likely(self) -> int:
        return min(self.neighbours, 20)

    def graph_builder(self, edges: Edges) -> GraphBuilder:
        if edges not in self._builders:
            self._builders[edges] = GraphBuilder(self, edges)
        return self._builders[edges]

    def graph(self, edges: Edges, slots: int) -> CandidateGraph:
        if (edges, slots) not in self._graphs:
            self._graphs[edges, slots] = self.graph_builder(edges).graph(slots)
        return self._graphs[edges, slots]

    def length(self, tour: Tour) -> float:
        length = kernels.checked_length(self.distance_data, self.as_cities(tour, 1))
        if math.isnan(length):
            raise self.out_of_range()
        return length + self.rebates

    def overlap(self, first: Tour, second: Tour) -> float:
        """The share of their edges that two tours have in common, from 0 to 1."""
        return shared_edges(np.asarray(first), np.asarray(second), self.symmetric)

    def divisor(self, length: float) -> float:
        """A tour of length zero counts as very short."""
        return max(length, self.shortest / 2)

    def divisors(self, lengths: Reals) -> Reals:
        return np.maximum(lengths, self.shortest / 2)

    def edges(self, tour: Tour) -> tuple[Tour, Tour]:
        return tour, np.roll(tour, -1)

    def as_tour(self, tour: Any) -> Tour:
        """A read-only copy as uint32. Raises ValueError unless it holds each city once."""
        given = np.asarray(tour)
        if given.dtype.kind not in "iu" or given.shape != (self.cities,):
            what = f"{given.dtype} of the shape {given.shape}"
            raise ValueError(f"a tour must hold each of the {self.cities} cities once, as whole numbers, not {what}")
        if given.dtype != np.uint32 and (given.min() < 0 or given.max() >= self.cities):
            raise self.out_of_range()
        self.check(copy := given.astype(np.uint32))
        return read_only(copy)

    def insert_fixed_edges(self, tours: Cities, lengths: Reals) -> None:
        """Give each tour the fixed edges, and keep its length true."""
        if self.route.ties:
            insert_fixed_edges(self.distance_data, *self._chains, tours, lengths, np.empty((2, self.cities), np.uint32))
            lengths += self.rebates

    repair = insert_fixed_edges

    @functools.cached_property
    def _chains(self) -> tuple[Tour, Ints2]:
        """Every city is in one, if only by itself."""
        tied = chains(self.route.ties, self.cities, self.symmetric)
        members = np.concatenate([*tied, np.setdiff1d(np.arange(self.cities), np.concatenate(tied))]).astype(np.uint32)
        sizes = np.array([*map(len, tied), *[1] * (self.cities - sum(map(len, tied)))])
        ends, spans = sizes.cumsum().repeat(sizes), np.empty((self.cities, 3), np.int64)
        spans[members] = np.c_[ends - sizes.repeat(sizes), np.arange(self.cities), ends]
        return members, spans

    def check_all(self, tours: Cities) -> None:
        fits = tours.dtype == np.uint32 and tours.ndim == 2
        if not fits or not kernels.are_permutations(np.ascontiguousarray(tours), np.zeros(self.cities, np.uint32)):
            raise ValueError(f"a tour must hold each of the {self.cities} cities once, as uint32")

    def as_valid(self, tour: Tour) -> Tour:
        self.check(tour)
        after = successors(tour)
        for a, b in self.route.ties:
            if after[a] != b and not (self.symmetric and after[b] == a):
                raise ValueError(f"it lacks the fixed edge or end from the index {a} to {b}")
        return tour

    @functools.cached_property
    def real(self) -> np.ndarray[Any, Any]:
        return read_only(self.ends != np.arange(self.cities)[:, None])

    @functools.cached_property
    def ends(self) -> Cities:
        """The city that each column leads to. Padding leads to the row's own city."""
        if not self.dense:
            return read_only(self.distance_data.near.view())
        ends = np.tile(np.arange(self.columns, dtype=np.uint32), (self.cities, 1))
        ends[:, self.cities :] = np.arange(self.cities)[:, None]
        return read_only(ends)

    @functools.cached_property
    def distances(self) -> Floats2:
        """Each column's length, as closeness sees it.

        An edge of length zero counts as a tenth of the shortest other, and padding as the longest.
        """
        own = np.arange(self.cities, dtype=np.uint32)[:, None]
        lengths = (self.lengths(own, self.ends) / self.shortest).clip(0.1, 1e30)
        return read_only(np.where(self.ends == own, lengths.max(), lengths).astype(np.float32))

    @functools.cached_property
    def first_tour(self) -> Tour:
        """The nearest-neighbour tour from city 0, from which trail rules take their scale."""
        tour = np.arange(self.cities, dtype=np.uint32)
        kernels.nearest_neighbour_tour(self.distance_data, tour, tour.copy())
        self.insert_fixed_edges(tour[None], np.empty(1))
        return read_only(tour)

    def candidates(self, count: int) -> Cities:
        """Each city's first `count` neighbours, padded with the city itself."""
        count = min(count, self.neighbours)
        near = self.distance_data.near[:, : padded(count, NARROW)].copy()
        near[:, count:] = np.arange(self.cities)[:, None]
        return near

    def deposit(self, table: Floats2, tours: Cities, amounts: Reals, undirected: bool = False) -> bool:
        distances = self.distance_data._replace(symmetric=True) if undirected else self.distance_data
        return unchecked(update.deposit)(distances, table, self.dense, tours, amounts)

    def blend_along(self, info: ChoiceInfo, tour: Tour, keep: float, amount: float, low: float, high: float) -> bool:
        return unchecked(update.blend_along)(self.distance_data, info, tour, keep, amount, low, high)

    def apply_local_updates(self, info: ChoiceInfo, update: LocalUpdate, tours: Cities) -> None:
        free = np.empty((len(tours), padded(self.cities, WIDE)), np.float32)
        apply_local_updates(self.distance_data, info, update, tours, free, 0, self.cities + 1)

    def branching(self, trail: Floats2, watched: int) -> float:
        return update.branching(trail, self.near, self.dense, watched, 0.05) / (1 + self.symmetric)

    def measure(self, info: ChoiceInfo, watched: int, tours: Cities, lengths: Reals, out: Reals) -> int:
        scratch = np.zeros((2, info.weights.shape[2]), np.float32), np.empty(2 << len(tours).bit_length(), np.int64)
        layout = info.trail, self.near, info.near, self.dense, self.symmetric, watched
        return measures.measure(*layout, tours, lengths, *scratch, self.distance_data.gil_flag, out)

    def sketch(self, trail: Floats2, kept: int) -> Cities:
        measures.sketch(trail, self.ends, np.empty(kept), drawn := np.empty((self.cities, kept), np.uint32))
        return drawn

    def _take_neighbours(self, graph: CandidateGraph) -> None:
        self._set_neighbours(
            graph.near[: self.cities].astype(np.uint32) % self.cities, self.distance_data.near.shape[1]
        )

    def _set_neighbours(self, found: Cities, count: int) -> None:
        own = np.arange(self.cities, dtype=np.uint32)[:, None]
        lengths = np.where(found == own, np.inf, self.lengths(own, found))
        order = np.lexsort((found, lengths))[:, :count]
        self.distance_data.near[:, :count] = np.take_along_axis(found, order, 1)
        self.distance_data.near_distance[:, :count] = np.take_along_axis(lengths, order, 1)

    def _find_neighbours_by_tree(self, metric: str) -> None:
        from scipy.spatial import KDTree

        norm = {"MAN": 1, "MAX": np.inf}.get(metric[:3], 2)
        found = KDTree(self.space).query(self.space, self.neighbours + 1, p=norm)[1]
        found = np.vstack([found, found[: self.route.open]])  # to the extra city, any are as near
        self._set_neighbours(np.asarray(found, np.uint32), self.neighbours)


def of_tours(terrain: BaseTerrain) -> Terrain:
    """The terrain of a part that works only on the TSP. A scenario has checked that it is one."""
    return cast(Terrain, terrain)
