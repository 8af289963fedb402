"""A colony's parts, built from its settings, and the steps of a cycle that need no message."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from agents.ants.castes import CASTES, Caste
from agents.ants.choice_rule import CHOICE_RULES
from agents.ants.constructions import construction_of
from agents.ants.constructions.construction import Construction, checked_harvest, constructions_named
from agents.ants.dispatch import weight_tables
from agents.arrays import read_only
from agents.colony.learning import let_learn
from agents.domains.terrain import BaseTerrain
from agents.domains.variant import OwnProblem
from agents.exchanges import Exchange
from agents.exchanges.checks import check_trail
from agents.guarantees import Guarantee
from agents.kernels.construction.inputs import Guide
from agents.parts import Part, PartError, create, guarantees
from agents.pheromone.factor import Factor, checked_factor
from agents.pheromone.nest import Harvest, Nest
from agents.pheromone.rules import RULES
from agents.pheromone.trail import Trail
from agents.saving import remembered_tours, restore_part, save_part
from agents.search import SEARCHES, crossover
from agents.settings import Settings
from transport.actor import State
from transport.errors import InputError


class Algorithm:
    """The nest of the colony `name`, with the trail rule, castes and construction that work on it.

    With `keeps_harvest` the nest has the last cycle's tours, even if none of those parts reads them.
    """

    def __init__(self, name: str, seed: int, settings: Settings, own: OwnProblem, keeps_harvest: bool) -> None:
        self.nest = nest = Nest(name, seed, settings, own)
        nest.keeps_harvest = keeps_harvest or any(part.reads_harvest for part in parts_of(settings))
        self._build_parts()

    def _build_parts(self) -> None:
        nest = self.nest
        settings, terrain = nest.settings, nest.terrain
        self.rule = RULES[settings.trail_rule](nest)
        self.castes = {name: CASTES[name](nest, ants) for name, ants in settings.caste_ranges().items() if ants}
        self.construction = create(construction_of(settings), (nest, self.rule, self.castes), nest=nest, rule=self.rule)
        self.learners = [caste for caste in self.castes.values() if caste.learns]
        self._guided = {name: caste for name, caste in self.castes.items() if caste.guided}
        self.biased = any(caste.biased for caste in self.castes.values())
        self._tables = {table: self.castes[name] for name, table in weight_tables(self.castes).items()}
        nest.ceiling, nest.admit = self.rule.ceiling(), self.construction.take_tour
        nest.lay_on = self.rule.lay_on
        self.initial_level = self.rule.initial()
        nest.trail = Trail(terrain, settings, self.initial_level, nest.ceiling, len(self._tables))

    def change_problem(self, own: OwnProblem) -> None:
        """Go on with another problem, and keep as much of the best tour, the trail and the parts' state as fits it."""
        nest, before = self.nest, self.nest.own
        if objection := objection_to_terrain(nest.settings, own.terrain):
            raise InputError(f'the colony "{nest.name}" cannot have this problem: {objection}')
        best, trail, parts = nest.best_tour, nest.trail, [self.rule, *self.castes.values()]
        nest.use_problem(own)
        nest.settings = nest.settings.model_copy()  # by this the ants know that they have to prepare again
        nest.events.append("problem")
        tour, length = (None, math.inf) if best is None else own.measured(before.numbering.outward(best))
        nest.best_tour = None if math.isinf(length) else best if own.has_cells_of(before) else tour
        nest.best_length = length
        nest.kept_harvest = None
        self._build_parts()
        if own.has_cells_of(before):
            nest.trail.take_over(trail)
            for part, former in zip([self.rule, *self.castes.values()], parts, strict=True):
                if all(own.valid(before.numbering.outward(tour)) is not None for tour in remembered_tours(former)):
                    part.restore(former.save())
                    part.costs_changed()

    def set_factors(self, of_links: Sequence[Factor], changed: bool) -> None:
        """Set what draws each caste besides the trail and closeness. `changed` says whether `of_links` is new."""
        for table, caste in self._tables.items():
            if caste.biased:
                self.nest.trail.set_factors(table, [*of_links, self.bias_of(caste)])
            elif changed:
                self.nest.trail.set_factors(table, of_links)

    def bias_of(self, caste: Caste) -> Factor:
        factor = caste.bias()
        try:
            return factor if guarantees(caste, Guarantee.VALID_OUTPUTS) else checked_factor(factor, self.nest.terrain)
        except ValueError as error:
            raise PartError(caste, "bias", error) from None

    def guides(self) -> dict[str, Guide]:
        """This cycle's, by the name of each guided caste."""
        return {name: self._guide_of(caste) for name, caste in self._guided.items()} if self._guided else {}

    def update(self, built: Harvest, exchanges: Sequence[Exchange]) -> None:
        """Keep the best tour, let castes and `exchanges` learn, and update the trail."""
        nest = self.nest
        harvest = self._harvest_of(built)
        nest.keep(*harvest.best())
        self.keep_harvest(harvest)
        if self.learners or exchanges:
            harvest = let_learn([*self.learners, *exchanges], harvest, nest)
        if nest.terrain.calls_users_code and harvest.lengths.max() == math.inf:
            harvest = harvest.without_failed()
        if len(harvest.lengths):
            self.rule.update(harvest)

    def keep_harvest(self, harvest: Harvest) -> None:
        """Keep a copy of the cycle's tours, if a part reads them."""
        if self.nest.keeps_harvest:
            self.nest.kept_harvest = _frozen(harvest)

    def save(self) -> State:
        nest, harvest = self.nest, self.nest.kept_harvest
        state = {
            "cycle": nest.cycle,
            "settings": nest.settings.model_dump(),
            "trail": nest.trail.values.copy(),
            "best_tour": nest.best_tour,
            "best_length": nest.best_length,
            "found_at": nest.found_at,
            "harvest": harvest and [harvest.tours, harvest.lengths],
            "rule": save_part(self.rule),
            "castes": {name: save_part(caste) for name, caste in self.castes.items()},
        }
        if remembered := save_part(self.construction):
            state["construction"] = remembered
        return state

    @classmethod
    def restored(cls, name: str, seed: int, own: OwnProblem, keeps_harvest: bool, state: State) -> "Algorithm":
        """Raises ValueError if `state` does not fit the terrain."""
        algorithm = cls(name, seed, Settings.model_validate(state["settings"]), own, keeps_harvest)
        nest, terrain = algorithm.nest, own.terrain
        nest.cycle, nest.best_length, nest.found_at = state["cycle"], state["best_length"], state["found_at"]
        if not nest.best_length >= terrain.lowest:
            raise ValueError("best_length is negative or no number")
        nest.best_tour = None if state["best_tour"] is None else terrain.as_tour(state["best_tour"])
        if state["harvest"] and nest.keeps_harvest:
            nest.kept_harvest = _frozen(Harvest(*map(np.asarray, state["harvest"])))
        check_trail(state["trail"], terrain)
        nest.trail.fill(state["trail"])
        restore_part(algorithm.rule, state["rule"], terrain)
        for name, caste in algorithm.castes.items():
            restore_part(caste, state["castes"][name], terrain)
        restore_part(algorithm.construction, state.get("construction", {}), terrain)
        return algorithm

    def _harvest_of(self, built: Harvest) -> Harvest:
        construction = self.construction
        harvest = construction.harvest(built)
        if type(construction).harvest is Construction.harvest or guarantees(construction, Guarantee.VALID_OUTPUTS):
            return harvest
        try:
            return checked_harvest(harvest, self.nest.terrain)
        except ValueError as error:
            raise PartError(construction, "harvest", error) from None

    def _guide_of(self, caste: Caste) -> Guide:
        guide = caste.guide()
        try:
            if not isinstance(guide, Guide):
                raise ValueError(f"it must return a swarm.Guide, such as swarm.NO_GUIDE, not {type(guide).__name__}")
            if guarantees(caste, Guarantee.VALID_OUTPUTS):
                return guide
            return self.construction.checked_guide(guide, caste)
        except ValueError as error:
            raise PartError(caste, "guide", error) from None


def _frozen(harvest: Harvest) -> Harvest:
    return Harvest(read_only(harvest.tours.copy()), read_only(harvest.lengths.copy()))


def parts_of(settings: Settings) -> list[type[Part]]:
    """Return the trail rule, local search, choice rule, castes and construction that `settings` name."""
    castes = [CASTES[name] for name, share in settings.castes.items() if share]
    single = RULES[settings.trail_rule], SEARCHES[settings.local_search], CHOICE_RULES[settings.choice]
    return [*single, *castes, construction_of(settings)]


def objection_to(settings: Settings) -> str | None:
    """Why the parts that `settings` name do not go together, if they do not."""
    if len(named := sorted(set(constructions_named(settings)) - {"steps"})) > 1:
        return f'its castes and settings name the constructions "{named[0]}" and "{named[1]}"; a colony has only one'
    parts = parts_of(settings)
    provided = {ability for part in parts for ability in part.provides}
    for part in parts:
        lacks = (error for ability, error in part.requires.items() if ability not in provided)
        if objection := part.objection(settings) or next(lacks, None):
            return objection
    return None


def objection_to_terrain(settings: Settings, terrain: BaseTerrain) -> str | None:
    """Return why the parts that `settings` name cannot work on this instance, if they cannot."""
    for part in parts_of(settings):
        if part.needs_symmetry and not terrain.symmetric:
            return "its local search or a caste needs a symmetric problem"
        if part.most_cities and terrain.cities > part.most_cities:
            return f"its local search takes at most {part.most_cities - 1} cities"
    return None


def kernels_for(settings: Settings) -> list[Any]:
    """Every kernel that the parts of such a colony will call."""
    castes = [kernel for name, share in settings.castes.items() if share for kernel in CASTES[name].kernels]
    crossing = crossover.KERNELS if settings.crossover else ()
    return [*RULES[settings.trail_rule].kernels, *castes, *construction_of(settings).kernels_for(settings), *crossing]
