"""Local searches: what improves a tour after an ant has built it."""

from typing import Any, ClassVar

import numpy as np

from agents import exact, meshing
from agents.arrays import Cities, Ints, Reals, Tour
from agents.crossing import effort_of
from agents.kernels.annealing import anneal
from agents.kernels.lk import chained_lk
from agents.kernels.ring import new_store
from agents.kernels.route import new_bench
from agents.kernels.three_opt import or_opt, three_opt
from agents.kernels.two_opt import two_opt
from agents.nest import stream_key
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
        self.terrain.tie_up(tours, lengths)


@SEARCHES.add("2-opt")
class TwoOpt(LocalSearch):
    """Reverses a piece of the tour wherever that shortens it."""

    kernels: ClassVar[tuple[Any, ...]] = (two_opt,)

    def __init__(self, terrain: Terrain, settings: Settings) -> None:
        super().__init__(terrain, settings)
        self.bench = new_bench(terrain.cities)
        self.slots = min(settings.search_neighbours, terrain.neighbours)

    def improve_all(self, tours: Cities, lengths: Reals, keys: Ints) -> None:
        two_opt(self.terrain.ground, tours, lengths, keys, self.bench, self.slots)


@SEARCHES.add("or-opt")
class OrOpt(TwoOpt):
    """Moves one, two or three successive cities elsewhere."""

    kernels = (or_opt,)

    def improve_all(self, tours: Cities, lengths: Reals, keys: Ints) -> None:
        or_opt(self.terrain.ground, tours, lengths, keys, self.bench, self.slots)


@SEARCHES.add("3-opt")
class ThreeOpt(TwoOpt):
    """Replaces up to three edges."""

    kernels = (three_opt,)

    def improve_all(self, tours: Cities, lengths: Reals, keys: Ints) -> None:
        three_opt(self.terrain.ground, tours, lengths, keys, self.bench, self.slots, self.settings.reversals)


@SEARCHES.add("lk")
class LinKernighan(LocalSearch):
    """Chains of exchanges of variable depth, and then `kicks` with the same search around each."""

    kernels = (chained_lk, *meshing.KERNELS)

    def __init__(self, terrain: Terrain, settings: Settings) -> None:
        super().__init__(terrain, settings)
        self.mesh = terrain.mesh(settings.search_edges, settings.mesh_slots)
        self.store = new_store(len(self.mesh.near))
        self.effort = effort_of(
            settings.changed({"local_search": "lk"}), terrain, round(settings.kicks * terrain.cities)
        )

    def improve_all(self, tours: Cities, lengths: Reals, keys: Ints) -> None:
        if self.terrain.cities > 2:
            chained_lk(self.terrain.ground, self.mesh, self.store, self.effort, tours, lengths, keys)


@SEARCHES.add("exact")
class Exact(LocalSearch):
    """Replaces the tour by a shortest one."""

    most_cities = exact.MOST_CITIES

    def improve(self, tour: Tour, key: int) -> None:
        cities = np.arange(len(tour), dtype=np.uint32)
        tour[:] = exact.shortest_tour(self.terrain.lengths(cities[:, None], cities))


@SEARCHES.add("annealing")
class Annealing(LocalSearch):
    """Kaji's baseline. At his settings it makes 240 million moves for each tour."""

    kernels = (anneal,)
    needs_symmetry = True

    def improve(self, tour: Tour, key: int) -> None:
        settings, terrain, trial, place = self.settings, self.terrain, tour.copy(), tour.copy()
        (temperature, last), moves = settings.temperatures, float(settings.chain)
        while temperature > last:
            anneal(terrain.ground, trial, place, stream_key(key, temperature), temperature, int(min(moves, 1e18)))
            temperature, moves = temperature * settings.cooling, moves * settings.chain_growth
        if terrain.length(trial) < terrain.length(tour):
            tour[:] = trial

    @classmethod
    def objection(cls, settings: Settings) -> str | None:
        first, last = settings.temperatures
        return None if first > last > 0 else "temperatures must fall, and stay above 0"
