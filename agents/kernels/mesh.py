"""Costs and candidate edges as Lin–Kernighan sees them.

An asymmetric problem becomes a symmetric one of twice the nodes (Jonker, Volgenant): a tour enters city i at node
n + i and leaves it at node i, and the edge between the two is never removed.
"""

from typing import NamedTuple

from agents.arrays import Nodes2, Reals, Reals2, Scalar
from agents.kernels.ground import Ground, distance
from agents.kernels.jit import inline, routine, whole
from agents.kernels.lanes import pointer
from agents.kernels.ring import STALE, Ring, node


class Mesh(NamedTuple):
    twin: int  # n if a city has two nodes, else 0
    tolls: Reals  # (nodes,): Held and Karp's π, added to each edge at a node. No tour gains by it.
    near: Nodes2  # (nodes, slots): candidates, cheapest first, padded with the node itself
    near_cost: Reals2  # infinite in the padding


@inline
def cost(ground: Ground, mesh: Mesh, a: Scalar, b: Scalar) -> Scalar:
    tolls = pointer(mesh.tolls, 0)
    return distance(ground, min(a, b), max(a, b) - mesh.twin) + tolls[a] + tolls[b]


@routine
def far_cost(ground: Ground, mesh: Mesh, a: int, b: int) -> Scalar:
    """`cost` for code that is seldom run: it compiles faster."""
    return cost(ground, mesh, a, b)


@inline
def link_cost(ground: Ground, mesh: Mesh, ring: Ring, number: Scalar, side: Scalar) -> Scalar:
    at = 2 * number + side
    if ring.costs[at] == STALE:
        ring.costs[at] = cost(ground, mesh, number, node(ring, number)[side])
    return ring.costs[at]


@inline
def are_twins(mesh: Mesh, a: Scalar, b: Scalar) -> bool:
    return abs(a - b) == mesh.twin


@inline
def side_of(ring: Ring, number: Scalar, which: int) -> int:
    """The link to the lower neighbour if `which` is 0, else that to the higher."""
    return whole(which ^ (node(ring, number)[0] > node(ring, number)[1]))


@inline
def loose_neighbour(mesh: Mesh, ring: Ring, number: Scalar, which: int) -> int:
    """That neighbour; but never the node's twin."""
    own, side = node(ring, number), side_of(ring, number, which)
    return whole(own[side ^ are_twins(mesh, number, own[side])])
