"""Tsutsui's cunning ants."""

import numpy as np

from agents.ants.castes.caste import CASTES, NO_GUIDE, Caste
from agents.domains.domain import PERMUTATIONS
from agents.guarantees import Guarantee
from agents.kernels.construction.cunning import borrow, borrow_places
from agents.kernels.construction.inputs import Guide
from agents.pheromone.nest import Harvest, Nest


@CASTES.add("cunning")
class Cunning(Caste, guarantees=Guarantee.TRUSTED | Guarantee.LAYS_NO_TOURS):
    """Each ant is a unit that keeps its best tour, copies a part of it, and deposits with it."""

    reads = ("rebuild",)
    remembered_tours = ("tours",)
    guided = learns = True
    works_on = PERMUTATIONS
    kernels = (borrow, borrow_places)
    provides = ("units",)
    remembers = ("tours", "lengths")

    def __init__(self, nest: Nest, ants: range) -> None:
        super().__init__(nest, ants)
        random, terrain = nest.random("units"), nest.terrain
        pairs = ([random.permutation(terrain.cities).astype(np.uint32) for _ in range(2)] for _ in ants)
        self.tours = np.array([min(pair, key=terrain.length) for pair in pairs])
        self.lengths = np.array([terrain.length(tour) for tour in self.tours])

    def costs_changed(self) -> None:
        self.lengths = np.array([self.nest.terrain.length(tour) for tour in self.tours])

    def guide(self) -> Guide:
        nest, head, copied = self.nest, np.empty_like(self.tours), np.empty(len(self.ants), np.int64)
        inputs, layout = (
            (self.tours, nest.key, nest.cycle, self.ants.start, float(nest.settings.rebuild)),
            nest.terrain.layout,
        )
        if layout.closed:
            borrow(*inputs, head, copied)
        else:
            borrow_places(*inputs, layout.pheromone == "positions", head)
            copied[:] = layout.steps
        return Guide(head, copied, NO_GUIDE.follow, NO_GUIDE.leave)

    def learn(self, harvest: Harvest) -> None:
        own = slice(self.ants.start, self.ants.stop)
        better = harvest.lengths[own] < self.lengths
        self.tours[better], self.lengths[better] = harvest.tours[own][better], harvest.lengths[own][better]
        harvest.tours[own], harvest.lengths[own] = self.tours, self.lengths
