"""A colony's parts, built from its settings, and the steps of a cycle that need no message."""

from collections.abc import Sequence
from typing import Any

from agents.ants.castes import CASTES
from agents.ants.constructions import construction_of
from agents.ants.dispatch import weight_tables
from agents.domains.tsp.terrain import Terrain
from agents.parts import Part
from agents.pheromone.nest import Harvest, Nest
from agents.pheromone.rules import RULES
from agents.pheromone.trail import Factor, Trail
from agents.search import SEARCHES, crossover
from agents.settings import Settings
from transport.actor import State


class Algorithm:
    """The nest of the colony `name`, with the trail rule, castes and construction that work on it."""

    def __init__(self, name: str, seed: int, settings: Settings, terrain: Terrain) -> None:
        self.nest = nest = Nest(name, seed, settings, terrain)
        self.rule = RULES[settings.trail_rule](nest)
        self.castes = {name: CASTES[name](nest, ants) for name, ants in settings.caste_ranges().items() if ants}
        self.construction = construction_of(settings)(nest, self.rule, self.castes)
        self.learners = [caste for caste in self.castes.values() if caste.learns]
        self.biased = any(caste.biased for caste in self.castes.values())
        self._tables = {table: self.castes[name] for name, table in weight_tables(self.castes).items()}
        nest.ceiling, nest.take_tour = self.rule.ceiling(), self.construction.take_tour
        self.initial_level = self.rule.initial()
        nest.trail = Trail(terrain, settings, self.initial_level, nest.ceiling, len(self._tables))

    def set_factors(self, of_links: Sequence[Factor], changed: bool) -> None:
        """Set what draws each caste besides the trail and closeness. `changed` says whether `of_links` is new."""
        for table, caste in self._tables.items():
            if caste.biased:
                self.nest.trail.set_factors(table, [*of_links, caste.bias()])
            elif changed:
                self.nest.trail.set_factors(table, of_links)

    def update(self, built: Harvest) -> None:
        """Keep the best tour, let castes learn, and update the trail."""
        harvest = self.construction.harvest(built)
        self.nest.offer(*harvest.best())
        if self.learners:
            harvest = Harvest(harvest.tours.copy(), harvest.lengths.copy())
            for learner in self.learners:
                learner.learn(harvest)
        self.rule.update(harvest)

    def save(self) -> State:
        nest = self.nest
        return {
            "cycle": nest.cycle,
            "settings": nest.settings.model_dump(),
            "trail": nest.trail.values.copy(),
            "best_tour": nest.best_tour,
            "best_length": nest.best_length,
            "rule": self.rule.save(),
            "castes": {name: caste.save() for name, caste in self.castes.items()},
        }

    @classmethod
    def restored(cls, name: str, seed: int, terrain: Terrain, state: State) -> "Algorithm":
        algorithm = cls(name, seed, Settings.model_validate(state["settings"]), terrain)
        nest = algorithm.nest
        nest.cycle, nest.best_tour, nest.best_length = state["cycle"], state["best_tour"], state["best_length"]
        nest.trail.fill(state["trail"])
        algorithm.rule.restore(state["rule"])
        for name, caste in algorithm.castes.items():
            caste.restore(state["castes"][name])
        return algorithm


def parts_of(settings: Settings) -> list[type[Part]]:
    """The trail rule, local search and castes that `settings` name."""
    castes = [CASTES[name] for name, share in settings.castes.items() if share]
    return [RULES[settings.trail_rule], SEARCHES[settings.local_search], *castes]


def objection_to(settings: Settings) -> str | None:
    """Why the parts that `settings` name do not go together, if they do not."""
    parts = parts_of(settings)
    provided = {ability for part in parts for ability in part.provides}
    for part in parts:
        lacks = (error for ability, error in part.requires.items() if ability not in provided)
        if objection := part.objection(settings) or next(lacks, None):
            return objection
    return None


def kernels_for(settings: Settings) -> list[Any]:
    """Every kernel that the parts of such a colony will call."""
    castes = [kernel for name, share in settings.castes.items() if share for kernel in CASTES[name].kernels]
    crossing = crossover.KERNELS if settings.crossover else ()
    return [*RULES[settings.trail_rule].kernels, *castes, *construction_of(settings).kernels_for(settings), *crossing]
