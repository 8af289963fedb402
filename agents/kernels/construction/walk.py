"""Advance a range of ants through a range of steps. One kernel serves every grain.

Step 0 places an ant, steps 1 to n − 1 each choose a city, and step n leads home.
"""

import numpy as np

from agents.arrays import Cities, Ints, Reals
from agents.kernels.construction.batch import (
    AT,
    SPINNING,
    TO,
    Batch,
    spin_among_candidates,
    spin_among_cities,
    take_best_candidates,
)
from agents.kernels.construction.choice import (
    add_up_cities,
    any_open,
    best_city,
    close_wide,
    land_on_city,
    nearest_city,
    spin_shorter,
)
from agents.kernels.construction.inputs import BATCH, NEAREST, RULE, AntState, ChoiceParameters, Guide, LocalUpdate
from agents.kernels.construction.local_update import place, update_walkers
from agents.kernels.construction.marks import WORDS, banks_for, mark
from agents.kernels.construction.own_choice import OwnChoice, ask, show_candidates, show_cities
from agents.kernels.construction.probe import (
    BEYOND_GREEDY,
    BEYOND_NEAREST,
    BEYOND_OWN,
    BEYOND_ROULETTE,
    COPIED,
    FOLLOWED,
    GREEDY,
    LEFT,
    OWN,
    ROULETTE,
    draw_or_probe,
    note,
)
from agents.kernels.core.gil import await_gil, release_gil
from agents.kernels.core.jit import as_bool, as_int, inline, kernel, paste, routine
from agents.kernels.core.random import ant_key, start_order, unit_float
from agents.kernels.core.simd import NARROW, WIDE, float_bits, pointer
from agents.kernels.pheromone.cells import CLOSED, Cells
from agents.kernels.pheromone.choice_info import ChoiceInfo, weigh
from agents.kernels.tsp.distances import Distances, tour_length

_USUAL_SLOTS = 3 * NARROW


@routine
def _choose_further(
    distances: Distances,
    info: ChoiceInfo,
    choice: ChoiceParameters,
    state: AntState,
    probe: Ints | None,
    ant: int,
    here: int,
    step: int,
) -> int:
    """The choice when a first try hit a visited city: the candidates are used up, or rounding erred."""
    slots, width, cities = info.near.shape[1], state.free.shape[1], len(info.near)
    free, wheel = pointer(state.free, ant * width), pointer(state.wheels, 0)
    weights = pointer(info.weights, (choice.table * cities + here) * info.weights.shape[2])
    if slots == 0:
        city = best_city(weights, width, free)
    else:
        near, top, city = pointer(info.near, here * slots), np.float32(0.0), here
        for slot in range(slots if any_open(near, slots, free) else 0):
            if weights[slot] * free[near[slot]] > top:
                top, city = weights[slot], as_int(near[slot])
    if not free[city] and slots and info.dense and choice.beyond != NEAREST:
        row, bits = pointer(state.wheels, state.wheels.shape[1]), draw_or_probe(state.keys[ant], step, probe)
        factors = pointer(info.factors, (choice.table * cities + here) * width)
        weigh(info, pointer(info.trail, here * width), factors, width, pointer(row, WIDE))
        if choice.beyond == RULE and unit_float(bits, as_int(1)) >= choice.greed:
            add_up_cities(pointer(row, WIDE), width, free, wheel)
            close_wide(wheel)
            city = land_on_city(wheel, width, unit_float(bits, as_int(0)))
            note(probe, as_int(BEYOND_ROULETTE))
        else:
            note(probe, as_int(BEYOND_GREEDY))
        if not free[city]:
            city = best_city(pointer(row, WIDE), width, free)
    if free[city]:
        return city
    note(probe, as_int(BEYOND_NEAREST))
    return nearest_city(distances, state.free[ant], here)


@inline
def _guided(
    distances: Distances,
    info: ChoiceInfo,
    choice: ChoiceParameters,
    guide: Guide,
    state: AntState,
    probe: Ints | None,
    ant: int,
    here: int,
    step: int,
) -> int:
    """The city that the guide leads to, or −1 if it leaves the choice to the ant."""
    if len(guide.copied) and step < guide.copied[ant]:
        note(probe, as_int(COPIED))
        return as_int(guide.head[ant, step])
    if not len(guide.follow) or not state.free[ant, guide.follow[here]]:
        return -1
    bits, city = draw_or_probe(state.keys[ant], step, probe), as_int(guide.follow[here])
    note(probe, as_int(FOLLOWED))
    if unit_float(bits, as_int(1)) >= guide.leave[here]:
        return city
    weights, spin = info.weights[choice.table], unit_float(bits, as_int(0))
    shorter = spin_shorter(distances, info, weights, state.free[ant], here, city, spin)
    note(probe, as_int(FOLLOWED if shorter == city else LEFT))
    return shorter


@inline
def _apply_guide(
    distances: Distances,
    info: ChoiceInfo,
    choice: ChoiceParameters,
    guide: Guide | None,
    state: AntState,
    probe: Ints | None,
    low: int,
    count: int,
    step: int,
    spinners: int,
) -> int:
    """Let the guide overrule the ants that it leads. Returns how many are left to spin a wheel."""
    if guide is None:
        return spinners
    at, to, spinning = state.picks[0], state.picks[1], state.picks[2]
    turn = left = 0
    for k in range(count):
        city, spins = _guided(distances, info, choice, guide, state, probe, low + k, at[k], step), spinning[turn] == k
        spins = spins and turn < spinners
        turn += spins
        if city >= 0:
            to[k] = city
        elif spins:
            spinning[left], state.wheels[left, 0] = k, state.wheels[turn - 1, 0]
            left += 1
    return left


@paste
def _step(
    distances: Distances,
    info: ChoiceInfo,
    choice: ChoiceParameters,
    guide: Guide | None,
    state: AntState,
    probe: Ints | None,
    tours: Cities,
    low: int,
    count: int,
    step: int,
) -> None:
    """`count` ants from `low` on each choose a city."""
    cities, slots = info.near.shape
    width = state.free.shape[1]
    size = state.wheels.shape[1]
    weights = pointer(info.weights, choice.table * cities * info.weights.shape[2])
    free = pointer(state.free, low * width)
    marks = pointer(state.marks, low * WORDS)
    keys = pointer(state.keys, low)
    wheels = pointer(state.wheels, 0)
    picks = pointer(state.picks, 0)
    path = pointer(tours, low * cities + step)
    batch = Batch(weights, pointer(info.near, 0), free, marks, wheels, picks, width, size)
    greed = as_int(np.ceil(choice.greed * 2**24))
    spinners = k = as_int(0)
    while k < count and not greed:  # all spin, so no address has to wait for a draw
        picks[AT + k] = path[k * cities - 1]
        picks[SPINNING + k] = k
        wheels[k * size] = unit_float(draw_or_probe(keys[k], step, probe), as_int(0))
        spinners = k = k + 1
    while k < count:
        bits = draw_or_probe(keys[k], step, probe)
        picks[AT + k] = picks[TO + k] = path[k * cities - 1]
        picks[SPINNING + spinners] = k
        wheels[spinners * size] = unit_float(bits, as_int(0))
        spinners += (bits >> 24) & 0xFFFFFF >= greed
        k += 1
    note(probe, as_int(ROULETTE if spinners else GREEDY))
    banks = banks_for(cities)
    usual = slots == _USUAL_SLOTS  # a pass whose sizes are constants is compiled without their tests
    if greed and usual and banks == 1:
        take_best_candidates(batch, as_int(_USUAL_SLOTS), as_int(1), count)
    elif greed and usual and banks:
        take_best_candidates(batch, as_int(_USUAL_SLOTS), as_int(4), count)
    elif greed and slots:
        take_best_candidates(batch, slots, as_int(banks == 1), count)
    spinners = _apply_guide(distances, info, choice, guide, state, probe, low, count, step, spinners)
    if usual and banks == 1:
        spin_among_candidates(batch, as_int(_USUAL_SLOTS), as_int(1), spinners)
    elif usual and banks == 2:
        spin_among_candidates(batch, as_int(_USUAL_SLOTS), as_int(2), spinners)
    elif usual and banks == 4:
        spin_among_candidates(batch, as_int(_USUAL_SLOTS), as_int(4), spinners)
    elif slots:
        spin_among_candidates(batch, slots, as_int(banks == 1), spinners)
    else:
        spin_among_cities(batch, spinners)
    k = as_int(0)
    while k < count:
        if not float_bits(free[k * width + picks[TO + k]]):
            picks[TO + k] = _choose_further(distances, info, choice, state, probe, low + k, picks[AT + k], step)
        k += 1
    k = as_int(0)
    while k < count:
        city = picks[TO + k]
        path[k * cities] = city
        free[k * width + city] = 0
        mark(pointer(marks, k * WORDS), city)
        k += 1


@inline
def _step_by_own_rule(
    distances: Distances,
    info: ChoiceInfo,
    choice: ChoiceParameters,
    own: OwnChoice | None,
    guide: Guide | None,
    state: AntState,
    probe: Ints | None,
    tours: Cities,
    low: int,
    count: int,
    step: int,
) -> None:
    """`_step` with a choice rule of the user's in the place of the roulette and of greed."""
    if own is None:
        return
    (cities, slots), width, options = info.near.shape, state.free.shape[1], info.weights.shape[2]
    weights, near = pointer(info.weights, choice.table * cities * options), pointer(info.near, 0)
    free, marks = pointer(state.free, low * width), pointer(state.marks, low * WORDS)
    path, keys, counts = pointer(tours, low * cities + step), pointer(state.keys, low), pointer(own.counts, 0)
    for k in range(count):
        row, ants_free = as_int(path[k * cities - 1]) * options, pointer(free, k * width)
        if slots:
            visits = banks_for(cities), pointer(marks, k * WORDS), ants_free
            show_candidates(own, k, pointer(weights, row), pointer(near, row), slots, visits)
        else:
            show_cities(own, k, pointer(weights, row), width, ants_free)
    for k in range(count):
        here, city = as_int(path[k * cities - 1]), as_int(-1)
        if guide is not None:
            city = _guided(distances, info, choice, guide, state, probe, low + k, here, step)
        if city < 0:
            note(probe, as_int(OWN if counts[k] else BEYOND_OWN))
            if not counts[k] and info.dense and choice.beyond == RULE:
                every = pointer(state.wheels, state.wheels.shape[1] + WIDE)
                factors = pointer(info.factors, (choice.table * cities + here) * width)
                weigh(info, pointer(info.trail, here * width), factors, width, every)
                show_cities(own, k, every, width, pointer(free, k * width))
            if counts[k]:
                city = ask(own, k, np.float64(unit_float(draw_or_probe(keys[k], step, probe), as_int(0))))
            else:
                city = _choose_further(distances, info, choice, state, probe, low + k, here, step)
        path[k * cities], free[k * width + city] = city, 0
        mark(pointer(marks, k * WORDS), city)


@kernel
def walk(
    distances: Distances,
    info: ChoiceInfo,
    choice: ChoiceParameters,
    local_update: LocalUpdate | None,
    guide: Guide | None,
    own: OwnChoice | None,
    state: AntState,
    probe: Ints | None,
    cycle: int,
    begin: int,
    end: int,
    tours: Cities,
    lengths: Reals,
) -> None:
    """Take steps `begin` to `end` − 1. tours: (ants, cities). Step n also fills `lengths`.

    What is None is not compiled in.
    """
    release_gil(distances.gil_flag)
    ants, cities = tours.shape
    cells = Cells(cities, cities, as_int(CLOSED), distances.symmetric, as_bool(True), info.dense, distances.near)
    together = BATCH
    if local_update is not None:
        together = BATCH if local_update.decay == 0 else 1 if local_update.sequential else ants
    offset, stride = start_order(choice.key, cycle, cities)
    for low in range(0, ants, together):
        high = min(low + together, ants)
        for ant in range(low, high if begin == 0 else low):
            state.keys[ant] = ant_key(choice.key, cycle, state.first + ant)
            tours[ant, 0] = (offset + (state.first + ant) * stride) % cities
            if guide is not None and len(guide.copied) and guide.copied[ant]:
                tours[ant, 0] = guide.head[ant, 0]
            place(state.free[ant], cities, as_int(tours[ant, 0]))
            for word in range(WORDS):
                state.marks[ant, word] = 0
            mark(pointer(state.marks, ant * WORDS), as_int(tours[ant, 0]))
        for step in range(max(begin, 1), end):
            for some in range(low, high if step < cities else low, BATCH):
                count = min(BATCH, high - some)
                if own is None:
                    _step(distances, info, choice, guide, state, probe, tours, some, count, step)
                else:
                    _step_by_own_rule(distances, info, choice, own, guide, state, probe, tours, some, count, step)
            if local_update is not None and local_update.decay:
                update_walkers(cells, info, local_update, tours, state.free, low, high, step)
        for ant in range(low, high if end > cities else low):
            lengths[ant] = tour_length(distances, tours[ant])
    await_gil(distances.gil_flag)
