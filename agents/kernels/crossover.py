"""Edge assembly crossover (Nagata, Kobayashi), one alternating cycle at a time.

The edges on which two tours disagree fall into cycles that take turns between them. Each cycle whose edges in the
other tour are shorter is tried on ours. If that leaves subtours, the smallest is joined to its cheapest neighbour
until none is left. The change is made if it gains.
"""

import numpy as np

from agents.arrays import Nodes2, Pointer, Scalar, Tour
from agents.kernels.baton import drop, peek, pick_up
from agents.kernels.chance import below, draw
from agents.kernels.exchange import AT, FREE, SLOT, gain_of, leaves_a_tour, make
from agents.kernels.ground import Ground
from agents.kernels.jit import inline, kernel, paste, routine, truth, whole
from agents.kernels.lanes import pointer
from agents.kernels.mesh import Mesh, are_twins, far_cost, link_cost
from agents.kernels.ring import (
    MOST_EDGES,
    Ring,
    Store,
    after,
    linked,
    load,
    node,
    position,
    ring_of,
    settle,
    unload,
)

_LONGEST_CYCLE = MOST_EDGES // 2  # edges of each tour; the rest is room for joins
_MOST_SCANNED = 1500  # nodes of a subtour
_LABELS, _SIZES = FREE, FREE + MOST_EDGES  # in `ring.work`. Piece j lies between the removed edges j and j + 1.


def new_scratch(size: int) -> Nodes2:
    return np.zeros((4, 2 * size + 2), np.int32)


@inline
def _end(ring: Ring, place: Scalar) -> int:
    return whole(ring.ends[ring.work[AT + place]])


@inline
def _smallest_subtour(ring: Ring, edges: int) -> int:
    """Label each piece with its subtour."""
    labels, least, smallest, group = pointer(ring.work, _LABELS), 2**62, 0, ring.size // ring.groups_count
    for piece in range(edges):
        labels[piece] = -1
    for seed in range(edges):
        place, size, piece = 2 * seed + 1, 0, seed
        while labels[piece] < 0:
            span = position(ring, _end(ring, (2 * piece + 2) % (2 * edges))) - position(ring, _end(ring, 2 * piece + 1))
            ranks = (span + 2**31) >> 32
            size += span + 1 if ranks == 0 and span >= 0 else ((ranks - 1) % ring.groups_count + 1) * group  # roughly
            labels[piece], leaving = seed, (place + (1 if place & 1 else -1)) % (2 * edges)
            place = whole(ring.work[SLOT + ring.mates[ring.work[AT + leaving]]])
            piece = ((place - 1) >> 1) % edges
        if 0 < size < least:
            least, smallest = size, seed
    return smallest


@inline
def _label(ring: Ring, edges: int, number: Scalar) -> Scalar:
    key, keys, passed = position(ring, number), pointer(ring.gains, MOST_EDGES), 0
    for edge in range(edges):
        passed += keys[edge] < key
    return ring.work[_LABELS + (passed - 1 if passed else edges - 1)]


@inline
def _removed(ring: Ring, edges: int, a: Scalar, b: Scalar) -> bool:
    found = False
    for end in range(2 * edges):
        found |= (ring.ends[end] == a) & (ring.ends[end ^ 1] == b)
    return found


@paste
def _join(ground: Ground, mesh: Mesh, ring: Ring, edges: int) -> bool:
    """Add two edges to the exchange, so that it leaves one subtour less."""
    smallest, best, scanned, new = _smallest_subtour(ring, edges), np.inf, 0, pointer(ring.ends, 2 * edges)
    for piece in range(edges):
        a, last = _end(ring, 2 * piece + 1), _end(ring, (2 * piece + 2) % (2 * edges))
        while ring.work[_LABELS + piece] == smallest and a != last and (scanned < _MOST_SCANNED or best == np.inf):
            b, scanned = after(ring, a), scanned + 1
            for turn in range(0 if are_twins(mesh, a, b) else 2):
                one, other = (b, a) if turn else (a, b)
                saved = link_cost(ground, mesh, ring, one, whole(node(ring, one)[1] == other))
                for slot in range(mesh.near.shape[1]):
                    c, price = whole(mesh.near[one, slot]), mesh.near_cost[one, slot] - saved
                    if price >= best:
                        break
                    for side in range(2 if _label(ring, edges, c) != smallest else 0):
                        d = whole(node(ring, c)[side])
                        if not are_twins(mesh, c, d):
                            total = price + far_cost(ground, mesh, other, d) - far_cost(ground, mesh, c, d)
                            if total < best and not _removed(ring, edges, c, d):
                                best, new[0], new[1], new[2], new[3] = total, one, other, c, d
            a = b
    for end in range(4):
        ring.mates[2 * edges + end] = 2 * edges + (end ^ 2)
    return best < np.inf


@routine
def _try(ground: Ground, mesh: Mesh, ring: Ring, cycle: Pointer, edges: int) -> bool:
    """`cycle` begins with an edge of ours."""
    for end in range(2 * edges):
        following = (end + 1) % (2 * edges)
        if linked(ring, cycle[end], cycle[following]) == (end & 1):  # an earlier change is in the way
            return False
        ring.ends[end], ring.mates[end] = cycle[end], following if end & 1 else (end - 1) % (2 * edges)
    if gain_of(ground, mesh, ring, edges) <= 0:
        return False
    while not leaves_a_tour(ring, edges):
        if edges + 2 > MOST_EDGES or not _join(ground, mesh, ring, edges):
            return False
        edges += 2
    if gain_of(ground, mesh, ring, edges) <= 0:
        return False
    make(ring, edges)
    settle(ring, truth(True))
    return True


@inline
def _take(left: Pointer, here: int, bits: int) -> int:
    """Use up one of the node's edges in `left`, and return its other end; or −1."""
    side = bits & 1 if min(left[2 * here], left[2 * here + 1]) >= 0 else whole(left[2 * here] < 0)
    there = whole(left[2 * here + side])
    if there >= 0:
        left[2 * here + side] = left[2 * there + (left[2 * there + 1] == here)] = -1
    return there


@kernel
def cross(
    ground: Ground, mesh: Mesh, store: Store, tour: Tour, other: Tour, key: int, most: int, scratch: Nodes2
) -> None:
    """Improve `tour` with at most that many cycles from `other`."""
    drop(ground.baton)
    ring, row = ring_of(store), scratch.shape[1]
    ours, theirs, path, seen = (
        pointer(scratch, 0),
        pointer(scratch, row),
        pointer(scratch, 2 * row),
        pointer(scratch, 3 * row),
    )
    load(ring, other)
    for at in range(2 * ring.size):
        theirs[at], seen[at] = node(ring, at >> 1)[at & 1], -1
    load(ring, tour)
    for number in range(ring.size):
        for side in range(2):
            there = node(ring, number)[side]
            ours[2 * number + side] = -1 if theirs[2 * number] == there or theirs[2 * number + 1] == there else there
        for at in range(2 * number, 2 * number + 2):
            theirs[at] = -1 if linked(ring, number, theirs[at]) else theirs[at]
    start = below(key, ring.size)
    for turn in range(ring.size):
        here, length = start + turn if start + turn < ring.size else start + turn - ring.size, 0
        while most and (length or max(ours[2 * here], ours[2 * here + 1]) >= 0) and not peek(ground.halt, 0):
            key = draw(key, whole(0))
            path[length], seen[2 * here + (length & 1)] = here, length
            here, length = _take(theirs if length & 1 else ours, here, key), length + 1
            begun = whole(seen[2 * here + (length & 1)])
            if begun >= 0:
                path[length] = here
                if length - begun <= 2 * _LONGEST_CYCLE:
                    most -= _try(ground, mesh, ring, pointer(path, begun + (begun & 1)), (length - begun) >> 1)
                for place in range(begun, length):
                    seen[2 * path[place] + (place & 1)] = -1
                length = begun
    unload(ring, tour)
    pick_up(ground.baton)
