"""Lin and Kernighan's search of variable depth, and its chaining by double-bridge kicks (Martin, Otto, Felten).

As Helsgaun proposed, one step of a chain is itself a sequential exchange of several edges, found depth first among
the candidates while the gain stays positive. If no such exchange closes with a gain, the one that is furthest
ahead is made on trial, and the chain goes on from its open end.
"""

from typing import NamedTuple

import numpy as np

from agents.arrays import Cities, Ints, Reals, Scalar, Tour
from agents.kernels.baton import drop, peek, pick_up
from agents.kernels.chance import SEARCH, below, draw
from agents.kernels.exchange import AT, FREE, gain_of, leaves_a_tour, line_up, make, new_stamp
from agents.kernels.ground import Ground
from agents.kernels.jit import inline, kernel, paste, routine, truth, whole
from agents.kernels.lanes import pointer
from agents.kernels.mesh import Mesh, are_twins, cost, far_cost, link_cost, loose_neighbour, side_of
from agents.kernels.ring import (
    FLIPS,
    MARK,
    MOST_TOUCHED,
    QUEUED,
    TOUCHED,
    Ring,
    Store,
    in_base,
    linked,
    load,
    next_awake,
    node,
    ring_of,
    settle,
    undo,
    unload,
    wake,
)

MOST_STEP = 16  # edges. With at most 50 steps, a chain stays within the ring's log.
_MOST_TURNS_OF_TWINS = 1000  # of one step: asymmetric costs are often tied, and then gain prunes nothing
_REACH = 30  # the longest random walk from one edge of a kick to the next


class Effort(NamedTuple):
    edges: int  # of one step; 0 for no search
    depth: int  # steps of one chain
    kicks: int


@inline
def _closes(ring: Ring, edges: int) -> bool:
    """Whether the sequential exchange along `ring.ends` leaves a tour."""
    for end in range(1, 2 * edges - 1, 2):
        ring.mates[end], ring.mates[end + 1] = end + 1, end
    ring.mates[0], ring.mates[2 * edges - 1] = 2 * edges - 1, 0
    return leaves_a_tour(ring, edges)


@paste
def _step(ground: Ground, mesh: Mesh, ring: Ring, most: int, ahead: float, stamp: int) -> tuple[int, float, bool]:
    """From the edge ends[0]–ends[1], which leaves the chain `ahead`, put the best next exchange in `ends`.

    Returns its edges, or 0; the gain with or else before its closing; and whether that gain is real.
    A `stamp` of 0 asks only for a real one; an edge between two nodes with the stamp must not come last.
    """
    ends, gains, cursors, kept = ring.ends, ring.gains, pointer(ring.work, FREE), pointer(ring.work, FREE + MOST_STEP)
    slots, near, near_cost = mesh.near.shape[1], pointer(mesh.near, 0), pointer(mesh.near_cost, 0)
    first, level, best, edges = ends[0], 1, 0.0, 0
    cursors[1], gains[1] = 0, ahead
    for _ in range(_MOST_TURNS_OF_TWINS if mesh.twin else 2**62):
        if not level:
            break
        here, turn = ends[2 * level - 1], cursors[level]
        at = here * slots + (turn >> 1)
        if turn == 2 * slots or gains[level] <= near_cost[at]:
            level -= 1
            continue
        there = near[at]
        if linked(ring, here, there):
            cursors[level] = turn + 2
            continue
        cursors[level], side = turn + 1, side_of(ring, there, turn & 1)
        loose = node(ring, there)[side]
        barred = are_twins(mesh, there, loose)
        for edge in range(level):
            one, other = ends[2 * edge], ends[2 * edge + 1]
            barred |= ((one == there) & (other == loose)) | ((one == loose) & (other == there))
        if barred:
            continue
        gain = gains[level] - near_cost[at] + link_cost(ground, mesh, ring, there, side)
        ends[2 * level], ends[2 * level + 1] = there, loose
        if loose != first and gain > near_cost[loose * slots] and (not mesh.twin or not level & 1):
            closed = gain - cost(ground, mesh, loose, first)
            further = level + 1 == most and gain > best and stamp != 0
            further = further and (node(ring, there)[MARK] != stamp or node(ring, loose)[MARK] != stamp)
            if (closed > 0 or further) and _closes(ring, level + 1):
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
def _chain(ground: Ground, mesh: Mesh, ring: Ring, effort: Effort, first: int, side: int) -> Scalar:
    """Try to gain by removing that link of the node `first`. Wakes what it changes, or leaves all as it was."""
    flips, touched, stamp = whole(ring.counters[FLIPS]), ring.counters[TOUCHED], whole(new_stamp(ring))
    ahead, ring.ends[0], ring.ends[1] = link_cost(ground, mesh, ring, first, side), first, node(ring, first)[side]
    for depth in range(effort.depth):
        edges, ahead, real = _step(ground, mesh, ring, effort.edges, ahead, stamp * (depth + 1 < effort.depth))
        if not edges or not _closes(ring, edges):
            break
        make(ring, edges)
        if real:
            for k in range(touched, ring.counters[TOUCHED]):
                wake(ring, whole(ring.touched[k]))
            return ahead
        for end in range(1, 2 * edges - 1):
            node(ring, ring.ends[end])[MARK] = stamp
        ring.ends[1] = ring.ends[2 * edges - 1]
    undo(ring, flips)
    ring.counters[TOUCHED] = touched
    return 0.0


@routine
def descend(ground: Ground, mesh: Mesh, ring: Ring, effort: Effort, afresh: bool) -> Scalar:
    """Start chains at the waking nodes until none is left, and return the gain.

    Unless `afresh`, chains start only at edges that the base lacks, and all can be undone.
    """
    total = 0.0
    while ring.counters[QUEUED]:
        first = next_awake(ring)
        busy = effort.edges and ring.counters[TOUCHED] < MOST_TOUCHED and not peek(ground.halt, 0)
        for which in range(2 if busy else 0):
            side = side_of(ring, first, which)
            second = node(ring, first)[side]
            if not are_twins(mesh, first, second) and (afresh or not in_base(ring, first, second)):
                gain = _chain(ground, mesh, ring, effort, first, side)
                total += gain
                if gain:
                    break
        if afresh:
            settle(ring, True)
    return total


@routine
def kick(ground: Ground, mesh: Mesh, ring: Ring, here: int, bits: int) -> Scalar:
    """A double bridge on four edges that a random walk from the node `here` meets. Returns the gain."""
    slots, steps = mesh.near.shape[1], 1 + below(bits, _REACH)
    picky = (bits >> 50) & 7 < 3  # then it takes the longest edges on its way, such as those between clusters
    for attempt in range(8):
        for edge in range(4):
            longest = -np.inf
            for _ in range(steps + attempt if edge else 1):
                bits = draw(bits, whole(0))
                slot = below(bits, slots + 2)
                if edge and slot < slots:
                    here = whole(mesh.near[here, slot])
                elif edge:
                    here = whole(node(ring, here)[side_of(ring, here, slot - slots)])
                there = loose_neighbour(mesh, ring, here, (bits >> 40) & 1)
                length = far_cost(ground, mesh, here, there) - mesh.tolls[here] - mesh.tolls[there] if picky else np.inf
                if length >= longest:
                    ring.ends[2 * edge], ring.ends[2 * edge + 1], longest = here, there, length
        if line_up(ring, 4):
            at = pointer(ring.work, AT)
            for place in range(8):
                ring.mates[at[place]] = at[(place + (3 if place & 1 else 5)) & 7]
            leaves_a_tour(ring, whole(4))
            make(ring, whole(4))
            for end in range(8):
                wake(ring, whole(ring.ends[end]))
            return gain_of(ground, mesh, ring, whole(4))
    return 0.0


@kernel
def chained_lk(
    ground: Ground, mesh: Mesh, store: Store, effort: Effort, tours: Cities, lengths: Reals, keys: Ints
) -> None:
    """Improve each tour and its length in place. A kick is kept unless the tour ends up longer."""
    drop(ground.baton)
    ring = ring_of(store)
    for ant in range(len(tours)):
        load(ring, tours[ant])
        key = draw(keys[ant], whole(SEARCH))
        start = below(key, ring.size)
        for number in range(ring.size):
            wake(ring, (start + number) % ring.size)
        lengths[ant] -= descend(ground, mesh, ring, effort, truth(True))
        for number in range(effort.kicks):
            if peek(ground.halt, 0):
                break
            bits = draw(key, number)
            gain = kick(ground, mesh, ring, below(bits >> 32, ring.size), draw(bits, number))
            gain += descend(ground, mesh, ring, effort, truth(False))
            settle(ring, gain >= 0)
            lengths[ant] -= max(gain, 0.0)
        unload(ring, tours[ant])
    pick_up(ground.baton)


@kernel
def polish(ground: Ground, mesh: Mesh, store: Store, effort: Effort, tour: Tour, cities: Tour) -> None:
    """Search from these `cities` only, and from wherever that leads."""
    drop(ground.baton)
    ring = ring_of(store)
    load(ring, tour)
    for city in cities:
        wake(ring, whole(city))
        wake(ring, whole(city) + mesh.twin)
    descend(ground, mesh, ring, effort, truth(True))
    unload(ring, tour)
    pick_up(ground.baton)
