"""Edge assembly crossover (Nagata, Kobayashi), one alternating cycle at a time.

The edges on which two tours disagree fall into cycles that take turns between them. Each cycle whose edges in the
other tour are shorter is tried on ours. If that leaves subtours, the smallest is joined to its cheapest neighbour
until none is left. The change is made if it gains.
"""

import numpy as np

from agents.arrays import Nodes2, Pointer, Scalar, Tour
from agents.kernels.core.gil import await_gil, peek, release_gil
from agents.kernels.core.jit import as_bool, as_int, inline, kernel, paste, routine
from agents.kernels.core.random import below, draw
from agents.kernels.core.simd import pointer
from agents.kernels.search.candidate_graph import CandidateGraph, are_twins, far_cost, link_cost
from agents.kernels.search.k_opt import AT, FREE, SLOT, gain_of, leaves_a_tour, make
from agents.kernels.search.two_level_list import (
    MOST_EDGES,
    ListMemory,
    TwoLevelList,
    after,
    linked,
    list_in,
    load,
    node,
    position,
    settle,
    unload,
)
from agents.kernels.tsp.distances import Distances

_LONGEST_CYCLE = MOST_EDGES // 2  # edges of each tour; the rest is room for joins
_MOST_SCANNED = 1500  # nodes of a subtour
_LABELS, _SIZES = FREE, FREE + MOST_EDGES  # in `work`. Piece j lies between the removed edges j and j + 1.


def new_scratch(size: int) -> Nodes2:
    return np.zeros((4, 2 * size + 2), np.int32)


@inline
def _end(tour_list: TwoLevelList, place: Scalar) -> int:
    return as_int(tour_list.ends[tour_list.work[AT + place]])


@inline
def _smallest_subtour(tour_list: TwoLevelList, edges: int) -> int:
    """Label each piece with its subtour."""
    labels, least, smallest, group = (
        pointer(tour_list.work, _LABELS),
        2**62,
        0,
        tour_list.size // tour_list.groups_count,
    )
    for piece in range(edges):
        labels[piece] = -1
    for seed in range(edges):
        place, size, piece = 2 * seed + 1, 0, seed
        while labels[piece] < 0:
            span = position(tour_list, _end(tour_list, (2 * piece + 2) % (2 * edges))) - position(
                tour_list, _end(tour_list, 2 * piece + 1)
            )
            ranks = (span + 2**31) >> 32
            size += (
                span + 1 if ranks == 0 and span >= 0 else ((ranks - 1) % tour_list.groups_count + 1) * group
            )  # roughly
            labels[piece], leaving = seed, (place + (1 if place & 1 else -1)) % (2 * edges)
            place = as_int(tour_list.work[SLOT + tour_list.mates[tour_list.work[AT + leaving]]])
            piece = ((place - 1) >> 1) % edges
        if 0 < size < least:
            least, smallest = size, seed
    return smallest


@inline
def _label(tour_list: TwoLevelList, edges: int, number: Scalar) -> Scalar:
    key, keys, passed = position(tour_list, number), pointer(tour_list.gains, MOST_EDGES), 0
    for edge in range(edges):
        passed += keys[edge] < key
    return tour_list.work[_LABELS + (passed - 1 if passed else edges - 1)]


@inline
def _removed(tour_list: TwoLevelList, edges: int, a: Scalar, b: Scalar) -> bool:
    found = False
    for end in range(2 * edges):
        found |= (tour_list.ends[end] == a) & (tour_list.ends[end ^ 1] == b)
    return found


@paste
def _join(distances: Distances, graph: CandidateGraph, tour_list: TwoLevelList, edges: int) -> bool:
    """Add two edges to the move, so that it leaves one subtour less."""
    smallest, best, scanned, new = _smallest_subtour(tour_list, edges), np.inf, 0, pointer(tour_list.ends, 2 * edges)
    for piece in range(edges):
        a, last = _end(tour_list, 2 * piece + 1), _end(tour_list, (2 * piece + 2) % (2 * edges))
        while tour_list.work[_LABELS + piece] == smallest and a != last and (scanned < _MOST_SCANNED or best == np.inf):
            b, scanned = after(tour_list, a), scanned + 1
            for turn in range(0 if are_twins(graph, a, b) else 2):
                one, other = (b, a) if turn else (a, b)
                saved = link_cost(distances, graph, tour_list, one, as_int(node(tour_list, one)[1] == other))
                for slot in range(graph.near.shape[1]):
                    c, price = as_int(graph.near[one, slot]), graph.near_cost[one, slot] - saved
                    if price >= best:
                        break
                    for side in range(2 if _label(tour_list, edges, c) != smallest else 0):
                        d = as_int(node(tour_list, c)[side])
                        if not are_twins(graph, c, d):
                            total = price + far_cost(distances, graph, other, d) - far_cost(distances, graph, c, d)
                            if total < best and not _removed(tour_list, edges, c, d):
                                best, new[0], new[1], new[2], new[3] = total, one, other, c, d
            a = b
    for end in range(4):
        tour_list.mates[2 * edges + end] = 2 * edges + (end ^ 2)
    return best < np.inf


@routine
def _try(distances: Distances, graph: CandidateGraph, tour_list: TwoLevelList, cycle: Pointer, edges: int) -> bool:
    """`cycle` begins with an edge of ours."""
    for end in range(2 * edges):
        following = (end + 1) % (2 * edges)
        if linked(tour_list, cycle[end], cycle[following]) == (end & 1):  # an earlier change is in the way
            return False
        tour_list.ends[end], tour_list.mates[end] = cycle[end], following if end & 1 else (end - 1) % (2 * edges)
    if gain_of(distances, graph, tour_list, edges) <= 0:
        return False
    while not leaves_a_tour(tour_list, edges):
        if edges + 2 > MOST_EDGES or not _join(distances, graph, tour_list, edges):
            return False
        edges += 2
    if gain_of(distances, graph, tour_list, edges) <= 0:
        return False
    make(tour_list, edges)
    settle(tour_list, as_bool(True))
    return True


@inline
def _take(left: Pointer, here: int, bits: int) -> int:
    """Use up one of the node's edges in `left`, and return its other end; or −1."""
    side = bits & 1 if min(left[2 * here], left[2 * here + 1]) >= 0 else as_int(left[2 * here] < 0)
    there = as_int(left[2 * here + side])
    if there >= 0:
        left[2 * here + side] = left[2 * there + (left[2 * there + 1] == here)] = -1
    return there


@kernel
def cross(
    distances: Distances,
    graph: CandidateGraph,
    memory: ListMemory,
    tour: Tour,
    other: Tour,
    key: int,
    most: int,
    scratch: Nodes2,
) -> None:
    """Improve `tour` with at most that many cycles from `other`."""
    release_gil(distances.gil_flag)
    tour_list, row = list_in(memory), scratch.shape[1]
    ours, theirs, path, seen = (
        pointer(scratch, 0),
        pointer(scratch, row),
        pointer(scratch, 2 * row),
        pointer(scratch, 3 * row),
    )
    load(tour_list, other)
    for at in range(2 * tour_list.size):
        theirs[at], seen[at] = node(tour_list, at >> 1)[at & 1], -1
    load(tour_list, tour)
    for number in range(tour_list.size):
        for side in range(2):
            there = node(tour_list, number)[side]
            ours[2 * number + side] = -1 if theirs[2 * number] == there or theirs[2 * number + 1] == there else there
        for at in range(2 * number, 2 * number + 2):
            theirs[at] = -1 if linked(tour_list, number, theirs[at]) else theirs[at]
    start = below(key, tour_list.size)
    for turn in range(tour_list.size):
        here, length = start + turn if start + turn < tour_list.size else start + turn - tour_list.size, 0
        while most and (length or max(ours[2 * here], ours[2 * here + 1]) >= 0) and not peek(distances.halt, 0):
            key = draw(key, as_int(0))
            path[length], seen[2 * here + (length & 1)] = here, length
            here, length = _take(theirs if length & 1 else ours, here, key), length + 1
            begun = as_int(seen[2 * here + (length & 1)])
            if begun >= 0:
                path[length] = here
                if length - begun <= 2 * _LONGEST_CYCLE:
                    most -= _try(distances, graph, tour_list, pointer(path, begun + (begun & 1)), (length - begun) >> 1)
                for place in range(begun, length):
                    seen[2 * path[place] + (place & 1)] = -1
                length = begun
    unload(tour_list, tour)
    await_gil(distances.gil_flag)
