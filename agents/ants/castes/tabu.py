"""Kaji's tabu ants."""

import numpy as np

from agents.ants.castes.caste import CASTES, Caste
from agents.guarantees import Guarantee
from agents.pheromone.factor import Factor
from agents.pheromone.nest import Harvest, Nest
from transport.actor import State


@CASTES.add("tabu")
class Tabu(Caste, guarantees=Guarantee.TRUSTED | Guarantee.LAYS_NO_TOURS):
    """Shuns the edges that the colony has used most: equation 5. Its constant C cancels out."""

    reads = ("tabu_power",)
    biased = learns = True
    bias_name = "tabu memory"
    remembers = ("uses",)

    def __init__(self, nest: Nest, ants: range) -> None:
        super().__init__(nest, ants)
        self.uses = np.ones((nest.terrain.rows, nest.terrain.columns), np.float32)

    def restore(self, state: State) -> None:
        self.uses[...] = state["uses"]  # raises if it has another shape

    def bias(self) -> Factor:
        return Factor(self.uses, -self.nest.settings.tabu_power)

    def learn(self, harvest: Harvest) -> None:
        self.nest.trail.layout.deposit(self.uses, harvest.tours, np.ones(len(harvest.tours)), undirected=True)
