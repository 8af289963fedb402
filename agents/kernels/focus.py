"""Focused ants (Skinderowicz), which edit a source tour in place, write the edit down, and undo it."""

from typing import NamedTuple

import numpy as np

from agents.arrays import Cities, Floats2, Ints, Nodes, Reals, Scalar, Tour
from agents.kernels.baton import drop, peek, pick_up
from agents.kernels.chance import SEARCH, START, ant_key, draw, share, step_draw
from agents.kernels.exchange import (
    EDIT_EDGES,
    FREE,
    gain_of,
    leaves_a_tour,
    make,
    new_stamp,
    take_on,
    write_edit,
)
from agents.kernels.ground import Ground
from agents.kernels.jit import inline, kernel, paste, truth, whole
from agents.kernels.lanes import pointer
from agents.kernels.lk import Effort, descend, kick
from agents.kernels.mesh import Mesh, loose_neighbour
from agents.kernels.ring import MARK, Ring, Store, beyond, in_base, load, node, ring_of, settle, unload, wake

MOST_MOVES = 64


class Errand(NamedTuple):
    """What the ants of one cycle are to do."""

    key: int  # the colony's random stream
    cycle: int
    focus: int  # new edges that an ant chooses
    source: Tour
    starts: Ints  # for each ant of the colony
    near: Cities
    weights: Floats2


@inline
def _spin(errand: Errand, ring: Ring, here: int, stamp: Scalar, spin: Scalar) -> int:
    """An unvisited candidate, by roulette in the order of the slots; or −1."""
    near, weights, target, chosen = errand.near[here], errand.weights[here], np.inf, -1
    for _ in range(2):  # first to add up, then to stop at the target
        total = 0.0
        for slot in range(len(near)):
            if total <= target and node(ring, near[slot])[MARK] != stamp:
                total, chosen = total + weights[slot], whole(near[slot])
        target = spin * total
    return chosen


@paste
def _walk(ground: Ground, mesh: Mesh, ring: Ring, errand: Errand, key: int, path: Nodes) -> Scalar:
    """Walk on from path[0]; each chosen city is taken out of the tour and put next. Returns the gain."""
    here, stamp, gain, new, ends = whole(path[0]), new_stamp(ring), 0.0, 0, ring.ends
    ahead = loose_neighbour(mesh, ring, here, draw(key, whole(START)) & 1)
    for step in range(1, MOST_MOVES):
        node(ring, here)[MARK] = stamp
        city = _spin(errand, ring, here, stamp, share(step_draw(key, step), whole(0))) if new < errand.focus else -1
        path[step] = city
        if city < 0:
            break
        entry = city + mesh.twin
        if entry == ahead:
            ahead = beyond(ring, entry if mesh.twin else here, city)
        else:
            new += not in_base(ring, here, entry)
            ends[0], ends[1], ends[2], ends[3] = here, ahead, loose_neighbour(mesh, ring, entry, whole(0)), entry
            ends[4], ends[5] = city, loose_neighbour(mesh, ring, city, whole(1))
            for end in range(6):
                ring.mates[end] = (end + 3) % 6
                wake(ring, whole(ends[end]))
            leaves_a_tour(ring, whole(3))
            make(ring, whole(3))
            gain += gain_of(ground, mesh, ring, whole(3))
        here = city
    return gain


@kernel
def vary(
    ground: Ground,
    mesh: Mesh,
    store: Store,
    effort: Effort,
    errand: Errand,
    first: int,
    edits: Cities,
    gains: Reals,
    path: Nodes,
) -> None:
    """Let the ants from `first` on each edit the source. `path` is left with the last one's cities, and then −1."""
    drop(ground.baton)
    ring = ring_of(store)
    load(ring, errand.source)
    for ant in range(len(edits)):
        if peek(ground.halt, 0):
            break
        key, start = ant_key(errand.key, errand.cycle, first + ant), whole(errand.starts[first + ant])
        path[0], bits = start, draw(key, whole(SEARCH))
        gain = _walk(ground, mesh, ring, errand, key, path)
        for number in range(effort.kicks):
            gain += kick(ground, mesh, ring, start, draw(bits, number))
        gain += descend(ground, mesh, ring, effort, truth(False))
        if gain >= 0 and not write_edit(ring, pointer(edits, ant * edits.shape[1])):
            gain = 0.0
        gains[ant] = gain
        settle(ring, truth(False))
    pick_up(ground.baton)


@kernel
def merge(mesh: Mesh, store: Store, tour: Tour, edits: Cities, order: Ints) -> None:
    """Apply to `tour`, in that order, each edit that still fits. A damaged edit does not."""
    ring = ring_of(store)
    load(ring, tour)
    spare = pointer(ring.work, FREE)
    for ant in order:
        edges = whole(edits[ant, 0])
        if 1 < edges <= EDIT_EDGES:
            for end in range(4 * edges):
                spare[end] = edits[ant, 1 + end] & 0x7FFFFFFF
            if take_on(mesh, ring, whole(0), edges, spare, pointer(spare, 2 * edges)) and leaves_a_tour(ring, edges):
                make(ring, edges)
                settle(ring, truth(True))
    unload(ring, tour)
