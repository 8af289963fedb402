"""Ant Colony System's global update. Its local update is part of the walk."""

from agents.arrays import Ints, Reals
from agents.guarantees import Guarantee
from agents.kernels.pheromone import depositors
from agents.pheromone.laying import Laying
from agents.pheromone.rules.rule import RULES, StagedRule


@RULES.add("acs")
class AntColonySystem(StagedRule, guarantees=Guarantee.TRUSTED | Guarantee.STAGED):
    """Only the favoured tour's edges evaporate and receive (Dorigo's equation 4)."""

    reads = ("depositor",)
    kernels = (depositors.share_out, depositors.choose_favourite)

    def lay_harvest(self, laying: Laying) -> None:
        decay = self.nest.settings.evaporation
        tour, amount = laying.favourite(times=decay)
        laying.blend_along(tour, 1.0 - decay, amount)

    def needs(self, lengths: Reals) -> Ints:
        return lengths.argmin(0, keepdims=True)

    def ceiling(self) -> float:
        return self.nest.first_share

    def start(self) -> float:
        return self.nest.first_share / self.nest.terrain.cities
