"""Kaji's partitioned colony: each partition has some of the ants and a whole copy of the trail.

Partitions send each other the tours that will deposit, and every partition lays them all in the order of the
ants. So all copies stay equal, bit for bit, to the trail of the undivided colony.
"""

from typing import Any

import numpy as np

from agents.ants.constructions import construction_of
from agents.arrays import Cities, Ints, Reals
from agents.domains.terrain import BaseTerrain
from agents.messages import DepositShared, LengthsShared
from agents.pheromone.nest import Harvest, Nest
from agents.settings import Settings
from transport.actor import Actor, Address, Waiting


class Partitions:
    """One partition's side of the messages between the partitions of a colony."""

    def __init__(self, colony: Actor, name: str, partitions: dict[Address, range]) -> None:
        self.colony, self.name = colony, name
        self.ants = partitions[colony.address]
        self.others = tuple(address for address in partitions if address != colony.address)
        self._swapped: list[Any] = []  # every partition's messages of this cycle
        self._heard: dict[tuple[type, int], dict[int, Any]] = {}

    def put(self, message: LengthsShared | DepositShared) -> None:
        self._heard.setdefault((type(message), message.cycle), {})[message.first] = message

    def take_swapped(self) -> list[LengthsShared | DepositShared]:
        swapped, self._swapped = self._swapped, []
        return swapped

    def pool_lengths(self, cycle: int, lengths: Reals) -> Waiting[Reals]:
        """The lengths of the whole colony."""
        partitions = yield from self._swap(LengthsShared(self.name, cycle, self.ants.start, lengths))
        return np.hstack([partition.lengths for partition in partitions])

    def pool_tours(
        self, nest: Nest, own: Harvest, needed: Ints | None, walked: Cities | None
    ) -> Waiting[tuple[Harvest, Cities | None]]:
        """The whole colony's harvest, and its `walked` tours. Tours that no partition `needed` stay zero."""
        rows = np.arange(len(self.ants)) if needed is None else np.union1d(needed, [own.lengths.argmin()])
        tours = own.tours if needed is None else own.tours[rows]
        more = nest.own.take_calls(), not nest.own.numbering.is_same
        ours = DepositShared(self.name, nest.cycle, self.ants.start, own.lengths, rows, tours, walked, *more)
        partitions = yield from self._swap(ours)
        for partition in partitions:
            if partition is not ours and (partition.own_stops or ours.own_stops):
                check_deposit(partition, nest.settings, nest.terrain)
        lengths = np.hstack([partition.lengths for partition in partitions])
        harvest = Harvest(np.vstack([partition.tours for partition in partitions]), lengths)
        if len(harvest.tours) < len(lengths):
            sent, harvest.tours = harvest.tours, np.zeros((len(lengths), tours.shape[1]), np.uint32)
            harvest.tours[np.hstack([partition.first + partition.rows for partition in partitions])] = sent
        return harvest, None if walked is None else np.vstack([partition.walked for partition in partitions])

    def _swap(self, ours: LengthsShared | DepositShared) -> Waiting[list[Any]]:
        self.colony.send_all(self.others, ours)
        self.put(ours)
        while len(self._heard[type(ours), ours.cycle]) <= len(self.others):
            yield f"{type(ours).__name__} of cycle {ours.cycle} from its other partitions"
        partitions = [partition for _, partition in sorted(self._heard.pop((type(ours), ours.cycle)).items())]
        self._swapped += partitions if self.others else []
        return partitions


def check_deposit(shared: DepositShared, settings: Settings, terrain: BaseTerrain) -> None:
    """Raise ValueError unless kernels can read another partition's tours."""
    construction, walked = construction_of(settings), shared.walked
    count = len(shared.rows) if construction.whole_tours else len(shared.lengths)
    if len(shared.tours) != count or not construction.fits(shared.tours, terrain):
        raise ValueError("its tours do not fit the cities")
    if settings.updates_locally:
        if walked is None or walked.shape != (len(shared.lengths), terrain.cities):
            raise ValueError("tours have the wrong shape")
        if walked.max(initial=0) >= terrain.layout.size + (not terrain.layout.permutation):
            raise ValueError("a city is out of range")
