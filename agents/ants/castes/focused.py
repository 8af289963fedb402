"""Skinderowicz's focused ants, whose work follows the edges that they change."""

import numpy as np

from agents.ants.castes.caste import CASTES, NO_GUIDE, Caste
from agents.arrays import Ints, Tour
from agents.domains.domain import TOURS
from agents.domains.tsp import candidate_graph
from agents.domains.tsp.terrain import of_tours
from agents.guarantees import Guarantee
from agents.kernels.construction.focused import merge
from agents.kernels.construction.inputs import Guide
from agents.kernels.search.crossover import cross
from agents.kernels.search.lk import polish
from agents.pheromone.nest import Harvest, Nest
from agents.search import SEARCHES
from agents.search.crossover import Crossover
from agents.search.local_search import K_OPT_MOVES, lk_parameters
from agents.settings import Settings

_POLISHED_AT_ONCE = 10_000  # cities, so that no cycle takes long
_BY_LENGTH = 0.4  # the share of ants that start by an edge's length: long edges are the likeliest to be wrong
_ALL_SEARCH = 'focused ants all search around their new edges, with "lk", "3-opt", "2-opt" or "none"'


@CASTES.add("focused")
class FocusedAnts(Caste, guarantees=Guarantee.TRUSTED | Guarantee.LAYS_NO_TOURS):
    """Each ant edits a source tour around its start. The source takes every edit that is no loss and still fits."""

    reads = ("focus", "bridges", "restart_after", "search_edges", "search_neighbours")
    remembered_tours = ("tour",)
    derived = ("crossover",)
    works_on = TOURS
    guided = True
    construction = "edit"
    kernels = (*candidate_graph.KERNELS, merge, cross, polish)
    remembers = ("tour", "length", "polished", "improved")
    requires = {
        K_OPT_MOVES: _ALL_SEARCH,
        "the roulette": "focused ants choose by roulette; a choice rule of your own needs ants that walk whole tours",
        "updates from one tour": 'focused ants leave one tour a cycle, for the trail rule "focused"',
    }

    def __init__(self, nest: Nest, ants: range) -> None:
        super().__init__(nest, ants)
        self.tour: Tour | None = None  # the source
        self.length = np.inf
        self.polished = 0  # cities from which it has been searched
        self.improved = 0  # the cycle of its last gain
        terrain = of_tours(nest.terrain)
        self.crossover = Crossover(
            terrain, terrain.graph(nest.settings.search_edges, nest.settings.search_neighbours), nest.key
        )

    def costs_changed(self) -> None:
        if self.tour is not None:
            self.length, self.polished, self.improved = self.nest.terrain.length(self.tour), 0, self.nest.cycle

    def guide(self) -> Guide:
        """The source, and as `copied` each ant's start."""
        nest, terrain, tools = self.nest, self.crossover.terrain, self.crossover
        if 0 < nest.settings.restart_after < nest.cycle - self.improved:
            nest.events.append("restart")
            self.tour = None
        if self.tour is None:
            self.length, self.polished = np.inf, 0
            self.adopt(terrain.graph_builder(nest.settings.search_edges).greedy_tour(nest.random("source")))
        assert self.tour is not None
        if self.polished < terrain.cities and terrain.cities > 2:
            tour, cities = self.tour.copy(), np.arange(terrain.cities, dtype=np.uint32)[self.polished :]
            lk = lk_parameters(SEARCHES[nest.settings.local_search].k_opt_moves(nest.settings), terrain, 0)
            polish(terrain.distance_data, tools.graph, tools.memory, lk, tour, cities[:_POLISHED_AT_ONCE])
            self.polished += _POLISHED_AT_ONCE
            self.adopt(tour)
        return NO_GUIDE._replace(follow=self.tour, copied=self._starts(self.tour))

    def assemble(self, edits: Harvest) -> Harvest:
        """Merge the ants' edits, best first. Returns the new source."""
        nest, tools = self.nest, self.crossover
        assert self.tour is not None
        if edits.tours[:, 0].any():
            merge(tools.graph, tools.memory, tour := self.tour.copy(), edits.tours, edits.ranked())
            self.adopt(tour)
        if nest.best_tour is not None and nest.best_length < self.length:  # as it is after a restart
            child = tools.child(nest.best_tour, self.tour, nest.terrain.cities, nest.cycle)
            nest.keep(child, nest.terrain.length(child))
        return Harvest(self.tour[None], np.array([self.length]))

    def adopt(self, tour: Tour) -> None:
        """Make `tour` the source, unless it is longer."""
        if (length := self.nest.terrain.length(tour)) < self.length:
            self.improved = self.nest.cycle
        if length <= self.length:
            self.tour, self.length = tour if tour.flags.writeable else tour.copy(), length

    @classmethod
    def objection(cls, settings: Settings) -> str | None:
        if sum(map(bool, settings.castes.values())) > 1:
            return "focused ants build no whole tours, so they cannot mix with others; link two colonies instead"
        if settings.search_share < 1:
            return _ALL_SEARCH
        if settings.updates_locally or settings.greed or not settings.candidates:
            return "focused ants choose by roulette among candidates, with no greed and no local update"
        return None

    def _starts(self, tour: Tour) -> Ints:
        """One in each equal stretch of the tour, so that edits seldom collide."""
        legs, count = self.crossover.terrain.legs(tour).clip(0), len(self.ants)
        reach = np.cumsum(1 - _BY_LENGTH + legs * (_BY_LENGTH / (legs.mean() or 1)))
        marks = (np.arange(count) + self.nest.random("starts").random(count)) * (reach[-1] / count)
        return tour[np.searchsorted(reach, marks).clip(0, len(tour) - 1)].astype(np.int64)
