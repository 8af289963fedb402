"""A trail rule that sets its own lower limit, for domains of which little is known."""

import math

import numpy as np

from agents.arrays import Ints, Tour
from agents.pheromone.nest import Harvest, Nest
from agents.pheromone.rules.rule import RULES, TrailRule
from agents.settings import Settings

_LOWEST = 1e-5  # of the lower limit
_HIGHEST = 0.5
_START = 0.2  # of every cell


@RULES.add("adaptive")
class Adaptive(TrailRule):
    """The trail moves towards the best solution since the restart, or the latest that is as good.

    That solution's cells tend to 1, and the others to a lower limit. The limit rises while more than the share
    `repeats` of the ants get the best cost again, and falls while fewer do. In other rows, the solution's components
    tend to the square root of the limit, so that an ant that has left the solution finds its way back. Only the order
    of costs counts, and not their size.
    """

    reads = ("repeats", "restart_after")
    remembered_tours = ("tour",)
    remembers = ("tour", "length", "found", "floor", "endings")

    def __init__(self, nest: Nest) -> None:
        super().__init__(nest)
        self.tour: Tour | None = None
        self.length = math.inf
        self.found = 0  # the cycle that last lowered `length`
        self.floor = min(_HIGHEST, 1 / math.sqrt(nest.terrain.layout.size) / 4)
        self.endings: Ints = np.zeros(nest.terrain.layout.size, np.int64)  # how many solutions each component has ended

    @classmethod
    def objection(cls, settings: Settings) -> str | None:
        """It reads no `depositor`, so it can take the place of any algorithm's rule."""
        return None

    def update(self, harvest: Harvest) -> None:
        nest, settings = self.nest, self.nest.settings
        self._count_endings(harvest)
        repeated = np.isclose(harvest.lengths, self.length, rtol=1e-12, atol=0)
        if self.tour is not None:
            self.floor *= math.exp(float(repeated.mean()) - settings.repeats)
            self.floor = min(max(self.floor, _LOWEST), _HIGHEST)
        tour, length = harvest.best()
        if length < self.length and not repeated[harvest.lengths.argmin()]:
            self._note(tour, length)
        elif repeated.any():
            equals = harvest.tours[repeated]
            self.tour = equals[(equals != self.tour).any(1).argmax()].copy()
        if self.tour is not None:
            self._move_trail(self.tour)
        if 0 < settings.restart_after <= nest.cycle - self.found:
            self.restart()

    def restart(self) -> None:
        super().restart()
        self.tour = None
        self.length = math.inf

    def welcome(self, tour: Tour, length: float, weight: float) -> None:
        super().welcome(tour, length, weight)
        if weight > 0 and length < self.length:
            self._note(tour, length)

    def lay(self, tour: Tour, length: float, weight: float) -> None:
        self.nest.trail.blend_along(tour, 1.0, weight * self.nest.settings.evaporation, *self.limits())

    def costs_changed(self) -> None:
        if self.tour is not None:
            self.length = self.nest.terrain.length(self.tour)

    def ceiling(self) -> float:
        return 1.0

    def start(self) -> float:
        return _START

    def limits(self) -> tuple[float, float]:
        return _LOWEST, 1.0

    def _note(self, tour: Tour, length: float) -> None:
        self.tour = tour.copy()
        self.length = length
        self.found = self.nest.cycle

    def _count_endings(self, harvest: Harvest) -> None:
        counts = (harvest.tours < len(self.endings)).sum(1)
        rows = np.flatnonzero(counts)
        self.endings = self.endings + np.bincount(harvest.tours[rows, counts[rows] - 1], minlength=len(self.endings))

    def _move_trail(self, tour: Tour) -> None:
        terrain, trail, share = self.nest.terrain, self.nest.trail, self.nest.settings.evaporation
        rows, components = terrain.edges(tour)
        levels = np.full(terrain.layout.size, self.floor, np.float32)
        if not terrain.layout.permutation:
            levels[components] = math.sqrt(self.floor)
        if terrain.layout.pheromone == "components":
            # A component that ends most solutions means "stop". At the full level, ants would take it too early.
            kept = 2 * self.endings[components] <= self.endings.sum()
            levels[components[~kept]] = self.floor**0.25
            rows, components = rows[kept], components[kept]
        raised = (1 - share) * trail.at(rows, components) + share
        trail.fill((1 - share) * trail.values + share * levels[terrain.ends])
        trail.blend_edges(rows, components, 0.0, raised)
