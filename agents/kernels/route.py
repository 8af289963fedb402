"""A tour under local search: its cities in order, each city's place, and the cities still to try."""

from typing import NamedTuple

import numpy as np

from agents.arrays import Ints, Reals2, Scalar, Tour
from agents.kernels.chance import SEARCH, below, draw
from agents.kernels.ground import Ground, distance
from agents.kernels.jit import inline, routine, whole


class Bench(NamedTuple):
    """Working space for one tour at a time. A city that is not queued has its don't-look bit set."""

    place: Tour  # (cities,)
    queue: Tour  # (cities,): a ring
    queued: Tour  # (cities,)
    ends: Ints  # the ring's first index and its size
    mate: Tour  # (cities,): one of each city's two neighbours on the tour
    sides: Reals2  # (cities, 2): the lengths of its edges to that one and to the other
    sums: Reals2  # (2, cities + 1): running lengths along the tour and against it


def new_bench(cities: int) -> Bench:
    place, queue, queued, mate = np.zeros((4, cities), np.uint32)
    return Bench(place, queue, queued, np.zeros(2, np.int64), mate, np.zeros((cities, 2)), np.zeros((2, cities + 1)))


@inline
def take_up(ground: Ground, tour: Tour, bench: Bench, key: int) -> None:
    """Index `tour`, and queue all its cities in its order, from a random one on."""
    before = whole(tour[len(tour) - 1])
    for step in range(len(tour)):
        city = whole(tour[step])
        bench.place[city], bench.queue[step], bench.queued[step], bench.mate[city] = step, city, 1, before
        bench.sides[city, 0] = bench.sides[before, 1] = distance(ground, before, city)
        before = city
    bench.ends[0], bench.ends[1] = below(draw(key, whole(SEARCH)), len(tour)), len(tour)


@inline
def side(bench: Bench, city: int, neighbour: int) -> Scalar:
    """The length of an edge of the tour."""
    return bench.sides[np.uint64(city), np.uint64(bench.mate[np.uint64(city)] != neighbour)]


@inline
def rejoin(bench: Bench, city: int, old: int, new: int, length: float) -> None:
    """Note that `city` now has the neighbour `new` in place of `old`, and look at it again."""
    at = np.uint64(city)
    bench.sides[at, np.uint64(bench.mate[at] != old)] = length
    bench.mate[at] = new if bench.mate[at] == old else bench.mate[at]
    wake(bench, city)


@inline
def wake(bench: Bench, city: Scalar) -> None:
    if not bench.queued[np.uint64(city)]:
        at = bench.ends[0] + bench.ends[1]
        bench.queue[np.uint64(at - len(bench.queue) if at >= len(bench.queue) else at)] = city
        bench.queued[np.uint64(city)] = 1
        bench.ends[1] += 1


@inline
def next_awake(bench: Bench) -> int:
    city = bench.queue[np.uint64(bench.ends[0])]
    bench.ends[0] = bench.ends[0] + 1 if bench.ends[0] + 1 < len(bench.queue) else 0
    bench.ends[1] -= 1
    bench.queued[city] = 0
    return whole(city)


@inline
def beside(tour: Tour, bench: Bench, city: int, way: int) -> int:
    """The city after `city` if `way` is 1, the one before if it is −1."""
    at = whole(bench.place[np.uint64(city)]) + way
    at = 0 if at == len(tour) else at
    return whole(tour[np.uint64(len(tour) - 1 if at < 0 else at)])


@inline
def steps_between(bench: Bench, start: int, city: int, way: int) -> int:
    """How many steps in direction `way` lead from `start` to `city`."""
    gap = (whole(bench.place[np.uint64(city)]) - whole(bench.place[np.uint64(start)])) * way
    return gap + len(bench.place) if gap < 0 else gap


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
def exchange(tour: Tour, bench: Bench, a: int, b: int, c: int, d: int) -> None:
    """Replace edges a–b and c–d, which point the same way, by a–c and b–d. Symmetric costs only."""
    if beside(tour, bench, a, 1) != b:
        a, b, c, d = d, c, b, a
    inner = steps_between(bench, b, c, 1) + 1
    if 2 * inner <= len(tour):
        d = b
    reverse(tour, bench.place, whole(bench.place[d]), min(inner, len(tour) - inner))


@routine
def swap_segments(tour: Tour, bench: Bench, a: int, b: int, c: int) -> None:
    """Cut the tour before a, b and c, which are in tour order, and swap two of the pieces."""
    first, second = steps_between(bench, a, b, 1), steps_between(bench, b, c, 1)
    third = len(tour) - first - second
    if first >= second and first >= third:  # any two give the same tour: leave the longest
        a, first, second = b, second, third
    elif second >= third:
        a, first, second = c, third, first
    low = whole(bench.place[a])
    reverse(tour, bench.place, low, first)
    reverse(tour, bench.place, (low + first) % len(tour), second)
    reverse(tour, bench.place, low, first + second)
