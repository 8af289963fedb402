"""3-opt and Or-opt, with neighbour lists and don't-look bits.

A move removes a–b, adds a–c, removes c–d, adds d–e, removes e–f and closes with f–b, and is followed
only while it is ahead (Lin and Kernighan's gain criterion). On asymmetric problems only the move
that reverses nothing is tried: Dorigo's restricted 3-opt.
"""

import numpy as np

from agents.arrays import Cities, Ints, Reals, Scalar, Tour
from agents.kernels.baton import drop, peek, pick_up
from agents.kernels.ground import Ground, distance, far_distance, surely_beyond
from agents.kernels.jit import inline, kernel, paste, routine, whole
from agents.kernels.route import Bench, beside, exchange, next_awake, side, steps_between, swap_segments, take_up, wake

ONE_FLIP, TWO_FLIPS, TURNED, SHIFTED = range(4)  # the last two put b…d between e and f


@routine
def _flip(tour: Tour, bench: Bench, a: int, b: int, c: int, d: int) -> None:
    exchange(tour, bench, a, b, c, d)


@routine
def _make(ground: Ground, tour: Tour, bench: Bench, kind: int, move: Scalar) -> None:
    a, b, c, d, e, f = move
    if kind <= TWO_FLIPS:
        _flip(tour, bench, a, b, c, d)
        if kind == TWO_FLIPS:
            _flip(tour, bench, d, b, e, f)
    elif kind == TURNED:
        _flip(tour, bench, a, b, e, f)
        _flip(tour, bench, a, e, c, d)
    elif beside(tour, bench, a, whole(1)) == b:
        swap_segments(tour, bench, b, c, e)
    else:
        swap_segments(tour, bench, f, d, a)
    for city in move:
        before = beside(tour, bench, city, whole(-1))
        bench.mate[city], bench.sides[city, 0] = before, distance(ground, before, city)
        bench.sides[city, 1] = distance(ground, city, beside(tour, bench, city, whole(1)))
        wake(bench, city)


@inline
def _closed(ground: Ground, f: int, b: int, ahead: float, best: float) -> Scalar:
    """The gain of closing with f–b, or 0 if that surely does not beat `best`."""
    return 0.0 if surely_beyond(ground, f, b, ahead - best) else ahead - distance(ground, f, b)


@paste
def _improve(ground: Ground, tour: Tour, bench: Bench, slots: int, reversals: bool, a: int) -> float:
    """With `reversals`, make the first gainful move from `a`; without, the best, as Dorigo does."""
    best, kind, move, turning = 0.0, ONE_FLIP, (a, a, a, a, a, a), reversals and ground.symmetric
    for way in range(1, -2 if ground.symmetric else 0, -2):
        b = beside(tour, bench, a, way)
        for first in range(slots):
            saved = side(bench, a, b) - ground.near_distance[np.uint64(a), first]
            if saved <= 0 or (reversals and best > 0):
                break
            c = whole(ground.near[np.uint64(a), first])
            reach = steps_between(bench, b, c, way)
            for onward in range(ground.symmetric, -1, -1):
                d = beside(tour, bench, c, way if onward else -way)
                ahead = saved + side(bench, c, d)
                if onward:
                    gain = _closed(ground, d, b, ahead, best)
                    if gain > best:
                        best, kind, move = gain, ONE_FLIP, (a, b, c, d, c, d)
                for second in range(slots if d != a and (turning or not onward) else 0):
                    further = ahead - ground.near_distance[np.uint64(d), second]
                    if further <= 0 or (reversals and best > 0):
                        break
                    e = whole(ground.near[np.uint64(d), second])
                    inside = steps_between(bench, b, e, way) < reach
                    for option in range(1 if onward else 0 if inside else 1 + turning):
                        f = beside(tour, bench, e, way if (inside if onward else option) else -way)
                        if f == d or (e == c and not option) or (option and e == a):
                            continue
                        gain = _closed(ground, f, b, further + side(bench, e, f), best)
                        if gain > best:
                            best, move = gain, (a, b, c, d, e, f)
                            kind = TWO_FLIPS if onward else SHIFTED - option
    if best > 0:
        _make(ground, tour, bench, kind, move)
    return best


@kernel
def three_opt(
    ground: Ground, tours: Cities, lengths: Reals, keys: Ints, bench: Bench, slots: int, reversals: bool
) -> None:
    """Improve each tour and its length in place."""
    drop(ground.baton)
    for ant in range(len(tours)):
        tour, gained = tours[ant], 0.0
        take_up(ground, tour, bench, keys[ant])
        while bench.ends[1] and not peek(ground.halt, 0):
            gained += _improve(ground, tour, bench, slots, reversals, next_awake(bench))
        lengths[ant] -= gained
    pick_up(ground.baton)


@paste
def _relocate(ground: Ground, tour: Tour, bench: Bench, slots: int, d: int) -> float:
    """Move the one to three cities that end at `d` next to a neighbour of `d`, if that gains."""
    for way in range(1, -2 if ground.symmetric else 0, -2):
        b, c = d, beside(tour, bench, d, way)
        for size in range(1, min(4, len(tour) - 1)):
            a = beside(tour, bench, b, -way)
            freed = side(bench, a, b) + side(bench, d, c) - far_distance(ground, a, c)
            for slot in range(slots):
                saved, e = freed - ground.near_distance[d, slot], whole(ground.near[d, slot])
                if saved <= 0:
                    break
                for turned in range(1 + ground.symmetric if steps_between(bench, b, e, way) >= size else 0):
                    f = beside(tour, bench, e, way if turned else -way)
                    if steps_between(bench, b, f, way) >= size:
                        gain = saved + side(bench, e, f) - far_distance(ground, f, b)
                        if gain > 0:
                            _make(ground, tour, bench, SHIFTED - turned, (a, b, c, d, e, f))
                            return gain
            b = a
    return 0.0


@kernel
def or_opt(ground: Ground, tours: Cities, lengths: Reals, keys: Ints, bench: Bench, slots: int) -> None:
    """Improve each tour and its length in place."""
    for ant in range(len(tours)):
        tour = tours[ant]
        take_up(ground, tour, bench, keys[ant])
        while bench.ends[1] and not peek(ground.halt, 0):
            lengths[ant] -= _relocate(ground, tour, bench, slots, next_awake(bench))
