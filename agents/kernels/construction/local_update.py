"""Dorigo's local update: an ant changes the pheromone on each cell as it uses it."""

import numpy as np

from agents.arrays import Cities, Floats, Floats2
from agents.kernels.construction.hints import prefetch
from agents.kernels.construction.inputs import LocalUpdate
from agents.kernels.core.jit import as_bool, as_int, inline, kernel, routine
from agents.kernels.core.simd import pointer
from agents.kernels.pheromone.cells import CLOSED, Cells, component_of, row_of
from agents.kernels.pheromone.choice_info import ChoiceInfo, set_edge
from agents.kernels.pheromone.update import FAINTEST, STRONGEST

F = np.float32


@routine
def _best_next_trail(cells: Cells, info: ChoiceInfo, free: Floats, here: int) -> float:
    best = 0.0
    for column in range(info.trail.shape[1]):
        best = max(best, info.trail[here, column] * free[component_of(cells, here, column)])
    return best


@inline
def update_step(
    cells: Cells, info: ChoiceInfo, update: LocalUpdate, tours: Cities, free: Floats2, low: int, high: int, step: int
) -> None:
    """Update the cells that ants `low` to `high` − 1 used in this step. A closed tour's last step leads home."""
    steps = tours.shape[1]
    closed = cells.rows_by == CLOSED  # a constant in `walk`, whose innermost loop then has none of these tests
    starts = pointer(tours, step - 1 if closed or step else 0)
    ends = pointer(tours, step if step < steps else 0)
    keep = F(1.0 - update.decay)
    extra = F(update.decay * update.level)
    ant = low
    while ant < high:  # `range` would be slower
        row = row_of(cells, step, as_int(starts[ant * steps]))
        component = as_int(ends[ant * steps])
        if closed or component < cells.size:
            if update.discount:
                extra = F(update.decay * update.discount * _best_next_trail(cells, info, free[ant], component))
            set_edge(cells.near, info, cells.symmetric, row, component, (keep, extra, F(FAINTEST), F(STRONGEST)))
        ant += 1


@inline
def update_walkers(
    cells: Cells, info: ChoiceInfo, update: LocalUpdate, tours: Cities, free: Floats2, low: int, high: int, step: int
) -> None:
    """`update_step` for closed tours. It is compiled once more for ACS's usual settings, which are then constants."""
    if not (info.dense and cells.symmetric and info.alpha == 1.0 and len(info.weights) == 1 and not update.discount):
        update_step(cells, info, update, tours, free, low, high, step)
        return
    _prefetch_cells(info, tours, low, high, step)
    true = as_bool(True)
    cells = Cells(cells.size, cells.steps, cells.rows_by, true, true, true, cells.near)
    tables = info.trail, info.factors, info.near, info.option_factors, info.weights
    info = ChoiceInfo(*tables, true, 1.0, info.insensitivity, info.scale)
    update = LocalUpdate(update.decay, update.level, 0.0, update.sequential)
    update_step(cells, info, update, tours, free, low, high, step)


@inline
def _prefetch_cells(info: ChoiceInfo, tours: Cities, low: int, high: int, step: int) -> None:
    """Have the cache misses of all ants overlap, since a dense trail soon outgrows the cache."""
    steps = tours.shape[1]
    columns = info.trail.shape[1]
    slots = info.near.shape[1]
    path = pointer(tours, step)
    ant = low
    while ant < high and step < steps:
        here = as_int(path[ant * steps - 1])
        city = as_int(path[ant * steps])
        prefetch(pointer(info.trail, 0), here * columns + city)
        prefetch(pointer(info.trail, 0), city * columns + here)
        prefetch(pointer(info.near, 0), city * slots)
        prefetch(pointer(info.option_factors, 0), city * slots)
        prefetch(pointer(info.weights, 0), city * slots)
        ant += 1


@inline
def place(free: Floats, cities: int, start: int) -> None:
    """Mark every city but `start` as unvisited."""
    for city in range(len(free)):
        free[city] = city < cities
    free[start] = 0


@kernel
def apply_local_updates(
    cells: Cells, info: ChoiceInfo, update: LocalUpdate, tours: Cities, free: Floats2, begin: int, end: int
) -> None:
    """Apply the local updates of steps `begin` to `end` − 1, exactly as the ants would.

    free: (ants, padded components), kept from call to call. Only an update with a discount uses it.
    """
    ants, steps = tours.shape
    closed = as_int(cells.rows_by == CLOSED)
    together = 1 if update.sequential else ants
    for low in range(0, ants, together):
        for step in range(begin, min(end, steps + closed)):
            for ant in range(low, low + together if update.discount else low):
                if step == 0:
                    place(free[ant], cells.size, as_int(tours[ant, 0]))
                free[ant, tours[ant, step % steps]] = 0
            if step >= closed:
                update_step(cells, info, update, tours, free, low, low + together, step)
