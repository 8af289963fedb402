"""A problem's distances, neighbour lists and candidate graphs."""

import functools
import math
from typing import Any, cast

import numpy as np

from agents.arrays import Cities, Floats2, Ints2, Reals, Reals2, Tour, read_only
from agents.domains.flags import HostFlags
from agents.domains.layout import Layout
from agents.domains.numbering import Numbering
from agents.domains.terrain import BaseTerrain, InverseHeuristic
from agents.domains.trail_layout import TrailLayout, padded
from agents.domains.tsp.candidate_graph import GraphBuilder
from agents.domains.tsp.distances import CACHED_OTHER
from agents.domains.tsp.geometry import Geometry
from agents.domains.tsp.heuristic import Heuristic
from agents.domains.tsp.overlap import shared_edges, successors
from agents.domains.tsp.route import Route, chains
from agents.domains.tsp.stops import AllStops
from agents.kernels.core.simd import NARROW
from agents.kernels.core.stages import CHECKED, AtOnce
from agents.kernels.search.candidate_graph import CandidateGraph
from agents.kernels.tsp import distances as kernels
from agents.kernels.tsp.fixed_edges import insert_fixed_edges
from agents.kernels.tsp.tabulation import tabulate
from agents.settings import Edges

DENSE_LIMIT = 2000  # up to here a trail covers every edge; beyond, only edges to neighbours
KERNELS = (
    kernels.checked_length,
    kernels.are_permutations,
    kernels.edge_lengths,
    kernels.find_neighbours,
    kernels.nearest_neighbour_tour,
)
ROUTE_KERNELS = (insert_fixed_edges, tabulate)  # for fixed edges and ends


class Terrain(Geometry, BaseTerrain):
    """A travelling salesman problem as colonies see it. It never changes.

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
        flags: HostFlags | None = None,
        heuristic: Reals2 | None = None,
    ) -> None:
        """With `edges`, the neighbours are not the nearest, but those that Lin–Kernighan would choose.

        With a `heuristic`, the trail is dense and ants' neighbours go by it. Searches keep theirs by distance.
        """
        route = route or Route()
        flags = flags or HostFlags()
        neighbours = min(len(data) + route.open - 1, padded(neighbours, NARROW))
        Geometry.__init__(self, metric, data, route, padded(max(neighbours, 1), NARROW), flags)
        layout = Layout(self.cities, self.cities, "edges", self.symmetric)
        BaseTerrain.__init__(self, TrailLayout(layout, self.distance_data.near, neighbours, dense), flags)
        self.initial = route.initial
        self._builders: dict[Edges, GraphBuilder] = {}
        self._graphs: dict[tuple[Edges, int], CandidateGraph] = {}
        if edges and self.cities > 2:
            self._take_neighbours(self.graph(edges, self.distance_data.near.shape[1]))
        elif self.distance_data.metric == kernels.MATRIX or self.cities <= CACHED_OTHER:
            self._bound_neighbours()
            kernels.find_neighbours(self.distance_data, max(self.neighbours, 1))
        else:
            self._find_neighbours_by_tree(metric)
        known = self.distance_data.near_distance[np.isfinite(self.distance_data.near_distance)]
        self.shortest = float(known[known > 0].min()) if (known > 0).any() else 1.0
        self._heuristic = None
        if heuristic is not None:
            everyone = np.arange(self.cities, dtype=np.uint32)
            self._heuristic = Heuristic(heuristic, self.lengths(everyone[:, None], everyone))
            near = self._heuristic.neighbours(neighbours, self.near.shape[1])
            self.trail_layout = TrailLayout(layout, near, neighbours)

    def inverse_heuristic(self, beta: float) -> InverseHeuristic:
        if self._heuristic is None:
            return super().inverse_heuristic(beta)
        matrix = self._heuristic.table(self.distances[:, : self.cities].astype(np.float64), beta)
        table = np.take_along_axis(matrix.astype(np.float32), self.ends, 1)
        return InverseHeuristic(table, self._heuristic.unit, "heuristic")

    @functools.cached_property
    def numbering(self) -> Numbering:
        return AllStops(self.layout, self.cities - self.route.open)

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
        return tour, np.concatenate((tour[1:], tour[:1]))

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
        self.stage_fixed_edges(CHECKED, tours, lengths)

    def stage_fixed_edges(self, stages: AtOnce, tours: Cities, lengths: Reals) -> None:
        if self.route.ties:
            scratch = np.empty((2, self.cities), np.uint32)
            stages.call(insert_fixed_edges, self.distance_data, *self._chains, tours, lengths, self.rebates, scratch)

    repair = insert_fixed_edges

    @functools.cached_property
    def _chains(self) -> tuple[Tour, Ints2]:
        """Every city is in one, if only by itself."""
        tied = chains(self.route.ties, self.cities, self.symmetric)
        is_alone = np.ones(self.cities, bool)
        is_alone[np.concatenate(tied)] = False
        members = np.concatenate([*tied, np.flatnonzero(is_alone)]).astype(np.uint32)
        sizes = np.concatenate([[*map(len, tied)], np.ones(is_alone.sum(), np.int64)])
        ends, spans = sizes.cumsum().repeat(sizes), np.empty((self.cities, 3), np.int64)
        spans[members] = np.stack([ends - sizes.repeat(sizes), np.arange(self.cities), ends], 1)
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
    def distances(self) -> Floats2:
        """Each column's length, as closeness sees it.

        An edge of length zero counts as a tenth of the shortest other, and padding as the longest.
        """
        own = np.arange(self.cities, dtype=np.uint32)[:, None]
        if self.dense and self.distance_data.metric == kernels.MATRIX:
            table = np.empty((self.cities, self.columns), np.float32)
            lengths = self.distance_data.matrix / self.shortest
            table[:, : self.cities] = lengths.clip(0.1, 1e30, out=lengths)
            longest = lengths.max()
            table[:, self.cities :] = longest
            np.fill_diagonal(table, longest)
            return read_only(table)
        lengths = (self.lengths(own, self.ends) / self.shortest).clip(0.1, 1e30)
        return read_only(np.where(self.ends == own, lengths.max(), lengths).astype(np.float32))

    @functools.cached_property
    def first_tour(self) -> Tour:
        """The nearest-neighbour tour from city 0, from which trail rules take their scale."""
        tour = np.arange(self.cities, dtype=np.uint32)
        kernels.nearest_neighbour_tour(self.distance_data, tour, tour.copy())
        self.insert_fixed_edges(tour[None], np.empty(1))
        return read_only(tour)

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

    def _bound_neighbours(self) -> None:
        """Fill the lists with a bound just above each city's last neighbour, so that no farther one is sorted in."""
        matrix, count = self.distance_data.matrix, self.neighbours
        if 4 * count < len(matrix) <= CACHED_OTHER:
            last = np.partition(matrix, count, axis=1)[:, count]  # the city itself may be among those before
            self.distance_data.near_distance[:, :count] = np.nextafter(last, np.inf)[:, None]

    def _find_neighbours_by_tree(self, metric: str) -> None:
        from scipy.spatial import KDTree

        norm = {"MAN": 1, "MAX": np.inf}.get(metric[:3], 2)
        found = KDTree(self.space).query(self.space, self.neighbours + 1, p=norm)[1]
        found = np.vstack([found, found[: self.route.open]])  # to the extra city, any are as near
        self._set_neighbours(np.asarray(found, np.uint32), self.neighbours)


def of_tours(terrain: BaseTerrain) -> Terrain:
    """The terrain of a part that works only on the TSP. A scenario has checked that it is one."""
    return cast(Terrain, terrain)
