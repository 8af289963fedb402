"""Best-Worst Ant System (Cordón, de Viana, Herrera, Moreno)."""

import numpy as np

from agents.arrays import Ints, Reals, Tour
from agents.guarantees import Guarantee
from agents.kernels.pheromone.update import FAINTEST
from agents.pheromone.nest import Harvest, Nest
from agents.pheromone.rules.rule import RULES, TrailRule

_RAMP = 1000  # cycles after a restart in which mutations grow to their full size
_ALIKE = 0.05  # restart once the worst tour has fewer than this share of edges that the best lacks


@RULES.add("best-worst")
class BestWorst(TrailRule, guarantees=Guarantee.TRUSTED):
    """The best tour so far deposits; the worst tour's other edges evaporate twice; some edges mutate."""

    reads = ("mutation",)
    remembers = ("restarted",)

    def __init__(self, nest: Nest) -> None:
        super().__init__(nest)
        self.restarted = 0

    def update(self, harvest: Harvest) -> None:
        nest, keep = self.nest, 1.0 - self.nest.settings.evaporation
        assert nest.best_tour is not None
        nest.trail.blend(keep)
        nest.trail.blend_along(nest.best_tour, 1.0, nest.share(nest.best_length))
        starts, ends = self._lacking(nest.best_tour, harvest.tours[harvest.lengths.argmax()])
        if len(starts) < _ALIKE * len(nest.terrain.edges(nest.best_tour)[0]):
            self.restart()
        else:
            self._change(starts, ends, keep, np.zeros(len(starts)))
            self._mutate()

    def restart(self) -> None:
        super().restart()
        self.restarted = self.nest.cycle

    def needs(self, lengths: Reals) -> Ints:
        return lengths.argmax(0, keepdims=True)

    def ceiling(self) -> float:
        return self.settled(self.nest.first_share)

    def _lacking(self, best: Tour, worst: Tour) -> tuple[Tour, Tour]:
        """The edges of `worst` that `best` does not have."""
        terrain = self.nest.terrain
        starts, ends = terrain.edges(worst)
        shared = np.isin(terrain.layout.number(starts, ends), terrain.layout.number(*terrain.edges(best)))
        return starts[~shared], ends[~shared]

    def _mutate(self) -> None:
        nest, terrain, random = self.nest, self.nest.terrain, self.nest.random("mutation")
        starts = np.flatnonzero(random.random(terrain.rows) < nest.settings.mutation).astype(np.uint32)
        ends = terrain.near[starts, random.integers(terrain.likely, size=len(starts))]
        size = min(1.0, (nest.cycle - self.restarted) / _RAMP) * self.settled(nest.share(nest.best_length))
        self._change(starts, ends, 1.0, size * random.choice([-1.0, 1.0], len(starts)))

    def _change(self, starts: Tour, ends: Tour, keep: float, amounts: Reals) -> None:
        terrain, values = self.nest.terrain, self.nest.trail.values
        if terrain.symmetric:  # one row for each edge, whichever way it was named
            starts, ends = np.minimum(starts, ends), np.maximum(starts, ends)
        for rows, others in [(starts, ends), (ends, starts)][: 1 + terrain.symmetric]:
            edges, columns = terrain.locate(rows, others)
            at = rows[edges], columns
            values[at] = np.maximum(values[at] * keep + amounts[edges], FAINTEST)
        self.nest.trail.touch()
