"""What a colony knows. Its castes and its trail rule read and change it between outings."""

import functools
import hashlib
import math
from dataclasses import dataclass

import numpy as np

from agents.arrays import Cities, Ints, Reals, Tour
from agents.settings import Settings
from agents.terrain import Terrain
from agents.trail import Trail


def stream_key(*parts: object) -> int:
    """A 63-bit key that depends on nothing but `parts`, such as a seed and a name."""
    return int.from_bytes(hashlib.blake2b(repr(parts).encode(), digest_size=8).digest(), "little") >> 1


@dataclass(slots=True)
class Harvest:
    """One cycle's tours, a row for each ant."""

    tours: Cities
    lengths: Reals

    def ranked(self) -> Ints:
        """The ants from best to worst; ties go by index."""
        return self.lengths.argsort(kind="stable")

    def best(self) -> tuple[Tour, float]:
        ant = self.lengths.argmin()
        return self.tours[ant], float(self.lengths[ant])


class Nest:
    trail: Trail  # set once the trail rule has said where it starts

    def __init__(self, name: str, seed: int, settings: Settings, terrain: Terrain) -> None:
        self.name = name
        self.key = stream_key(seed, name)
        self.settings = settings
        self.terrain = terrain
        self.cycle = 0  # the cycle under way, or else the last that ended
        self.best_tour: Tour | None = None
        self.best_length = math.inf
        self.events: list[str] = []  # such as "restart"; they go into this cycle's report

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
