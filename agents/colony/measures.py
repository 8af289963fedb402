"""What a colony measures of itself, for a recording or a queen. None of it changes the run."""

from typing import Any

import numpy as np

from agents.arrays import Cities, Floats2, Reals
from agents.colony.log import Log
from agents.domains.terrain import BaseTerrain
from agents.exchanges.ends import LinkEnds
from agents.exchanges.link import Link, LinkKey
from agents.kernels.core.jit import unchecked
from agents.kernels.pheromone.choice_info import ChoiceInfo
from agents.kernels.pheromone.measures import measure, new_scratch, shift, sketch
from agents.messages import MEASURES, DepositShared, LengthsShared, LinkMessage
from agents.pheromone.nest import Harvest, Nest
from transport.actor import Address

KERNELS = (measure, sketch, shift)
SKETCHED = 4  # edges of each city


def sampling_gap(cycle: int) -> int:
    """The dearer measures are taken in all cycles up to 32, then in 16 for each doubling."""
    return 1 << max(0, cycle.bit_length() - 5)


def is_sampled(cycle: int) -> bool:
    return cycle % sampling_gap(cycle) == 0


def next_sampled(cycle: int) -> int:
    """Return the first sampled cycle from `cycle` on."""
    return cycle + -cycle % sampling_gap(cycle)


def measure_cycle(
    terrain: BaseTerrain, info: ChoiceInfo, watched: int, tours: Cities, lengths: Reals, out: Reals
) -> int:
    """Fill `out` with `messages.MEASURES`, and return the trail's fingerprint."""
    cells = terrain.trail_layout.cells
    scratch = new_scratch(cells, info, len(tours))
    return unchecked(measure)(cells, info, watched, tours, lengths, scratch, terrain.flags.gil, out)


class Measures:
    """Collects, during a cycle, what a measured colony adds to its report."""

    def __init__(self, terrain: BaseTerrain, partitions: dict[Address, range], log: Log) -> None:
        self.terrain, self._log = terrain, log
        self._influence: dict[str, float] = {}
        self._watched: set[LinkKey] = set()  # the links that have been weighed since the last sampled cycle
        self._partitions = {own.start: address for address, own in partitions.items()}
        self._real: Floats2 | None = None

    def weigh_links(self, nest: Nest, ends: LinkEnds) -> None:
        """In a sampled cycle, note how far each link's factor shifts the ants' choices."""
        if not is_sampled(nest.cycle):
            return
        info = nest.trail.weighed()
        near, rows = info.near, np.empty((1, info.weights.shape[2]), np.float32)
        for link, (values, power, scale, offset) in ends.in_force:
            values = np.take_along_axis(values, near, 1) if near.size and self.terrain.dense else values
            moved = shift(info.weights[0], self._options(nest), values, power, scale, offset, rows)
            self._influence[f"{link.carries}:{link.source}"] = moved

    def accept(self, nest: Nest, ends: LinkEnds, link: Link, message: LinkMessage) -> None:
        """Accept a message, and note how far that shifts the ants' choices, if it takes effect at once."""
        exchange = ends.exchanges[link.key]
        if exchange.biased or exchange.learns or link.key in self._watched:
            return ends.accept(link, message)
        before, own = self._chances(nest), nest.own
        ends.accept(link, message)
        self._watched.add(link.key)
        after = self._chances(nest)
        has_other_stops = before.shape != after.shape or not nest.own.has_cells_of(own)
        self._influence[f"{link.carries}:{link.source}"] = 1.0 if has_other_stops else _shift(before, after)
        return None

    def read(
        self, nest: Nest, harvest: Harvest, swapped: list[LengthsShared | DepositShared]
    ) -> tuple[int, tuple[Any, ...]]:
        """The trail's fingerprint, and the last fields of this cycle's report."""
        terrain, trail, out = nest.terrain, nest.trail, np.empty(len(MEASURES))
        mark = measure_cycle(terrain, trail.choice_info, trail.watched, harvest.tours, harvest.lengths, out)
        out[:2] += terrain.surplus
        if is_sampled(nest.cycle):
            self._watched.clear()
        for message in swapped:
            self._log.hear(self._partitions[message.first], message)
        drawn = trail.layout.sketch(trail.values, SKETCHED) if is_sampled(nest.cycle) else None
        return mark, self.fields(out, drawn)

    def fields(self, measures: Reals, drawn: Cities | None) -> tuple[Any, ...]:
        """Return the last fields of a report: these, and what has been noted since the report before."""
        heard, carried, obeyed = self._log.take()
        influence, self._influence = self._influence or None, {}
        return measures, heard, obeyed, influence, drawn, carried

    def _options(self, nest: Nest) -> Floats2:
        """1 for each weight that is an option, and 0 for padding. A change of costs may change the candidates."""
        if self._real is None or self.terrain is not nest.terrain:
            self.terrain, near = nest.terrain, nest.trail.choice_info.near
            self._real = (near != np.arange(len(near))[:, None] if near.size else self.terrain.real).astype(np.float32)
        return self._real

    def _chances(self, nest: Nest) -> Floats2:
        """Of each option of the first caste, with no city visited; not yet divided by their sum."""
        chances = nest.trail.weighed().weights[0] * self._options(nest)
        return chances / np.maximum(chances.max(1, keepdims=True), np.float32(1e-37))


def _shift(ours: Floats2, theirs: Floats2) -> float:
    """The total variation distance between two tables' rows, averaged."""
    a, b = (table / np.maximum(table.sum(1, keepdims=True), np.float32(1e-37)) for table in (ours, theirs))
    return float(np.abs(a - b).sum() / (2 * len(a)))
