"""Costs and candidate edges as Lin–Kernighan sees them.

An asymmetric problem becomes a symmetric one of twice the nodes (Jonker, Volgenant): a tour enters city i at node
n + i and leaves it at node i, and the edge between the two is never removed.
"""

from typing import NamedTuple

from agents.arrays import Nodes2, Reals, Reals2, Scalar
from agents.kernels.core.jit import as_int, inline, routine
from agents.kernels.core.simd import pointer
from agents.kernels.search.two_level_list import STALE, TwoLevelList, node
from agents.kernels.tsp.distances import Distances, distance


class CandidateGraph(NamedTuple):
    """The edges that Lin–Kernighan may add at each node, with their costs."""

    twin: int  # n if a city has two nodes, else 0
    penalties: Reals  # (nodes,): Held and Karp's π, added to each edge at a node. No tour gains by it.
    near: Nodes2  # (nodes, slots): candidates, cheapest first, padded with the node itself
    near_cost: Reals2  # infinite in the padding


@inline
def cost(distances: Distances, graph: CandidateGraph, a: Scalar, b: Scalar) -> Scalar:
    penalties = pointer(graph.penalties, 0)
    return distance(distances, min(a, b), max(a, b) - graph.twin) + penalties[a] + penalties[b]


@routine
def far_cost(distances: Distances, graph: CandidateGraph, a: int, b: int) -> Scalar:
    """`cost` for code that is seldom run: it compiles faster."""
    return cost(distances, graph, a, b)


@inline
def link_cost(
    distances: Distances, graph: CandidateGraph, tour_list: TwoLevelList, number: Scalar, side: Scalar
) -> Scalar:
    at = 2 * number + side
    if tour_list.costs[at] == STALE:
        tour_list.costs[at] = cost(distances, graph, number, node(tour_list, number)[side])
    return tour_list.costs[at]


@inline
def are_twins(graph: CandidateGraph, a: Scalar, b: Scalar) -> bool:
    return abs(a - b) == graph.twin


@inline
def side_of(tour_list: TwoLevelList, number: Scalar, which: int) -> int:
    """The link to the lower neighbour if `which` is 0, else that to the higher."""
    return as_int(which ^ (node(tour_list, number)[0] > node(tour_list, number)[1]))


@inline
def loose_neighbour(graph: CandidateGraph, tour_list: TwoLevelList, number: Scalar, which: int) -> int:
    """That neighbour; but never the node's twin."""
    own, side = node(tour_list, number), side_of(tour_list, number, which)
    return as_int(own[side ^ are_twins(graph, number, own[side])])
