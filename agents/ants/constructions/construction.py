"""The interface of a construction: the way in which a colony's ants get their tours."""

from typing import Any, ClassVar

import numpy as np

from agents.ants.actor import Ants
from agents.ants.castes import CASTES, Caste
from agents.arrays import Cities, Tour
from agents.domains.terrain import BaseTerrain
from agents.kernels.construction.inputs import Guide
from agents.parts import Part, Registry, label_of
from agents.pheromone.nest import Harvest, Nest
from agents.pheromone.rules import TrailRule
from agents.search import SEARCHES
from agents.settings import Settings

CONSTRUCTIONS: Registry["Construction"] = Registry("construction", lambda: Construction)


class Construction(Part):
    """The base of constructions, which decide how a colony's ants get their tours. Only `actor` has to be given.

    An object lives in the colony. The class methods answer what has to be known before a colony exists.
    """

    actor: ClassVar[type[Ants]]
    """The class of its ants."""

    whole_tours: ClassVar[bool] = True
    """Whether each ant builds a whole tour. If not, only `harvest` can read what ants send back."""
    stepwise: ClassVar[bool] = False
    """Whether each move can be a message of its own."""

    trail_on_graph: ClassVar[bool] = False
    """Whether its trail need only cover the edges of its candidate graph."""

    hooks = ("harvest",)
    given = ("nest", "rule")

    def __init__(self, nest: Nest, rule: TrailRule, castes: dict[str, Caste]) -> None:
        self.nest = nest
        self.rule = rule

    def harvest(self, built: Harvest) -> Harvest:
        """Return the cycle's tours, from what the ants sent back."""
        return built

    def checked_guide(self, guide: Guide, caste: Caste) -> Guide:
        """Return a caste's guide as the ants can take it. Raises ValueError if it does not fit."""
        return guide

    def adopt(self, tour: Tour, length: float, weight: float) -> None:
        """Take in a tour from outside as it is, laying `weight` shares on it."""
        self.rule.welcome(tour, length, weight)

    def take_tour(self, tour: Tour, length: float, weight: float) -> None:
        """Take in a tour that a link carried. A construction that knows `crossover` crosses its own with it."""
        self.adopt(tour, length, weight)

    @classmethod
    def objection(cls, settings: Settings) -> str | None:
        if not issubclass(getattr(cls, "actor", object), Ants):
            return f"the {label_of(cls)} needs an attribute actor, which is a subclass of swarm.Ants"
        if not cls.whole_tours and cls.harvest is Construction.harvest:
            return f"the {label_of(cls)} builds no whole tours, so it needs a method harvest(self, built)"
        if settings.updates_locally and not cls.stepwise:
            return f'the {label_of(cls)} makes no local updates; set local_update = "none"'
        if settings.crossover and cls.take_tour is Construction.take_tour:
            return f"the {label_of(cls)} crosses no tours; set crossover = 0"
        return None

    @classmethod
    def kernels_for(cls, settings: Settings) -> list[Any]:
        """Return the kernels that it and its local search will call, as `jit.prepare` takes them."""
        return list(SEARCHES[settings.local_search].kernels)

    @classmethod
    def prepare(cls, terrain: BaseTerrain, settings: Settings) -> None:
        """Have the terrain compute what such a colony will ask of it, so that no cycle has to."""

    @classmethod
    def graph_slots(cls, settings: Settings) -> int:
        """Return the edges a city of the candidate graph that the colony needs; 0 if it needs none."""
        return settings.search_neighbours if SEARCHES[settings.local_search].uses_graph else 0

    @classmethod
    def usual_ants(cls, cities: int) -> int:
        """Return the number of ants where the settings give none."""
        return min(cities, 100)

    @classmethod
    def steps_per_ant(cls, settings: Settings, cities: int) -> int:
        """Return a rough measure of one ant's work in a cycle."""
        return cities * (10 if settings.searches else 1)

    @classmethod
    def bytes_per_ant(cls, cities: int) -> int:
        """Return a rough measure of one ant's memory."""
        return 8 * cities

    @classmethod
    def fits(cls, built: Cities, terrain: BaseTerrain) -> bool:
        """Return whether kernels can safely read these rows, which another partition's ants sent back."""
        return terrain.layout.holds(built)


def checked_harvest(harvest: Harvest, terrain: BaseTerrain) -> Harvest:
    """Return a construction's tours as kernels take them, measured again. Raises ValueError if one is no tour."""
    if not isinstance(harvest, Harvest) or not len(harvest.tours):
        raise ValueError("it must return a swarm.Harvest of at least one tour")
    tours = np.array([terrain.as_tour(tour) for tour in harvest.tours])
    return Harvest(tours, np.array([terrain.length(tour) for tour in tours], np.float64))


def constructions_named(settings: Settings) -> list[str]:
    """Return the constructions that a colony's castes ask for, and then that of its settings. Walking is no demand."""
    of_castes = (CASTES[name].construction for name, share in settings.castes.items() if share)
    named = [name for name in of_castes if name != Caste.construction]
    return [*named, settings.construction] if settings.construction else named


def construction_of(settings: Settings) -> type[Construction]:
    """Return a colony's construction."""
    return CONSTRUCTIONS[next(iter(constructions_named(settings)), Caste.construction)]


def with_ants(settings: Settings, cities: int) -> Settings:
    """`settings` with the number of ants settled for a problem."""
    return settings.model_copy(update={"ants": settings.ants or construction_of(settings).usual_ants(cities)})
