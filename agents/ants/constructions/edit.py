"""The construction of focused ants: each edits a few edges of the colony's source tour."""

from typing import Any, cast

import numpy as np

from agents.ants.actor import Ants, Move
from agents.ants.castes import CASTES, Caste
from agents.ants.castes.focused import FocusedAnts
from agents.ants.constructions.construction import CONSTRUCTIONS, Construction
from agents.arrays import Cities, Reals, Tour
from agents.domains.domain import TOURS
from agents.domains.terrain import BaseTerrain
from agents.domains.tsp.terrain import Terrain, of_tours
from agents.guarantees import Guarantee
from agents.kernels.construction.focused import MOST_MOVES, EditTask, edit_source
from agents.kernels.construction.inputs import Guide
from agents.kernels.construction.probe import ROULETTE
from agents.kernels.core.jit import prepare
from agents.kernels.core.random import draw_of_step
from agents.kernels.search.k_opt import EDIT_WIDTH
from agents.kernels.search.two_level_list import ListMemory, new_list_memory
from agents.messages import Forage, ToursBuilt
from agents.pheromone.nest import Harvest, Nest
from agents.pheromone.rules import TrailRule
from agents.search import SEARCHES
from agents.search.local_search import lk_parameters
from agents.settings import Settings
from transport.actor import Message


class EditingAnts(Ants):
    """Ants that answer with edits of the source in the place of tours. Their few moves are never single messages."""

    terrain: Terrain
    _memory: ListMemory | None = None
    _nodes = 0  # that the memory is made for

    def receive(self, message: Message) -> None:
        if not isinstance(message, Forage):
            raise TypeError("focused ants take no such message")
        edits, lengths, _ = self._edit(message, self.ants)
        self.send(self.colony, ToursBuilt(message.cycle, self.ants.start, edits, lengths))

    def move_for(self, message: Message, ant: int, step: int) -> Move | None:
        if not isinstance(message, Forage):
            return None
        prepare([draw_of_step])
        alone, info = range(ant, ant + 1), message.choice_info
        path = self._edit(message, alone)[2]
        if step >= len(path):
            chosen = max(len(path) - 1, 0)
            raise ValueError(f"this focused ant chose {chosen} cities, and left the rest as the source has it")
        options = zip(info.near[path[step - 1]].tolist(), info.weights[0, path[step - 1]].tolist(), strict=True)
        return Move(
            path[:step],
            {city: weight for city, weight in options if city not in path[:step]},
            draw_of_step(message.choice.key, message.cycle, ant, step),
            lambda bits: (int(self._edit(message, alone, (step, bits))[2][step]), ROULETTE),
        )

    def _edit(self, request: Forage, ants: range, probed: tuple[int, int] = (0, 0)) -> tuple[Cities, Reals, Tour]:
        """The edits of these ants, the lengths that they reached, and the cities that the last one walked."""
        self.terrain = request.terrain or self.terrain
        terrain, settings, guide, info = self.terrain, request.settings, request.guide, request.choice_info
        assert guide is not None
        graph = terrain.graph(settings.search_edges, settings.search_neighbours)
        if self._memory is None or self._nodes != len(graph.near):
            self._nodes = len(graph.near)
            self._memory = new_list_memory(self._nodes)
        edits, gains = np.zeros((len(ants), EDIT_WIDTH), np.uint32), np.zeros(len(ants))
        path = np.full(MOST_MOVES + 1, -1, np.int32)
        lk = lk_parameters(SEARCHES[settings.local_search].k_opt_moves(settings), terrain, settings.bridges)
        source, starts = guide.follow, guide.copied
        task = EditTask(
            request.choice.key, request.cycle, settings.focus, source, starts, info.near, info.weights[0], *probed
        )
        if terrain.cities > 2:
            edit_source(terrain.distance_data, graph, self._memory, lk, task, ants.start, edits, gains, path)
        return edits, terrain.length(source) - gains, path[: (path < 0).argmax()].astype(np.uint32)


@CONSTRUCTIONS.add("edit")
class Edit(Construction, guarantees=Guarantee.TRUSTED | Guarantee.LAYS_NO_TOURS):
    """The ants' edits are merged into the source, which is the cycle's one tour. Its caste keeps that source."""

    reads = ()
    actor = EditingAnts
    works_on = TOURS
    whole_tours = False
    trail_on_graph = True

    def __init__(self, nest: Nest, rule: TrailRule, castes: dict[str, Caste]) -> None:
        super().__init__(nest, rule, castes)
        (self._caste,) = cast(dict[str, FocusedAnts], castes).values()

    def harvest(self, built: Harvest) -> Harvest:
        return self._caste.assemble(built)

    def checked_guide(self, guide: Guide, caste: Caste) -> Guide:
        terrain, starts = self.nest.terrain, np.array(guide.copied, np.int64)
        if starts.shape != (len(caste.ants),) or not 0 <= starts.min() <= starts.max() < terrain.cities:
            raise ValueError("for focused ants, a Guide's copied must hold a city for each ant to start from")
        return guide._replace(follow=terrain.as_tour(guide.follow).copy(), copied=starts)

    def adopt(self, tour: Tour, length: float, weight: float) -> None:
        super().adopt(tour, length, weight)
        if weight > 0:
            self._caste.adopt(tour)

    def take_tour(self, tour: Tour, length: float, weight: float) -> None:
        caste, most = self._caste, self.nest.settings.crossover
        if most and caste.tour is not None and weight > 0:
            self.rule.lay(tour, length, weight)
            caste.adopt(caste.crossover.child(caste.tour, tour, most, self.nest.cycle))
        else:
            self.adopt(tour, length, weight)

    @classmethod
    def objection(cls, settings: Settings) -> str | None:
        focused = all(issubclass(CASTES[name], FocusedAnts) for name, share in settings.castes.items() if share)
        return None if focused else 'the construction "edit" needs focused ants; set algorithm = "focused"'

    @classmethod
    def kernels_for(cls, settings: Settings) -> list[Any]:
        return [edit_source]

    @classmethod
    def prepare(cls, terrain: BaseTerrain, settings: Settings) -> None:
        of_tours(terrain).graph(settings.search_edges, cls.graph_slots(settings))

    @classmethod
    def graph_slots(cls, settings: Settings) -> int:
        return settings.search_neighbours

    @classmethod
    def usual_ants(cls, cities: int) -> int:
        return max(10, cities // 50)

    @classmethod
    def steps_per_ant(cls, settings: Settings, cities: int) -> int:
        return 2000

    @classmethod
    def bytes_per_ant(cls, cities: int) -> int:
        return 3200

    @classmethod
    def fits(cls, built: Cities, terrain: BaseTerrain) -> bool:
        return built.shape[1] == EDIT_WIDTH  # the kernel checks each edit as it merges it
