"""One colony's pheromone, and the weights that its ants choose by."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from agents.aligned import aligned_zeros
from agents.arrays import Cities, Floats2, Reals, Tour
from agents.domains.terrain import BaseTerrain
from agents.kernels.core.stages import AT_ONCE, AtOnce
from agents.kernels.pheromone import choice_info as weights
from agents.kernels.pheromone import update
from agents.kernels.pheromone.choice_info import ChoiceInfo
from agents.kernels.pheromone.measures import branching
from agents.pheromone.factor import Factor
from agents.settings import Settings

KERNELS = (
    *(update.deposit, update.blend_along, update.blend, update.fingerprint, branching),
    *(weights.reweigh, weights.add_power, weights.to_factors),
)

_NO_NUMBER = "an amount of pheromone is NaN; look for 0 / 0, or for the mean of nothing"


class Trail:
    """One colony's pheromone, with the choice information that follows from it.

    `values` is float32 (cities, columns), a table over the terrain's edges. After writing to it directly, call `touch`.
    """

    def __init__(self, terrain: BaseTerrain, settings: Settings, level: float, ceiling: float, tables: int) -> None:
        self.terrain = terrain
        self.layout = terrain.trail_layout
        self.values = np.full(
            (terrain.rows, terrain.columns), min(max(level, update.FAINTEST), update.STRONGEST), np.float32
        )
        near, factors = self.layout.candidates(settings.candidates), np.empty((tables, *self.values.shape), np.float32)
        option_factors = np.empty((tables, *near.shape), np.float32) if near.size else factors
        self._near_trail = np.empty(near.shape, np.float32)
        self.choice_info = ChoiceInfo(
            trail=self.values,
            factors=factors,
            near=near,
            option_factors=option_factors,
            weights=aligned_zeros(option_factors.shape, np.float32),
            dense=terrain.dense,
            alpha=float(settings.alpha),
            insensitivity=float(settings.insensitivity),
            scale=1.0 / min(max(max(level, ceiling) + settings.insensitivity, update.FAINTEST), update.STRONGEST),
        )
        self.watched = max(1, min(terrain.neighbours, settings.candidates or 20))
        self._closeness = np.empty_like(self.values)
        zero = np.zeros_like(self.values)
        weights.add_power(
            zero, terrain.inverse_heuristic(settings.beta).table, 1.0, 0.0, -settings.beta, self._closeness
        )
        self._scratch: list[Floats2] = []
        self._stale = True
        for table in range(tables):
            self.set_factors(table, ())

    def touch(self) -> None:
        self._stale = True

    def fill(self, level: float | Floats2) -> None:
        """Set every edge to one level, or each to its own from a table or a (cities, cities) matrix."""
        if np.shape(level) == (self.terrain.rows, self.terrain.layout.size):
            level = self.terrain.as_table(level)
        if np.isnan(level).any():
            raise ValueError(_NO_NUMBER)
        self.values[...] = np.clip(level, update.FAINTEST, update.STRONGEST)
        self._stale = True

    def take_over(self, other: "Trail") -> None:
        """Copy the pheromone of every edge that `other`, a trail over the same components, covers too."""
        if self.terrain.dense and other.terrain.dense:
            self.values[...] = other.values
        else:
            rows, columns = np.nonzero(other.terrain.real)
            kept, own_columns = self.terrain.locate(rows.astype(np.uint32), other.terrain.ends[rows, columns])
            self.values[rows[kept], own_columns] = other.values[rows[kept], columns[kept]]
        self._stale = True

    def blend(self, keep: float, extra: float = 0.0, low: float = 0.0, high: float = math.inf) -> None:
        """τ ← keep · τ + extra on every edge, within [low, high]."""
        if math.isnan(keep + extra):
            raise ValueError(_NO_NUMBER)
        update.blend(self.values, keep, extra, low, high)
        self._stale = True

    def deposit(self, tours: Cities, amounts: Reals) -> None:
        """Add `amounts[k]` to each edge of `tours[k]`; both ways, if the problem is symmetric."""
        terrain = self.terrain
        tours, amounts = terrain.as_cities(tours, 2), np.ascontiguousarray(amounts, np.float64)
        if amounts.ndim != 1 or len(amounts) < len(tours):
            raise ValueError(f"{len(tours)} tours need as many amounts, not an array of the shape {amounts.shape}")
        if len(tours) and not self.layout.deposit(self.choice_info.trail, tours, amounts):
            raise ValueError(_NO_NUMBER) if np.isnan(amounts).any() else terrain.out_of_range()
        self._stale = True

    def renew(self, evaporation: float, tours: Cities, amounts: Reals, low: float, high: float) -> None:
        """Evaporate, deposit, then hold every edge within [low, high]."""
        keep = 1.0 - evaporation
        if keep < 1e-3:
            self.blend(keep)
            keep = 1.0
        self.deposit(tours, amounts / keep)  # deposited first, so that one pass does the rest
        self.blend(keep, 0.0, low, high)

    def renew_along(self, evaporation: float, tour: Tour, amount: float, low: float, high: float) -> None:
        """`renew` for one tour."""
        self.renew(evaporation, self.terrain.as_cities(tour, 1)[None], np.array([amount]), low, high)

    def blend_along(self, tour: Tour, keep: float, amount: float, low: float = 0.0, high: float = math.inf) -> None:
        """τ ← keep · τ + amount on one tour's edges only, within [low, high]."""
        if math.isnan(keep + amount):
            raise ValueError(_NO_NUMBER)
        terrain, tour = self.terrain, self.terrain.as_cities(tour, 1)
        if not self.layout.blend_along(self.choice_info, tour, keep, amount, low, high):
            raise terrain.out_of_range()

    def at(self, starts: Any, ends: Any) -> Reals:
        """The pheromone on each edge `starts[k]` → `ends[k]`; 0 for an edge that the trail does not cover."""
        starts, ends = self._edges(starts, ends)
        (kept, columns), levels = self.terrain.locate(starts, ends), np.zeros(len(starts))
        levels[kept] = self.values[starts[kept], columns]
        return levels

    def blend_edges(self, starts: Any, ends: Any, keep: float, amounts: float | Reals = 0.0) -> None:
        """τ ← keep · τ + amount on each edge `starts[k]` → `ends[k]`; both ways, if the problem is symmetric.

        An edge that is named twice changes once, by its last amount.
        """
        starts, ends = self._edges(starts, ends)
        if self.terrain.symmetric:
            starts, ends = np.minimum(starts, ends), np.maximum(starts, ends)
        amounts = np.broadcast_to(np.asarray(amounts, np.float64), starts.shape)
        if np.isnan(amounts + keep).any():
            raise ValueError(_NO_NUMBER)
        for rows, others in [(starts, ends), (ends, starts)][: 1 + self.terrain.symmetric]:
            kept, columns = self.terrain.locate(rows, others)
            levels = self.values[rows[kept], columns].astype(np.float64) * keep + amounts[kept]
            self.values[rows[kept], columns] = levels.clip(update.FAINTEST, update.STRONGEST)
        self._stale = True

    def matrix(self) -> Floats2:
        """A copy of the pheromone as a plain (cities, cities) matrix, with 0 on the diagonal and on uncovered edges."""
        return as_matrix(self.values, self.terrain)

    def _edges(self, starts: Any, ends: Any) -> tuple[Tour, Tour]:
        both = np.array(np.broadcast_arrays(starts, ends), np.int64).reshape(2, -1)
        if both.size and (both.min() < 0 or (both.max(1) >= (self.terrain.rows, self.terrain.layout.size)).any()):
            raise self.terrain.out_of_range()
        return both[0].astype(np.uint32), both[1].astype(np.uint32)

    def branching(self) -> float:
        """The λ = 0.05 branching factor: 1 once the trail marks a single tour."""
        return self.layout.branching(self.values, self.watched)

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

    def weigh(self, stages: AtOnce) -> None:
        """Compute every weight from the trail and the factors."""
        stages.call(weights.reweigh, self.choice_info, self._near_trail)

    def weighed(self) -> ChoiceInfo:
        """The choice information, with its weights up to date."""
        if self._stale:
            self.weigh(AT_ONCE)
            self._stale = False
        return self.choice_info


def as_matrix(values: Floats2, terrain: BaseTerrain) -> Floats2:
    """Return a copy of a trail's values with a column for each component."""
    matrix = np.zeros((terrain.rows, terrain.layout.size), np.float32)
    matrix[np.nonzero(terrain.real)[0], terrain.ends[terrain.real]] = values[terrain.real]
    return matrix
