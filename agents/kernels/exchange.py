"""Exchanges of any number of edges on a ring: whether one leaves a tour, making it, and writing it down.

An edit is an exchange as a row of numbers: k, the 2k ends of the removed edges, and the 2k ends of the added ones.
"""

from agents.arrays import Pointer, Scalar
from agents.kernels.ground import Ground
from agents.kernels.jit import inline, routine, whole
from agents.kernels.lanes import pointer
from agents.kernels.mesh import Mesh, are_twins, far_cost
from agents.kernels.ring import (
    BASE,
    MARK,
    MOST_EDGES,
    STAMP,
    TOUCHED,
    Ring,
    after,
    flip,
    in_base,
    linked,
    node,
    position,
)

EDIT_EDGES = 96
EDIT_WIDTH = 1 + 4 * EDIT_EDGES
# In `ring.work`: the ends in the ring's order; each end's place in that; the new order of pieces; the present one.
AT, SLOT, PLAN, NOW, FREE = 0, 2 * MOST_EDGES, 4 * MOST_EDGES, 5 * MOST_EDGES, 7 * MOST_EDGES


@inline
def line_up(ring: Ring, edges: int) -> bool:
    """Sort the ends of the removed edges along the ring. False if an edge is there twice."""
    at, slot, keys = pointer(ring.work, AT), pointer(ring.work, SLOT), pointer(ring.gains, MOST_EDGES)
    for edge in range(edges):
        earlier = 2 * edge + (after(ring, ring.ends[2 * edge]) != ring.ends[2 * edge + 1])
        keys[edge], slot[2 * edge] = position(ring, ring.ends[earlier]), earlier
    ranks = 0
    for edge in range(edges):
        rank, earlier = 0, slot[2 * edge]
        for other in range(edges):
            rank += keys[other] < keys[edge]
        at[2 * rank], at[2 * rank + 1], slot[earlier], slot[earlier ^ 1] = earlier, earlier ^ 1, 2 * rank, 2 * rank + 1
        ranks += rank
    return 2 * ranks == edges * (edges - 1)


@routine
def leaves_a_tour(ring: Ring, edges: int) -> bool:
    """If so, `make` may follow."""
    if not line_up(ring, edges):
        return False
    place = 0
    for piece in range(edges - 1):
        place = whole(ring.work[SLOT + ring.mates[ring.work[AT + place]]])
        if place == 2 * edges - 1:
            return False
        ring.work[PLAN + piece] = place
        place += 1 if place & 1 else -1
    return True


@routine
def _reverse(ring: Ring, low: int, high: int) -> None:
    now, at, ends = pointer(ring.work, NOW), pointer(ring.work, AT), ring.ends
    a, b, c, d = ends[at[now[low - 1]]], ends[at[now[low]]], ends[at[now[high]]], ends[at[now[high + 1]]]
    flip(ring, whole(a), whole(b), whole(c), whole(d))
    for k in range((high - low + 1) >> 1):
        now[low + k], now[high - k] = now[high - k], now[low + k]


@routine
def make(ring: Ring, edges: int) -> None:
    """Bring each piece to its new place, with one flip or two."""
    now = pointer(ring.work, NOW)
    for place in range(2 * edges):
        now[place] = place
        ring.touched[ring.counters[TOUCHED] + place] = ring.ends[place]
    ring.counters[TOUCHED] += 2 * edges
    for piece in range(edges - 1):
        low = found = 2 * piece + 1
        while now[found] != ring.work[PLAN + piece]:
            found += 1
        if found > low:
            if found & 1:
                _reverse(ring, found, found + 1)
            _reverse(ring, low, found + (found & 1))


@routine
def gain_of(ground: Ground, mesh: Mesh, ring: Ring, edges: int) -> Scalar:
    gain = 0.0
    for end in range(4 * edges):
        one, other = end >> 1, (end >> 1) ^ 1 if end & 1 else whole(ring.mates[end >> 1])
        if one < other:
            gain += far_cost(ground, mesh, whole(ring.ends[one]), whole(ring.ends[other])) * (2 * (end & 1) - 1)
    return gain


@inline
def new_stamp(ring: Ring) -> Scalar:
    ring.counters[STAMP] += 1
    return ring.counters[STAMP]


@routine
def write_edit(ring: Ring, edit: Pointer) -> bool:
    """How the tour differs from the base. False, and an empty edit, if that takes too many edges."""
    stamp, removed, added, spare = new_stamp(ring), 0, 0, pointer(ring.work, FREE)
    edit[0] = 0
    for k in range(ring.counters[TOUCHED]):
        number = ring.touched[k]
        own = node(ring, number)
        for which in range(2 if own[MARK] != stamp else 0):
            old, new = own[BASE + (which ^ (own[BASE] > own[BASE + 1]))], own[which ^ (own[0] > own[1])]
            if number < old and not linked(ring, number, old):
                spare[2 * removed], spare[2 * removed + 1] = number, old
                removed += 1
            if number < new and not in_base(ring, number, new):
                spare[2 * (MOST_EDGES + added)], spare[2 * (MOST_EDGES + added) + 1] = number, new
                added += 1
        own[MARK] = stamp
        if max(removed, added) > EDIT_EDGES:
            return False
    edit[0] = removed
    for end in range(2 * removed):
        edit[1 + end], edit[1 + 2 * removed + end] = spare[end], spare[2 * MOST_EDGES + end]
    return True


@routine
def take_on(mesh: Mesh, ring: Ring, begun: int, edges: int, removed: Pointer, added: Pointer) -> bool:
    """Add these edges to an exchange that has `begun` already. False unless they fit the ring and each other."""
    ends, mates = pointer(ring.ends, 2 * begun), pointer(ring.mates, 2 * begun)
    for end in range(2 * edges):
        a, b = whole(removed[end]), whole(removed[end ^ 1])
        if max(a, b) >= ring.size or not linked(ring, a, b) or are_twins(mesh, a, b):
            return False
        ends[end], mates[end] = a, -1
    one = 0
    for end in range(2 * edges):
        found = 0
        while found < 2 * edges and (ends[found] != added[end] or mates[found] >= 0):
            found += 1
        if found == 2 * edges or (end & 1 and mesh.twin and (ends[one] < mesh.twin) == (ends[found] < mesh.twin)):
            return False
        mates[found] = 2 * begun + one
        if end & 1:
            mates[one] = 2 * begun + found
        one = found
    return True
