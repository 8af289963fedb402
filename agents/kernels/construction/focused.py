"""Focused ants (Skinderowicz), which edit a source tour in place, write the edit down, and undo it."""

from typing import NamedTuple

import numpy as np

from agents.arrays import Cities, Floats2, Ints, Nodes, Reals, Scalar, Tour
from agents.kernels.core.gil import await_gil, peek, release_gil
from agents.kernels.core.jit import as_bool, as_int, inline, kernel, paste
from agents.kernels.core.random import SEARCH, START, ant_key, draw, step_draw, unit_float
from agents.kernels.core.simd import pointer
from agents.kernels.search.candidate_graph import CandidateGraph, loose_neighbour
from agents.kernels.search.k_opt import (
    EDIT_EDGES,
    FREE,
    gain_of,
    leaves_a_tour,
    make,
    new_stamp,
    take_on,
    write_edit,
)
from agents.kernels.search.lk import LkParameters, descend, kick
from agents.kernels.search.two_level_list import (
    MARK,
    ListMemory,
    TwoLevelList,
    beyond,
    in_base,
    list_in,
    load,
    node,
    settle,
    unload,
    wake,
)
from agents.kernels.tsp.distances import Distances

MOST_MOVES = 64


class EditTask(NamedTuple):
    """What the focused ants of one cycle work from."""

    key: int  # the colony's random stream
    cycle: int
    focus: int  # new edges that an ant chooses
    source: Tour
    starts: Ints  # for each ant of the colony
    near: Cities
    weights: Floats2
    probed_step: int  # for the debugger: the step that takes `probed_draw` as its draw; 0 in a run
    probed_draw: int


@inline
def _spin(task: EditTask, tour_list: TwoLevelList, here: int, stamp: Scalar, spin: Scalar) -> int:
    """An unvisited candidate, by roulette in the order of the slots; or −1."""
    near, weights, target, chosen = task.near[here], task.weights[here], np.inf, -1
    for _ in range(2):  # first to add up, then to stop at the target
        total = 0.0
        for slot in range(len(near)):
            if total <= target and node(tour_list, near[slot])[MARK] != stamp:
                total, chosen = total + weights[slot], as_int(near[slot])
        target = spin * total
    return chosen


@paste
def _walk(
    distances: Distances, graph: CandidateGraph, tour_list: TwoLevelList, task: EditTask, key: int, path: Nodes
) -> Scalar:
    """Walk on from path[0]; each chosen city is taken out of the tour and put next. Returns the gain."""
    here, stamp, gain, new, ends = as_int(path[0]), new_stamp(tour_list), 0.0, 0, tour_list.ends
    ahead = loose_neighbour(graph, tour_list, here, draw(key, as_int(START)) & 1)
    for step in range(1, MOST_MOVES):
        node(tour_list, here)[MARK] = stamp
        bits = task.probed_draw if step == task.probed_step else step_draw(key, step)
        city = _spin(task, tour_list, here, stamp, unit_float(bits, as_int(0))) if new < task.focus else -1
        path[step] = city
        if city < 0:
            break
        entry = city + graph.twin
        if entry == ahead:
            ahead = beyond(tour_list, entry if graph.twin else here, city)
        else:
            new += not in_base(tour_list, here, entry)
            ends[0], ends[1], ends[2], ends[3] = here, ahead, loose_neighbour(graph, tour_list, entry, as_int(0)), entry
            ends[4], ends[5] = city, loose_neighbour(graph, tour_list, city, as_int(1))
            for end in range(6):
                tour_list.mates[end] = (end + 3) % 6
                wake(tour_list, as_int(ends[end]))
            leaves_a_tour(tour_list, as_int(3))
            make(tour_list, as_int(3))
            gain += gain_of(distances, graph, tour_list, as_int(3))
        here = city
    return gain


@kernel
def edit_source(
    distances: Distances,
    graph: CandidateGraph,
    memory: ListMemory,
    lk: LkParameters,
    task: EditTask,
    first: int,
    edits: Cities,
    gains: Reals,
    path: Nodes,
) -> None:
    """Let the ants from `first` on each edit the source. `path` is left with the last one's cities, and then −1."""
    release_gil(distances.gil_flag)
    tour_list = list_in(memory)
    load(tour_list, task.source)
    for ant in range(len(edits)):
        if peek(distances.halt, 0):
            break
        key, start = ant_key(task.key, task.cycle, first + ant), as_int(task.starts[first + ant])
        path[0], bits = start, draw(key, as_int(SEARCH))
        gain = _walk(distances, graph, tour_list, task, key, path)
        for number in range(lk.kicks):
            gain += kick(distances, graph, tour_list, start, draw(bits, number))
        gain += descend(distances, graph, tour_list, lk, as_bool(False))
        if gain >= 0 and not write_edit(tour_list, pointer(edits, ant * edits.shape[1])):
            gain = 0.0
        gains[ant] = gain
        settle(tour_list, as_bool(False))
    await_gil(distances.gil_flag)


@kernel
def merge(graph: CandidateGraph, memory: ListMemory, tour: Tour, edits: Cities, order: Ints) -> None:
    """Apply to `tour`, in that order, each edit that still fits. A damaged edit does not."""
    tour_list = list_in(memory)
    load(tour_list, tour)
    spare = pointer(tour_list.work, FREE)
    for ant in order:
        edges = as_int(edits[ant, 0])
        if 1 < edges <= EDIT_EDGES:
            for end in range(4 * edges):
                spare[end] = edits[ant, 1 + end] & 0x7FFFFFFF
            if take_on(graph, tour_list, as_int(0), edges, spare, pointer(spare, 2 * edges)) and leaves_a_tour(
                tour_list, edges
            ):
                make(tour_list, edges)
                settle(tour_list, as_bool(True))
    unload(tour_list, tour)
