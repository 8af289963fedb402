"""The interface of a trail rule, which updates the pheromone after each cycle."""

import math
from typing import NamedTuple

from agents.arrays import Ints, Reals, Tour
from agents.parts import Part, Registry
from agents.pheromone.laying import Favourite, Laying
from agents.pheromone.nest import Harvest, Nest
from agents.settings import Settings

RULES: Registry["TrailRule"] = Registry("trail rule", lambda: TrailRule)
FOREVER = 2**62  # as a last cycle: no run reaches it
SLOWEST_EVAPORATION = 1e-4  # that levels are worked out with, so that they stay finite


class TrailRule(Part):
    """The base of trail rules: the pheromone update. Only `update` has to be written.

    Args:
        nest: The colony's state. The rule changes `nest.trail`.
    """

    hooks = ("update", "welcome", "restart")
    given = ("nest",)

    def __init__(self, nest: Nest) -> None:
        self.nest = nest

    @classmethod
    def required_hooks(cls) -> tuple[str, ...]:
        return ("update",)  # not every run calls the others

    def update(self, harvest: Harvest) -> None:
        """Change `nest.trail`. The nest's best tour already counts this harvest."""
        raise NotImplementedError

    def ceiling(self) -> float:
        """Roughly the most that an edge will hold. Weights, and links from other rules, scale by it."""
        return self.settled(self.nest.settings.size * self.nest.first_share)

    def start(self) -> float:
        """The first level of every edge, unless the scenario gives `initial_trail`."""
        return self.ceiling()

    def limits(self) -> tuple[float, float]:
        """The bounds that a tour from another colony has to respect."""
        return 0.0, math.inf

    def needs(self, lengths: Reals) -> Ints | None:
        """The ants whose tours `update` may read, beside the best; None for all. Saves traffic."""
        return None

    def welcome(self, tour: Tour, length: float, weight: float) -> None:
        """Take in a tour that a link carried."""
        self.lay(tour, length, weight)
        if weight > 0:
            self.nest.keep(tour, length)

    def lay(self, tour: Tour, length: float, weight: float) -> None:
        """Lay `weight` shares on a tour, or take them off."""
        self.nest.trail.blend_along(tour, 1.0, weight * self.nest.share(length), *self.limits())

    def lay_on(self, starts: Tour, ends: Tour, weight: float) -> None:
        """Lay `weight` shares on some edges of a solution that is not valid here. It counts as long as the best."""
        nest = self.nest
        share = nest.first_share if nest.best_tour is None else nest.share(nest.best_length)
        self._lay_amount(starts, ends, weight * share)

    def _lay_amount(self, starts: Tour, ends: Tour, amount: float) -> None:
        trail = self.nest.trail
        trail.blend_edges(starts, ends, 0.0, (trail.at(starts, ends) + amount).clip(*self.limits()))

    def restart(self) -> None:
        """Forget the trail, but not the best tour."""
        self.nest.trail.fill(self.initial())
        self.nest.events.append("restart")

    @classmethod
    def objection(cls, settings: Settings) -> str | None:
        if settings.depositor == "schedule":
            return f'depositor = "schedule" needs the restarts of "mmas", and the trail rule is "{settings.trail_rule}"'
        return None

    def initial(self) -> float:
        return self.nest.settings.initial_trail or self.start()

    def settled(self, amount: float) -> float:
        """The level at which a deposit of `amount` each cycle balances evaporation."""
        return amount / max(self.nest.settings.evaporation, SLOWEST_EVAPORATION)

    def favourite(self, harvest: Harvest) -> tuple[Tour, float]:
        """The tour that the `depositor` setting names."""
        return self.favoured().of(harvest, self.nest.cycle)

    def favoured(self) -> Favourite:
        """Return which tour `favourite` gives in this cycle and the next ones."""
        nest = self.nest
        return (
            Favourite() if nest.settings.depositor == "cycle-best" else Favourite(nest.best_tour, nest.best_length, 1)
        )


class Steady(NamedTuple):
    """How long a rule's update stays the same list of kernel calls.

    Attributes:
        until: The last cycle for which it does.
        shorter_than: A tour below this length changes it, so that cycle's `update` is called in Python.
        depends_on: The numbers that it has been made from. With others, it is made again.
    """

    until: int
    shorter_than: float
    depends_on: tuple[float, ...]


class StagedRule(TrailRule):
    """The base of rules that write their update as `lay_harvest`, which serves Python and the compiled driver alike."""

    def update(self, harvest: Harvest) -> None:
        self.lay_harvest(Laying(self.nest, harvest, self.favourite))

    def lay_harvest(self, laying: Laying) -> None:
        """Update the trail through `laying` alone, and change no attribute."""
        raise NotImplementedError

    def steady(self) -> Steady:
        """Return how long, from the cycle under way, `update` does no more than today's `lay_harvest`."""
        return Steady(FOREVER, self.nest.best_length, (self.nest.best_length,))
