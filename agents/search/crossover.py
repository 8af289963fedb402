"""Edge assembly crossover, which improves one tour with pieces of another."""

import numpy as np

from agents.arrays import Tour
from agents.domains.tsp import candidate_graph
from agents.domains.tsp.terrain import Terrain
from agents.kernels.search.candidate_graph import CandidateGraph
from agents.kernels.search.crossover import cross, new_scratch
from agents.kernels.search.two_level_list import new_list_memory
from agents.seeds import stream_key

KERNELS = (cross, *candidate_graph.KERNELS)


class Crossover:
    """One colony's working memory for crossing tours. `key` is the colony's random stream."""

    def __init__(self, terrain: Terrain, graph: CandidateGraph, key: int) -> None:
        self.terrain, self.graph, self._key = terrain, graph, key
        self.memory, self._scratch = new_list_memory(len(graph.near)), new_scratch(len(graph.near))

    def child(self, own: Tour, other: Tour, most: int, cycle: int) -> Tour:
        """`own`, improved by at most that many alternating cycles from `other`."""
        child = own.copy()
        if len(own) > 2:
            other = np.require(other, requirements="W")  # the kernel is compiled for writable arrays
            key = stream_key(self._key, cycle, "crossover")
            cross(self.terrain.distance_data, self.graph, self.memory, child, other, key, most, self._scratch)
        return child
