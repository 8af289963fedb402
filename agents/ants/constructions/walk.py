"""The usual construction: each ant walks from one city through all the others."""

import functools
from typing import Any

import numpy as np

from agents.ants.actor import Move
from agents.ants.castes import CASTES, Caste
from agents.ants.castes.caste import NO_GUIDE
from agents.ants.choice_rule import CHOICE_RULES
from agents.ants.constructions.construction import CONSTRUCTIONS, Construction
from agents.ants.constructions.searching import SearchingAnts
from agents.arrays import Cities, Reals, Tour
from agents.domains.domain import TOURS
from agents.domains.terrain import BaseTerrain
from agents.domains.tsp.terrain import Terrain, of_tours
from agents.guarantees import Guarantee
from agents.kernels.construction.inputs import AntState, Guide, new_ant_state
from agents.kernels.construction.own_choice import FAULT_COUNT, OwnChoice, new_own_choice
from agents.kernels.construction.probe import BEYOND_GREEDY, BEYOND_OWN, BEYOND_ROULETTE, BRANCH, DRAW
from agents.kernels.construction.walk import walk
from agents.kernels.core.jit import prepare
from agents.kernels.core.random import draw_of_step
from agents.kernels.core.simd import WIDE
from agents.kernels.core.stages import AT_ONCE, AtOnce, Stages
from agents.kernels.driver import run_cycles
from agents.messages import Forage, Moved, Polish, Stride, ToursBuilt
from agents.parts import guarantees
from agents.search import SEARCHES
from agents.search.crossover import Crossover
from agents.settings import LK_NEIGHBOURS, Settings
from transport.actor import Message


@functools.cache
def _walk_without(local_update: bool, guide: bool, own: bool) -> tuple[Any, ...]:
    absent = {"probe": True, "local_update": local_update, "guide": guide, "own": own}
    return walk, *(name for name in absent if absent[name])


class WalkingAnts(SearchingAnts):
    """Ants that build whole tours, at once or a step for each `Stride`, and run the local search on them."""

    terrain: Terrain
    _own: OwnChoice | None = None

    @functools.cached_property
    def state(self) -> AntState:
        return new_ant_state(self.ants, self.terrain.cities)

    def receive(self, message: Message) -> None:
        if isinstance(message, Forage):
            self._take(message)
            self.tours = np.empty((len(self.ants), self.terrain.cities), np.uint32)
            self.lengths = np.empty(len(self.ants))
            self._walk(0, 1 if message.stepwise else self.terrain.cities + 1)
        elif isinstance(message, Stride):
            self._walk(message.step, message.step + 1)
        elif isinstance(message, Polish):
            self._search_some(message, self.state.keys)
        else:
            raise TypeError("ants take no such message")

    def move_for(self, message: Message, ant: int, step: int) -> Move | None:
        if not isinstance(message, Stride) or message.step != step or (request := self.request) is None:
            return None
        row, info, guide = ant - self.ants.start, request.choice_info, request.guide
        if guide is not None and len(guide.head):
            guide = guide._replace(head=guide.head[row : row + 1], copied=guide.copied[row : row + 1])
        prepare([draw_of_step, (walk, "local_update", *["guide"] * (guide is None), *["own"] * (self._own is None))])
        alone, probe = new_ant_state(range(ant, ant + 1), self.terrain.cities), np.zeros(2, np.int64)
        tour, free, marks = self.tours[row : row + 1].copy(), self.state.free[row], self.state.marks[row]
        inputs = self.terrain.distance_data, info, request.choice, None, guide, self._own, alone, probe

        def repeat(bits: int) -> tuple[int, int]:
            alone.free[0], alone.marks[0], probe[DRAW] = free, marks, bits
            walk(*inputs, request.cycle, step, step + 1, tour, self.lengths)
            return int(tour[0, step]), int(probe[BRANCH])

        draw, here = draw_of_step(request.choice.key, request.cycle, ant, step), tour[0, step - 1]
        cities = info.near[here] if info.near.size else np.arange(len(free))
        weights = info.weights[request.choice.table, here]
        if repeat(draw)[1] in (BEYOND_ROULETTE, BEYOND_GREEDY, BEYOND_OWN):  # the kernel has weighed all cities
            cities, weights = np.arange(len(free)), alone.wheels[1, WIDE:]
        weighed = {city: float(weights[k]) for k, city in enumerate(cities.tolist()) if free[city]}
        return Move(tour[0, :step].copy(), weighed, draw, repeat)

    def _use(self, request: Forage) -> None:
        super()._use(request)
        vars(self).pop("state", None)  # the colony may have other stops
        settings = request.settings
        if address := CHOICE_RULES[settings.choice].address():
            self._own = new_own_choice(
                address, CHOICE_RULES[settings.choice].parameters(settings), len(self.ants), self.terrain.cities
            )

    def can_stage(self, settings: Settings) -> bool:
        if settings.searches and settings.search_from == "changed":  # the best tour comes with each `Forage`
            return False
        return not settings.searches or guarantees(SEARCHES[settings.local_search], Guarantee.STAGED)

    def stage(self, stages: Stages, request: Forage, cycle: Any) -> tuple[Cities, Reals]:
        self._use(request)
        terrain = self.terrain
        self.tours = np.empty((len(self.ants), terrain.cities), np.uint32)
        self.lengths = np.empty(len(self.ants))
        distances = terrain.distance_data._replace(gil_flag=np.zeros(8, np.int64))  # only the driver hands it over
        self._call_walk(stages, distances, request, cycle, 0, terrain.cities + 1)
        terrain.stage_fixed_edges(stages, self.tours, self.lengths)
        if request.search:
            assert self._search is not None
            self._search.stage(stages, distances, self.tours, self.lengths, self.state.keys)
        return self.tours, self.lengths

    def raise_faults(self) -> None:
        if self._own and self._own.fault[FAULT_COUNT]:
            assert self._settings is not None
            CHOICE_RULES[self._settings.choice].raise_fault(self._own)

    def _call_walk(self, stages: AtOnce, distances: Any, request: Forage, cycle: Any, begin: int, end: int) -> None:
        kernel = _walk_without(request.local_update is None, request.guide is None, self._own is None)
        inputs = request.choice_info, request.choice, request.local_update, request.guide, self._own, self.state, None
        stages.call(kernel, distances, *inputs, cycle, begin, end, self.tours, self.lengths)

    def _walk(self, begin: int, end: int) -> None:
        request, terrain, tours, lengths = self.request, self.terrain, self.tours, self.lengths
        assert request is not None
        self._call_walk(AT_ONCE, terrain.distance_data, request, request.cycle, begin, end)
        self.raise_faults()
        if end <= terrain.cities:
            self.send(self.colony, Moved(request.cycle, begin, self.ants.start, tours[:, begin].copy()))
            return
        terrain.insert_fixed_edges(tours, lengths)
        if request.search:
            assert self._search is not None
            self._search.improve_all(tours, lengths, self.state.keys)
        self.request = None
        self.send(self.colony, ToursBuilt(request.cycle, self.ants.start, tours, lengths))


@CONSTRUCTIONS.add("walk")
class Walk(Construction, guarantees=Guarantee.TRUSTED | Guarantee.STAGED | Guarantee.LAYS_NO_TOURS):
    """Every ant builds a tour from nothing. With `crossover`, a carried tour is crossed with the colony's best."""

    reads = ()
    actor = WalkingAnts
    stepwise = True
    works_on = TOURS

    def take_tour(self, tour: Tour, length: float, weight: float) -> None:
        nest = self.nest
        if nest.settings.crossover and nest.best_tour is not None and weight > 0:
            tour = self._crossover.child(nest.best_tour, tour, nest.settings.crossover, nest.cycle)
            length = nest.terrain.length(tour)
        self.adopt(tour, length, weight)

    def checked_guide(self, guide: Guide, caste: Caste) -> Guide:
        cities, ants = self.nest.terrain.cities, len(caste.ants)
        head, copied, follow, leave = map(np.asarray, guide)
        if copied.size:
            if head.shape != (ants, cities) or copied.shape != (ants,):
                shapes = f"({ants}, {cities}) and ({ants},), not {head.shape} and {copied.shape}"
                raise ValueError(f"a Guide's head and copied need a row for each ant of the caste: {shapes}")
            if copied.min() < 0 or copied.max() > cities:
                raise ValueError(f"a Guide's copied must count from 0 to {cities} cities")
            used = np.arange(cities) < copied[:, None]
            ordered = np.sort(np.where(used, head, cities + np.arange(cities)), 1)
            if ((head < 0) | (head >= cities))[used].any() or (ordered[:, 1:] == ordered[:, :-1]).any():
                raise ValueError(
                    f"the copied part of a Guide's head must hold cities from 0 to {cities - 1}, each once"
                )
        if follow.size:
            if follow.shape != (cities,) or leave.shape != (cities,):
                shapes = f"({cities},), not {follow.shape} and {leave.shape}"
                raise ValueError(f"a Guide's follow and leave need a number for each city: {shapes}")
            if not 0 <= follow.min() <= follow.max() < cities or np.isnan(leave).any():
                raise ValueError(f"a Guide's follow must hold cities from 0 to {cities - 1}, and leave probabilities")
        rows = (head, copied) if copied.size else NO_GUIDE[:2]
        arrays = (*rows, *((follow, leave) if follow.size else NO_GUIDE[2:]))
        kinds: tuple[Any, ...] = np.uint32, np.int64, np.uint32, np.float32
        return Guide(*(np.array(given, kind, order="C") for given, kind in zip(arrays, kinds, strict=True)))

    @functools.cached_property
    def _crossover(self) -> Crossover:
        terrain, settings = of_tours(self.nest.terrain), self.nest.settings
        return Crossover(terrain, terrain.graph(settings.search_edges, self.graph_slots(settings)), self.nest.key)

    @classmethod
    def kernels_for(cls, settings: Settings) -> list[Any]:
        absent = ["probe", *["local_update"] * (not settings.updates_locally)]
        absent += ["own"] * (CHOICE_RULES[settings.choice].choose is None)
        guided = {CASTES[name].guided for name, share in settings.castes.items() if share}
        walks = [(walk, *absent, *["guide"] * (not each)) for each in guided]
        return [*SEARCHES[settings.local_search].kernels, *walks, run_cycles]

    @classmethod
    def prepare(cls, terrain: BaseTerrain, settings: Settings) -> None:
        if slots := cls.graph_slots(settings):
            of_tours(terrain).graph(settings.search_edges, slots)

    @classmethod
    def graph_slots(cls, settings: Settings) -> int:
        return super().graph_slots(settings) or (LK_NEIGHBOURS if settings.crossover else 0)

    @classmethod
    def usual_ants(cls, cities: int) -> int:
        return min(cities, 1000)

    @classmethod
    def bytes_per_ant(cls, cities: int) -> int:
        return 12 * cities

    @classmethod
    def fits(cls, built: Cities, terrain: BaseTerrain) -> bool:
        return built.shape[1] == terrain.cities and bool(built.max(initial=0) < terrain.cities)
