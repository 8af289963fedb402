"""2-opt with neighbour lists and don't-look bits."""

import numpy as np

from agents.arrays import Cities, Ints, Reals, Tour
from agents.kernels.baton import drop, peek, pick_up
from agents.kernels.ground import Ground, distance, far_distance, surely_beyond
from agents.kernels.jit import inline, kernel, routine, whole
from agents.kernels.route import (
    Bench,
    beside,
    exchange,
    next_awake,
    rejoin,
    reverse,
    side,
    steps_between,
    take_up,
    wake,
)


@inline
def _improve(ground: Ground, tour: Tour, bench: Bench, slots: int, a: int) -> float:
    """Make the first gainful move that gives `a` a shorter edge. Returns the gain."""
    for way in range(1, -2, -2):
        b = beside(tour, bench, a, way)
        if ground.near[np.uint64(a), 0] == b:
            continue
        removed = side(bench, a, b)
        for slot in range(slots):
            saved = removed - ground.near_distance[np.uint64(a), slot]
            if saved <= 0:
                break
            c = whole(ground.near[np.uint64(a), slot])
            d = beside(tour, bench, c, way)
            budget: float = saved + side(bench, c, d)
            if not surely_beyond(ground, b, d, budget):
                closing: float = distance(ground, b, d)
                if closing < budget:
                    exchange(tour, bench, a, b, c, d)
                    rejoin(bench, a, b, c, removed - saved)
                    rejoin(bench, c, d, a, removed - saved)
                    rejoin(bench, b, a, d, closing)
                    rejoin(bench, d, c, b, closing)
                    return budget - closing
    return 0.0


@routine
def _add_up(ground: Ground, tour: Tour, bench: Bench) -> None:
    for step in range(len(tour)):
        here, following = whole(tour[step]), whole(tour[(step + 1) % len(tour)])
        bench.sums[0, step + 1] = bench.sums[0, step] + far_distance(ground, here, following)
        bench.sums[1, step + 1] = bench.sums[1, step] + far_distance(ground, following, here)


@routine
def _improve_directed(ground: Ground, tour: Tour, bench: Bench, slots: int, a: int) -> float:
    """The same for asymmetric costs, where the reversed piece changes its length."""
    b, sums = beside(tour, bench, a, 1), bench.sums
    for slot in range(slots):
        saved = far_distance(ground, a, b) - ground.near_distance[a, slot]
        if saved <= 0:
            break
        c = whole(ground.near[a, slot])
        d, low, high = beside(tour, bench, c, 1), whole(bench.place[b]), whole(bench.place[c])
        turned = (sums[0, high] - sums[0, low]) - (sums[1, high] - sums[1, low])
        if high < low:
            turned += sums[0, len(tour)] - sums[1, len(tour)]
        gain: float = saved + turned + far_distance(ground, c, d) - far_distance(ground, b, d)
        if gain > 0:
            reverse(tour, bench.place, low, steps_between(bench, b, c, 1) + 1)
            _add_up(ground, tour, bench)
            for city in (a, b, c, d):
                wake(bench, city)
            return gain
    return 0.0


@kernel
def two_opt(ground: Ground, tours: Cities, lengths: Reals, keys: Ints, bench: Bench, slots: int) -> None:
    """Improve each tour and its length in place, trying each city's first `slots` neighbours."""
    drop(ground.baton)
    for ant in range(len(tours)):
        tour, gained = tours[ant], 0.0
        take_up(ground, tour, bench, keys[ant])
        if not ground.symmetric:
            _add_up(ground, tour, bench)
        while bench.ends[1] and not peek(ground.halt, 0):
            if ground.symmetric:
                gained += _improve(ground, tour, bench, slots, next_awake(bench))
            else:
                gained += _improve_directed(ground, tour, bench, slots, next_awake(bench))
        lengths[ant] -= gained
    pick_up(ground.baton)
