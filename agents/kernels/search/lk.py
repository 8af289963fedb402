"""Lin and Kernighan's search of variable depth, and its chaining by double-bridge kicks (Martin, Otto, Felten).

As Helsgaun proposed, one step of a chain is itself a sequential move of several edges, found depth first among
the candidates while the gain stays positive. If no such move closes with a gain, the one that is furthest
ahead is made on trial, and the chain goes on from its open end.
"""

from typing import NamedTuple

import numpy as np

from agents.arrays import Cities, Ints, Reals, Scalar, Tour
from agents.kernels.core.gil import await_gil, peek, release_gil
from agents.kernels.core.jit import as_bool, as_int, inline, kernel, paste, routine
from agents.kernels.core.random import SEARCH, below, draw
from agents.kernels.core.simd import pointer
from agents.kernels.search.candidate_graph import (
    CandidateGraph,
    are_twins,
    cost,
    far_cost,
    link_cost,
    loose_neighbour,
    side_of,
)
from agents.kernels.search.k_opt import AT, FREE, gain_of, leaves_a_tour, line_up, make, new_stamp
from agents.kernels.search.two_level_list import (
    FLIPS,
    MARK,
    MOST_TOUCHED,
    QUEUED,
    TOUCHED,
    ListMemory,
    TwoLevelList,
    in_base,
    linked,
    list_in,
    load,
    next_awake,
    node,
    settle,
    undo,
    unload,
    wake,
)
from agents.kernels.tsp.distances import Distances

MOST_STEP = 16  # edges. With at most 50 steps, a chain stays within the list's log.
_MOST_TURNS_OF_TWINS = 1000  # of one step: asymmetric costs are often tied, and then gain prunes nothing
_REACH = 30  # the longest random walk from one edge of a kick to the next


class LkParameters(NamedTuple):
    """How deep Lin–Kernighan searches, and how often it kicks."""

    edges: int  # of one step; 0 for no search
    depth: int  # steps of one chain
    kicks: int


@inline
def _closes(tour_list: TwoLevelList, edges: int) -> bool:
    """Whether the sequential move along `tour_list.ends` leaves a tour."""
    for end in range(1, 2 * edges - 1, 2):
        tour_list.mates[end], tour_list.mates[end + 1] = end + 1, end
    tour_list.mates[0], tour_list.mates[2 * edges - 1] = 2 * edges - 1, 0
    return leaves_a_tour(tour_list, edges)


@paste
def _step(
    distances: Distances, graph: CandidateGraph, tour_list: TwoLevelList, most: int, ahead: float, stamp: int
) -> tuple[int, float, bool]:
    """From the edge ends[0]–ends[1], which leaves the chain `ahead`, put the best next move in `ends`.

    Returns its edges, or 0; the gain with or else before its closing; and whether that gain is real.
    A `stamp` of 0 asks only for a real one; an edge between two nodes with the stamp must not come last.
    """
    ends, gains, cursors, kept = (
        tour_list.ends,
        tour_list.gains,
        pointer(tour_list.work, FREE),
        pointer(tour_list.work, FREE + MOST_STEP),
    )
    slots, near, near_cost = graph.near.shape[1], pointer(graph.near, 0), pointer(graph.near_cost, 0)
    first, level, best, edges = ends[0], 1, 0.0, 0
    cursors[1], gains[1] = 0, ahead
    for _ in range(_MOST_TURNS_OF_TWINS if graph.twin else 2**62):
        if not level:
            break
        here, turn = ends[2 * level - 1], cursors[level]
        at = here * slots + (turn >> 1)
        if turn == 2 * slots or gains[level] <= near_cost[at]:
            level -= 1
            continue
        there = near[at]
        if linked(tour_list, here, there):
            cursors[level] = turn + 2
            continue
        cursors[level], side = turn + 1, side_of(tour_list, there, turn & 1)
        loose = node(tour_list, there)[side]
        barred = are_twins(graph, there, loose)
        for edge in range(level):
            one, other = ends[2 * edge], ends[2 * edge + 1]
            barred |= ((one == there) & (other == loose)) | ((one == loose) & (other == there))
        if barred:
            continue
        gain = gains[level] - near_cost[at] + link_cost(distances, graph, tour_list, there, side)
        ends[2 * level], ends[2 * level + 1] = there, loose
        if loose != first and gain > near_cost[loose * slots] and (not graph.twin or not level & 1):
            closed = gain - cost(distances, graph, loose, first)
            further = level + 1 == most and gain > best and stamp != 0
            further = further and (node(tour_list, there)[MARK] != stamp or node(tour_list, loose)[MARK] != stamp)
            if (closed > 0 or further) and _closes(tour_list, level + 1):
                if closed > 0:
                    return level + 1, closed, True
                best, edges = gain, most
                for end in range(2 * most):
                    kept[end] = ends[end]
        if level + 1 < most:
            level += 1
            cursors[level], gains[level] = 0, gain
    for end in range(2 * edges):
        ends[end] = kept[end]
    return edges, best, False


@routine
def _chain(
    distances: Distances, graph: CandidateGraph, tour_list: TwoLevelList, lk: LkParameters, first: int, side: int
) -> Scalar:
    """Try to gain by removing that link of the node `first`. Wakes what it changes, or leaves all as it was."""
    flips, touched, stamp = as_int(tour_list.counters[FLIPS]), tour_list.counters[TOUCHED], as_int(new_stamp(tour_list))
    ahead, tour_list.ends[0], tour_list.ends[1] = (
        link_cost(distances, graph, tour_list, first, side),
        first,
        node(tour_list, first)[side],
    )
    for depth in range(lk.depth):
        edges, ahead, real = _step(distances, graph, tour_list, lk.edges, ahead, stamp * (depth + 1 < lk.depth))
        if not edges or not _closes(tour_list, edges):
            break
        make(tour_list, edges)
        if real:
            for k in range(touched, tour_list.counters[TOUCHED]):
                wake(tour_list, as_int(tour_list.touched[k]))
            return ahead
        for end in range(1, 2 * edges - 1):
            node(tour_list, tour_list.ends[end])[MARK] = stamp
        tour_list.ends[1] = tour_list.ends[2 * edges - 1]
    undo(tour_list, flips)
    tour_list.counters[TOUCHED] = touched
    return 0.0


@routine
def descend(
    distances: Distances, graph: CandidateGraph, tour_list: TwoLevelList, lk: LkParameters, afresh: bool
) -> Scalar:
    """Start chains at the waking nodes until none is left, and return the gain.

    Unless `afresh`, chains start only at edges that the base lacks, and all can be undone.
    """
    total = 0.0
    while tour_list.counters[QUEUED]:
        first = next_awake(tour_list)
        busy = lk.edges and tour_list.counters[TOUCHED] < MOST_TOUCHED and not peek(distances.halt, 0)
        for which in range(2 if busy else 0):
            side = side_of(tour_list, first, which)
            second = node(tour_list, first)[side]
            if not are_twins(graph, first, second) and (afresh or not in_base(tour_list, first, second)):
                gain = _chain(distances, graph, tour_list, lk, first, side)
                total += gain
                if gain:
                    break
        if afresh:
            settle(tour_list, True)
    return total


@routine
def kick(distances: Distances, graph: CandidateGraph, tour_list: TwoLevelList, here: int, bits: int) -> Scalar:
    """A double bridge on four edges that a random walk from the node `here` meets. Returns the gain."""
    slots, steps = graph.near.shape[1], 1 + below(bits, _REACH)
    picky = (bits >> 50) & 7 < 3  # then it takes the longest edges on its way, such as those between clusters
    for attempt in range(8):
        for edge in range(4):
            longest = -np.inf
            for _ in range(steps + attempt if edge else 1):
                bits = draw(bits, as_int(0))
                slot = below(bits, slots + 2)
                if edge and slot < slots:
                    here = as_int(graph.near[here, slot])
                elif edge:
                    here = as_int(node(tour_list, here)[side_of(tour_list, here, slot - slots)])
                there = loose_neighbour(graph, tour_list, here, (bits >> 40) & 1)
                length = (
                    far_cost(distances, graph, here, there) - graph.penalties[here] - graph.penalties[there]
                    if picky
                    else np.inf
                )
                if length >= longest:
                    tour_list.ends[2 * edge], tour_list.ends[2 * edge + 1], longest = here, there, length
        if line_up(tour_list, 4):
            at = pointer(tour_list.work, AT)
            for place in range(8):
                tour_list.mates[at[place]] = at[(place + (3 if place & 1 else 5)) & 7]
            leaves_a_tour(tour_list, as_int(4))
            make(tour_list, as_int(4))
            for end in range(8):
                wake(tour_list, as_int(tour_list.ends[end]))
            return gain_of(distances, graph, tour_list, as_int(4))
    return 0.0


@kernel
def chained_lk(
    distances: Distances,
    graph: CandidateGraph,
    memory: ListMemory,
    lk: LkParameters,
    tours: Cities,
    lengths: Reals,
    keys: Ints,
) -> None:
    """Improve each tour and its length in place. A kick is kept unless the tour ends up longer."""
    release_gil(distances.gil_flag)
    tour_list = list_in(memory)
    for ant in range(len(tours)):
        load(tour_list, tours[ant])
        key = draw(keys[ant], as_int(SEARCH))
        start = below(key, tour_list.size)
        for number in range(tour_list.size):
            wake(tour_list, (start + number) % tour_list.size)
        lengths[ant] -= descend(distances, graph, tour_list, lk, as_bool(True))
        for number in range(lk.kicks):
            if peek(distances.halt, 0):
                break
            bits = draw(key, number)
            gain = kick(distances, graph, tour_list, below(bits >> 32, tour_list.size), draw(bits, number))
            gain += descend(distances, graph, tour_list, lk, as_bool(False))
            settle(tour_list, gain >= 0)
            lengths[ant] -= max(gain, 0.0)
        unload(tour_list, tours[ant])
    await_gil(distances.gil_flag)


@kernel
def polish(
    distances: Distances, graph: CandidateGraph, memory: ListMemory, lk: LkParameters, tour: Tour, cities: Tour
) -> None:
    """Search from these `cities` only, and from wherever that leads."""
    release_gil(distances.gil_flag)
    tour_list = list_in(memory)
    load(tour_list, tour)
    for city in cities:
        wake(tour_list, as_int(city))
        wake(tour_list, as_int(city) + graph.twin)
    descend(distances, graph, tour_list, lk, as_bool(True))
    unload(tour_list, tour)
    await_gil(distances.gil_flag)
