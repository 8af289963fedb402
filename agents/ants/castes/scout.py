"""Gan's scout ants, and their path evaluation model."""

import numpy as np

from agents.ants.castes.caste import CASTES, NO_GUIDE, Caste
from agents.arrays import Ints, Reals, Tour
from agents.domains.domain import TOURS
from agents.domains.tsp.terrain import of_tours
from agents.guarantees import Guarantee
from agents.kernels.construction.inputs import Guide
from agents.pheromone.nest import Nest


def room(differences: Reals, edges: Ints, count: int, power: float) -> Reals:
    """Equation 7, for `count` edges. Each difference says how much shorter a rival of its edge is."""
    _, which, ties = np.unique(differences, return_inverse=True, return_counts=True)
    ranks = (np.cumsum(ties) - (ties - 1) / 2)[which]
    terms = np.bincount(edges, ranks / max(len(ranks), 1) * differences**power, count)
    return np.sqrt(terms / np.maximum(np.bincount(edges, minlength=count), 1))


@CASTES.add("scout")
class Scout(Caste, guarantees=Guarantee.TRUSTED | Guarantee.LAYS_NO_TOURS):
    """Follows the best tour, and leaves it most often where it has the most room to improve."""

    reads = ("scout_power",)
    derived = ("_followed", "_guide")
    works_on = TOURS
    guided = True

    def __init__(self, nest: Nest, ants: range) -> None:
        super().__init__(nest, ants)
        own = np.arange(nest.terrain.cities, dtype=np.uint32)[:, None]
        self._rivals = np.where(
            nest.terrain.ends == own, np.inf, of_tours(nest.terrain).lengths(own, nest.terrain.ends)
        )
        self._followed: Tour | None = None
        self._guide = NO_GUIDE

    def guide(self) -> Guide:
        nest, tour = self.nest, self.nest.best_tour
        if tour is None:
            tour = nest.random("first tour").permutation(nest.terrain.cities).astype(np.uint32)
        if tour is not self._followed:
            self._followed, self._guide = tour, self._along(tour)
        return self._guide

    def _along(self, tour: Tour) -> Guide:
        follow, cities = np.empty_like(tour), np.arange(len(tour), dtype=np.uint32)
        follow[tour] = np.roll(tour, -1)
        shorter = of_tours(self.nest.terrain).lengths(cities, follow)[:, None] - np.hstack(
            [self._rivals, self._rivals[follow]]
        )
        edges, rivals = np.nonzero(shorter > 0)
        differences = shorter[edges, rivals]  # scaled, so that no power overflows
        space = room(differences / differences.max(initial=1e-300), edges, len(tour), self.nest.settings.scout_power)
        return NO_GUIDE._replace(follow=follow, leave=(space / (space.sum() or 1)).astype(np.float32))
