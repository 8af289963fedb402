"""3-opt and Or-opt, with neighbour lists and don't-look bits.

A move removes a–b, adds a–c, removes c–d, adds d–e, removes e–f and closes with f–b, and is followed
only while it is ahead (Lin and Kernighan's gain criterion). On asymmetric problems only the move
that reverses nothing is tried: Dorigo's restricted 3-opt.
"""

import numpy as np

from agents.arrays import Cities, Ints, Reals, Scalar, Tour
from agents.kernels.core.gil import await_gil, peek, release_gil
from agents.kernels.core.jit import as_int, inline, kernel, paste, routine
from agents.kernels.search.array_tour import (
    Workspace,
    beside,
    exchange,
    in_plane,
    next_awake,
    side,
    steps_between,
    swap_segments,
    take_up,
    wake,
)
from agents.kernels.tsp.distances import Distances, distance, far_distance, surely_beyond

ONE_FLIP, TWO_FLIPS, TURNED, SHIFTED = range(4)  # the last two put b…d between e and f


@routine
def _flip(tour: Tour, work: Workspace, a: int, b: int, c: int, d: int) -> None:
    exchange(tour, work, a, b, c, d)


@routine
def _make(distances: Distances, tour: Tour, work: Workspace, kind: int, move: Scalar) -> None:
    a, b, c, d, e, f = move
    if kind <= TWO_FLIPS:
        _flip(tour, work, a, b, c, d)
        if kind == TWO_FLIPS:
            _flip(tour, work, d, b, e, f)
    elif kind == TURNED:
        _flip(tour, work, a, b, e, f)
        _flip(tour, work, a, e, c, d)
    elif beside(tour, work, a, as_int(1)) == b:
        swap_segments(tour, work, b, c, e)
    else:
        swap_segments(tour, work, f, d, a)
    for city in move:
        before = beside(tour, work, city, as_int(-1))
        work.mate[city], work.sides[city, 0] = before, distance(distances, before, city)
        work.sides[city, 1] = distance(distances, city, beside(tour, work, city, as_int(1)))
        wake(work, city)


@inline
def _closed(distances: Distances, f: int, b: int, ahead: float, best: float) -> Scalar:
    """The gain of closing with f–b, or 0 if that surely does not beat `best`."""
    return 0.0 if surely_beyond(distances, f, b, ahead - best) else ahead - distance(distances, f, b)


@paste
def _improve(distances: Distances, tour: Tour, work: Workspace, slots: int, reversals: bool, a: int) -> float:
    """With `reversals`, make the first gainful move from `a`; without, the best, as Dorigo does."""
    best, kind, move, turning = 0.0, ONE_FLIP, (a, a, a, a, a, a), reversals and distances.symmetric
    for way in range(1, -2 if distances.symmetric else 0, -2):
        b = beside(tour, work, a, way)
        for first in range(slots):
            saved = side(work, a, b) - distances.near_distance[np.uint64(a), first]
            if saved <= 0 or (reversals and best > 0):
                break
            c = as_int(distances.near[np.uint64(a), first])
            reach = steps_between(work, b, c, way)
            for onward in range(distances.symmetric, -1, -1):
                d = beside(tour, work, c, way if onward else -way)
                ahead = saved + side(work, c, d)
                if onward:
                    gain = _closed(distances, d, b, ahead, best)
                    if gain > best:
                        best, kind, move = gain, ONE_FLIP, (a, b, c, d, c, d)
                for second in range(slots if d != a and (turning or not onward) else 0):
                    further = ahead - distances.near_distance[np.uint64(d), second]
                    if further <= 0 or (reversals and best > 0):
                        break
                    e = as_int(distances.near[np.uint64(d), second])
                    inside = steps_between(work, b, e, way) < reach
                    for option in range(1 if onward else 0 if inside else 1 + turning):
                        f = beside(tour, work, e, way if (inside if onward else option) else -way)
                        if f == d or (e == c and not option) or (option and e == a):
                            continue
                        gain = _closed(distances, f, b, further + side(work, e, f), best)
                        if gain > best:
                            best, move = gain, (a, b, c, d, e, f)
                            kind = TWO_FLIPS if onward else SHIFTED - option
    if best > 0:
        _make(distances, tour, work, kind, move)
    return best


@paste
def _search(
    distances: Distances, tours: Cities, lengths: Reals, keys: Ints, work: Workspace, slots: int, reversals: bool
) -> None:
    release_gil(distances.gil_flag)
    for ant in range(len(tours)):
        tour, gained = tours[ant], 0.0
        take_up(distances, tour, work, keys[ant])
        while work.ends[1] and not peek(distances.halt, 0):
            gained += _improve(distances, tour, work, slots, reversals, next_awake(work))
        lengths[ant] -= gained
    await_gil(distances.gil_flag)


@kernel
def three_opt(
    distances: Distances, tours: Cities, lengths: Reals, keys: Ints, work: Workspace, slots: int, reversals: bool
) -> None:
    """Improve each tour and its length in place."""
    _search(distances, tours, lengths, keys, work, slots, reversals)


@kernel
def three_opt_in_plane(
    distances: Distances, tours: Cities, lengths: Reals, keys: Ints, work: Workspace, slots: int, reversals: bool
) -> None:
    """`three_opt` for the metric PLANE."""
    _search(in_plane(distances), tours, lengths, keys, work, slots, reversals)


@paste
def _relocate(distances: Distances, tour: Tour, work: Workspace, slots: int, d: int) -> float:
    """Move the one to three cities that end at `d` next to a neighbour of `d`, if that gains."""
    for way in range(1, -2 if distances.symmetric else 0, -2):
        b, c = d, beside(tour, work, d, way)
        for size in range(1, min(4, len(tour) - 1)):
            a = beside(tour, work, b, -way)
            freed = side(work, a, b) + side(work, d, c) - far_distance(distances, a, c)
            for slot in range(slots):
                saved, e = freed - distances.near_distance[d, slot], as_int(distances.near[d, slot])
                if saved <= 0:
                    break
                for turned in range(1 + distances.symmetric if steps_between(work, b, e, way) >= size else 0):
                    f = beside(tour, work, e, way if turned else -way)
                    if steps_between(work, b, f, way) >= size:
                        gain = saved + side(work, e, f) - far_distance(distances, f, b)
                        if gain > 0:
                            _make(distances, tour, work, SHIFTED - turned, (a, b, c, d, e, f))
                            return gain
            b = a
    return 0.0


@kernel
def or_opt(distances: Distances, tours: Cities, lengths: Reals, keys: Ints, work: Workspace, slots: int) -> None:
    """Improve each tour and its length in place."""
    for ant in range(len(tours)):
        tour = tours[ant]
        take_up(distances, tour, work, keys[ant])
        while work.ends[1] and not peek(distances.halt, 0):
            lengths[ant] -= _relocate(distances, tour, work, slots, next_awake(work))
