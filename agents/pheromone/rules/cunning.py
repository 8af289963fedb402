"""The trail of Tsutsui's cunning Ant System."""

import numpy as np

from agents.guarantees import Guarantee
from agents.pheromone.nest import Harvest
from agents.pheromone.rules.max_min import bounded, lower_limit
from agents.pheromone.rules.rule import RULES, TrailRule
from agents.settings import Settings


@RULES.add("cas")
class CunningAntSystem(TrailRule, guarantees=Guarantee.TRUSTED):
    """Every unit deposits, within limits that follow from them all (equations 3 to 5)."""

    reads = ("p_best", "choices")
    requires = {"units": 'the trail rule "cas" lets units deposit, and only the caste "cunning" has units'}

    def update(self, harvest: Harvest) -> None:
        nest, shares = self.nest, self.nest.shares(harvest.lengths)
        high = self.settled(float(shares.sum()))
        nest.trail.renew(nest.settings.evaporation, harvest.tours, shares, lower_limit(nest, high), high)

    def start(self) -> float:
        """The paper's "arbitrary large value" is at once cut to the limit that random tours give."""
        nest = self.nest
        tour = nest.random("level").permutation(nest.terrain.cities).astype(np.uint32)
        share = nest.share(nest.terrain.length(tour)) or nest.first_share  # it may have failed
        return self.settled(nest.settings.size * share)

    @classmethod
    def objection(cls, settings: Settings) -> str | None:
        return bounded(settings)
