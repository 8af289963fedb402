"""Chooses the candidate edges of Lin–Kernighan, and makes a greedy first tour. Nothing here is n² on points."""

import math
from typing import Any

import numpy as np

from agents.arrays import Nodes, Nodes2, Reals, Tour
from agents.domains.tsp.geometry import Geometry
from agents.kernels.search.candidate_graph import CandidateGraph
from agents.kernels.tsp import spanning_trees
from agents.settings import Edges

KERNELS = (spanning_trees.ascend, spanning_trees.nearness, spanning_trees.match, spanning_trees.follow)
_NEAREST_IN_SPACE, _NEAREST_IN_MATRIX = 8, 24  # for the graph that the ascent works on
_ASCENT_WORK, _FEWEST_ROUNDS, _MOST_ROUNDS = 3e6, 30, 400  # nodes × rounds
_ROWS_AT_ONCE, _MOST_RELAXATIONS = 256, 100
_NOISE = 0.5  # of an edge's length


class GraphBuilder:
    """A sparse graph over a problem's nodes with a rank for each edge, from which candidate graphs are cut."""

    def __init__(self, geometry: Geometry, kind: Edges) -> None:
        self.geometry, self.twin = geometry, 0 if geometry.symmetric else geometry.cities
        self.size = geometry.cities + self.twin
        self.penalties = np.zeros(self.size)
        self.ties = (np.array(geometry.route.ties).reshape(-1, 2) + np.array([0, self.twin])).astype(np.int32)
        assigned = [self._reduce()] if self.twin else []
        space, everyone = geometry.space, np.arange(self.size, dtype=np.int32)
        count = _NEAREST_IN_MATRIX if space is None or kind == "nearest" else _NEAREST_IN_SPACE
        parts = [self._nearest(everyone, count), self.ties, *assigned]
        triangles = _delaunay(space) if space is not None and kind != "nearest" else []
        self._set_edges(parts + triangles)
        self.rank = self.costs()
        if kind == "alpha" and geometry.cities > 2:
            path = self._greedy(self.rank)
            self._set_edges([self.edges, self._pairs(path, np.roll(path, 1))])  # now it is connected
            self._ascend()
            if space is None:  # the penalties show better which edges matter
                self._set_edges([self.edges, self._nearest(everyone, count)])
            self.rank = self._nearness()
        elif triangles and kind == "quadrant":
            self.rank = self._quadrant_places(space) * (np.ptp(self.rank) + 1) + self.rank
        elif triangles:
            self.rank[~np.isin(self._keys(self.edges), self._keys(np.vstack(triangles)))] += np.ptp(self.rank) + 1

    def costs(self, edges: Nodes2 | None = None) -> Reals:
        a, b = (self.edges if edges is None else np.sort(edges, 1)).T
        lengths = self.lengths if edges is None else self.geometry.lengths(a, b - self.twin)
        return lengths + self.penalties[a] + self.penalties[b]

    def greedy_tour(self, random: np.random.Generator) -> Tour:
        """From the best edges, shaken so that each colony has a tour of its own."""
        if self.geometry.cities < 3:
            return np.arange(self.geometry.cities, dtype=np.uint32)
        path = self._greedy(self.rank + _NOISE * random.random(len(self.rank)) * np.abs(self.lengths))
        return path[path < self.geometry.cities].astype(np.uint32)

    def graph(self, most: int) -> CandidateGraph:
        """Each node's best edges. A quarter of the slots are for edges over twice as long, which join clusters."""
        costs, count, far = self.costs(), most - most // 4, most // 4
        best = np.lexsort((costs, self.rank))
        order = self.edges[best].ravel().argsort(kind="stable")
        starts, ends, edges = self.edges[best].ravel()[order], self.edges[best, ::-1].ravel()[order], best[order // 2]
        near = np.repeat(np.arange(self.size, dtype=np.int32)[:, None], count + far, 1)
        prices, open_to = np.full(near.shape, np.inf), np.ones(len(edges), bool)
        for first, slots in ((0, count), (count, far)):
            starts, ends, edges = starts[open_to], ends[open_to], edges[open_to]
            places = np.arange(len(starts)) - np.searchsorted(starts, np.arange(self.size))[starts]
            kept = places < slots
            near[starts[kept], first + places[kept]], prices[starts[kept], first + places[kept]] = (
                ends[kept],
                costs[edges[kept]],
            )
            usual = np.bincount(starts[kept], self.lengths[edges[kept]], self.size) / count
            open_to = ~kept & (self.lengths[edges] > 2 * usual[starts])
        order = prices.argsort(1, kind="stable")
        return CandidateGraph(
            self.twin, self.penalties, np.take_along_axis(near, order, 1), np.take_along_axis(prices, order, 1)
        )

    def _reduce(self) -> Nodes2:
        """Begin with the penalties of the assignment problem, which is often nearly a tour. Returns its edges."""
        from scipy.optimize import linear_sum_assignment

        matrix = self.geometry.distance_data.matrix
        costs = matrix + np.diag(np.full(self.twin, np.inf))
        starts, ends = linear_sum_assignment(costs)
        entering = np.zeros(self.twin)
        for _ in range(_MOST_RELAXATIONS):  # Bellman and Ford's, towards the dual solution
            leaving = matrix[starts, ends] - entering[ends]
            before, entering = entering, (costs - leaving[:, None]).min(0)
            if (before == entering).all():
                break
        self.penalties = -np.append(leaving, entering)
        return self._pairs(starts, ends + self.twin)

    def _pairs(self, starts: Any, ends: Any) -> Nodes2:
        return np.stack(np.broadcast_arrays(starts, ends), -1).reshape(-1, 2).astype(np.int32)

    def _keys(self, edges: Nodes2) -> Any:
        return edges.min(1).astype(np.int64) * self.size + edges.max(1)

    def _set_edges(self, parts: list[Nodes2]) -> None:
        keys = np.sort(self._keys(np.vstack(parts)))
        a, b = np.divmod(keys[np.append(True, keys[1:] != keys[:-1])], self.size)
        real = (a != b - self.twin) & ((a < self.twin) & (b >= self.twin) if self.twin else True)
        self.edges = self._pairs(a[real], b[real])
        self.lengths = self.geometry.lengths(a[real], b[real] - self.twin)

    def _nearest(self, nodes: Nodes, count: int) -> Nodes2:
        """Edges from each of `nodes` to those of them that are nearest."""
        if (space := self.geometry.space) is not None:
            from scipy.spatial import KDTree

            nodes = nodes[nodes < len(space)]  # an open route's extra city is nowhere
            found = KDTree(space[nodes]).query(space[nodes], list(range(1, min(count + 1, len(nodes)) + 1)))[1]
            return self._pairs(nodes[:, None], nodes[found])
        matrix, twin, parts = self.geometry.distance_data.matrix, self.twin, []
        outs, ins = (nodes[nodes < twin], nodes[nodes >= twin]) if twin else (nodes, nodes)
        for rows, columns, table in [(outs, ins, matrix), (ins, outs, matrix.T)][: 2 if twin else 1]:
            for some in np.array_split(rows, -(-len(rows) // _ROWS_AT_ONCE)):
                costs = table[np.ix_(some % len(matrix), columns % len(matrix))] + self.penalties[columns]
                turn = (np.arange(len(columns)) + some[:, None] * 7919) % len(columns)  # so that ties spread out
                best = np.take_along_axis(costs, turn, 1).argsort(1, kind="stable")[:, : count + 1]
                parts.append(self._pairs(some[:, None], columns[np.take_along_axis(turn, best, 1)]))
        return np.vstack(parts)

    def _greedy(self, rank: Reals) -> Nodes:
        """A path through all nodes: the best edges that fit, then the cheapest among the loose ends, and so on."""
        links, far_ends = np.full((self.size, 2), -1, np.int32), np.arange(self.size, dtype=np.int32)
        spanning_trees.match(np.vstack([self._twins(), self.ties]), links, far_ends)
        spanning_trees.match(self.edges[rank.argsort(kind="stable")], links, far_ends)
        before = math.inf
        while len(loose := np.flatnonzero(links[:, 1] < 0).astype(np.int32)) > 2:
            edges = self._nearest(loose, 5)
            if len(loose) > 0.95 * before:  # on tied costs, everyone wants the same few
                outs, ins = np.split(loose, 2) if self.twin else (loose, loose)
                edges = np.vstack([edges, *(self._pairs(outs, np.roll(ins, shift)) for shift in (0, 1, 2))])
            spanning_trees.match(edges[self.costs(edges).argsort(kind="stable")], links, far_ends)
            before = len(loose)
        path = np.empty(self.size, np.int32)
        spanning_trees.follow(links, int(loose[-1]), path)
        return path

    def _quadrant_places(self, space: Any) -> Reals:
        """How many shorter edges leave an edge's node into the same quadrant, at the end with fewer."""
        starts, ends = self.edges.ravel(), self.edges[:, ::-1].ravel()
        groups = 4 * starts.astype(np.int64) + (space[ends % len(space), :2] > space[starts % len(space), :2]) @ [1, 2]
        order, places = np.lexsort((self.lengths.repeat(2), groups)), np.empty(len(groups))
        places[order] = np.arange(len(order)) - np.searchsorted(groups[order], groups[order])
        return places.reshape(-1, 2).min(1)

    def _twins(self) -> Nodes2:
        return self._pairs(np.arange(self.twin), np.arange(self.twin) + self.twin)

    def _with_twins(self, values: Reals) -> tuple[Nodes2, Reals]:
        """Every tree has the edges between twins."""
        cheapest = -1e3 * (np.abs(self.lengths).max() + 1)
        return np.vstack([self.edges, self._twins()]), np.append(values, np.full(self.twin, cheapest))

    def _ascend(self) -> None:
        (edges, lengths), size, costs = self._with_twins(self.lengths), self.size, self.costs()
        rounds = int(np.clip(_ASCENT_WORK / size, _FEWEST_ROUNDS, _MOST_ROUNDS))
        self.rank = costs
        prices = self.graph(8).near_cost
        scales = np.where(np.isfinite(prices) & (prices > 0), prices, 0).mean(1)
        state = np.zeros((4, size))
        state[0], state[1] = self.penalties, np.minimum(scales, 20 * np.median(scales) or np.inf) + np.median(scales)
        steps = 0.3 * np.cumprod(np.full(rounds, 1 - 5 / rounds))
        work, live = np.empty((4, size), np.int32), np.empty((len(edges), 3), np.int32)
        spanning_trees.ascend(edges, lengths, steps, state, lengths.copy(), work, live, np.empty(len(edges), np.int32))
        longest = float(np.abs(self.lengths).max())
        grain = min(
            self.geometry.distance_data.quantum, 2.0 ** (math.frexp(longest)[1] - 40)
        )  # so that gains stay exact
        self.penalties = np.rint(state[0].clip(-2 * longest, 2 * longest) / grain) * grain

    def _nearness(self) -> Reals:
        edges, costs = self._with_twins(self.costs())
        out, work = np.empty(len(edges)), np.empty((2, self.size), np.int32)
        spanning_trees.nearness(edges, costs, costs.argsort(kind="stable"), work, np.empty(self.size), out)
        return out[: len(self.edges)]


def _delaunay(space: Any) -> list[Nodes2]:
    """These edges join clusters, which nearest neighbours do not."""
    from scipy.spatial import Delaunay, QhullError

    try:
        corners = Delaunay(space - space.mean(0), qhull_options="QJ Qbb").simplices.astype(np.int32)
    except (QhullError, ValueError):  # too few points
        return []
    return [corners[:, [a, b]] for a in range(corners.shape[1]) for b in range(a)]
