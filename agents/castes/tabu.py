"""Kaji's tabu ants."""

import numpy as np

from agents.castes.caste import CASTES, Caste
from agents.kernels.trail import deposit
from agents.nest import Harvest, Nest
from agents.trail import Factor
from transport.actor import State


@CASTES.add("tabu")
class Tabu(Caste):
    """Shuns the edges that the colony has used most: equation 5. Its constant C cancels out."""

    biased = learns = True
    remembers = ("uses",)

    def __init__(self, nest: Nest, ants: range) -> None:
        super().__init__(nest, ants)
        self.uses = np.ones((nest.terrain.cities, nest.terrain.columns), np.float32)

    def restore(self, state: State) -> None:
        self.uses[...] = state["uses"]  # raises if it has another shape

    def bias(self) -> Factor:
        return Factor(self.uses, -self.nest.settings.tabu_power)

    def learn(self, harvest: Harvest) -> None:
        terrain = self.nest.terrain  # an edge counts whichever way it was taken
        ground = terrain.ground._replace(symmetric=True)
        deposit(ground, self.uses, terrain.dense, harvest.tours, np.ones(len(harvest.tours)))
