"""A colony's side of one cycle's foraging: who is sent out when, at each grain."""

from collections.abc import Generator
from typing import Any, TypeVar

import numpy as np

from agents.ants import Ants
from agents.arrays import Cities, Ints
from agents.castes import Caste
from agents.kernels.lanes import WIDE
from agents.kernels.walk import BEST, NEAREST, RULE, Gait, Guide, Wear, wear_along
from agents.messages import Forage, Moved, Polish, Stride, ToursBuilt
from agents.nest import Harvest, Nest
from agents.terrain import padded
from transport.actor import Actor, Address

T = TypeVar("T")
Waiting = Generator[str, None, T]
"""Work that pauses for messages. It yields what it is waiting for."""

NO_WEAR = Wear(0.0, 0.0, 0.0, False)
_BEYOND = {"best": BEST, "rule": RULE, "nearest": NEAREST}


class Squad:
    """What a colony knows of one of its ant actors."""

    def __init__(self, actor: Ants) -> None:
        self.address: Address = actor.address
        self.caste, self.ants = actor.caste, actor.ants


class Outing:
    def __init__(self, colony: Actor, nest: Nest, castes: dict[str, Caste], squads: list[Squad], level: float) -> None:
        settings = nest.settings
        self.colony, self.nest, self.castes, self.squads = colony, nest, castes, squads
        self.replies: list[Any] = []
        self.wear: Wear | None = None
        if settings.wears:
            self.wear = Wear(
                decay=float(settings.local_decay),
                level=level if settings.local_update == "initial" else 0.0,
                discount=float(settings.discount) if settings.local_update == "ant-q" else 0.0,
                sequential=settings.order == "sequential",
            )
        self._waves = [[squad] for squad in squads] if self.wear and self.wear.sequential else [squads]
        greed, beyond = float(settings.greed), _BEYOND[settings.beyond]
        self.gaits = {name: Gait(nest.key, table, greed, beyond) for name, table in tables(castes).items()}

    def forage(self, by_moves: bool, search: bool) -> Waiting[Harvest]:
        """Send the ants out and gather their tours.

        Ants that wear the trail do so themselves when they are out alone. When several actors
        are in lockstep, the colony does it for them between steps.
        """
        nest, field = self.nest, self.nest.trail.weighed()
        guides = {name: caste.guide() for name, caste in self.castes.items() if caste.guided}
        built: list[ToursBuilt] = []
        for wave in self._waves:
            stepwise = (by_moves and not nest.settings.edits) or (self.wear is not None and len(wave) > 1)
            wear = NO_WEAR if stepwise and self.wear else self.wear
            for squad in wave:
                gait = self.gaits[squad.caste]
                guide = self._rows(guides[squad.caste], squad) if squad.caste in guides else None
                orders = Forage(nest.cycle, nest.settings, field, gait, wear, guide, stepwise, search)
                self.colony.send(squad.address, orders)
            if stepwise:
                yield from self._lead(wave)
            built += yield from self._gather(len(wave))
        return _joined(built)

    def polish(self, chosen: Ints) -> Waiting[Harvest]:
        """Have the `chosen` ants of the colony search, as far as they are ours, and gather all tours again."""
        for squad in self.squads:
            rows = chosen[(chosen >= squad.ants.start) & (chosen < squad.ants.stop)] - squad.ants.start
            self.colony.send(squad.address, Polish(self.nest.cycle, rows))
        return _joined((yield from self._gather(len(self.squads))))

    def wear_along(self, tours: Cities) -> None:
        """Apply the local updates of ants that have walked these tours."""
        terrain, trail = self.nest.terrain, self.nest.trail
        free = np.empty((len(tours), padded(terrain.cities, WIDE)), np.float32)
        wear_along(terrain.ground, trail.field, self.wear or NO_WEAR, tours, free, 0, terrain.cities + 1)

    def _lead(self, wave: list[Squad]) -> Waiting[None]:
        nest, cities = self.nest, self.nest.terrain.cities
        tours = np.empty((sum(len(squad.ants) for squad in wave), cities), np.uint32)
        free = np.empty((len(tours), padded(cities, WIDE)), np.float32)
        addresses = tuple(squad.address for squad in wave)
        for step in range(cities):
            moves: list[Moved] = yield from self._gather(len(wave))
            if self.wear:
                tours[:, step] = np.hstack([move.cities for move in moves])
                end = step + 1 + (step == cities - 1)  # the way home needs no choice
                wear_along(nest.terrain.ground, nest.trail.field, self.wear, tours, free, step, end)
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
    return Harvest(np.vstack([part.tours for part in built]), np.hstack([part.lengths for part in built]))


def tables(castes: dict[str, Caste]) -> dict[str, int]:
    """Each caste's weight table: the unbiased castes share one."""
    kinds = list(dict.fromkeys(name if caste.biased else None for name, caste in castes.items()))
    return {name: kinds.index(name if caste.biased else None) for name, caste in castes.items()}
