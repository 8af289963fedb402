"""Tsutsui's cunning ants."""

from typing import Any

import numpy as np

from agents.ants.castes.caste import CASTES, NO_GUIDE, Caste
from agents.domains.domain import PERMUTATIONS
from agents.guarantees import Guarantee
from agents.kernels.construction.cunning import borrow, borrow_places
from agents.kernels.construction.inputs import Guide
from agents.kernels.core.stages import AT_ONCE, AtOnce
from agents.kernels.pheromone.depositors import keep_units
from agents.pheromone.nest import Harvest, Nest


@CASTES.add("cunning")
class Cunning(Caste, guarantees=Guarantee.TRUSTED | Guarantee.STAGED | Guarantee.LAYS_NO_TOURS):
    """Each ant is a unit that keeps its best tour, copies a part of it, and deposits with it."""

    reads = ("rebuild",)
    remembered_tours = ("tours",)
    guided = learns = True
    works_on = PERMUTATIONS
    kernels = (borrow, borrow_places, keep_units)
    provides = ("units",)
    remembers = ("tours", "lengths")

    def __init__(self, nest: Nest, ants: range) -> None:
        super().__init__(nest, ants)
        random, terrain = nest.random("units"), nest.terrain
        pairs = ([random.permutation(terrain.cities).astype(np.uint32) for _ in range(2)] for _ in ants)
        self.tours = np.array([min(pair, key=terrain.length) for pair in pairs])
        self.lengths = np.array([terrain.length(tour) for tour in self.tours])

    def costs_changed(self) -> None:
        self.lengths[:] = [self.nest.terrain.length(tour) for tour in self.tours]

    def guide(self) -> Guide:
        return self.staged_guide(AT_ONCE, self.nest.cycle)

    def learn(self, harvest: Harvest) -> None:
        own = slice(self.ants.start, self.ants.stop)
        units = self.staged_learning(AT_ONCE, Harvest(harvest.tours[own], harvest.lengths[own]))
        harvest.tours[own] = units.tours
        harvest.lengths[own] = units.lengths

    def staged_guide(self, stages: AtOnce, cycle: Any) -> Guide:
        nest, layout = self.nest, self.nest.terrain.layout
        units = self._units().tours
        head, copied = np.empty_like(units), np.full(len(units), layout.steps)
        inputs = units, nest.key, cycle, self.ants.start, float(nest.settings.rebuild)
        if layout.closed:
            stages.call(borrow, *inputs, head, copied)
        else:
            stages.call(borrow_places, *inputs, layout.pheromone == "positions", head)
        return Guide(head, copied, NO_GUIDE.follow, NO_GUIDE.leave)

    def staged_learning(self, stages: AtOnce, harvest: Harvest) -> Harvest:
        units, terrain = self._units(), self.nest.terrain
        tours, lengths = terrain.as_cities(harvest.tours, 2), np.ascontiguousarray(harvest.lengths, np.float64)
        if tours.shape != units.tours.shape or lengths.shape != units.lengths.shape:
            raise ValueError(f"{len(units.tours)} units need as many tours, not an array of the shape {tours.shape}")
        stages.call(keep_units, tours, lengths, units.tours, units.lengths)
        return units

    def _units(self) -> Harvest:
        """Return the units as kernels take them, even if a subclass has set them in another form."""
        self.tours = self.nest.terrain.as_cities(self.tours, 2)
        self.lengths = np.ascontiguousarray(self.lengths, np.float64)
        return Harvest(self.tours, self.lengths)
