"""A tour as a two-level list (Fredman, Johnson, McGeoch, Ostheimer), whose reversals cost about √n.

Nodes are linked to their two neighbours, and lie in groups that can be turned as a whole. Which way the list runs
and where its groups begin depends on its past. Nothing that decides a tour may depend on either.
"""

import math
from typing import NamedTuple

import numpy as np

from agents.arrays import Nodes, Pointer, Reals, Scalar, Tour
from agents.kernels.core.jit import as_int, inline, routine
from agents.kernels.core.simd import pointer

# A node's record. Its link number WAY leads to the next higher PLACE of its group.
LINK, BASE, WAY, GROUP, PLACE, MARK, RECORD = 0, 2, 4, 5, 6, 7, 8
# A group's record. FIRST has its lowest place; AT is the group that has this record's number as its rank.
FIRST, LAST, TURNED, RANK, AT = range(5)
# The counters.
FLIPS, TOUCHED, HEAD, QUEUED, STAMP = range(5)
MOST_EDGES = 256  # of one move
MOST_TOUCHED = 600  # nodes, from one `settle` to the next
_MOST_FLIPS = 4096
STALE = np.inf


class ListMemory(NamedTuple):
    """The arrays of one two-level list, with working space for moves and searches on it."""

    size: int  # nodes
    groups: int
    whole_numbers: Nodes
    reals: Reals


class TwoLevelList(NamedTuple):
    """Pointers to the sections of a `ListMemory`, for use inside a kernel."""

    size: int
    groups_count: int
    nodes: Pointer
    groups: Pointer
    counters: Pointer
    log: Pointer  # the flips since the base tour, four nodes each
    touched: Pointer  # the nodes of the moves since then, some more than once
    ends: Pointer  # a move: it removes the edges ends[2i]–ends[2i + 1] …
    mates: Pointer  # … and adds those from ends[e] to ends[mates[e]]
    work: Pointer
    queue: Pointer
    awake: Pointer
    costs: Pointer  # of each node's two links, or STALE
    gains: Pointer


def new_list_memory(size: int) -> ListMemory:
    count = max(1, int(1.5 * math.sqrt(size))) if size > 200 else 1
    numbers = RECORD * (size + count + 1) + 4 * _MOST_FLIPS + 4 * MOST_TOUCHED + 16 * MOST_EDGES + 2 * size
    return ListMemory(size, count, np.zeros(numbers, np.int32), np.zeros(2 * size + 2 * MOST_EDGES))


@inline
def list_in(memory: ListMemory) -> TwoLevelList:
    size, nodes, costs = memory.size, pointer(memory.whole_numbers, 0), pointer(memory.reals, 0)
    groups = pointer(nodes, RECORD * size)
    counters = pointer(groups, RECORD * memory.groups)
    log = pointer(counters, RECORD)
    touched = pointer(log, 4 * _MOST_FLIPS)
    ends = pointer(touched, 4 * MOST_TOUCHED)
    mates, work, queue = pointer(ends, 2 * MOST_EDGES), pointer(ends, 4 * MOST_EDGES), pointer(ends, 16 * MOST_EDGES)
    awake, gains = pointer(queue, size), pointer(costs, 2 * size)
    return TwoLevelList(
        size, memory.groups, nodes, groups, counters, log, touched, ends, mates, work, queue, awake, costs, gains
    )


@inline
def node(tour_list: TwoLevelList, number: Scalar) -> Pointer:
    return pointer(tour_list.nodes, RECORD * as_int(number))


@inline
def _group(tour_list: TwoLevelList, number: Scalar) -> Pointer:
    return pointer(tour_list.groups, RECORD * as_int(number))


@inline
def after(tour_list: TwoLevelList, number: Scalar) -> int:
    own = node(tour_list, number)
    return as_int(own[own[WAY] ^ _group(tour_list, own[GROUP])[TURNED]])


@inline
def position(tour_list: TwoLevelList, number: Scalar) -> int:
    """Grows along the tour, but for one step."""
    own = node(tour_list, number)
    group = _group(tour_list, own[GROUP])
    return as_int((as_int(group[RANK]) << 32) + own[PLACE] * (1 - 2 * group[TURNED]))


@inline
def linked(tour_list: TwoLevelList, a: Scalar, b: Scalar) -> bool:
    return (node(tour_list, a)[0] == b) | (node(tour_list, a)[1] == b)


@inline
def in_base(tour_list: TwoLevelList, a: Scalar, b: Scalar) -> bool:
    return (node(tour_list, a)[BASE] == b) | (node(tour_list, a)[BASE + 1] == b)


@inline
def beyond(tour_list: TwoLevelList, origin: Scalar, number: Scalar) -> int:
    """The other neighbour of `number`, coming from `origin`."""
    return as_int(node(tour_list, number)[0] + node(tour_list, number)[1] - origin)


@routine
def load(tour_list: TwoLevelList, tour: Tour) -> None:
    """Take up `tour` as the base. With two nodes to a city, city i is entered at node n + i and left at node i."""
    size, cities, count = tour_list.size, len(tour), tour_list.groups_count
    previous, rank, limit = as_int(tour[cities - 1]), -1, 0
    for place in range(size):
        number = as_int(tour[place]) if size == cities else as_int(tour[place >> 1]) + cities * (1 - (place & 1))
        if place == limit:
            rank += 1
            limit, group = (rank + 1) * size // count, _group(tour_list, rank)
            group[FIRST], group[TURNED], group[RANK], group[AT] = number, 0, rank, rank
        own, before = node(tour_list, number), node(tour_list, previous)
        own[1] = own[BASE + 1] = previous
        before[0] = before[BASE] = _group(tour_list, rank)[LAST] = number
        own[WAY], own[GROUP], own[PLACE], own[MARK], tour_list.awake[number] = 0, rank, place, 0, 0
        tour_list.costs[2 * number] = tour_list.costs[2 * number + 1] = STALE
        previous = number
    for counter in range(RECORD):
        tour_list.counters[counter] = 0


@routine
def unload(tour_list: TwoLevelList, tour: Tour) -> None:
    cities, own = len(tour), node(tour_list, 0)
    here, previous = 0, as_int(max(own[0], own[1])) if tour_list.size == cities else cities
    for place in range(cities):
        tour[place] = here
        previous, here = here, beyond(tour_list, previous, here)
        if tour_list.size > cities:
            previous, here = here, here - cities


@inline
def _reverse_within(tour_list: TwoLevelList, b: int, c: int) -> None:
    if node(tour_list, b)[PLACE] > node(tour_list, c)[PLACE]:
        b, c = c, b
    group, low, high, here = (
        _group(tour_list, node(tour_list, b)[GROUP]),
        node(tour_list, b)[PLACE],
        node(tour_list, c)[PLACE],
        b,
    )
    for place in range(high, low - 1, -1):
        own = node(tour_list, here)
        here = as_int(own[own[WAY]])
        own[PLACE], own[WAY] = place, own[WAY] ^ 1
    if group[FIRST] == b:
        group[FIRST] = c
    if group[LAST] == c:
        group[LAST] = b


@routine
def _split(tour_list: TwoLevelList, a: int, b: int) -> None:
    """Make a group end between two neighbours, by giving its smaller part to the group beside it."""
    if node(tour_list, a)[GROUP] != node(tour_list, b)[GROUP]:
        return
    if node(tour_list, a)[PLACE] > node(tour_list, b)[PLACE]:
        a, b = b, a
    group = _group(tour_list, node(tour_list, a)[GROUP])
    below = node(tour_list, a)[PLACE] - node(tour_list, group[FIRST])[PLACE] + 1
    above = node(tour_list, group[LAST])[PLACE] - node(tour_list, b)[PLACE] + 1
    side = as_int(above < below)  # FIRST or LAST
    here = as_int(group[side])
    border = as_int(node(tour_list, here)[node(tour_list, here)[WAY] ^ 1 ^ side])
    number = node(tour_list, border)[GROUP]
    other = _group(tour_list, number)
    turn = other[TURNED] ^ group[TURNED]
    end = 1 ^ side ^ turn  # of the other group, at which it grows
    place = as_int(node(tour_list, border)[PLACE])
    for _ in range(min(below, above)):
        own, place = node(tour_list, here), place + 2 * end - 1
        here = as_int(own[own[WAY] ^ side])
        own[GROUP], own[PLACE], own[WAY] = number, place, own[WAY] ^ turn
    other[end], group[side] = (b, a) if side else (a, b)


@inline
def _reverse_groups(tour_list: TwoLevelList, low: int, high: int) -> None:
    count = tour_list.groups_count
    span = (high - low if high >= low else high - low + count) + 1
    if 2 * span > count:
        low, high, span = high + 1, low - 1, count - span
    for _ in range((span + 1) >> 1):
        low, high = 0 if low == count else low, count - 1 if high < 0 else high
        one, other = _group(tour_list, low)[AT], _group(tour_list, high)[AT]
        _group(tour_list, low)[AT], _group(tour_list, high)[AT] = other, one
        first, second = _group(tour_list, one), _group(tour_list, other)
        first[RANK], second[RANK], first[TURNED], second[TURNED] = high, low, first[TURNED] ^ 1, second[TURNED] ^ 1
        low, high = low + 1, high - 1


@inline
def _within(tour_list: TwoLevelList, first: int, last: int) -> int:
    """How far `last` follows `first` inside one group; negative if it does not."""
    same = node(tour_list, first)[GROUP] == node(tour_list, last)[GROUP]
    return position(tour_list, last) - position(tour_list, first) if same else -1


@inline
def _relink(tour_list: TwoLevelList, number: int, old: int, new: int) -> None:
    side = as_int(node(tour_list, number)[1] == old)
    node(tour_list, number)[side], tour_list.costs[2 * number + side] = new, STALE


@routine
def _turn(tour_list: TwoLevelList, a: int, b: int, c: int, d: int) -> None:
    if after(tour_list, a) != b:
        a, b, c, d = d, c, b, a
    for attempt in range(3):
        inner, outer = _within(tour_list, b, c), _within(tour_list, d, a)
        if inner >= 0 or outer >= 0:
            first, last = (b, c) if outer < 0 or (inner >= 0 and inner < outer) else (d, a)
            _reverse_within(tour_list, first, last)
            break
        if attempt < 2:
            _split(tour_list, c if attempt else a, d if attempt else b)
        else:
            low, high = (
                _group(tour_list, node(tour_list, b)[GROUP])[RANK],
                _group(tour_list, node(tour_list, c)[GROUP])[RANK],
            )
            _reverse_groups(tour_list, as_int(low), as_int(high))
    _relink(tour_list, a, b, c)
    _relink(tour_list, b, a, d)
    _relink(tour_list, c, d, a)
    _relink(tour_list, d, c, b)


@inline
def flip(tour_list: TwoLevelList, a: int, b: int, c: int, d: int) -> None:
    """Replace the edges a–b and c–d, which point the same way, by a–c and b–d."""
    if b != c and a != d:
        _turn(tour_list, a, b, c, d)
        entry = pointer(tour_list.log, 4 * as_int(tour_list.counters[FLIPS]))
        entry[0], entry[1], entry[2], entry[3] = a, b, c, d
        tour_list.counters[FLIPS] += 1


@routine
def undo(tour_list: TwoLevelList, flips: int) -> None:
    """Go back until the log has that many."""
    for number in range(tour_list.counters[FLIPS] - 1, flips - 1, -1):
        entry = pointer(tour_list.log, 4 * number)
        _turn(tour_list, as_int(entry[0]), as_int(entry[2]), as_int(entry[1]), as_int(entry[3]))
    tour_list.counters[FLIPS] = flips


@routine
def wake(tour_list: TwoLevelList, number: int) -> None:
    if not tour_list.awake[number]:
        at = tour_list.counters[HEAD] + tour_list.counters[QUEUED]
        tour_list.queue[at - tour_list.size if at >= tour_list.size else at], tour_list.awake[number] = number, 1
        tour_list.counters[QUEUED] += 1


@inline
def next_awake(tour_list: TwoLevelList) -> int:
    number = as_int(tour_list.queue[tour_list.counters[HEAD]])
    tour_list.counters[HEAD] = 0 if tour_list.counters[HEAD] + 1 == tour_list.size else tour_list.counters[HEAD] + 1
    tour_list.counters[QUEUED] -= 1
    tour_list.awake[number] = 0
    return number


@routine
def settle(tour_list: TwoLevelList, keep: bool) -> None:
    """Make the tour the base, or else go back to the base."""
    changed = False
    for k in range(tour_list.counters[TOUCHED]):
        number = tour_list.touched[k]
        own = node(tour_list, number)
        changed |= not (in_base(tour_list, number, own[0]) and in_base(tour_list, number, own[1]))
        if keep:
            own[BASE], own[BASE + 1] = own[0], own[1]
    if changed and not keep:
        undo(tour_list, as_int(0))
    tour_list.counters[FLIPS] = tour_list.counters[TOUCHED] = 0
