"""Builds one cycle's tours: sends a colony's ants out and collects their replies."""

from typing import Any

import numpy as np

from agents.ants.actor import Ants
from agents.ants.castes import Caste
from agents.ants.constructions.construction import checked_harvest, construction_of
from agents.arrays import Cities, Ints
from agents.domains.trail_layout import padded
from agents.guarantees import Guarantee
from agents.kernels.construction.inputs import (
    BEST,
    NEAREST,
    NO_LOCAL_UPDATE,
    RULE,
    ChoiceParameters,
    Guide,
    LocalUpdate,
)
from agents.kernels.construction.local_update import apply_local_updates
from agents.kernels.core.simd import WIDE
from agents.messages import Forage, Moved, Polish, Stride, ToursBuilt
from agents.parts import PartError, guarantees
from agents.pheromone.nest import Harvest, Nest
from transport.actor import Actor, Address, Waiting

_BEYOND = {"best": BEST, "rule": RULE, "nearest": NEAREST}


class Squad:
    """The address of one ant actor, and which ants of which caste it stands for."""

    def __init__(self, actor: Ants) -> None:
        self.address: Address = actor.address
        self.caste, self.ants = actor.caste, actor.ants
        self.actor = actor


class Dispatcher:
    """A colony's side of the messages to and from its ants. `level` is the trail's initial level."""

    def __init__(self, colony: Actor, nest: Nest, castes: dict[str, Caste], squads: list[Squad], level: float) -> None:
        settings = nest.settings
        self.colony, self.nest, self.castes, self.squads = colony, nest, castes, squads
        self.replies: list[Any] = []
        self._construction = construction_of(settings)
        self._checks = self._construction.whole_tours and not guarantees(self._construction, Guarantee.VALID_OUTPUTS)
        self._update: LocalUpdate | None = None
        if settings.updates_locally:
            self._update = LocalUpdate(
                decay=float(settings.local_decay),
                level=level if settings.local_update == "initial" else 0.0,
                discount=float(settings.discount) if settings.local_update == "ant-q" else 0.0,
                sequential=settings.order == "sequential",
            )
        self._waves = [[squad] for squad in squads] if self._update and self._update.sequential else [squads]
        greed, beyond = float(settings.greed), _BEYOND[settings.beyond]
        tables = weight_tables(castes)
        self._choices = {name: ChoiceParameters(nest.key, table, greed, beyond) for name, table in tables.items()}

    def build(self, guides: dict[str, Guide], by_moves: bool, search: bool) -> Waiting[Harvest]:
        """Send the ants out and gather their tours.

        An actor that is out alone applies its own local updates. When several actors
        are in lockstep, the colony does it for them between steps.
        """
        nest, info = self.nest, self.nest.trail.weighed()
        best_tour = nest.best_tour if nest.settings.search_from == "changed" else None
        built: list[ToursBuilt] = []
        for wave in self._waves:
            stepwise = by_moves or (self._update is not None and len(wave) > 1)
            update = NO_LOCAL_UPDATE if stepwise and self._update else self._update
            for squad in wave:
                choice = self._choices[squad.caste]
                guide = self._rows(guides[squad.caste], squad) if squad.caste in guides else None
                inputs = info, choice, update, guide
                request = Forage(nest.cycle, nest.settings, *inputs, stepwise, search, nest.terrain, best_tour)
                self.colony.send(squad.address, request)
            if stepwise:
                yield from self._step_through(wave)
            built += yield from self._gather(len(wave))
        return self._checked(_joined(built))

    def request(self, guide: Guide | None) -> Forage:
        """Return what `build` would send to the one squad of a colony whose ants all search."""
        nest, (choice,) = self.nest, self._choices.values()
        inputs = nest.trail.choice_info, choice, self._update, guide
        return Forage(nest.cycle, nest.settings, *inputs, False, nest.settings.searches, nest.terrain)

    def search(self, chosen: Ints) -> Waiting[Harvest]:
        """Have the `chosen` ants of the colony search, as far as they are ours, and gather all tours again."""
        for squad in self.squads:
            rows = chosen[(chosen >= squad.ants.start) & (chosen < squad.ants.stop)] - squad.ants.start
            self.colony.send(squad.address, Polish(self.nest.cycle, rows))
        return self._checked(_joined((yield from self._gather(len(self.squads)))))

    def apply_local_updates(self, tours: Cities) -> None:
        """Apply the local updates of ants that have walked these tours."""
        trail = self.nest.trail
        trail.layout.apply_local_updates(trail.choice_info, self._update or NO_LOCAL_UPDATE, tours)

    def _checked(self, built: Harvest) -> Harvest:
        if not self._checks:
            return built
        try:
            if len(built.tours) != sum(len(squad.ants) for squad in self.squads):
                raise ValueError(f"its ants sent back {len(built.tours)} tours; send one for each ant")
            return checked_harvest(built, self.nest.terrain)
        except ValueError as error:
            raise PartError(self._construction, "receive", error, self._construction.actor.receive) from None

    def _step_through(self, wave: list[Squad]) -> Waiting[None]:
        nest = self.nest
        cities = nest.terrain.cities
        cells = nest.trail.layout.cells
        tours = np.empty((sum(len(squad.ants) for squad in wave), cities), np.uint32)
        free = np.empty((len(tours), padded(cities, WIDE)), np.float32)
        addresses = tuple(squad.address for squad in wave)
        for step in range(cities):
            moves: list[Moved] = yield from self._gather(len(wave))
            if self._update:
                tours[:, step] = np.hstack([move.cities for move in moves])
                end = step + 1 + (step == cities - 1)  # the way home needs no choice
                apply_local_updates(cells, nest.trail.choice_info, self._update, tours, free, step, end)
            self.colony.send_all(addresses, Stride(nest.cycle, step + 1))

    def _gather(self, count: int) -> Waiting[list[Any]]:
        while len(self.replies) < count:
            yield "its ants"
        replies, self.replies = self.replies, []
        return replies if count == 1 else sorted(replies, key=lambda reply: reply.first)

    def _rows(self, guide: Guide, squad: Squad) -> Guide:
        if not len(guide.head):
            return guide
        first = self.castes[squad.caste].ants.start
        rows = slice(squad.ants.start - first, squad.ants.stop - first)
        return guide._replace(head=guide.head[rows], copied=guide.copied[rows])


def _joined(built: list[ToursBuilt]) -> Harvest:
    if len(built) == 1:
        return Harvest(built[0].tours, built[0].lengths)
    return Harvest(np.vstack([reply.tours for reply in built]), np.hstack([reply.lengths for reply in built]))


def weight_tables(castes: dict[str, Caste]) -> dict[str, int]:
    """Each caste's weight table: the unbiased castes share one."""
    kinds = list(dict.fromkeys(name if caste.biased else None for name, caste in castes.items()))
    return {name: kinds.index(name if caste.biased else None) for name, caste in castes.items()}
