"""Population-based ACO (Guntsch, Middendorf)."""

import numpy as np

from agents.arrays import Cities, Ints, Reals, Tour
from agents.guarantees import Guarantee
from agents.kernels.pheromone import depositors
from agents.pheromone.laying import Laying
from agents.pheromone.nest import Harvest, Nest
from agents.pheromone.rules.rule import FOREVER, RULES, StagedRule, Steady


@RULES.add("population")
class Population(StagedRule, guarantees=Guarantee.TRUSTED | Guarantee.STAGED):
    """Nothing evaporates. The trail is the initial level, and an equal amount from each of the last few best tours.

    An edge that all of them have holds 1. A carried tour joins the population like a cycle's best.
    """

    reads = ("population",)
    kernels = (depositors.join_population,)
    remembers = remembered_tours = ("tours",)

    def __init__(self, nest: Nest) -> None:
        super().__init__(nest)
        self.tours: Cities = np.empty((0, nest.terrain.cities), np.uint32)  # the oldest first

    def lay_harvest(self, laying: Laying) -> None:
        size = self.nest.settings.population
        if len(self.tours) != size or not self.tours.flags.writeable:  # never in a staged cycle
            self.tours = np.vstack([laying.tours[:1], self.tours])[-size:]
        laying.stages.call(depositors.join_population, laying.tours, laying.lengths, self.tours)
        laying.blend(0.0, self.initial())
        laying.deposit(self.tours, np.full(len(self.tours), self._amount()))

    def steady(self) -> Steady:
        is_full = len(self.tours) == self.nest.settings.population and self.tours.flags.writeable
        return Steady(FOREVER if is_full else 0, self.nest.best_length, (id(self.tours),))

    def lay(self, tour: Tour, length: float, weight: float) -> None:
        if weight > 0:
            self.lay_harvest(Laying(self.nest, Harvest(tour[None], np.array([length])), None))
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
