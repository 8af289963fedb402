"""The state of a colony that its parts share, and the tours of one cycle."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from agents.arrays import Cities, Ints, Reals, Tour
from agents.domains.tsp.terrain import Terrain
from agents.pheromone.trail import Trail
from agents.seeds import stream_key
from agents.settings import Settings


@dataclass(slots=True)
class Harvest:
    """The tours that a colony's ants built in one cycle.

    Attributes:
        tours: uint32 (ants, cities). Each row holds every city's index once.
        lengths: float64 (ants,). The length of each row.
    """

    tours: Cities
    lengths: Reals

    def ranked(self) -> Ints:
        """The ants from best to worst; ties go by index."""
        return self.lengths.argsort(kind="stable")

    def best(self) -> tuple[Tour, float]:
        ant = self.lengths.argmin()
        return self.tours[ant], float(self.lengths[ant])


class Nest:
    """The state of one colony, which its castes, trail rule and exchanges read and change.

    Attributes:
        name: The colony's.
        settings: Its `Settings`.
        terrain: The problem: distances, neighbours, and the layout of tables over edges.
        trail: Its pheromone.
        cycle: The cycle under way, or else the last that ended. Cycles count from 1.
        best_tour: uint32 (cities,). The best so far; None until there is one.
        best_length: Its length; infinite until there is one.
        events: Words such as "restart", which go into this cycle's report.
        ceiling: Roughly the most pheromone that the trail rule will put on an edge.
        take_tour: Called with a tour from outside, its length and a weight, it does what a tour link does.
    """

    # These are set once the colony's parts have been built.
    trail: Trail
    ceiling: float
    take_tour: Callable[[Tour, float, float], None]

    def __init__(self, name: str, seed: int, settings: Settings, terrain: Terrain) -> None:
        self.name = name
        self.key = stream_key(seed, name)
        self.settings = settings
        self.terrain = terrain
        self.cycle = 0
        self.best_tour: Tour | None = None
        self.best_length = math.inf
        self.events: list[str] = []

    def offer(self, tour: Tour, length: float) -> None:
        """Keep `tour` if it is the best so far."""
        if length < self.best_length:
            self.best_tour, self.best_length = tour.copy(), length

    def share(self, length: float) -> float:
        """What a tour of this length lays on each edge. A tour of length zero counts as very short."""
        return self.settings.deposit / max(length, self.terrain.shortest / 2)

    def shares(self, lengths: Reals) -> Reals:
        return self.settings.deposit / np.maximum(lengths, self.terrain.shortest / 2)

    @functools.cached_property
    def first_share(self) -> float:
        """The share of the terrain's first tour: the scale of all deposits to come."""
        return self.share(self.terrain.length(self.terrain.first_tour))

    def random(self, purpose: str) -> np.random.Generator:
        """A generator that depends only on the seed, the colony, the cycle and `purpose`."""
        return np.random.default_rng(stream_key(self.key, self.cycle, purpose))
