"""The interface of a construction: the way in which a colony's ants get their tours."""

from typing import Any, ClassVar

from agents.ants.actor import Ants
from agents.ants.castes import CASTES, Caste
from agents.arrays import Cities, Tour
from agents.domains.terrain import BaseTerrain
from agents.kernels.construction.inputs import Guide
from agents.parts import Part, Registry
from agents.pheromone.nest import Harvest, Nest
from agents.pheromone.rules import TrailRule
from agents.settings import Settings

CONSTRUCTIONS: Registry["Construction"] = Registry("construction")


class Construction(Part):
    """The colony's side of a construction. Its `actor` is the ants' side.

    The class methods answer what has to be known before a colony exists.
    """

    actor: ClassVar[type[Ants]]

    whole_tours: ClassVar[bool]
    """Whether each ant builds a whole tour. If not, only `harvest` can read what ants send back."""
    stepwise: ClassVar[bool] = False
    """Whether each move can be a message of its own."""

    trail_on_graph: ClassVar[bool] = False
    """Whether its trail need only cover the edges of its candidate graph."""

    hooks = ("harvest",)

    def __init__(self, nest: Nest, rule: TrailRule, castes: dict[str, Caste]) -> None:
        self.nest, self.rule = nest, rule

    def harvest(self, built: Harvest) -> Harvest:
        """The cycle's tours, from what the ants sent back."""
        return built

    def checked_guide(self, guide: Guide, caste: Caste) -> Guide:
        """The guide of a user's caste, as kernels can take it. Raises ValueError if it does not fit."""
        raise NotImplementedError

    def adopt(self, tour: Tour, length: float, weight: float) -> None:
        """Take in a tour from outside as it is, laying `weight` shares on it."""
        self.rule.welcome(tour, length, weight)

    def take_tour(self, tour: Tour, length: float, weight: float) -> None:
        """Take in a tour that a link carried: with `crossover` by crossing ours with it, and else by adopting it."""
        raise NotImplementedError

    @classmethod
    def kernels_for(cls, settings: Settings) -> list[Any]:
        """The kernels that it and its local search will call, as `jit.prepare` takes them."""
        raise NotImplementedError

    @classmethod
    def prepare(cls, terrain: BaseTerrain, settings: Settings) -> None:
        """Have the terrain compute what such a colony will ask of it, so that no cycle has to."""

    @classmethod
    def graph_slots(cls, settings: Settings) -> int:
        """The edges a city of the candidate graph that the colony needs; 0 if it needs none."""
        raise NotImplementedError

    @classmethod
    def usual_ants(cls, cities: int) -> int:
        """The number of ants where the settings give none."""
        raise NotImplementedError

    @classmethod
    def steps_per_ant(cls, settings: Settings, cities: int) -> int:
        """A rough measure of one ant's work in a cycle."""
        raise NotImplementedError

    @classmethod
    def bytes_per_ant(cls, cities: int) -> int:
        """A rough measure of one ant's memory."""
        raise NotImplementedError

    @classmethod
    def fits(cls, built: Cities, terrain: BaseTerrain) -> bool:
        """Whether kernels can safely read these rows, which another partition's ants sent back."""
        raise NotImplementedError


def construction_of(settings: Settings) -> type[Construction]:
    """The construction of a colony's castes, unless its domain has set another."""
    if settings.construction:
        return CONSTRUCTIONS[settings.construction]
    first = next(name for name, share in settings.castes.items() if share)
    return CONSTRUCTIONS[CASTES[first].construction]


def with_ants(settings: Settings, cities: int) -> Settings:
    """`settings` with the number of ants settled for a problem."""
    return settings.model_copy(update={"ants": settings.ants or construction_of(settings).usual_ants(cities)})
