"""The interface of a local search, which improves a tour after an ant has built it."""

from typing import Any, ClassVar

from agents.arrays import Cities, Ints, Reals, Tour
from agents.domains.domain import TOURS, Domain
from agents.domains.terrain import BaseTerrain
from agents.domains.tsp.terrain import Terrain
from agents.kernels.core.stages import AtOnce
from agents.kernels.search.lk import LkParameters
from agents.parts import Part, PartError, Registry
from agents.settings import NO_SEARCH, Settings

SEARCHES: Registry["LocalSearch"] = Registry("local search", lambda: LocalSearch)
K_OPT_MOVES = "k-opt moves"  # what a search provides if it has `k_opt_moves`


class LocalSearch(Part):
    """The base of local searches. Write `improve`, or `improve_all` to save a call for each ant.

    A search lives with the ants and must remember nothing: its result may depend only on the tour and the key.

    Args:
        terrain: The problem's distances and neighbour lists.
        settings: The colony's settings. A search of your own reads `settings.options`.
    """

    defaults: ClassVar[dict[str, Any]] = {}
    """Settings that have another default with this search."""

    uses_graph: ClassVar[bool] = False
    """Whether it searches a candidate graph of `search_neighbours` edges a city."""

    kernels_by_problem: ClassVar[tuple[Any, ...]] = ()
    """Those among which `kernels_on` chooses."""

    exact: ClassVar[bool] = False
    """Whether it always gives a shortest tour."""

    def __init__(self, terrain: BaseTerrain, settings: Settings) -> None:
        self.terrain = terrain
        self.settings = settings

    @classmethod
    def required_hooks(cls) -> tuple[str, ...]:
        return ("improve",) if cls.improve_all is LocalSearch.improve_all else ("improve_all",)

    def improve(self, tour: Tour, key: int) -> None:
        """Reorder `tour`, uint32 (cities,), in place. `key` seeds any random numbers."""

    def improve_all(self, tours: Cities, lengths: Reals, keys: Ints) -> None:
        """Improve each row of `tours`, uint32 (ants, cities), in place, and keep `lengths`, (ants,), true."""
        for ant, tour in enumerate(tours):
            self.improve(tour, int(keys[ant]) % 2**63)
            try:
                self.terrain.check(tour)
            except ValueError as error:
                raise PartError(self, "improve", error) from None
            lengths[ant] = self.terrain.length(tour)
        self.terrain.repair(tours, lengths)

    def stage(self, stages: AtOnce, distances: Any, tours: Cities, lengths: Reals, keys: Ints) -> None:
        """For a search that guarantees `STAGED`: `improve_all` as kernel calls, which read these `distances`."""
        raise NotImplementedError

    def compare_with(self, best_tour: Tour | None) -> None:
        """With `search_from = "changed"`, take the colony's best tour before each cycle's searches."""

    @classmethod
    def kernels_ahead(cls, domain: Domain, changing: bool) -> list[Any]:
        """Return those of `kernels_on` that are known without a terrain. `changing` says that costs will change."""
        return []

    @classmethod
    def kernels_on(cls, terrain: Any) -> list[Any]:
        """Kernels to compile before the clock starts, which depend on the problem."""
        return []

    @classmethod
    def k_opt_moves(cls, settings: Settings) -> tuple[int, int]:
        """This search as chains of k-opt moves, for use around an edit: the edges of a move, and moves of a chain."""
        return 0, 0


class TourSearch(LocalSearch):
    """The base of the searches that read the distances of a TSP."""

    works_on = TOURS
    terrain: Terrain


@SEARCHES.add(NO_SEARCH)
class NoSearch(LocalSearch):
    """Leaves tours as they are."""

    reads = ()
    provides = (K_OPT_MOVES,)


def lk_parameters(moves: tuple[int, int], terrain: BaseTerrain, kicks: int) -> LkParameters:
    """With two nodes to a city, only moves of an odd size leave a tour, and each level branches half as much."""
    edges, depth = moves
    return LkParameters(edges if terrain.symmetric else max(0, 2 * edges - 1), depth, kicks)
