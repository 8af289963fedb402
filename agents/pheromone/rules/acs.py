"""Ant Colony System's global update. Its local update is part of the walk."""

from agents.arrays import Ints, Reals
from agents.guarantees import Guarantee
from agents.pheromone.nest import Harvest
from agents.pheromone.rules.rule import RULES, TrailRule


@RULES.add("acs")
class AntColonySystem(TrailRule, guarantees=Guarantee.TRUSTED):
    """Only the favoured tour's edges evaporate and receive (Dorigo's equation 4)."""

    reads = ("depositor",)

    def update(self, harvest: Harvest) -> None:
        tour, length = self.favourite(harvest)
        decay = self.nest.settings.evaporation
        self.nest.trail.blend_along(tour, 1.0 - decay, decay * self.nest.share(length))

    def needs(self, lengths: Reals) -> Ints:
        return lengths.argmin(0, keepdims=True)

    def ceiling(self) -> float:
        return self.nest.first_share

    def start(self) -> float:
        return self.nest.first_share / self.nest.terrain.cities
