"""The local searches that replace two or three edges at a time."""

from typing import Any, ClassVar

import numpy as np

from agents.arrays import Cities, Ints, Reals, Tour
from agents.domains.domain import Domain
from agents.domains.tsp.distances import stays_in_plane
from agents.domains.tsp.domain import Tsp
from agents.domains.tsp.terrain import Terrain
from agents.guarantees import Guarantee
from agents.kernels.core.jit import prepare
from agents.kernels.core.stages import CHECKED, AtOnce
from agents.kernels.search.array_tour import new_workspace
from agents.kernels.search.three_opt import or_opt, three_opt, three_opt_in_plane
from agents.kernels.search.two_opt import two_opt, two_opt_in_plane
from agents.kernels.tsp.distances import PLANE
from agents.search.local_search import K_OPT_MOVES, SEARCHES, TourSearch
from agents.settings import Settings


class NeighbourListSearch(TourSearch):
    """The base of searches that try each city's `search_neighbours` nearest cities."""

    reads: ClassVar[tuple[str, ...]] = ("search_neighbours", "search_from")
    kernels_by_problem: ClassVar[tuple[Any, ...]]
    """The kernel for any distances, and then any that is faster in the plane."""

    def __init__(self, terrain: Terrain, settings: Settings) -> None:
        super().__init__(terrain, settings)
        self.work = new_workspace(terrain.cities)
        self.slots = min(settings.search_neighbours, terrain.neighbours)
        (self.kernel,) = self.kernels_on(terrain)
        prepare([self.kernel])

    @classmethod
    def kernels_ahead(cls, domain: Domain, changing: bool) -> list[Any]:
        in_plane = isinstance(domain, Tsp) and not changing and stays_in_plane(domain.metric, domain.data, domain.route)
        return [cls.kernels_by_problem[-1 if in_plane else 0]]

    @classmethod
    def kernels_on(cls, terrain: Any) -> list[Any]:
        return [cls.kernels_by_problem[-1 if terrain.distance_data.metric == PLANE else 0]]

    def compare_with(self, best_tour: Tour | None) -> None:
        best_next = np.empty(0 if best_tour is None else len(best_tour), np.uint32)
        if best_tour is not None:
            best_next[best_tour] = np.roll(best_tour, -1)
        self.work = self.work._replace(best_next=best_next)

    def improve_all(self, tours: Cities, lengths: Reals, keys: Ints) -> None:
        self.stage(CHECKED, self.terrain.distance_data, tours, lengths, keys)


@SEARCHES.add("2-opt")
class TwoOpt(NeighbourListSearch, guarantees=Guarantee.STAGED):
    """Reverses a piece of the tour wherever that shortens it."""

    reads = ("search_neighbours", "search_from")
    kernels_by_problem = (two_opt, two_opt_in_plane)
    provides = (K_OPT_MOVES,)

    @classmethod
    def k_opt_moves(cls, settings: Settings) -> tuple[int, int]:
        return 2, 1

    def stage(self, stages: AtOnce, distances: Any, tours: Cities, lengths: Reals, keys: Ints) -> None:
        stages.call(self.kernel, distances, tours, lengths, keys, self.work, self.slots)


@SEARCHES.add("or-opt")
class OrOpt(NeighbourListSearch, guarantees=Guarantee.STAGED):
    """Moves one, two or three successive cities elsewhere."""

    reads = ("search_neighbours", "search_from")
    kernels = kernels_by_problem = (or_opt,)

    def stage(self, stages: AtOnce, distances: Any, tours: Cities, lengths: Reals, keys: Ints) -> None:
        stages.call(self.kernel, distances, tours, lengths, keys, self.work, self.slots)


@SEARCHES.add("3-opt")
class ThreeOpt(NeighbourListSearch, guarantees=Guarantee.STAGED):
    """Replaces up to three edges."""

    reads = ("search_neighbours", "search_from", "reversals")
    kernels_by_problem = (three_opt, three_opt_in_plane)
    provides = (K_OPT_MOVES,)

    @classmethod
    def k_opt_moves(cls, settings: Settings) -> tuple[int, int]:
        return 3, 1

    def stage(self, stages: AtOnce, distances: Any, tours: Cities, lengths: Reals, keys: Ints) -> None:
        stages.call(self.kernel, distances, tours, lengths, keys, self.work, self.slots, self.settings.reversals)
