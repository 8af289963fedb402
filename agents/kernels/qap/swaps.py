"""Swap search for the QAP: best improvement, and Taillard's robust tabu search.

A facility i at the location l costs fixed[i, l] + Σ_t Σ_k flows[t, k, i] · distances[t, p(k), l]. There is one term t
if either matrix is symmetric, and else two. Two tables let a move take a few vector passes:

- `placed[i, l]` is what facility i would cost at location l, with all others where they are. A swap adds an outer
  product to it, and it gives the change of any swap in O(1).
- `changes` holds the change in cost of every swap. One that shares no facility with the move is updated in O(1).

`changes` and `banned` are laid out in blocks of eight facilities v: the pair (u, v) is at [v // 8, u, v % 8], for
every u up to the end of that block.
"""

from typing import Any, NamedTuple

import numpy as np

from agents.arrays import Cities, Ints, Ints2, Ints3, Nodes2, Nodes3, ReadCities, Reals, Reals2
from agents.kernels.core.gil import peek
from agents.kernels.core.jit import as_int, inline, kernel, routine
from agents.kernels.core.random import SEARCH, draw, uniform
from agents.kernels.core.simd import lowest_bit, pointer
from agents.kernels.qap import int_vectors as v
from agents.kernels.qap.int_vectors import LANES

_NEVER = 2**30  # the move until which a pair that is no swap stays banned


class Narrow(NamedTuple):
    """A QAP in 32-bit numbers, with the working memory of a search. Rows are padded to a multiple of eight."""

    flows: Nodes3  # (terms, n, width), without the diagonal
    distances: Nodes3
    pair_flows: Nodes2  # A + Aᵀ
    pair_distances: Nodes2
    fixed: Nodes2  # what the diagonals cost
    placed: Nodes2
    changes: Nodes3  # (width / 8, n, 8)
    banned: Nodes3  # the same shape: the first move that may swap the pair
    left: Nodes2  # the first move that may bring a facility back to a location
    steps: Nodes3  # (3, terms, width): by how much the last swap changed flows, and distances by location and facility
    largest: int  # more than any change


class Wide(NamedTuple):
    """The same in 64-bit numbers, for costs that need them."""

    flows: Ints3
    distances: Ints3
    pair_flows: Ints2
    pair_distances: Ints2
    fixed: Ints2
    placed: Ints2
    changes: Ints3
    banned: Ints3
    left: Ints2
    steps: Ints3
    largest: int


class Tabu(NamedTuple):
    """With no `moves`, the search ends at the first local optimum."""

    moves: int
    tenure: float  # the longest for which a facility may not return


@kernel
def costs_of(flows: Reals2, distances: Reals2, tours: ReadCities, costs: Reals) -> None:
    for ant in range(len(tours)):
        total, tour = 0.0, tours[ant]
        for i in range(len(tour)):
            part, flow, distance = 0.0, flows[i], distances[tour[i]]
            for k in range(len(tour)):
                part += flow[k] * distance[tour[k]]
            total += part
        costs[ant] = total


@inline
def _add_outer(placed: Any, by_row: Any, by_column: Any) -> None:
    size, width = placed.shape
    cells = pointer(placed, 0)
    for row in range(size):
        if by_row[row]:
            factor = v.splat(cells, by_row[row])
            for at in range(0, width, LANES):
                product = v.multiply(factor, v.load(by_column, at))
                v.store(cells, row * width + at, v.add(v.load(cells, row * width + at), product))


@inline
def _renew_pairs(qap: Any, order: Ints, u: int) -> None:
    """Work out each swap of facility u anew, less what `_update_and_scan` is about to add to it."""
    (size, width), terms, here = qap.placed.shape, len(qap.flows), order[u]
    placed, left, changes, banned = (
        pointer(qap.placed, 0),
        pointer(qap.left, 0),
        pointer(qap.changes, 0),
        pointer(qap.banned, 0),
    )
    flows, distances = pointer(qap.pair_flows, u * width), pointer(qap.pair_distances, here * width)
    by_flow, by_distance, stays = pointer(qap.steps, 0), pointer(qap.steps, 2 * terms * width), placed[u * width + here]
    for w in range(size):
        there = order[w]
        change = placed[u * width + there] + placed[w * width + here] - stays - placed[w * width + there]
        change += flows[w] * distances[there] - (by_flow[u] - by_flow[w]) * (by_distance[w] - by_distance[u])
        if terms > 1:
            change -= (by_flow[width + u] - by_flow[width + w]) * (by_distance[width + w] - by_distance[width + u])
        until = min(left[u * width + there], left[w * width + here]) if w != u else _NEVER
        if w >> 3 >= u >> 3:
            at = ((w >> 3) * size + u) * LANES + (w & 7)
            changes[at], banned[at] = change, until
        if w >> 3 <= u >> 3:
            at = ((u >> 3) * size + w) * LANES + (u & 7)
            changes[at], banned[at] = change, until


@inline
def _update_and_scan(qap: Any, move: int, aspired: int) -> tuple[int, int, int]:
    """Bring `changes` up to date. Returns the best swap that is allowed, or that changes by less than `aspired`."""
    (size, width), terms = qap.placed.shape, len(qap.flows)
    changes, banned = pointer(qap.changes, 0), pointer(qap.banned, 0)
    flows, distances = pointer(qap.steps, 0), pointer(qap.steps, 2 * terms * width)
    now, largest, never = v.splat(changes, move), v.splat(changes, qap.largest), v.splat(changes, _NEVER)
    best, best_block, limit = qap.largest, -1, v.splat(changes, aspired)
    for block in range(0, width, LANES):
        allowed = overall = largest
        first, rows = block * size, min(size, block + LANES)
        for term in range(width, terms * width, width):
            flow, distance = v.load(flows, term + block), v.load(distances, term + block)
            for u in range(rows):
                a, b = v.splat(changes, flows[term + u]), v.splat(changes, distances[term + u])
                step = v.multiply(v.subtract(a, flow), v.subtract(distance, b))
                v.store(changes, first + u * LANES, v.add(v.load(changes, first + u * LANES), step))
        flow, distance = v.load(flows, block), v.load(distances, block)
        for u in range(rows):
            at, a, b = first + u * LANES, v.splat(changes, flows[u]), v.splat(changes, distances[u])
            change = v.add(v.load(changes, at), v.multiply(v.subtract(a, flow), v.subtract(distance, b)))
            v.store(changes, at, change)
            overall = v.smaller(overall, change)
            allowed = v.smaller(allowed, v.if_greater(v.load(banned, at), now, largest, change))
        # Padding is banned even beyond `_NEVER`, so that it cannot aspire either.
        overall = v.if_greater(v.load(banned, first), never, largest, overall)
        found = v.least(v.if_greater(limit, overall, overall, allowed))
        if found < best:
            best, best_block = found, block
    if best_block < 0:
        return -1, -1, 0
    wanted, until = v.splat(changes, best), v.splat(changes, max(move, _NEVER * (best < aspired)))
    for u in range(min(size, best_block + LANES)):
        at = best_block * size + u * LANES
        lanes = v.equal_lanes(v.if_greater(v.load(banned, at), until, largest, v.load(changes, at)), wanted)
        if lanes:
            return u, best_block + as_int(lowest_bit(lanes)), best
    return -1, -1, 0


@inline
def _begin(qap: Any, order: Ints) -> None:
    (size, width), steps = qap.placed.shape, pointer(qap.steps, 0)
    for row in range(size):
        for at in range(width):
            qap.placed[row, at], qap.left[row, at] = qap.fixed[row, at], 0
    for term in range(len(qap.flows)):
        for k in range(size):
            row = term * size * width
            _add_outer(qap.placed, pointer(qap.flows, row + k * width), pointer(qap.distances, row + order[k] * width))
    for at in range(qap.steps.size):
        steps[at] = 0
    for u in range(size):
        _renew_pairs(qap, order, u)


@inline
def _swap(qap: Any, order: Ints, r: int, s: int) -> None:
    (size, width), terms = qap.placed.shape, len(qap.flows)
    order[r], order[s] = order[s], order[r]
    for term in range(terms):
        flows, distances = pointer(qap.flows, term * size * width), pointer(qap.distances, term * size * width)
        by_flow, by_location = pointer(qap.steps, term * width), pointer(qap.steps, (terms + term) * width)
        by_facility = pointer(qap.steps, (2 * terms + term) * width)
        for at in range(0, width, LANES):
            v.store(by_flow, at, v.subtract(v.load(flows, r * width + at), v.load(flows, s * width + at)))
            moved = v.subtract(v.load(distances, order[r] * width + at), v.load(distances, order[s] * width + at))
            v.store(by_location, at, moved)
        for u in range(size):
            by_facility[u] = by_location[order[u]]
        _add_outer(qap.placed, by_flow, by_location)
    _renew_pairs(qap, order, r)
    _renew_pairs(qap, order, s)


@routine
def _search(qap: Any, tabu: Tabu, tours: Cities, keys: Ints, halt: Ints, order: Ints) -> None:
    size, steps = len(order), pointer(qap.steps, 0)
    for ant in range(len(tours)):
        for u in range(size):
            order[u] = tours[ant, u]
        _begin(qap, order)
        key, above_best, move = draw(keys[ant], as_int(SEARCH)), 0, 0
        while not peek(halt, 0):
            r, s, change = _update_and_scan(qap, move, max(-above_best, -qap.largest))
            move += 1
            if above_best + change >= 0 and above_best == 0:  # about to leave the best so far
                for u in range(size):
                    tours[ant, u] = order[u]
            if above_best + change >= 0 and move > tabu.moves:
                break
            if r < 0:  # every swap is banned
                for at in range(qap.steps.size):
                    steps[at] = 0
                continue
            for k, u in enumerate((r, s)):
                share = uniform(draw(key, 2 * move + k))
                qap.left[u, order[u]] = move + np.int64(share * share * share * tabu.tenure) + (tabu.moves > 0)
            _swap(qap, order, r, s)
            above_best = max(above_best + change, 0)


@kernel
def search_narrow(qap: Narrow, tabu: Tabu, tours: Cities, keys: Ints, halt: Ints, order: Ints) -> None:
    """Replace each row of `tours` by the best assignment that a search from it has met."""
    _search(qap, tabu, tours, keys, halt, order)


@kernel
def search_wide(qap: Wide, tabu: Tabu, tours: Cities, keys: Ints, halt: Ints, order: Ints) -> None:
    _search(qap, tabu, tours, keys, halt, order)
