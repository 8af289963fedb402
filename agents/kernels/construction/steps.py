"""Builds solutions of any domain: at each step an ant weighs the open components, and takes one."""

from typing import NamedTuple

import numpy as np

from agents.arrays import Cities, Ints, Ints2, Reals
from agents.kernels.construction.inputs import ChoiceParameters, Guide, LocalUpdate
from agents.kernels.construction.own_choice import OwnChoice, ask
from agents.kernels.construction.probe import COPIED, GREEDY, OWN, ROULETTE
from agents.kernels.core.jit import as_int, inline, kernel
from agents.kernels.core.random import START, ant_key, below, draw, step_draw, unit_float
from agents.kernels.pheromone.cells import Cells, row_of
from agents.kernels.pheromone.choice_info import ChoiceInfo, exp2, log2
from agents.kernels.pheromone.update import change_along
from agents.kernels.steps.hooks import (
    BAD_HEURISTIC,
    COMPLETE_RAISED,
    FINE,
    NOTHING_OPEN,
    OPTIONS_RAISED,
    TOO_LONG,
    call_on_copy,
)

PROBED_POSITION, PROBED_BITS, BRANCH, ROW, STEP, CHOSEN = range(6)


class Rules(NamedTuple):
    """A domain, as the construction reads it."""

    cells: Cells
    options: int  # the address of that hook; 0 for permutations
    complete: int  # likewise; 0 if a solution is complete once its row is full
    any_order: bool  # each ant fills the positions in an order of its own
    may_fail: bool  # an ant that has nothing open, or no step left, has failed; that is no fault


class Work(NamedTuple):
    """The working memory of one ant. After a fault or a probe it shows how things stood."""

    solution: Ints
    copy: Ints
    order: Ints  # of the positions
    heuristic: Reals  # by component; 0 where it is not open
    probe: Ints  # stop at PROBED_POSITION, if that is not −1, having drawn PROBED_BITS there
    dead_ends: Ints2  # a row for each step back that is allowed: the step, and the component that was taken back
    decided: Ints  # by position: the steps back before its last choice, in the last run without a probe


def new_work(size: int, steps: int, backtracks: int = 0) -> Work:
    solution, copy, order, decided = np.zeros((4, steps), np.int64)
    return Work(solution, copy, order, np.zeros(size), np.full(6, -1), np.zeros((backtracks, 2), np.int64), decided)


@inline
def _begin(rules: Rules, guide: Guide, work: Work, ant: int, key: int) -> None:
    """Shuffle the positions, and take what the guide gives."""
    size, bits = rules.cells.size, draw(key, as_int(START))
    for component in range(size):
        work.heuristic[component] = 1
    for position in range(len(work.order)):
        other = below(draw(bits, position), position + 1) if rules.any_order else position
        work.order[position] = work.order[other]
        work.order[other], work.solution[position] = position, size
        if len(guide.copied) and position < guide.copied[ant] and guide.head[ant, position] < size:
            work.solution[position], work.heuristic[guide.head[ant, position]] = guide.head[ant, position], 0


@inline
def _open(rules: Rules, work: Work, step: int) -> int:
    """Let the domain say which components are open. Returns a fault."""
    for component in range(rules.cells.size):
        work.heuristic[component] = 0
    if np.isnan(call_on_copy(rules.options, work.solution, step, work.copy, work.heuristic)):
        return OPTIONS_RAISED
    top = 0.0
    for value in work.heuristic:
        if not 0 <= value < np.inf:
            return BAD_HEURISTIC
        top = max(top, value)
    return FINE if top else NOTHING_OPEN


@inline
def _close_dead_ends(work: Work, step: int, backs: int, recurs: bool) -> int:
    """Close the components that the ant has taken back. Returns a fault.

    If components recur in a solution, as directions do, each is closed only at the step from which it was taken back.
    """
    for back in range(backs - 1, -1, -1):
        if recurs and work.dead_ends[back, 0] < step:  # the earlier ones followed another partial solution
            break
        if not recurs or work.dead_ends[back, 0] == step:
            work.heuristic[work.dead_ends[back, 1]] = 0
    for value in work.heuristic:
        if value > 0:
            return FINE
    return NOTHING_OPEN


@inline
def _last_recurs(solution: Ints, last: int) -> bool:
    """Return whether the component at `last` stands at an earlier position too."""
    position = 0
    while solution[position] != solution[last]:
        position += 1
    return position < last


@inline
def _weigh(info: ChoiceInfo, table: int, row: int, beta: float, heuristic: Reals, own: OwnChoice) -> None:
    """List the open components with their weights, as a choice rule is shown them."""
    count, top, weights, options = 0, 0.0, own.weights[0], own.options[0]
    for component in range(len(heuristic)):
        options[count], weights[count] = component, info.weights[table, row, component]
        count, top = count + (heuristic[component] > 0), max(top, heuristic[component])
    for k in range(count if beta else 0):
        weights[k] *= exp2(np.float32(beta) * log2(np.float32(max(heuristic[options[k]] / top, 1e-37))))
    own.counts[0] = count


@inline
def _choose(own: OwnChoice, greed: float, bits: int) -> tuple[int, int]:
    """The component, and the branch that chose it."""
    weights, count, spin = own.weights[0], own.counts[0], np.float64(unit_float(bits, as_int(0)))
    if own.address:
        return ask(own, as_int(0), spin), OWN
    total, heaviest = 0.0, 0
    for k in range(count):
        total, heaviest = total + weights[k], k if weights[k] > weights[heaviest] else heaviest
    if unit_float(bits, as_int(1)) < greed:
        return as_int(own.options[0, heaviest]), GREEDY
    k, reached = 0, weights[0]
    while k < count - 1 and reached <= spin * total:
        k += 1
        reached += weights[k]
    return as_int(own.options[0, k]), ROULETTE


@kernel
def construct(
    rules: Rules,
    info: ChoiceInfo,
    choice: ChoiceParameters,
    beta: float,
    update: LocalUpdate,
    guide: Guide,
    own: OwnChoice,
    work: Work,
    cycle: int,
    first: int,
    keys: Ints,
    tours: Cities,
    costs: Reals,
) -> int:
    """Fill each row of `tours`, and set `costs` to inf where an ant has failed. Returns a fault.

    Each ant applies its local update before the next one starts.
    """
    size, steps, solution, probe = rules.cells.size, tours.shape[1], work.solution, work.probe
    for ant in range(len(tours)):
        keys[ant] = key = ant_key(choice.key, cycle, first + ant)
        _begin(rules, guide, work, ant, key)
        step = backs = 0
        recurs = False
        while True:
            probe[STEP] = step
            done = call_on_copy(rules.complete, solution, step, work.copy, work.heuristic) if rules.complete else 0.0
            if np.isnan(done):
                return COMPLETE_RAISED
            if step == steps and rules.complete and not done:
                if not rules.may_fail:
                    return TOO_LONG
                costs[ant] = np.inf
            if done or step == steps:
                break
            position, branch = work.order[step], COPIED
            row, probed = row_of(rules.cells, position, solution[position - 1]), position == probe[PROBED_POSITION]
            if probe[PROBED_POSITION] < 0:
                work.decided[position] = backs
            probed = probed and backs >= work.decided[position]
            if solution[position] == size:
                fault = _open(rules, work, step) if rules.options else FINE
                if backs and not fault:
                    fault = _close_dead_ends(work, step, backs, recurs)
                if fault == NOTHING_OPEN and rules.may_fail and step and backs < len(work.dead_ends):
                    step -= 1
                    work.dead_ends[backs, 0] = step
                    work.dead_ends[backs, 1] = solution[step]
                    solution[step] = size
                    backs += 1
                    continue
                if fault == NOTHING_OPEN and rules.may_fail:
                    costs[ant] = np.inf
                    break
                if fault:
                    return fault
                _weigh(info, choice.table, row, beta if rules.options else 0.0, work.heuristic, own)
                bits = probe[PROBED_BITS] if probed else step_draw(key, position)
                solution[position], branch = _choose(own, choice.greed, bits)
            if probed:
                probe[BRANCH], probe[ROW], probe[CHOSEN] = branch, row, solution[position]
                return FINE
            work.heuristic[solution[position]] = 0
            if len(work.dead_ends) and rules.options and not recurs:
                recurs = _last_recurs(solution, step)
            step += 1
        for position in range(steps):
            tours[ant, position] = solution[position]
        if update.decay:
            change_along(rules.cells, info, tours[ant], 1.0 - update.decay, update.decay * update.level, 0.0, np.inf)
    return FINE
