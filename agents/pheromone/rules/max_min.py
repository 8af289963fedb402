"""MAX-MIN Ant System (Stützle, Hoos)."""

import math

from agents.arrays import Ints, Reals, Tour
from agents.guarantees import Guarantee
from agents.kernels.pheromone import depositors
from agents.pheromone.laying import Favourite, Laying
from agents.pheromone.nest import Harvest, Nest
from agents.pheromone.rules.rule import FOREVER, RULES, StagedRule, Steady
from agents.settings import Settings

# With local search, the best since the restart deposits ever more often: (until age, every).
_SCHEDULE = ((25, 25), (75, 5), (125, 3), (250, 2))
_LOOK_EVERY = 25  # cycles, at whether the trail has converged
_STALE = 50  # cycles after which, at the schedule's end, the best of the whole run takes over


def lower_limit(nest: Nest, high: float) -> float:
    factor, divisor = lower_share(nest)
    return high * factor / divisor


def lower_share(nest: Nest) -> tuple[float, float]:
    """Return the factor and the divisor from τ_max to τ_min: Tsutsui's equation 2, or 1 / 2n if `p_best` is unset."""
    cities, p_best = nest.terrain.cities, nest.settings.p_best
    if p_best is None:
        return 1.0, 2.0 * cities
    root = math.pow(p_best, 1 / cities)
    among = min(nest.settings.candidates or cities, cities) if nest.settings.choices == "candidates" else cities
    return min(1.0, (1 - root) / (max(among / 2 - 1, 1) * root)), 1.0


def bounded(settings: Settings) -> str | None:
    if settings.updates_locally:
        return f'a local update would take trails below the lower limit of "{settings.trail_rule}"; use the rule "acs"'
    return None


@RULES.add("mmas")
class MaxMin(StagedRule, guarantees=Guarantee.TRUSTED | Guarantee.STAGED | Guarantee.LAYS_NO_TOURS):
    """One tour deposits; trails stay within limits and restart once they have converged."""

    reads = ("depositor", "p_best", "choices", "restart_after", "smoothing")
    kernels = (depositors.share_out, depositors.choose_favourite)
    derived = ("_limits",)
    remembered_tours = ("tour",)
    remembers = ("restarted", "tour", "length", "found")

    def __init__(self, nest: Nest) -> None:
        super().__init__(nest)
        self.restarted = 0
        self.tour: Tour | None = None  # the best since the restart, its length and its cycle
        self.length = math.inf
        self.found = 0
        self._limits = math.nan, (0.0, 0.0)  # the best length for which they were last worked out

    def update(self, harvest: Harvest) -> None:
        nest = self.nest
        self._note(*harvest.best())
        super().update(harvest)
        if self._next_look() == nest.cycle and nest.trail.branching() < 1.00001:
            self.restart()

    def lay_harvest(self, laying: Laying) -> None:
        keep = laying.begin_renewal()
        tour, amount = laying.favourite(over=keep)
        laying.deposit(tour[None], amount)
        laying.blend(keep, 0.0, *self.limits())

    def favoured(self) -> Favourite:
        return self._scheduled()[0] if self.nest.settings.depositor == "schedule" else super().favoured()

    def steady(self) -> Steady:
        favourite, until = self._scheduled()
        depends_on = self.nest.best_length, favourite.length, favourite.every, self.restarted, self.found
        return Steady(min(until, self._next_look() - 1), max(self.length, self.nest.best_length), depends_on)

    def restart(self) -> None:
        nest, part = self.nest, self.nest.settings.smoothing
        nest.trail.blend(1.0 - part, part * self.limits()[1])
        nest.events.append("restart")
        self.restarted, self.tour, self.length, self.found = nest.cycle, None, math.inf, nest.cycle

    def welcome(self, tour: Tour, length: float, weight: float) -> None:
        super().welcome(tour, length, weight)
        if weight > 0:
            self._note(tour, length)

    def costs_changed(self) -> None:
        if self.tour is not None:
            self.length = self.nest.terrain.length(self.tour)

    def needs(self, lengths: Reals) -> Ints:
        return lengths.argmin(0, keepdims=True)

    def ceiling(self) -> float:
        return self.settled(self.nest.first_share)

    def limits(self) -> tuple[float, float]:
        nest = self.nest
        if self._limits[0] != nest.best_length:
            high = self.ceiling() if nest.best_tour is None else self.settled(nest.share(nest.best_length))
            self._limits = nest.best_length, (lower_limit(nest, high), high)
        return self._limits[1]

    @classmethod
    def objection(cls, settings: Settings) -> str | None:
        return bounded(settings)

    def _note(self, tour: Tour, length: float) -> None:
        if length < self.length:
            self.tour, self.length, self.found = tour.copy(), length, self.nest.cycle

    def _next_look(self) -> int:
        """Return the next cycle, from this one on, after which a converged trail would restart."""
        patience = self.nest.settings.restart_after
        if not patience:
            return FOREVER
        waited = max(patience, self.nest.cycle - self.found)
        return self.found + waited + -waited % _LOOK_EVERY

    def _scheduled(self) -> tuple[Favourite, int]:
        """Return what the schedule favours, and the last cycle for which that holds without a better tour."""
        nest, age = self.nest, self.nest.cycle - self.restarted
        if not nest.settings.searches:
            return Favourite(self.tour, self.length, _SCHEDULE[0][1], self.restarted), FOREVER
        for until, every in _SCHEDULE:
            if age < until:
                return Favourite(self.tour, self.length, every, self.restarted), self.restarted + until - 1
        if nest.cycle - self.found > _STALE:
            return Favourite(nest.best_tour, nest.best_length, 1), FOREVER
        return Favourite(self.tour, self.length, 1), self.found + _STALE
