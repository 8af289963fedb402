"""Runs a colony's cycles as stages in one compiled driver, while nothing can observe its messages to its ants."""

import math
from itertools import accumulate
from time import perf_counter
from typing import NamedTuple

import numpy as np

from agents.ants.dispatch import Dispatcher, Squad
from agents.arrays import Ints, Reals2
from agents.colony.algorithm import Algorithm
from agents.guarantees import Guarantee
from agents.kernels.core.jit import unchecked
from agents.kernels.core.stages import Cell, Stages, can_stage
from agents.kernels.driver import CYCLE, RECORDS, Outputs, run_cycles
from agents.kernels.pheromone import measures, update
from agents.messages import MEASURES
from agents.parts import guarantees
from agents.pheromone.laying import StagedLaying
from agents.pheromone.nest import Harvest
from agents.pheromone.rules.rule import StagedRule

_LONGEST = 0.004  # seconds that the driver runs at a time, so that the colony answers promptly
_MOST_RECORDS = 64


class QuietRows(NamedTuple):
    """For each of some cycles, the ants' lengths, the trail's fingerprint and the measures, as far as they are kept."""

    lengths: Reals2
    fingerprints: Ints | None
    measures: Reals2 | None


class Ran(NamedTuple):
    """What the driver has done.

    Attributes:
        quiet: The cycles of which there is no more to tell than their rows, if there were any.
        built: The tours of one more cycle, which Python has to finish, if there was one.
        is_updated: Whether that cycle's trail update has been made already.
    """

    quiet: QuietRows | None
    built: Harvest | None
    is_updated: bool


class CompiledCycle:
    """The stages of a colony whose ants are one actor: build and search, update the trail, measure.

    Args:
        measured: Whether each cycle is measured.
        marked: Whether each cycle's trail is fingerprinted.
    """

    def __init__(self, algorithm: Algorithm, dispatcher: Dispatcher, measured: bool, marked: bool) -> None:
        self._algorithm = algorithm
        ants = self._ants = dispatcher.squads[0].actor
        nest = self._nest = algorithm.nest
        self._program = np.zeros(RECORDS + _MOST_RECORDS, np.int64)
        self._cycle = Cell(self._program, CYCLE)
        self._known: dict[int, object] = {}
        (self._caste,) = algorithm.castes.values()
        self._building = Stages(self._known)
        guide = self._caste.staged_guide(self._building, self._cycle) if self._caste.guided else None
        self._built = Harvest(*ants.stage(self._building, dispatcher.request(guide), self._cycle))
        flags = nest.terrain.flags
        self._outputs = Outputs(self._built.lengths, np.empty(len(MEASURES) if measured else 0), flags.halt, flags.gil)
        self._measuring = self._staged_measures(measured, marked)
        self._weighing = Stages(self._known)
        nest.trail.weigh(self._weighing)
        self._updating = Stages()
        self._outdates_weights = False
        self._update_of: object = None  # what the rule said its stages depend on
        self._best_tour = nest.best_tour
        self._settings, self._trail = nest.settings, nest.trail
        self._run_cycles = unchecked(run_cycles)
        self._seconds = _LONGEST  # that one cycle last took
        self._link()

    @staticmethod
    def fits(algorithm: Algorithm, squads: list[Squad]) -> bool:
        """Return whether the colony's tours can be built by stages."""
        settings, (caste, *others) = algorithm.nest.settings, algorithm.castes.values()
        if others or len(squads) > 1 or (settings.searches and settings.search_share < 1):
            return False
        guides = not caste.guided or guarantees(caste, Guarantee.STAGED)
        is_staged = guarantees(algorithm.construction, Guarantee.STAGED)
        return guides and is_staged and squads[0].actor.can_stage(settings) and can_stage()

    @property
    def is_current(self) -> bool:
        """Whether no part has given the nest other settings or another trail."""
        return self._nest.settings is self._settings and self._nest.trail is self._trail

    def run(self, last: int, may_update: bool, in_full: int) -> Ran:
        """Run the cycle under way, and further ones up to `last` for as long as Python has nothing to do in them.

        Without `may_update`, or with a part that is written in Python, it only builds this cycle's tours. The cycle
        `in_full` is never counted as quiet.
        """
        nest, first = self._nest, self._nest.cycle
        until, shorter_than = self._prepare_update() if may_update else (0, math.inf)
        if until < first:
            shorter_than = math.inf
        count = max(1, min(last - first + 1, until - first + 1, int(_LONGEST / self._seconds)))
        ants = len(self._built.lengths)
        log = np.empty((count, ants + len(self._outputs.measures)))
        marks = np.empty(count, np.int64)
        nest.trail.weighed()
        began = perf_counter()
        updated = self._run_cycles(self._program, self._outputs, first, shorter_than, log, marks)
        nest.cycle = self._program.item(CYCLE)
        ran = nest.cycle + 1 - first
        self._seconds = (perf_counter() - began) / ran + 1e-9
        self._ants.raise_faults()
        if updated == ran and self._outdates_weights:
            nest.trail.touch()
        rows = min(updated, in_full - first)
        quiet = None
        if rows:
            fingerprints = marks[:rows] if self._measuring.records else None
            quiet = QuietRows(log[:rows, :ants], fingerprints, log[:rows, ants:] if log.shape[1] > ants else None)
        if updated < ran:  # Python parts may keep what they are given
            return Ran(quiet, Harvest(self._built.tours.copy(), log[rows, :ants]), False)
        self._algorithm.keep_harvest(self._built)
        return Ran(quiet, Harvest(self._built.tours, log[rows, :ants]) if rows < ran else None, True)

    def _prepare_update(self) -> tuple[int, float]:
        """Return the last cycle that the staged update holds for, and the length below which it does not."""
        rule, caste, nest = self._algorithm.rule, self._caste, self._nest
        is_staged = guarantees(rule, Guarantee.STAGED) and (not caste.learns or guarantees(caste, Guarantee.STAGED))
        if not is_staged or not isinstance(rule, StagedRule) or nest.best_tour is None:
            return 0, math.inf
        steady = rule.steady()
        is_outdated = steady.depends_on != self._update_of or nest.best_tour is not self._best_tour
        if is_outdated and steady.until >= nest.cycle:
            self._updating = stages = Stages(self._known)
            harvest = caste.staged_learning(stages, self._built) if caste.learns else self._built
            laying = StagedLaying(nest, harvest, rule.favoured(), stages, self._cycle)
            rule.lay_harvest(laying)
            self._outdates_weights = laying.outdates_weights
            self._update_of = steady.depends_on
            self._best_tour = nest.best_tour
            self._link()
        return steady.until, steady.shorter_than

    def _staged_measures(self, measured: bool, marked: bool) -> Stages:
        stages, trail = Stages(self._known), self._nest.trail
        cells, info, built = trail.layout.cells, trail.choice_info, self._built
        if measured:
            scratch = measures.new_scratch(cells, info, len(built.lengths))
            outputs = scratch, np.zeros(8, np.int64), self._outputs.measures  # only the driver hands the GIL over
            stages.call(measures.measure, cells, info, trail.watched, built.tours, built.lengths, *outputs)
        elif marked:
            stages.call(update.fingerprint, trail.values)
        return stages

    def _link(self) -> None:
        """Write the phases into the program."""
        weighing = self._weighing if self._outdates_weights else Stages()
        phases = [stages.addresses() for stages in (weighing, self._building, self._updating, self._measuring)]
        bounds = list(accumulate(map(len, phases), initial=RECORDS))
        words = bounds + [address for phase in phases for address in phase]
        self._program[CYCLE + 1 : bounds[-1]] = words
