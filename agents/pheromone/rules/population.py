"""Population-based ACO (Guntsch, Middendorf)."""

import numpy as np

from agents.arrays import Cities, Ints, Reals, Tour
from agents.guarantees import Guarantee
from agents.pheromone.nest import Harvest, Nest
from agents.pheromone.rules.rule import RULES, TrailRule


@RULES.add("population")
class Population(TrailRule, guarantees=Guarantee.TRUSTED):
    """Nothing evaporates. The trail is the initial level, and an equal amount from each of the last few best tours.

    An edge that all of them have holds 1. A carried tour joins the population like a cycle's best.
    """

    reads = ("population",)
    remembers = remembered_tours = ("tours",)

    def __init__(self, nest: Nest) -> None:
        super().__init__(nest)
        self.tours: Cities = np.empty((0, nest.terrain.cities), np.uint32)  # the oldest first

    def update(self, harvest: Harvest) -> None:
        self._join(harvest.best()[0])

    def lay(self, tour: Tour, length: float, weight: float) -> None:
        if weight > 0:
            self._join(tour)
        else:
            self.nest.trail.blend_along(tour, 1.0, weight * self._amount(), self.initial())

    def restart(self) -> None:
        super().restart()
        self.tours = self.tours[:0]

    def needs(self, lengths: Reals) -> Ints:
        return lengths.argmin(0, keepdims=True)

    def ceiling(self) -> float:
        return 1.0

    def start(self) -> float:
        return 1 / max(self.nest.terrain.cities - 1, 2)

    def _amount(self) -> float:
        return max(1.0 - self.initial(), 0.0) / self.nest.settings.population

    def _join(self, tour: Tour) -> None:
        self.tours = np.vstack([self.tours, tour])[-self.nest.settings.population :]
        self.nest.trail.blend(0.0, self.initial())
        self.nest.trail.deposit(self.tours, np.full(len(self.tours), self._amount()))
