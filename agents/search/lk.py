"""Lin–Kernighan as a local search."""

from agents.arrays import Cities, Ints, Reals
from agents.domains.tsp import candidate_graph
from agents.domains.tsp.terrain import Terrain
from agents.kernels.search.lk import chained_lk
from agents.kernels.search.two_level_list import new_list_memory
from agents.search.local_search import K_OPT_MOVES, SEARCHES, TourSearch, lk_parameters
from agents.settings import LK_NEIGHBOURS, Settings


@SEARCHES.add("lk")
class LinKernighan(TourSearch):
    """Chains of exchanges of variable depth, and then `kicks` with the same search around each."""

    reads = ("search_edges", "search_neighbours", "lk_step", "lk_depth", "kicks")
    kernels = (chained_lk, *candidate_graph.KERNELS)
    provides = (K_OPT_MOVES,)
    defaults = {"search_neighbours": LK_NEIGHBOURS}
    uses_graph = True

    @classmethod
    def k_opt_moves(cls, settings: Settings) -> tuple[int, int]:
        return settings.lk_step, settings.lk_depth

    def __init__(self, terrain: Terrain, settings: Settings) -> None:
        super().__init__(terrain, settings)
        self.graph = terrain.graph(settings.search_edges, settings.search_neighbours)
        self.memory = new_list_memory(len(self.graph.near))
        self.lk = lk_parameters(self.k_opt_moves(settings), terrain, round(settings.kicks * terrain.cities))

    def improve_all(self, tours: Cities, lengths: Reals, keys: Ints) -> None:
        if self.terrain.cities > 2:
            chained_lk(self.terrain.distance_data, self.graph, self.memory, self.lk, tours, lengths, keys)
