"""Advance a range of ants through a range of steps. One kernel serves every grain.

Step 0 places an ant, steps 1 to n − 1 each choose a city, and step n leads home.
"""

from typing import NamedTuple

import numpy as np

from agents.arrays import Cities, Floats, Floats2, Ints, Ints2, Pointer, Reals, Tour
from agents.kernels.baton import drop, pick_up
from agents.kernels.chance import ant_key, share, start_order, step_draw
from agents.kernels.choice import (
    MARKABLE,
    add_up_candidates,
    add_up_cities,
    any_open,
    best_candidate,
    best_city,
    close_greedy,
    close_narrow,
    close_wide,
    land_on_candidate,
    land_on_city,
    line_up_candidates,
    nearest_city,
    spin_shorter,
    wheel_size,
)
from agents.kernels.ground import Ground, tour_length
from agents.kernels.jit import inline, kernel, paste, routine, whole
from agents.kernels.lanes import WIDE, pointer
from agents.kernels.trail import FAINTEST, STRONGEST
from agents.kernels.weights import Field, set_edge, weigh

ABREAST = 16  # ants that take a step together, so that the processor overlaps their choices
BEST, RULE, NEAREST = range(3)  # what an ant does once its candidates are all visited


class Gait(NamedTuple):
    """How the ants of one caste choose."""

    key: int  # the colony's random stream
    table: int  # which of the field's weight tables
    greed: float  # Dorigo's q₀
    beyond: int


class Wear(NamedTuple):
    """Dorigo's local update (equation 5): τ ← (1 − decay) τ + decay (level + discount · best next τ)."""

    decay: float  # 0 for none
    level: float
    discount: float
    sequential: bool  # one ant after another, not in lockstep


class Guide(NamedTuple):
    """What a caste tells its ants beyond the weights. Unused parts are empty."""

    head: Cities  # (ants, cities): each ant copies the first `copied` cities of its row
    copied: Ints  # (ants,)
    follow: Tour  # (cities,): where to go from each city if that is still unvisited …
    leave: Floats  # (cities,): … except with this probability, when the ant tries a shorter edge


class Party(NamedTuple):
    """Ants `first`, `first` + 1, … of a colony, under way."""

    first: int
    keys: Ints  # (ants,)
    free: Floats2  # (ants, padded cities)
    marks: Cities  # (ants, 8): the visited cities as bits, if there are few enough
    picks: Ints2  # (3, ABREAST)
    wheels: Floats2  # scratch space for each ant abreast


def new_party(ants: range, cities: int) -> Party:
    width = -(-cities // WIDE) * WIDE
    wheels = np.zeros((max(2, min(len(ants), ABREAST)), wheel_size(max(width, 256))), np.float32)
    keys, free = np.zeros(len(ants), np.int64), np.zeros((len(ants), width), np.float32)
    marks, picks = np.zeros((len(ants), 8), np.uint32), np.zeros((3, ABREAST), np.int64)
    return Party(ants.start, keys, free, marks, picks, wheels)


@routine
def _choose_further(ground: Ground, field: Field, gait: Gait, party: Party, ant: int, here: int, step: int) -> int:
    """The choice when a first try hit a visited city: the candidates are used up, or rounding erred."""
    slots, width, cities = field.near.shape[1], party.free.shape[1], len(field.near)
    free, wheel = pointer(party.free, ant * width), pointer(party.wheels, 0)
    weights = pointer(field.weights, (gait.table * cities + here) * field.weights.shape[2])
    if slots == 0:
        city = best_city(weights, width, free)
    else:
        near, top, city = pointer(field.near, here * slots), np.float32(0.0), here
        for slot in range(slots if any_open(near, slots, free) else 0):
            if weights[slot] * free[near[slot]] > top:
                top, city = weights[slot], whole(near[slot])
    if not free[city] and slots and field.dense and gait.beyond != NEAREST:
        row, bits = pointer(party.wheels, party.wheels.shape[1]), step_draw(party.keys[ant], step)
        pull = pointer(field.pull, (gait.table * cities + here) * width)
        weigh(field, pointer(field.trail, here * width), pull, width, pointer(row, WIDE))
        if gait.beyond == RULE and share(bits, whole(1)) >= gait.greed:
            add_up_cities(pointer(row, WIDE), width, free, wheel)
            close_wide(wheel)
            city = land_on_city(wheel, width, share(bits, whole(0)))
        if not free[city]:
            city = best_city(pointer(row, WIDE), width, free)
    return city if free[city] else nearest_city(ground, party.free[ant], here)


@inline
def _guided(
    ground: Ground, field: Field, gait: Gait, guide: Guide, party: Party, ant: int, here: int, step: int
) -> int:
    """The city that the guide leads to, or −1 if it leaves the choice to the ant."""
    if len(guide.copied) and step < guide.copied[ant]:
        return whole(guide.head[ant, step])
    if not len(guide.follow) or not party.free[ant, guide.follow[here]]:
        return -1
    bits, city = step_draw(party.keys[ant], step), whole(guide.follow[here])
    if share(bits, whole(1)) >= guide.leave[here]:
        return city
    weights, spin = field.weights[gait.table], share(bits, whole(0))
    return spin_shorter(ground, field, weights, party.free[ant], here, city, spin)


@inline
def _lead(
    ground: Ground,
    field: Field,
    gait: Gait,
    guide: Guide | None,
    party: Party,
    low: int,
    count: int,
    step: int,
    spinners: int,
) -> int:
    """Let the guide overrule the ants that it leads. Returns how many are left to spin a wheel."""
    if guide is None:
        return spinners
    at, to, spinning = party.picks[0], party.picks[1], party.picks[2]
    turn = left = 0
    for k in range(count):
        city, spins = _guided(ground, field, gait, guide, party, low + k, at[k], step), spinning[turn] == k
        spins = spins and turn < spinners
        turn += spins
        if city >= 0:
            to[k] = city
        elif spins:
            spinning[left], party.wheels[left, 0] = k, party.wheels[turn - 1, 0]
            left += 1
    return left


@inline
def _mark(marks: Pointer, city: int) -> None:
    marks[city & 7] |= 0x80000000 >> ((city >> 3) & 31)


@paste
def _step(
    ground: Ground,
    field: Field,
    gait: Gait,
    guide: Guide | None,
    party: Party,
    tours: Cities,
    low: int,
    count: int,
    step: int,
) -> None:
    """`count` ants from `low` on each choose a city. Short, plain loops overlap better than a long one."""
    (cities, slots), width, size = field.near.shape, party.free.shape[1], party.wheels.shape[1]
    weights, near = pointer(field.weights, gait.table * cities * field.weights.shape[2]), pointer(field.near, 0)
    free, keys, wheels = pointer(party.free, low * width), pointer(party.keys, low), pointer(party.wheels, 0)
    small, marks = cities <= MARKABLE, pointer(party.marks, low * 8)
    at = pointer(party.picks, 0)  # where each ant stands,
    to, spinning = pointer(at, ABREAST), pointer(at, 2 * ABREAST)  # where it goes, and who spins a wheel
    path, spinners, greed = pointer(tours, low * cities + step), 0, whole(np.ceil(gait.greed * 2**24))
    for k in range(count):
        bits = step_draw(keys[k], step)
        at[k] = to[k] = path[k * cities - 1]
        spinning[spinners], wheels[spinners * size] = k, share(bits, whole(0))
        spinners += (bits >> 24) & 0xFFFFFF >= greed
    if greed and slots:
        for k in range(count):
            row, wheel = at[k] * slots, pointer(wheels, k * size)
            visits = small, pointer(marks, k * 8), pointer(free, k * width)
            line_up_candidates(pointer(weights, row), pointer(near, row), slots, visits, wheel)
        for k in range(count):
            close_greedy(pointer(wheels, k * size))
        for k in range(count):
            row, wheel = at[k] * slots, pointer(wheels, k * size)
            slot = best_candidate(pointer(weights, row), pointer(near, row), slots, pointer(free, k * width), wheel)
            to[k] = near[row + slot]
    spinners = _lead(ground, field, gait, guide, party, low, count, step, whole(spinners))
    if slots:
        for turn in range(spinners):
            k, wheel = spinning[turn], pointer(wheels, turn * size)
            row, visits = at[k] * slots, (small, pointer(marks, k * 8), pointer(free, k * width))
            add_up_candidates(pointer(weights, row), pointer(near, row), slots, visits, wheel)
        for turn in range(spinners):
            close_narrow(pointer(wheels, turn * size))
        for turn in range(spinners):
            k, wheel = spinning[turn], pointer(wheels, turn * size)
            to[k] = near[at[k] * slots + land_on_candidate(wheel, slots, wheel[0])]
    else:
        for turn in range(spinners):
            k, wheel = spinning[turn], pointer(wheels, turn * size)
            add_up_cities(pointer(weights, at[k] * width), width, pointer(free, k * width), wheel)
        for turn in range(spinners):
            close_wide(pointer(wheels, turn * size))
        for turn in range(spinners):
            wheel = pointer(wheels, turn * size)
            to[spinning[turn]] = land_on_city(wheel, width, wheel[0])
    for k in range(count):
        if not free[k * width + to[k]]:
            to[k] = _choose_further(ground, field, gait, party, low + k, at[k], step)
        city = to[k]
        path[k * cities], free[k * width + city] = city, 0
        _mark(pointer(marks, k * 8), city)


@routine
def _best_next_trail(ground: Ground, field: Field, free: Floats, here: int) -> float:
    best = 0.0
    for column in range(field.trail.shape[1]):
        city = column if field.dense else whole(ground.near[here, column])
        best = max(best, field.trail[here, column] * free[city])
    return best


@inline
def _wear_step(
    ground: Ground, field: Field, wear: Wear, tours: Cities, free: Floats2, low: int, high: int, step: int
) -> None:
    cities, bounds = tours.shape[1], (np.float32(FAINTEST), np.float32(STRONGEST))
    starts, ends = pointer(tours, step - 1), pointer(tours, step if step < cities else 0)
    keep, extra = np.float32(1.0 - wear.decay), np.float32(wear.decay * wear.level)
    for ant in range(low, high):
        a, b = whole(starts[ant * cities]), whole(ends[ant * cities])
        if wear.discount:
            extra = np.float32(wear.decay * wear.discount * _best_next_trail(ground, field, free[ant], b))
        set_edge(ground.near, field, ground.symmetric, a, b, (keep, extra, bounds[0], bounds[1]))


@inline
def _set_out(free: Floats, cities: int, start: int) -> None:
    for city in range(len(free)):
        free[city] = city < cities
    free[start] = 0


@kernel
def walk(
    ground: Ground,
    field: Field,
    gait: Gait,
    wear: Wear | None,
    guide: Guide | None,
    party: Party,
    cycle: int,
    begin: int,
    end: int,
    tours: Cities,
    lengths: Reals,
) -> None:
    """Take steps `begin` to `end` − 1. tours: (ants, cities). Step n also fills `lengths`.

    What is None is not compiled in.
    """
    drop(ground.baton)
    ants, cities = tours.shape
    together = ABREAST
    if wear is not None:
        together = ABREAST if wear.decay == 0 else 1 if wear.sequential else ants
    offset, stride = start_order(gait.key, cycle, cities)
    for low in range(0, ants, together):
        high = min(low + together, ants)
        for ant in range(low, high if begin == 0 else low):
            party.keys[ant] = ant_key(gait.key, cycle, party.first + ant)
            tours[ant, 0] = (offset + (party.first + ant) * stride) % cities
            if guide is not None and len(guide.copied) and guide.copied[ant]:
                tours[ant, 0] = guide.head[ant, 0]
            _set_out(party.free[ant], cities, whole(tours[ant, 0]))
            for word in range(8):
                party.marks[ant, word] = 0
            _mark(pointer(party.marks, ant * 8), whole(tours[ant, 0]))
        for step in range(max(begin, 1), end):
            for some in range(low, high if step < cities else low, ABREAST):
                _step(ground, field, gait, guide, party, tours, some, min(ABREAST, high - some), step)
            if wear is not None and wear.decay:
                _wear_step(ground, field, wear, tours, party.free, low, high, step)
        for ant in range(low, high if end > cities else low):
            lengths[ant] = tour_length(ground, tours[ant])
    pick_up(ground.baton)


@kernel
def wear_along(ground: Ground, field: Field, wear: Wear, tours: Cities, free: Floats2, begin: int, end: int) -> None:
    """Apply the local updates of steps `begin` to `end` − 1 to the trail, exactly as `walk` would."""
    ants, cities = tours.shape
    together = 1 if wear.sequential else ants
    for low in range(0, ants, together):
        for step in range(begin, end):
            for ant in range(low, low + together):
                if step == 0:
                    _set_out(free[ant], cities, whole(tours[ant, 0]))
                free[ant, tours[ant, step % cities]] = 0
            if step:
                _wear_step(ground, field, wear, tours, free, low, low + together, step)
