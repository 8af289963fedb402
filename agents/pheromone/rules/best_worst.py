"""Best-Worst Ant System (Cordón, de Viana, Herrera, Moreno)."""

import numpy as np

from agents.arrays import Ints, Reals, Tour
from agents.guarantees import Guarantee
from agents.kernels.core.jit import unchecked
from agents.kernels.pheromone.edges import change_edges
from agents.pheromone.nest import Harvest, Nest
from agents.pheromone.rules.rule import RULES, TrailRule

_RAMP = 1000  # cycles after a restart in which mutations grow to their full size
_ALIKE = 0.05  # restart once the worst tour has fewer than this share of edges that the best lacks


@RULES.add("best-worst")
class BestWorst(TrailRule, guarantees=Guarantee.TRUSTED):
    """The best tour so far deposits; the worst tour's other edges evaporate twice; some edges mutate."""

    reads = ("mutation",)
    kernels = (change_edges,)
    derived = ("_best",)
    remembers = ("restarted",)

    def __init__(self, nest: Nest) -> None:
        super().__init__(nest)
        self.restarted = 0
        self._best: tuple[Tour | None, Ints] = None, np.empty(0, np.int64)

    def update(self, harvest: Harvest) -> None:
        nest, keep = self.nest, 1.0 - self.nest.settings.evaporation
        assert nest.best_tour is not None
        nest.trail.blend(keep)
        nest.trail.blend_along(nest.best_tour, 1.0, nest.share(nest.best_length))
        cells = self._cells_of(nest.best_tour)
        starts, ends = self._lacking(cells, harvest.tours[harvest.lengths.argmax()])
        if len(starts) < _ALIKE * len(cells):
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

    def _cells_of(self, best: Tour) -> Ints:
        """Return the numbers of the best tour's edges, in ascending order."""
        terrain = self.nest.terrain
        if self._best[0] is not best:
            self._best = best, np.sort(terrain.layout.number(*terrain.edges(best)))
        return self._best[1]

    def _lacking(self, cells: Ints, worst: Tour) -> tuple[Tour, Tour]:
        """Return the edges of `worst` that are not among these `cells`."""
        terrain = self.nest.terrain
        starts, ends = terrain.edges(worst)
        numbers = terrain.layout.number(starts, ends)
        lacks = cells.searchsorted(numbers) == cells.searchsorted(numbers, "right")
        return starts[lacks], ends[lacks]

    def _mutate(self) -> None:
        nest, terrain, random = self.nest, self.nest.terrain, self.nest.random("mutation")
        starts = (random.random(terrain.rows) < nest.settings.mutation).nonzero()[0].astype(np.uint32)
        ends = terrain.near[starts, random.integers(terrain.likely, size=len(starts))]
        size = min(1.0, (nest.cycle - self.restarted) / _RAMP) * self.settled(nest.share(nest.best_length))
        self._change(starts, ends, 1.0, np.array([-size, size])[random.integers(2, size=len(starts))])

    def _change(self, starts: Tour, ends: Tour, keep: float, amounts: Reals) -> None:
        terrain, values = self.nest.terrain, self.nest.trail.values
        if terrain.symmetric:  # one row for each edge, whichever way it was named
            starts, ends = np.minimum(starts, ends), np.maximum(starts, ends)
        old = np.empty((len(starts), 1 if terrain.dense else values.shape[1]), np.float32)
        edges = np.ascontiguousarray(starts, np.uint32), np.ascontiguousarray(ends, np.uint32)
        if not unchecked(change_edges)(terrain.trail_layout.cells, values, *edges, keep, amounts, old):
            raise terrain.out_of_range()
        self.nest.trail.touch()
