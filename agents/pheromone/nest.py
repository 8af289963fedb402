"""The state of a colony that its parts share, and the tours of one cycle."""

import functools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

import numpy as np

from agents.arrays import Cities, Ints, Reals, Tour, read_only
from agents.domains.terrain import BaseTerrain
from agents.domains.variant import OwnProblem, Variant, as_change
from agents.pheromone.trail import Trail
from agents.seeds import stream_key
from agents.settings import Settings


@dataclass(slots=True)
class Harvest:
    """The tours that a colony's ants built in one cycle.

    Attributes:
        tours: uint32 (ants, cities). Each row holds every city's index once.
        lengths: float64 (ants,). The length of each row; infinite for an ant that has failed.
    """

    tours: Cities
    lengths: Reals

    def ranked(self) -> Ints:
        """The ants from best to worst; ties go by index."""
        return self.lengths.argsort(kind="stable")

    def best(self) -> tuple[Tour, float]:
        ant = int(self.lengths.argmin())
        return self.tours[ant], float(self.lengths[ant])

    def without_failed(self) -> "Harvest":
        kept = self.lengths < math.inf
        return Harvest(self.tours[kept], self.lengths[kept])

    def copy(self) -> "Harvest":
        return Harvest(self.tours.copy(), self.lengths.copy())


def deposit_unit(settings: Settings, terrain: BaseTerrain) -> float:
    """What the setting `deposit` is multiplied by."""
    return max(terrain.divisor(terrain.first_length), terrain.shortest) if settings.scale_deposit else 1.0


class Nest:
    """The state of one colony, which its castes, trail rule and exchanges read and change.

    Attributes:
        name: The colony's.
        settings: Its `Settings`.
        terrain: The colony's own problem: distances, neighbours, and the layout of tables over edges.
        trail: Its pheromone.
        cycle: The cycle under way, or else the last that ended. Cycles count from 1.
        best_tour: uint32 (cities,), read-only. The best so far; None until there is one.
        best_length: Its length; infinite until there is one.
        found_at: The cycle that brought it.
        events: Words such as "restart", which go into this cycle's report.
        ceiling: Roughly the most pheromone that the trail rule will put on an edge.
    """

    # These are set once the colony's parts have been built.
    trail: Trail
    ceiling: float
    admit: Callable[[Tour, float, float], None]  # `take_tour`, for a tour that has been checked
    lay_on: Callable[[Tour, Tour, float], None]  # lays shares on some edges, as the trail rule does
    ask_change: Callable[[Variant], None]

    def __init__(self, name: str, seed: int, settings: Settings, terrain: BaseTerrain | OwnProblem) -> None:
        self.name = name
        self.key = stream_key(seed, name)
        self.settings = settings
        self.cycle = 0
        self.best_tour: Tour | None = None
        self.best_length = math.inf
        self.found_at = 0
        self.events: list[str] = []
        self.keeps_harvest = False
        self.kept_harvest: Harvest | None = None
        self.use_problem(terrain if isinstance(terrain, OwnProblem) else OwnProblem(terrain, {}))

    @property
    def problem(self) -> Mapping[str, Any]:
        """The keys in which the colony's problem differs from the scenario's, as `change_problem` takes them."""
        return MappingProxyType(self.own.variant)

    @property
    def data(self) -> Any:
        """The data of the colony's problem, as a domain's hooks get them."""
        return self.terrain.domain.data

    def change_problem(self, **keys: Any) -> None:
        """Give the colony other `data`, another `heuristic`, or other `stops`, `start`, `end` or `open`.

        Cities are the scenario's indices from 0. Keys that are not named stay, and None takes one back. In `accept`
        it applies at once, and anywhere else from the next cycle on. The best tour stays if it is still valid, and the
        trail if the stops do. Raises `InputError` for keys that do not fit.
        """
        self.ask_change(as_change(keys))

    def in_scenario(self, tour: Tour) -> Tour:
        """Return one of the colony's tours in the scenario's numbering; with stops of its own, from start to end."""
        return self.own.numbering.outward(self.terrain.as_tour(tour))

    def use_problem(self, own: OwnProblem) -> None:
        self.own = own
        self.terrain = own.terrain
        self._unit = deposit_unit(self.settings, own.terrain)
        vars(self).pop("first_share", None)

    @property
    def harvest(self) -> Harvest | None:
        """The tours that the colony's ants built in the last cycle, read-only.

        It is None before the first cycle has ended, and from a change of the colony's problem until the next has.
        """
        if not self.keeps_harvest:
            raise ValueError("nest.harvest is kept only for a part whose class sets reads_harvest = True")
        return self.kept_harvest

    def offer(self, tour: Tour, length: float) -> None:
        """Keep `tour` if it is valid and the best so far. Its length is measured again."""
        if length < self.best_length or self.own.meets_others:
            valid, length = self._checked(tour, length)
            if valid is not None:
                self.keep(valid, length)

    def take_tour(self, tour: Tour, length: float, weight: float = 1.0) -> None:
        """Do what a tour link does: lay `weight` shares on `tour`, and keep it if it is valid and the best so far.

        Like `offer`, it takes one of the colony's own tours, or one in the scenario's numbering as a message has it.
        """
        valid, length = self._checked(tour, length)
        if valid is None or math.isinf(length):
            self.lay_on(*self.own.numbering.cells(self._in_scenario_numbering(tour)), weight)
        else:
            self.admit(valid, length, weight)

    def keep(self, tour: Tour, length: float) -> None:
        """`offer`, for a tour that has been checked."""
        if length < self.best_length:
            self.best_tour, self.best_length, self.found_at = read_only(tour.copy()), length, self.cycle

    def measure_again(self) -> None:
        """After a change of costs."""
        self.events.append("change")
        if self.best_tour is not None:
            self.best_length = self.terrain.length(self.best_tour)
        if kept := self.kept_harvest:
            kept.lengths = read_only(np.array([*map(self.terrain.length, kept.tours)]))

    @property
    def share_times_length(self) -> float:
        return self.settings.deposit * self._unit

    def share(self, length: float) -> float:
        """What a tour of this length lays on each edge."""
        return self.share_times_length / self.terrain.divisor(length)

    def shares(self, lengths: Reals) -> Reals:
        return self.share_times_length / self.terrain.divisors(lengths)

    @functools.cached_property
    def first_share(self) -> float:
        """The share of the terrain's first tour: the scale of all deposits to come."""
        return self.share(self.terrain.first_length)

    def random(self, purpose: str) -> np.random.Generator:
        """A generator that depends only on the seed, the colony, the cycle and `purpose`."""
        return np.random.default_rng(stream_key(self.key, self.cycle, purpose))

    def _checked(self, tour: Tour, length: float) -> tuple[Tour | None, float]:
        """Return the tour and its true length. One that is not valid, and so cannot be a best, comes back as None."""
        own = self.own
        if own.meets_others:
            return own.measured(self._in_scenario_numbering(tour))
        tour = self.terrain.as_tour(tour)
        true_length = self.terrain.length(tour)
        if true_length < self.best_length and own.valid(tour) is None:
            return None, math.inf
        return tour, float(length) if math.isclose(length, true_length) else true_length  # a sum may round otherwise

    def _in_scenario_numbering(self, given: Any) -> Tour:
        tour = np.asarray(given)
        if self.terrain.layout.holds(tour[None]):
            return self.own.numbering.outward(tour.astype(np.uint32))
        self.own.whole.layout.require_parts(tour[None])
        return tour.astype(np.uint32)
