"""A tour as a two-level list (Fredman, Johnson, McGeoch, Ostheimer), whose reversals cost about √n.

Nodes are linked to their two neighbours, and lie in groups that can be turned as a whole. Which way the ring runs
and where its groups begin depends on its past. Nothing that decides a tour may depend on either.
"""

import math
from typing import NamedTuple

import numpy as np

from agents.arrays import Nodes, Pointer, Reals, Scalar, Tour
from agents.kernels.jit import inline, routine, whole
from agents.kernels.lanes import pointer

# A node's record. Its link number WAY leads to the next higher PLACE of its group.
LINK, BASE, WAY, GROUP, PLACE, MARK, RECORD = 0, 2, 4, 5, 6, 7, 8
# A group's record. FIRST has its lowest place; AT is the group that has this record's number as its rank.
FIRST, LAST, TURNED, RANK, AT = range(5)
# The counters.
FLIPS, TOUCHED, HEAD, QUEUED, STAMP = range(5)
MOST_EDGES = 256  # of one exchange
MOST_TOUCHED = 600  # nodes, from one `settle` to the next
_MOST_FLIPS = 4096
STALE = np.inf


class Store(NamedTuple):
    """The memory of one ring, with working space for exchanges and searches on it."""

    size: int  # nodes
    groups: int
    whole_numbers: Nodes
    reals: Reals


class Ring(NamedTuple):
    """A store, as kernels see it."""

    size: int
    groups_count: int
    nodes: Pointer
    groups: Pointer
    counters: Pointer
    log: Pointer  # the flips since the base tour, four nodes each
    touched: Pointer  # the nodes of the exchanges since then, some more than once
    ends: Pointer  # an exchange: it removes the edges ends[2i]–ends[2i + 1] …
    mates: Pointer  # … and adds those from ends[e] to ends[mates[e]]
    work: Pointer
    queue: Pointer
    awake: Pointer
    costs: Pointer  # of each node's two links, or STALE
    gains: Pointer


def new_store(size: int) -> Store:
    count = max(1, int(1.5 * math.sqrt(size))) if size > 200 else 1
    numbers = RECORD * (size + count + 1) + 4 * _MOST_FLIPS + 4 * MOST_TOUCHED + 16 * MOST_EDGES + 2 * size
    return Store(size, count, np.zeros(numbers, np.int32), np.zeros(2 * size + 2 * MOST_EDGES))


@inline
def ring_of(store: Store) -> Ring:
    size, nodes, costs = store.size, pointer(store.whole_numbers, 0), pointer(store.reals, 0)
    groups = pointer(nodes, RECORD * size)
    counters = pointer(groups, RECORD * store.groups)
    log = pointer(counters, RECORD)
    touched = pointer(log, 4 * _MOST_FLIPS)
    ends = pointer(touched, 4 * MOST_TOUCHED)
    mates, work, queue = pointer(ends, 2 * MOST_EDGES), pointer(ends, 4 * MOST_EDGES), pointer(ends, 16 * MOST_EDGES)
    awake, gains = pointer(queue, size), pointer(costs, 2 * size)
    return Ring(
        size, store.groups, nodes, groups, counters, log, touched, ends, mates, work, queue, awake, costs, gains
    )


@inline
def node(ring: Ring, number: Scalar) -> Pointer:
    return pointer(ring.nodes, RECORD * whole(number))


@inline
def _group(ring: Ring, number: Scalar) -> Pointer:
    return pointer(ring.groups, RECORD * whole(number))


@inline
def after(ring: Ring, number: Scalar) -> int:
    own = node(ring, number)
    return whole(own[own[WAY] ^ _group(ring, own[GROUP])[TURNED]])


@inline
def position(ring: Ring, number: Scalar) -> int:
    """Grows along the ring, but for one step."""
    own = node(ring, number)
    group = _group(ring, own[GROUP])
    return whole((whole(group[RANK]) << 32) + own[PLACE] * (1 - 2 * group[TURNED]))


@inline
def linked(ring: Ring, a: Scalar, b: Scalar) -> bool:
    return (node(ring, a)[0] == b) | (node(ring, a)[1] == b)


@inline
def in_base(ring: Ring, a: Scalar, b: Scalar) -> bool:
    return (node(ring, a)[BASE] == b) | (node(ring, a)[BASE + 1] == b)


@inline
def beyond(ring: Ring, origin: Scalar, number: Scalar) -> int:
    """The other neighbour of `number`, coming from `origin`."""
    return whole(node(ring, number)[0] + node(ring, number)[1] - origin)


@routine
def load(ring: Ring, tour: Tour) -> None:
    """Take up `tour` as the base. With two nodes to a city, city i is entered at node n + i and left at node i."""
    size, cities, count = ring.size, len(tour), ring.groups_count
    previous, rank, limit = whole(tour[cities - 1]), -1, 0
    for place in range(size):
        number = whole(tour[place]) if size == cities else whole(tour[place >> 1]) + cities * (1 - (place & 1))
        if place == limit:
            rank += 1
            limit, group = (rank + 1) * size // count, _group(ring, rank)
            group[FIRST], group[TURNED], group[RANK], group[AT] = number, 0, rank, rank
        own, before = node(ring, number), node(ring, previous)
        own[1] = own[BASE + 1] = previous
        before[0] = before[BASE] = _group(ring, rank)[LAST] = number
        own[WAY], own[GROUP], own[PLACE], own[MARK], ring.awake[number] = 0, rank, place, 0, 0
        ring.costs[2 * number] = ring.costs[2 * number + 1] = STALE
        previous = number
    for counter in range(RECORD):
        ring.counters[counter] = 0


@routine
def unload(ring: Ring, tour: Tour) -> None:
    cities, own = len(tour), node(ring, 0)
    here, previous = 0, whole(max(own[0], own[1])) if ring.size == cities else cities
    for place in range(cities):
        tour[place] = here
        previous, here = here, beyond(ring, previous, here)
        if ring.size > cities:
            previous, here = here, here - cities


@inline
def _reverse_within(ring: Ring, b: int, c: int) -> None:
    if node(ring, b)[PLACE] > node(ring, c)[PLACE]:
        b, c = c, b
    group, low, high, here = _group(ring, node(ring, b)[GROUP]), node(ring, b)[PLACE], node(ring, c)[PLACE], b
    for place in range(high, low - 1, -1):
        own = node(ring, here)
        here = whole(own[own[WAY]])
        own[PLACE], own[WAY] = place, own[WAY] ^ 1
    if group[FIRST] == b:
        group[FIRST] = c
    if group[LAST] == c:
        group[LAST] = b


@routine
def _split(ring: Ring, a: int, b: int) -> None:
    """Make a group end between two neighbours, by giving its smaller part to the group beside it."""
    if node(ring, a)[GROUP] != node(ring, b)[GROUP]:
        return
    if node(ring, a)[PLACE] > node(ring, b)[PLACE]:
        a, b = b, a
    group = _group(ring, node(ring, a)[GROUP])
    below = node(ring, a)[PLACE] - node(ring, group[FIRST])[PLACE] + 1
    above = node(ring, group[LAST])[PLACE] - node(ring, b)[PLACE] + 1
    side = whole(above < below)  # FIRST or LAST
    here = whole(group[side])
    border = whole(node(ring, here)[node(ring, here)[WAY] ^ 1 ^ side])
    number = node(ring, border)[GROUP]
    other = _group(ring, number)
    turn = other[TURNED] ^ group[TURNED]
    end = 1 ^ side ^ turn  # of the other group, at which it grows
    place = whole(node(ring, border)[PLACE])
    for _ in range(min(below, above)):
        own, place = node(ring, here), place + 2 * end - 1
        here = whole(own[own[WAY] ^ side])
        own[GROUP], own[PLACE], own[WAY] = number, place, own[WAY] ^ turn
    other[end], group[side] = (b, a) if side else (a, b)


@inline
def _reverse_groups(ring: Ring, low: int, high: int) -> None:
    count = ring.groups_count
    span = (high - low if high >= low else high - low + count) + 1
    if 2 * span > count:
        low, high, span = high + 1, low - 1, count - span
    for _ in range((span + 1) >> 1):
        low, high = 0 if low == count else low, count - 1 if high < 0 else high
        one, other = _group(ring, low)[AT], _group(ring, high)[AT]
        _group(ring, low)[AT], _group(ring, high)[AT] = other, one
        first, second = _group(ring, one), _group(ring, other)
        first[RANK], second[RANK], first[TURNED], second[TURNED] = high, low, first[TURNED] ^ 1, second[TURNED] ^ 1
        low, high = low + 1, high - 1


@inline
def _within(ring: Ring, first: int, last: int) -> int:
    """How far `last` follows `first` inside one group; negative if it does not."""
    same = node(ring, first)[GROUP] == node(ring, last)[GROUP]
    return position(ring, last) - position(ring, first) if same else -1


@inline
def _relink(ring: Ring, number: int, old: int, new: int) -> None:
    side = whole(node(ring, number)[1] == old)
    node(ring, number)[side], ring.costs[2 * number + side] = new, STALE


@routine
def _turn(ring: Ring, a: int, b: int, c: int, d: int) -> None:
    if after(ring, a) != b:
        a, b, c, d = d, c, b, a
    for attempt in range(3):
        inner, outer = _within(ring, b, c), _within(ring, d, a)
        if inner >= 0 or outer >= 0:
            first, last = (b, c) if outer < 0 or (inner >= 0 and inner < outer) else (d, a)
            _reverse_within(ring, first, last)
            break
        if attempt < 2:
            _split(ring, c if attempt else a, d if attempt else b)
        else:
            low, high = _group(ring, node(ring, b)[GROUP])[RANK], _group(ring, node(ring, c)[GROUP])[RANK]
            _reverse_groups(ring, whole(low), whole(high))
    _relink(ring, a, b, c)
    _relink(ring, b, a, d)
    _relink(ring, c, d, a)
    _relink(ring, d, c, b)


@inline
def flip(ring: Ring, a: int, b: int, c: int, d: int) -> None:
    """Replace the edges a–b and c–d, which point the same way, by a–c and b–d."""
    if b != c and a != d:
        _turn(ring, a, b, c, d)
        entry = pointer(ring.log, 4 * whole(ring.counters[FLIPS]))
        entry[0], entry[1], entry[2], entry[3] = a, b, c, d
        ring.counters[FLIPS] += 1


@routine
def undo(ring: Ring, flips: int) -> None:
    """Go back until the log has that many."""
    for number in range(ring.counters[FLIPS] - 1, flips - 1, -1):
        entry = pointer(ring.log, 4 * number)
        _turn(ring, whole(entry[0]), whole(entry[2]), whole(entry[1]), whole(entry[3]))
    ring.counters[FLIPS] = flips


@routine
def wake(ring: Ring, number: int) -> None:
    if not ring.awake[number]:
        at = ring.counters[HEAD] + ring.counters[QUEUED]
        ring.queue[at - ring.size if at >= ring.size else at], ring.awake[number] = number, 1
        ring.counters[QUEUED] += 1


@inline
def next_awake(ring: Ring) -> int:
    number = whole(ring.queue[ring.counters[HEAD]])
    ring.counters[HEAD] = 0 if ring.counters[HEAD] + 1 == ring.size else ring.counters[HEAD] + 1
    ring.counters[QUEUED] -= 1
    ring.awake[number] = 0
    return number


@routine
def settle(ring: Ring, keep: bool) -> None:
    """Make the tour the base, or else go back to the base."""
    changed = False
    for k in range(ring.counters[TOUCHED]):
        number = ring.touched[k]
        own = node(ring, number)
        changed |= not (in_base(ring, number, own[0]) and in_base(ring, number, own[1]))
        if keep:
            own[BASE], own[BASE + 1] = own[0], own[1]
    if changed and not keep:
        undo(ring, whole(0))
    ring.counters[FLIPS] = ring.counters[TOUCHED] = 0
