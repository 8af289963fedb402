"""The trail of Tsutsui's cunning Ant System."""

import numpy as np

from agents.guarantees import Guarantee
from agents.kernels.pheromone import depositors
from agents.pheromone.laying import Laying
from agents.pheromone.rules.max_min import bounded, lower_share
from agents.pheromone.rules.rule import RULES, SLOWEST_EVAPORATION, StagedRule
from agents.settings import Settings


@RULES.add("cas")
class CunningAntSystem(StagedRule, guarantees=Guarantee.TRUSTED | Guarantee.STAGED):
    """Every unit deposits, within limits that follow from them all (equations 3 to 5)."""

    reads = ("p_best", "choices")
    kernels = (depositors.share_out, depositors.bound_shares)
    requires = {"units": 'the trail rule "cas" lets units deposit, and only the caste "cunning" has units'}

    def lay_harvest(self, laying: Laying) -> None:
        stages, keep = laying.stages, laying.begin_renewal()
        numbers = np.array([keep, max(self.nest.settings.evaporation, SLOWEST_EVAPORATION), *lower_share(self.nest)])
        amounts, limits = np.empty(len(laying.tours)), np.empty(2)
        stack = np.empty(64, np.int64), np.empty(64)
        stages.call(depositors.bound_shares, laying.shares(), numbers, *stack, amounts, limits)
        laying.deposit(laying.tours, amounts)
        laying.blend(keep, 0.0, stages.number(limits, 0), stages.number(limits, 1))

    def start(self) -> float:
        """The paper's "arbitrary large value" is at once cut to the limit that random tours give."""
        nest = self.nest
        tour = nest.random("level").permutation(nest.terrain.cities).astype(np.uint32)
        share = nest.share(nest.terrain.length(tour)) or nest.first_share  # it may have failed
        return self.settled(nest.settings.size * share)

    @classmethod
    def objection(cls, settings: Settings) -> str | None:
        return bounded(settings)
