"""The local searches that replace two or three edges at a time."""

from typing import Any, ClassVar

from agents.arrays import Cities, Ints, Reals
from agents.domains.tsp.terrain import Terrain
from agents.guarantees import Guarantee
from agents.kernels.core.stages import CHECKED, AtOnce
from agents.kernels.search.array_tour import new_workspace
from agents.kernels.search.three_opt import or_opt, three_opt
from agents.kernels.search.two_opt import two_opt
from agents.search.local_search import K_OPT_MOVES, SEARCHES, TourSearch
from agents.settings import Settings


class NeighbourListSearch(TourSearch):
    """The base of searches that try each city's `search_neighbours` nearest cities."""

    reads: ClassVar[tuple[str, ...]] = ("search_neighbours",)

    def __init__(self, terrain: Terrain, settings: Settings) -> None:
        super().__init__(terrain, settings)
        self.work = new_workspace(terrain.cities)
        self.slots = min(settings.search_neighbours, terrain.neighbours)

    def improve_all(self, tours: Cities, lengths: Reals, keys: Ints) -> None:
        self.stage(CHECKED, self.terrain.distance_data, tours, lengths, keys)


@SEARCHES.add("2-opt")
class TwoOpt(NeighbourListSearch, guarantees=Guarantee.STAGED):
    """Reverses a piece of the tour wherever that shortens it."""

    reads = ("search_neighbours",)
    kernels = (two_opt,)
    provides = (K_OPT_MOVES,)

    @classmethod
    def k_opt_moves(cls, settings: Settings) -> tuple[int, int]:
        return 2, 1

    def stage(self, stages: AtOnce, distances: Any, tours: Cities, lengths: Reals, keys: Ints) -> None:
        stages.call(two_opt, distances, tours, lengths, keys, self.work, self.slots)


@SEARCHES.add("or-opt")
class OrOpt(NeighbourListSearch, guarantees=Guarantee.STAGED):
    """Moves one, two or three successive cities elsewhere."""

    reads = ("search_neighbours",)
    kernels = (or_opt,)

    def stage(self, stages: AtOnce, distances: Any, tours: Cities, lengths: Reals, keys: Ints) -> None:
        stages.call(or_opt, distances, tours, lengths, keys, self.work, self.slots)


@SEARCHES.add("3-opt")
class ThreeOpt(NeighbourListSearch, guarantees=Guarantee.STAGED):
    """Replaces up to three edges."""

    reads = ("search_neighbours", "reversals")
    kernels = (three_opt,)
    provides = (K_OPT_MOVES,)

    @classmethod
    def k_opt_moves(cls, settings: Settings) -> tuple[int, int]:
        return 3, 1

    def stage(self, stages: AtOnce, distances: Any, tours: Cities, lengths: Reals, keys: Ints) -> None:
        stages.call(three_opt, distances, tours, lengths, keys, self.work, self.slots, self.settings.reversals)
