"""The usual construction: each ant walks from one city through all the others."""

import functools
from typing import Any

import numpy as np

from agents.ants.actor import Ants, Move
from agents.ants.castes import CASTES
from agents.ants.constructions.construction import CONSTRUCTIONS, Construction
from agents.arrays import Cities, Tour
from agents.domains.tsp.terrain import Terrain
from agents.kernels.construction.inputs import AntState, new_ant_state
from agents.kernels.construction.probe import BEYOND_GREEDY, BEYOND_ROULETTE, BRANCH, DRAW
from agents.kernels.construction.walk import apply_local_updates, walk
from agents.kernels.core.jit import prepare
from agents.kernels.core.random import draw_of_step
from agents.kernels.core.simd import WIDE
from agents.messages import Forage, Moved, Polish, Stride, ToursBuilt
from agents.search import SEARCHES, LocalSearch
from agents.search.crossover import Crossover
from agents.settings import LK_NEIGHBOURS, Settings
from transport.actor import Message


class WalkingAnts(Ants):
    """Ants that build whole tours, at once or a step for each `Stride`, and run the local search on them."""

    _search: LocalSearch | None = None

    @functools.cached_property
    def state(self) -> AntState:
        return new_ant_state(self.ants, self.terrain.cities)

    def receive(self, message: Message) -> None:
        if isinstance(message, Forage):
            self.request = message
            self.tours = np.empty((len(self.ants), self.terrain.cities), np.uint32)
            self.lengths = np.empty(len(self.ants))
            self._walk(0, 1 if message.stepwise else self.terrain.cities + 1)
        elif isinstance(message, Stride):
            self._walk(message.step, message.step + 1)
        elif isinstance(message, Polish):
            self._search_some(message)
        else:
            raise TypeError("ants take no such message")

    def move_for(self, message: Message, ant: int, step: int) -> Move | None:
        if not isinstance(message, Stride) or message.step != step or (request := self.request) is None:
            return None
        row, info, guide = ant - self.ants.start, request.choice_info, request.guide
        if guide is not None and len(guide.head):
            guide = guide._replace(head=guide.head[row : row + 1], copied=guide.copied[row : row + 1])
        prepare([draw_of_step, (walk, "local_update", *["guide"] * (guide is None))])
        alone, probe = new_ant_state(range(ant, ant + 1), self.terrain.cities), np.zeros(2, np.int64)
        tour, free, marks = self.tours[row : row + 1].copy(), self.state.free[row], self.state.marks[row]
        inputs = self.terrain.distance_data, info, request.choice, None, guide, alone, probe

        def repeat(bits: int) -> tuple[int, int]:
            alone.free[0], alone.marks[0], probe[DRAW] = free, marks, bits
            walk(*inputs, request.cycle, step, step + 1, tour, self.lengths)
            return int(tour[0, step]), int(probe[BRANCH])

        draw, here = draw_of_step(request.choice.key, request.cycle, ant, step), tour[0, step - 1]
        cities = info.near[here] if info.near.size else np.arange(len(free))
        weights = info.weights[request.choice.table, here]
        if repeat(draw)[1] in (BEYOND_ROULETTE, BEYOND_GREEDY):  # the kernel has weighed all cities
            cities, weights = np.arange(len(free)), alone.wheels[1, WIDE:]
        weighed = {city: float(weights[k]) for k, city in enumerate(cities.tolist()) if free[city]}
        return Move(tour[0, :step].copy(), weighed, draw, repeat)

    def _walk(self, begin: int, end: int) -> None:
        request, terrain, tours, lengths = self.request, self.terrain, self.tours, self.lengths
        assert request is not None
        inputs = request.choice_info, request.choice, request.local_update, request.guide, self.state, None
        walk(terrain.distance_data, *inputs, request.cycle, begin, end, tours, lengths)
        if end <= terrain.cities:
            self.send(self.colony, Moved(request.cycle, begin, self.ants.start, tours[:, begin].copy()))
            return
        terrain.insert_fixed_edges(tours, lengths)
        if self._search is None or self._search.settings is not request.settings:
            self._search = SEARCHES[request.settings.local_search](terrain, request.settings)
        if request.search:
            self._search.improve_all(tours, lengths, self.state.keys)
        self.request = None
        self.send(self.colony, ToursBuilt(request.cycle, self.ants.start, tours, lengths))

    def _search_some(self, message: Polish) -> None:
        assert self._search is not None
        tours, lengths, rows = self.tours.copy(), self.lengths.copy(), message.rows
        some_tours, some_lengths = tours[rows], lengths[rows]
        self._search.improve_all(some_tours, some_lengths, self.state.keys[rows])
        tours[rows], lengths[rows] = some_tours, some_lengths
        self.send(self.colony, ToursBuilt(message.cycle, self.ants.start, tours, lengths))


@CONSTRUCTIONS.add("walk")
class Walk(Construction):
    """Every ant builds a tour from nothing. With `crossover`, a carried tour is crossed with the colony's best."""

    actor = WalkingAnts
    whole_tours = True

    def take_tour(self, tour: Tour, length: float, weight: float) -> None:
        nest = self.nest
        if nest.settings.crossover and nest.best_tour is not None and weight > 0:
            tour = self._crossover.child(nest.best_tour, tour, nest.settings.crossover, nest.cycle)
            length = nest.terrain.length(tour)
        self.adopt(tour, length, weight)

    @functools.cached_property
    def _crossover(self) -> Crossover:
        terrain, settings = self.nest.terrain, self.nest.settings
        return Crossover(terrain, terrain.graph(settings.search_edges, self.graph_slots(settings)), self.nest.key)

    @classmethod
    def kernels_for(cls, settings: Settings) -> list[Any]:
        absent = ["probe", *["local_update"] * (not settings.updates_locally)]
        guided = {CASTES[name].guided for name, share in settings.castes.items() if share}
        walks = [(walk, *absent, *["guide"] * (not each)) for each in guided]
        return [*SEARCHES[settings.local_search].kernels, *walks, *[apply_local_updates] * settings.updates_locally]

    @classmethod
    def graph_slots(cls, settings: Settings) -> int:
        if SEARCHES[settings.local_search].uses_graph:
            return settings.search_neighbours
        return LK_NEIGHBOURS if settings.crossover else 0

    @classmethod
    def usual_ants(cls, cities: int) -> int:
        return min(cities, 1000)

    @classmethod
    def steps_per_ant(cls, settings: Settings, cities: int) -> int:
        return cities * (10 if settings.searches else 1)

    @classmethod
    def bytes_per_ant(cls, cities: int) -> int:
        return 12 * cities

    @classmethod
    def fits(cls, built: Cities, terrain: Terrain) -> bool:
        return built.shape[1] == terrain.cities and bool(built.max(initial=0) < terrain.cities)
