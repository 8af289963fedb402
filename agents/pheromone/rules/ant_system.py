"""Ant System, and the two rules that only weigh its deposits differently."""

from typing import Any, ClassVar

import numpy as np

from agents.arrays import Ints, Reals
from agents.guarantees import Guarantee
from agents.kernels.pheromone import depositors
from agents.pheromone.laying import Laying
from agents.pheromone.rules.rule import RULES, StagedRule


@RULES.add("ant-system")
class AntSystem(StagedRule, guarantees=Guarantee.TRUSTED | Guarantee.STAGED | Guarantee.LAYS_NO_TOURS):
    """Every ant deposits (Kawamura's equations 1 to 3)."""

    reads: ClassVar[tuple[str, ...]] = ()

    kernels: ClassVar[tuple[Any, ...]] = (depositors.share_out,)

    def lay_harvest(self, laying: Laying) -> None:
        laying.blend(1.0 - self.nest.settings.evaporation)
        laying.deposit(laying.tours, laying.shares())


@RULES.add("elitist")
class Elitist(AntSystem, guarantees=Guarantee.TRUSTED | Guarantee.STAGED):
    """The favoured tour lays `elite` shares. The cycle's best counts its own among them (Kaji's σ)."""

    reads = ("elite", "depositor")
    kernels = (depositors.share_out, depositors.choose_favourite)

    def lay_harvest(self, laying: Laying) -> None:
        super().lay_harvest(laying)
        tour, amount = laying.favourite(times=self._elite() - (self.nest.settings.depositor == "cycle-best"))
        laying.blend_along(tour, 1.0, amount)

    def ceiling(self) -> float:
        return super().ceiling() + self.settled(self._elite() * self.nest.first_share)

    def _elite(self) -> float:
        elite = self.nest.settings.elite
        return self.nest.terrain.cities if elite is None else elite


@RULES.add("rank-based")
class RankBased(StagedRule, guarantees=Guarantee.TRUSTED | Guarantee.STAGED | Guarantee.LAYS_NO_TOURS):
    """With w ranks, the best tour so far lays w shares and the cycle's r-th best lays w − r."""

    reads = ("ranks",)
    kernels = (depositors.share_out, depositors.rank_tours)

    def lay_harvest(self, laying: Laying) -> None:
        nest, ranks = self.nest, self.nest.settings.ranks
        count = min(ranks, 1 + len(laying.tours))
        tours, amounts = np.empty((count, nest.terrain.cities), np.uint32), np.empty(count)
        assert nest.best_tour is not None
        tours[0] = nest.best_tour
        amounts[0] = nest.share(nest.best_length) * ranks
        laying.stages.call(depositors.rank_tours, laying.tours, laying.lengths, laying.shares(), ranks, tours, amounts)
        laying.blend(1.0 - nest.settings.evaporation)
        laying.deposit(tours, amounts)

    def needs(self, lengths: Reals) -> Ints:
        return lengths.argsort(kind="stable")[: self.nest.settings.ranks - 1]

    def ceiling(self) -> float:
        ranks = self.nest.settings.ranks
        return self.settled(ranks * (ranks + 1) / 2 * self.nest.first_share)
