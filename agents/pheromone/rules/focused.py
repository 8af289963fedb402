"""The trail of focused ants."""

import numpy as np

from agents.arrays import Ints, Reals, Tour
from agents.guarantees import Guarantee
from agents.kernels.pheromone import depositors
from agents.pheromone.laying import Favourite, Laying
from agents.pheromone.rules.max_min import bounded
from agents.pheromone.rules.rule import RULES, StagedRule
from agents.settings import Settings


@RULES.add("focused")
class FocusedTrail(StagedRule, guarantees=Guarantee.TRUSTED | Guarantee.STAGED):
    """The cycle's best tour draws its edges towards 1, and the others fall to `floor`.

    MMAS's lower limit shrinks as 1 / n, so that an ant would walk most of the tour before it left it.
    """

    reads = ("floor",)
    kernels = (depositors.share_out, depositors.choose_favourite)
    provides = ("updates from one tour",)

    def lay_harvest(self, laying: Laying) -> None:
        keep = laying.begin_renewal()
        laying.deposit(laying.favourite()[0][None], np.array([self.nest.settings.evaporation / keep]))
        laying.blend(keep, 0.0, *self.limits())

    def favoured(self) -> Favourite:
        return Favourite()

    def lay(self, tour: Tour, length: float, weight: float) -> None:
        self.nest.trail.deposit(tour[None], np.array([weight * self.nest.settings.evaporation]))
        self.nest.trail.blend(1.0, 0.0, *self.limits())

    def lay_on(self, starts: Tour, ends: Tour, weight: float) -> None:
        self._lay_amount(starts, ends, weight * self.nest.settings.evaporation)

    def needs(self, lengths: Reals) -> Ints:
        return lengths.argmin(0, keepdims=True)

    def ceiling(self) -> float:
        return 1.0

    def limits(self) -> tuple[float, float]:
        return self.nest.settings.floor, 1.0

    @classmethod
    def objection(cls, settings: Settings) -> str | None:
        return bounded(settings) or super().objection(settings)
