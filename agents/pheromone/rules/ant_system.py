"""Ant System, and the two rules that only weigh its deposits differently."""

from typing import ClassVar

import numpy as np

from agents.arrays import Ints, Reals
from agents.guarantees import Guarantee
from agents.pheromone.nest import Harvest
from agents.pheromone.rules.rule import RULES, TrailRule


@RULES.add("ant-system")
class AntSystem(TrailRule, guarantees=Guarantee.TRUSTED | Guarantee.LAYS_NO_TOURS):
    """Every ant deposits (Kawamura's equations 1 to 3)."""

    reads: ClassVar[tuple[str, ...]] = ()

    def update(self, harvest: Harvest) -> None:
        self.nest.trail.blend(1.0 - self.nest.settings.evaporation)
        self.nest.trail.deposit(harvest.tours, self.nest.shares(harvest.lengths))


@RULES.add("elitist")
class Elitist(AntSystem, guarantees=Guarantee.TRUSTED):
    """The favoured tour lays `elite` shares. The cycle's best counts its own among them (Kaji's σ)."""

    reads = ("elite", "depositor")

    def update(self, harvest: Harvest) -> None:
        super().update(harvest)
        tour, length = self.favourite(harvest)
        extra = self._elite() - (self.nest.settings.depositor == "cycle-best")
        self.nest.trail.blend_along(tour, 1.0, extra * self.nest.share(length))

    def ceiling(self) -> float:
        return super().ceiling() + self.settled(self._elite() * self.nest.first_share)

    def _elite(self) -> float:
        elite = self.nest.settings.elite
        return self.nest.terrain.cities if elite is None else elite


@RULES.add("rank-based")
class RankBased(TrailRule, guarantees=Guarantee.TRUSTED | Guarantee.LAYS_NO_TOURS):
    """With w ranks, the best tour so far lays w shares and the cycle's r-th best lays w − r."""

    reads = ("ranks",)

    def update(self, harvest: Harvest) -> None:
        nest, ranks = self.nest, self.nest.settings.ranks
        assert nest.best_tour is not None
        ants = self.needs(harvest.lengths)
        tours = np.vstack([nest.best_tour, harvest.tours[ants]])
        shares = nest.shares(np.append(nest.best_length, harvest.lengths[ants]))
        nest.trail.blend(1.0 - nest.settings.evaporation)
        nest.trail.deposit(tours, shares * (ranks - np.arange(len(tours))))

    def needs(self, lengths: Reals) -> Ints:
        return lengths.argsort(kind="stable")[: self.nest.settings.ranks - 1]

    def ceiling(self) -> float:
        ranks = self.nest.settings.ranks
        return self.settled(ranks * (ranks + 1) / 2 * self.nest.first_share)
