"""What a colony needs to work on one tour with Lin–Kernighan's tools, and to cross it with another."""

from agents.arrays import Tour
from agents.kernels.crossover import cross, new_scratch
from agents.kernels.lk import Effort
from agents.kernels.ring import new_store
from agents.nest import Nest, stream_key
from agents.settings import Settings
from agents.terrain import Terrain


def effort_of(settings: Settings, terrain: Terrain, kicks: int) -> Effort:
    """With two nodes to a city, only odd exchanges leave a tour, and each level branches half as much."""
    others = {"none": (0, 0), "2-opt": (2, 1), "3-opt": (3, 1)}
    edges, depth = others.get(settings.local_search, (settings.lk_step, settings.lk_depth))
    return Effort(edges if terrain.symmetric else max(0, 2 * edges - 1), depth, kicks)


class Crossing:
    def __init__(self, nest: Nest) -> None:
        self.nest, self.mesh = nest, nest.terrain.mesh(nest.settings.search_edges, nest.settings.mesh_slots)
        self.store, self._scratch = new_store(len(self.mesh.near)), new_scratch(len(self.mesh.near))

    def child(self, own: Tour, other: Tour, most: int) -> Tour:
        """`own`, improved by at most that many alternating cycles from `other`."""
        nest, child = self.nest, own.copy()
        if len(own) > 2:
            key = stream_key(nest.key, nest.cycle, "crossover")
            cross(nest.terrain.ground, self.mesh, self.store, child, other, key, most, self._scratch)
        return child
