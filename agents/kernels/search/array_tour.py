"""A tour under local search: its cities in order, each city's place, and the cities still to try."""

from typing import NamedTuple

import numpy as np

from agents.arrays import Ints, Reals2, Scalar, Tour
from agents.kernels.core.jit import as_bool, as_int, inline, routine
from agents.kernels.core.random import SEARCH, below, draw
from agents.kernels.tsp.distances import PLANE, Distances, distance


class Workspace(NamedTuple):
    """Working space for one tour at a time. A city that is not queued has its don't-look bit set."""

    place: Tour  # (cities,)
    queue: Tour  # (cities,): a circular buffer
    queued: Tour  # (cities,)
    ends: Ints  # the queue's first index and its size
    mate: Tour  # (cities,): one of each city's two neighbours on the tour
    sides: Reals2  # (cities, 2): the lengths of its edges to that one and to the other
    sums: Reals2  # (2, cities + 1): running lengths along the tour and against it
    best_next: Tour  # (cities,): each city's successor on the tour that `take_up` compares with; or empty


def new_workspace(cities: int) -> Workspace:
    place, queue, queued, mate = np.zeros((4, cities), np.uint32)
    ends = np.zeros(2, np.int64)
    sums = np.zeros((2, cities + 1))
    return Workspace(place, queue, queued, ends, mate, np.zeros((cities, 2)), sums, np.empty(0, np.uint32))


@inline
def in_plane(distances: Distances) -> Distances:
    """Return the same distances with PLANE as a constant, so that a kernel is compiled without the other metrics."""
    d = distances
    lists = d.near, d.near_distance, d.gil_flag, d.halt
    return Distances(as_int(PLANE), d.matrix, d.points, d.quantum, d.per_quantum, as_bool(True), *lists)


@routine
def _queue_changed(tour: Tour, work: Workspace, symmetric: bool) -> None:
    """Keep in the queue, in their order, only the cities that have an edge which the best tour lacks."""
    best_next = work.best_next
    at = work.ends[0]
    count = as_int(0)
    for _ in range(len(tour)):
        city = tour[at]
        before = tour[at - 1]
        at = at + 1 if at + 1 < len(tour) else 0
        after = tour[at]
        same_entry = (best_next[before] == city) | (symmetric & (best_next[city] == before))
        same_exit = (best_next[city] == after) | (symmetric & (best_next[after] == city))
        changed = not (same_entry & same_exit)
        work.queue[count] = city
        work.queued[city] = changed
        count += changed
    work.ends[0] = 0
    work.ends[1] = count


@inline
def take_up(distances: Distances, tour: Tour, work: Workspace, key: int) -> None:
    """Index `tour`, and queue its cities in its order, from a random one on."""
    before = as_int(tour[len(tour) - 1])
    for step in range(len(tour)):
        city = as_int(tour[step])
        work.place[city], work.queue[step], work.queued[step], work.mate[city] = step, city, 1, before
        work.sides[city, 0] = work.sides[before, 1] = distance(distances, before, city)
        before = city
    work.ends[0], work.ends[1] = below(draw(key, as_int(SEARCH)), len(tour)), len(tour)
    if len(work.best_next):
        _queue_changed(tour, work, distances.symmetric)


@inline
def side(work: Workspace, city: int, neighbour: int) -> Scalar:
    """The length of an edge of the tour."""
    return work.sides[np.uint64(city), np.uint64(work.mate[np.uint64(city)] != neighbour)]


@inline
def rejoin(work: Workspace, city: int, old: int, new: int, length: float) -> None:
    """Note that `city` now has the neighbour `new` in place of `old`, and look at it again."""
    at = np.uint64(city)
    work.sides[at, np.uint64(work.mate[at] != old)] = length
    work.mate[at] = new if work.mate[at] == old else work.mate[at]
    wake(work, city)


@inline
def wake(work: Workspace, city: Scalar) -> None:
    if not work.queued[np.uint64(city)]:
        at = work.ends[0] + work.ends[1]
        work.queue[np.uint64(at - len(work.queue) if at >= len(work.queue) else at)] = city
        work.queued[np.uint64(city)] = 1
        work.ends[1] += 1


@inline
def next_awake(work: Workspace) -> int:
    city = work.queue[np.uint64(work.ends[0])]
    work.ends[0] = work.ends[0] + 1 if work.ends[0] + 1 < len(work.queue) else 0
    work.ends[1] -= 1
    work.queued[city] = 0
    return as_int(city)


@inline
def beside(tour: Tour, work: Workspace, city: int, way: int) -> int:
    """The city after `city` if `way` is 1, the one before if it is −1."""
    at = as_int(work.place[np.uint64(city)]) + way
    at = 0 if at == len(tour) else at
    return as_int(tour[np.uint64(len(tour) - 1 if at < 0 else at)])


@inline
def steps_between(work: Workspace, start: int, city: int, way: int) -> int:
    """How many steps in direction `way` lead from `start` to `city`."""
    gap = (as_int(work.place[np.uint64(city)]) - as_int(work.place[np.uint64(start)])) * way
    return gap + len(work.place) if gap < 0 else gap


@routine
def reverse(tour: Tour, place: Tour, low: int, count: int) -> None:
    """Reverse `count` cities from index `low` on, around the end if need be."""
    cities, swaps = len(tour), count // 2
    high = low + count - 1 if low + count <= cities else low + count - 1 - cities
    while swaps:
        run = min(swaps, cities - low, high + 1)
        for k in range(run):
            i, j = np.uint64(low + k), np.uint64(high - k)
            a, b = tour[i], tour[j]
            tour[i], tour[j] = b, a
            place[a], place[b] = j, i
        swaps -= run
        low = 0 if low + run == cities else low + run
        high = cities - 1 if high < run else high - run


@inline
def exchange(tour: Tour, work: Workspace, a: int, b: int, c: int, d: int) -> None:
    """Replace edges a–b and c–d, which point the same way, by a–c and b–d. Symmetric costs only."""
    if beside(tour, work, a, 1) != b:
        a, b, c, d = d, c, b, a
    inner = steps_between(work, b, c, 1) + 1
    if 2 * inner <= len(tour):
        d = b
    reverse(tour, work.place, as_int(work.place[d]), min(inner, len(tour) - inner))


@routine
def swap_segments(tour: Tour, work: Workspace, a: int, b: int, c: int) -> None:
    """Cut the tour before a, b and c, which are in tour order, and swap two of the pieces."""
    first, second = steps_between(work, a, b, 1), steps_between(work, b, c, 1)
    third = len(tour) - first - second
    if first >= second and first >= third:  # any two give the same tour: leave the longest
        a, first, second = b, second, third
    elif second >= third:
        a, first, second = c, third, first
    low = as_int(work.place[a])
    reverse(tour, work.place, low, first)
    reverse(tour, work.place, (low + first) % len(tour), second)
    reverse(tour, work.place, low, first + second)
