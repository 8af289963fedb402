"""k-opt moves on a two-level list: whether one leaves a tour, making it, and writing it down.

An edit is a move as a row of numbers: k, the 2k ends of the removed edges, and the 2k ends of the added ones.
"""

from agents.arrays import Pointer, Scalar
from agents.kernels.core.jit import as_int, inline, routine
from agents.kernels.core.simd import pointer
from agents.kernels.search.candidate_graph import CandidateGraph, are_twins, far_cost
from agents.kernels.search.two_level_list import (
    BASE,
    MARK,
    MOST_EDGES,
    STAMP,
    TOUCHED,
    TwoLevelList,
    after,
    flip,
    in_base,
    linked,
    node,
    position,
)
from agents.kernels.tsp.distances import Distances

EDIT_EDGES = 96
EDIT_WIDTH = 1 + 4 * EDIT_EDGES
# In `tour_list.work`: the ends in tour order; each end's place in that; the new order of pieces; the present one.
AT, SLOT, PLAN, NOW, FREE = 0, 2 * MOST_EDGES, 4 * MOST_EDGES, 5 * MOST_EDGES, 7 * MOST_EDGES


@inline
def line_up(tour_list: TwoLevelList, edges: int) -> bool:
    """Sort the ends of the removed edges along the tour. False if an edge is there twice."""
    at, slot, keys = pointer(tour_list.work, AT), pointer(tour_list.work, SLOT), pointer(tour_list.gains, MOST_EDGES)
    for edge in range(edges):
        earlier = 2 * edge + (after(tour_list, tour_list.ends[2 * edge]) != tour_list.ends[2 * edge + 1])
        keys[edge], slot[2 * edge] = position(tour_list, tour_list.ends[earlier]), earlier
    ranks = 0
    for edge in range(edges):
        rank, earlier = 0, slot[2 * edge]
        for other in range(edges):
            rank += keys[other] < keys[edge]
        at[2 * rank], at[2 * rank + 1], slot[earlier], slot[earlier ^ 1] = earlier, earlier ^ 1, 2 * rank, 2 * rank + 1
        ranks += rank
    return 2 * ranks == edges * (edges - 1)


@routine
def leaves_a_tour(tour_list: TwoLevelList, edges: int) -> bool:
    """If so, `make` may follow."""
    if not line_up(tour_list, edges):
        return False
    place = 0
    for piece in range(edges - 1):
        place = as_int(tour_list.work[SLOT + tour_list.mates[tour_list.work[AT + place]]])
        if place == 2 * edges - 1:
            return False
        tour_list.work[PLAN + piece] = place
        place += 1 if place & 1 else -1
    return True


@routine
def _reverse(tour_list: TwoLevelList, low: int, high: int) -> None:
    now, at, ends = pointer(tour_list.work, NOW), pointer(tour_list.work, AT), tour_list.ends
    a, b, c, d = ends[at[now[low - 1]]], ends[at[now[low]]], ends[at[now[high]]], ends[at[now[high + 1]]]
    flip(tour_list, as_int(a), as_int(b), as_int(c), as_int(d))
    for k in range((high - low + 1) >> 1):
        now[low + k], now[high - k] = now[high - k], now[low + k]


@routine
def make(tour_list: TwoLevelList, edges: int) -> None:
    """Bring each piece to its new place, with one flip or two."""
    now = pointer(tour_list.work, NOW)
    for place in range(2 * edges):
        now[place] = place
        tour_list.touched[tour_list.counters[TOUCHED] + place] = tour_list.ends[place]
    tour_list.counters[TOUCHED] += 2 * edges
    for piece in range(edges - 1):
        low = found = 2 * piece + 1
        while now[found] != tour_list.work[PLAN + piece]:
            found += 1
        if found > low:
            if found & 1:
                _reverse(tour_list, found, found + 1)
            _reverse(tour_list, low, found + (found & 1))


@routine
def gain_of(distances: Distances, graph: CandidateGraph, tour_list: TwoLevelList, edges: int) -> Scalar:
    gain = 0.0
    for end in range(4 * edges):
        one, other = end >> 1, (end >> 1) ^ 1 if end & 1 else as_int(tour_list.mates[end >> 1])
        if one < other:
            gain += far_cost(distances, graph, as_int(tour_list.ends[one]), as_int(tour_list.ends[other])) * (
                2 * (end & 1) - 1
            )
    return gain


@inline
def new_stamp(tour_list: TwoLevelList) -> Scalar:
    tour_list.counters[STAMP] += 1
    return tour_list.counters[STAMP]


@routine
def write_edit(tour_list: TwoLevelList, edit: Pointer) -> bool:
    """How the tour differs from the base. False, and an empty edit, if that takes too many edges."""
    stamp, removed, added, spare = new_stamp(tour_list), 0, 0, pointer(tour_list.work, FREE)
    edit[0] = 0
    for k in range(tour_list.counters[TOUCHED]):
        number = tour_list.touched[k]
        own = node(tour_list, number)
        for which in range(2 if own[MARK] != stamp else 0):
            old, new = own[BASE + (which ^ (own[BASE] > own[BASE + 1]))], own[which ^ (own[0] > own[1])]
            if number < old and not linked(tour_list, number, old):
                spare[2 * removed], spare[2 * removed + 1] = number, old
                removed += 1
            if number < new and not in_base(tour_list, number, new):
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
def take_on(
    graph: CandidateGraph, tour_list: TwoLevelList, begun: int, edges: int, removed: Pointer, added: Pointer
) -> bool:
    """Add these edges to a move that has `begun` already. False unless they fit the tour and each other."""
    ends, mates = pointer(tour_list.ends, 2 * begun), pointer(tour_list.mates, 2 * begun)
    for end in range(2 * edges):
        a, b = as_int(removed[end]), as_int(removed[end ^ 1])
        if max(a, b) >= tour_list.size or not linked(tour_list, a, b) or are_twins(graph, a, b):
            return False
        ends[end], mates[end] = a, -1
    one = 0
    for end in range(2 * edges):
        found = 0
        while found < 2 * edges and (ends[found] != added[end] or mates[found] >= 0):
            found += 1
        if found == 2 * edges or (end & 1 and graph.twin and (ends[one] < graph.twin) == (ends[found] < graph.twin)):
            return False
        mates[found] = 2 * begun + one
        if end & 1:
            mates[one] = 2 * begun + found
        one = found
    return True
