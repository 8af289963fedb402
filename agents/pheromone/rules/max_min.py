"""MAX-MIN Ant System (Stützle, Hoos)."""

import math

from agents.arrays import Ints, Reals, Tour
from agents.guarantees import Guarantee
from agents.pheromone.nest import Harvest, Nest
from agents.pheromone.rules.rule import RULES, TrailRule
from agents.settings import Settings

# With local search, the best since the restart deposits ever more often: (until age, every).
_SCHEDULE = ((25, 25), (75, 5), (125, 3), (250, 2))
_STALE = 50  # cycles after which, at the schedule's end, the best of the whole run takes over


def lower_limit(nest: Nest, high: float) -> float:
    """Tsutsui's equation 2, or τ_max / 2n where `p_best` is unset."""
    cities, p_best = nest.terrain.cities, nest.settings.p_best
    if p_best is None:
        return high / (2 * cities)
    root = math.pow(p_best, 1 / cities)
    among = min(nest.settings.candidates or cities, cities) if nest.settings.choices == "candidates" else cities
    return high * min(1.0, (1 - root) / (max(among / 2 - 1, 1) * root))


def bounded(settings: Settings) -> str | None:
    if settings.updates_locally:
        return f'a local update would take trails below the lower limit of "{settings.trail_rule}"; use the rule "acs"'
    return None


@RULES.add("mmas")
class MaxMin(TrailRule, guarantees=Guarantee.TRUSTED | Guarantee.LAYS_NO_TOURS):
    """One tour deposits; trails stay within limits and restart once they have converged."""

    reads = ("depositor", "p_best", "choices", "restart_after", "smoothing")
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
        nest, best = self.nest, harvest.best()
        self._note(*best)
        tour, length = self._scheduled(best) if nest.settings.depositor == "schedule" else self.favourite(harvest)
        nest.trail.renew_along(nest.settings.evaporation, tour, nest.share(length), *self.limits())
        waited = nest.cycle - self.found
        if 0 < nest.settings.restart_after <= waited and waited % 25 == 0 and nest.trail.branching() < 1.00001:
            self.restart()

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

    def _scheduled(self, cycle_best: tuple[Tour, float]) -> tuple[Tour, float]:
        nest, age, every = self.nest, self.nest.cycle - self.restarted, 25
        assert self.tour is not None
        assert nest.best_tour is not None
        if nest.settings.searches:
            every = next((every for until, every in _SCHEDULE if age < until), 1)
        if age % every:
            return cycle_best
        if every == 1 and nest.cycle - self.found > _STALE:
            return nest.best_tour, nest.best_length
        return self.tour, self.length
