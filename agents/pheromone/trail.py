"""One colony's pheromone, and the weights that its ants choose by."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from agents.arrays import Cities, Floats2, Reals, Tour
from agents.domains.tsp.terrain import Terrain
from agents.kernels.pheromone import choice_info as weights
from agents.kernels.pheromone import update
from agents.kernels.pheromone.choice_info import ChoiceInfo
from agents.settings import Settings

KERNELS = (
    *(update.blend, update.deposit, update.blend_along, update.branching, update.fingerprint),
    *(weights.reweigh, weights.add_power, weights.to_factors),
)


class Factor(NamedTuple):
    """Multiplies each edge's weight by (values · scale + offset)^power. The base must be positive.

    `values` is float32 (cities, columns), a table over the terrain's edges.
    """

    values: Floats2
    power: float = 1.0
    scale: float = 1.0
    offset: float = 0.0


class Trail:
    """One colony's pheromone, with the choice information that follows from it.

    `values` is float32 (cities, columns), a table over the terrain's edges. After writing to it directly, call `touch`.
    """

    def __init__(self, terrain: Terrain, settings: Settings, level: float, ceiling: float, tables: int) -> None:
        self.terrain = terrain
        self.values = np.full(
            (terrain.cities, terrain.columns), min(max(level, update.FAINTEST), update.STRONGEST), np.float32
        )
        near, factors = terrain.candidates(settings.candidates), np.empty((tables, *self.values.shape), np.float32)
        option_factors = np.empty((tables, *near.shape), np.float32) if near.size else factors
        self._near_trail = np.empty(near.shape, np.float32)
        self.choice_info = ChoiceInfo(
            trail=self.values,
            factors=factors,
            near=near,
            option_factors=option_factors,
            weights=np.empty_like(option_factors),
            dense=terrain.dense,
            alpha=float(settings.alpha),
            insensitivity=float(settings.insensitivity),
            scale=1.0 / min(max(max(level, ceiling) + settings.insensitivity, update.FAINTEST), update.STRONGEST),
        )
        self.watched = max(1, min(terrain.neighbours, settings.candidates or 20))
        self._closeness = np.empty_like(self.values)
        zero = np.zeros_like(self.values)
        weights.add_power(zero, terrain.distances, 1.0, 0.0, -settings.beta, self._closeness)
        self._scratch: list[Floats2] = []
        self._stale = True
        for table in range(tables):
            self.set_factors(table, ())

    def touch(self) -> None:
        self._stale = True

    def fill(self, level: float | Floats2) -> None:
        self.values[...] = np.clip(level, update.FAINTEST, update.STRONGEST)
        self._stale = True

    def blend(self, keep: float, extra: float = 0.0, low: float = 0.0, high: float = math.inf) -> None:
        """τ ← keep · τ + extra on every edge, within [low, high]."""
        update.blend(self.values, keep, extra, low, high)
        self._stale = True

    def deposit(self, tours: Cities, amounts: Reals) -> None:
        """Add `amounts[k]` to each edge of `tours[k]`; both ways, if the problem is symmetric."""
        update.deposit(self.terrain.distance_data, self.values, self.terrain.dense, tours, amounts)
        self._stale = True

    def renew(self, evaporation: float, tours: Cities, amounts: Reals, low: float, high: float) -> None:
        """Evaporate, deposit, then hold every edge within [low, high]."""
        keep = 1.0 - evaporation
        if keep < 1e-3:
            self.blend(keep)
            keep = 1.0
        self.deposit(tours, amounts / keep)  # deposited first, so that one pass does the rest
        self.blend(keep, 0.0, low, high)

    def blend_along(self, tour: Tour, keep: float, amount: float, low: float = 0.0, high: float = math.inf) -> None:
        """τ ← keep · τ + amount on one tour's edges only, within [low, high]."""
        update.blend_along(self.terrain.distance_data, self.choice_info, tour, keep, amount, low, high)

    def branching(self) -> float:
        """The λ = 0.05 branching factor: 1 once the trail marks a single tour."""
        terrain = self.terrain
        edges = update.branching(self.values, terrain.distance_data.near, terrain.dense, self.watched, 0.05)
        return edges / (1 + terrain.symmetric)

    def fingerprint(self) -> int:
        return update.fingerprint(self.values)

    def set_factors(self, table: int, factors: Sequence[Factor]) -> None:
        """Set what draws the ants of one table besides their own trail: closeness and `factors`."""
        if factors and not self._scratch:
            self._scratch = [np.empty_like(self.values), np.empty_like(self.values)]
        total = self._closeness
        for turn, (values, power, scale, offset) in enumerate(factors):
            weights.add_power(total, values, scale, offset, power, self._scratch[turn % 2])
            total = self._scratch[turn % 2]
        weights.to_factors(total, self.choice_info, table)
        self._stale = True

    def weighed(self) -> ChoiceInfo:
        """The choice information, with its weights up to date."""
        if self._stale:
            weights.reweigh(self.choice_info, self._near_trail)
            self._stale = False
        return self.choice_info
