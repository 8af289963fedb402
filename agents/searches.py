"""Local searches: what improves a tour after an ant has built it."""

from agents.arrays import Cities, Ints, Reals, Tour
from agents.kernels.route import new_bench
from agents.kernels.two_opt import two_opt
from agents.part import Part, Registry
from agents.settings import Settings
from agents.terrain import Terrain

SEARCHES: Registry["LocalSearch"] = Registry()


@SEARCHES.add("none")
class LocalSearch(Part):
    """Leaves tours as they are.

    A search lives with the ants and must remember nothing: its result may depend only on the tour
    and the key. Write `improve`, or `improve_all` to save a call for each ant.
    """

    def __init__(self, terrain: Terrain, settings: Settings) -> None:
        self.terrain = terrain
        self.settings = settings

    def improve(self, tour: Tour, key: int) -> None:
        """Reorder `tour` in place. `key` seeds any random numbers."""

    def improve_all(self, tours: Cities, lengths: Reals, keys: Ints) -> None:
        """Improve each tour in place, and keep its length true."""
        for ant, tour in enumerate(tours):
            self.improve(tour, int(keys[ant]) % 2**63)
            self.terrain.check(tour)
            lengths[ant] = self.terrain.length(tour)


@SEARCHES.add("2-opt")
class TwoOpt(LocalSearch):
    """Reverses a piece of the tour wherever that shortens it."""

    kernels = (two_opt,)

    def __init__(self, terrain: Terrain, settings: Settings) -> None:
        super().__init__(terrain, settings)
        self.bench = new_bench(terrain.cities)
        self.slots = min(settings.search_neighbours, terrain.neighbours)

    def improve_all(self, tours: Cities, lengths: Reals, keys: Ints) -> None:
        two_opt(self.terrain.ground, tours, lengths, keys, self.bench, self.slots)
