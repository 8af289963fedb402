"""What a trail rule's stage works with: a cycle's tours and shares, and the trail's operations.

A rule writes its update once against this. `Laying` carries each step out at once, and `StagedLaying` notes it down.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from agents.arrays import Cities, Reals, Tour
from agents.kernels.core.stages import AT_ONCE, AtOnce, Stages
from agents.kernels.pheromone import update
from agents.kernels.pheromone.depositors import choose_favourite, share_out
from agents.pheromone.nest import Harvest, Nest

_LEAST_KEPT = 1e-3  # of a trail, down to which a deposit can be laid before the evaporation


class Favourite(NamedTuple):
    """A kept `tour` deposits `every` so many cycles after `since`, and else the cycle's best. With 0 it never does."""

    tour: Tour | None = None
    length: float = math.inf
    every: int = 0
    since: int = 0

    def of(self, harvest: Harvest, cycle: int) -> tuple[Tour, float]:
        """Return the tour that deposits in that cycle, and its length."""
        if self.tour is None or not self.every or (cycle - self.since) % self.every:
            return harvest.best()
        return self.tour, self.length


class Laying:
    """One cycle's update of a trail, from this `harvest`. `favourite` gives the favoured tour and its length."""

    stages: AtOnce = AT_ONCE

    def __init__(self, nest: Nest, harvest: Harvest, favourite: Any) -> None:
        self.nest, self._favourite = nest, favourite
        self.tours = nest.terrain.as_cities(harvest.tours, 2)
        self.lengths = np.ascontiguousarray(harvest.lengths, np.float64)
        self._harvest = harvest
        if self.tours.shape != (len(self.lengths), nest.terrain.cities) or not len(self.tours):
            raise ValueError(f"a harvest has tours of the shape {self.tours.shape}, and {len(self.lengths)} lengths")

    def shares(self) -> Reals:
        """Return what each tour lays on an edge."""
        return self.nest.shares(self.lengths)

    def favourite(self, times: float = 1.0, over: float = 1.0) -> tuple[Tour, Reals]:
        """Return the favoured tour, and in an array of one its share × `times` / `over`."""
        tour, length = self._favourite(self._harvest)
        return tour, np.array([times * self.nest.share(length) / over])

    def blend(self, keep: float, extra: float = 0.0, low: Any = 0.0, high: Any = math.inf) -> None:
        self.nest.trail.blend(keep, extra, low, high)

    def deposit(self, tours: Cities, amounts: Reals) -> None:
        self.nest.trail.deposit(tours, amounts)

    def blend_along(self, tour: Tour, keep: float, amount: Reals) -> None:
        self.nest.trail.blend_along(tour, keep, float(amount[0]))

    def begin_renewal(self) -> float:
        """Return what the trail keeps in the `blend` after the deposits, by which those have to be divided.

        So one pass evaporates and bounds the trail. Where nearly all evaporates, that is done here instead.
        """
        keep = 1.0 - self.nest.settings.evaporation
        if keep >= _LEAST_KEPT:
            return keep
        self.blend(keep)
        return 1.0


class StagedLaying(Laying):
    """The update of every cycle in which `favourite` holds, as `stages`. `cycle` stands for the cycle's number.

    Attributes:
        outdates_weights: Whether the ants' weights have to be computed again after it.
    """

    def __init__(self, nest: Nest, harvest: Harvest, favourite: Favourite, stages: Stages, cycle: Any) -> None:
        super().__init__(nest, harvest, favourite)
        self.stages, self._cycle = stages, cycle
        self.outdates_weights = False

    def shares(self) -> Reals:
        shares = np.empty(len(self.lengths))
        self.stages.call(share_out, self.lengths, self.nest.share_times_length, self.nest.terrain.divisor(0.0), shares)
        return shares

    def favourite(self, times: float = 1.0, over: float = 1.0) -> tuple[Tour, Reals]:
        kept, length, every, since = self._favourite
        tour, amount = np.empty(self.tours.shape[1], np.uint32), np.empty(1)
        numbers = np.array([self.nest.share(length), times, over])
        schedule = tour if kept is None else kept, numbers, self._cycle, since, 0 if kept is None else every
        self.stages.call(choose_favourite, self.tours, self.lengths, self.shares(), *schedule, tour, amount)
        return tour, amount

    def blend(self, keep: float, extra: float = 0.0, low: Any = 0.0, high: Any = math.inf) -> None:
        self.stages.call(update.blend, self.nest.trail.values, keep, extra, low, high)
        self.outdates_weights = True

    def deposit(self, tours: Cities, amounts: Reals) -> None:
        trail = self.nest.trail
        self.stages.call(update.deposit, trail.layout.cells, trail.values, tours, amounts)
        self.outdates_weights = True

    def blend_along(self, tour: Tour, keep: float, amount: Reals) -> None:
        trail, laid = self.nest.trail, self.stages.number(amount)
        self.stages.call(update.blend_along, trail.layout.cells, trail.choice_info, tour, keep, laid, 0.0, math.inf)
