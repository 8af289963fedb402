"""Kaji's partitioned colony: each part has some of the ants and a whole copy of the trail.

Parts send each other the tours that will deposit, and every part lays them all in the order of the
ants. So all copies stay equal, bit for bit, to the trail of the undivided colony.
"""

from typing import Any

import numpy as np

from agents.arrays import Cities, Ints, Reals
from agents.messages import DepositShared, LengthsShared
from agents.nest import Harvest
from agents.outing import Waiting
from transport.actor import Actor, Address


class Partners:
    """One part's dealings with the others."""

    def __init__(self, colony: Actor, name: str, parts: dict[Address, range]) -> None:
        self.colony, self.name = colony, name
        self.ants = parts[colony.address]
        self.others = tuple(address for address in parts if address != colony.address)
        self.swapped: list[Any] = []  # every part's messages of this cycle
        self._heard: dict[tuple[type, int], dict[int, Any]] = {}

    def put(self, message: LengthsShared | DepositShared) -> None:
        self._heard.setdefault((type(message), message.cycle), {})[message.first] = message

    def pool_lengths(self, cycle: int, lengths: Reals) -> Waiting[Reals]:
        """The lengths of the whole colony."""
        parts = yield from self._swap(LengthsShared(self.name, cycle, self.ants.start, lengths))
        return np.hstack([part.lengths for part in parts])

    def pool_tours(
        self, cycle: int, own: Harvest, needed: Ints | None, walked: Cities | None
    ) -> Waiting[tuple[Harvest, Cities | None]]:
        """The whole colony's harvest, and its `walked` tours. Tours that no part `needed` stay zero."""
        rows = np.arange(len(self.ants)) if needed is None else np.union1d(needed, [own.lengths.argmin()])
        tours = own.tours if needed is None else own.tours[rows]
        ours = DepositShared(self.name, cycle, self.ants.start, own.lengths, rows, tours, walked)
        parts = yield from self._swap(ours)
        lengths = np.hstack([part.lengths for part in parts])
        harvest = Harvest(np.vstack([part.tours for part in parts]), lengths)
        if len(harvest.tours) < len(lengths):
            sent, harvest.tours = harvest.tours, np.zeros((len(lengths), tours.shape[1]), np.uint32)
            harvest.tours[np.hstack([part.first + part.rows for part in parts])] = sent
        return harvest, None if walked is None else np.vstack([part.walked for part in parts])

    def _swap(self, ours: LengthsShared | DepositShared) -> Waiting[list[Any]]:
        self.colony.send_all(self.others, ours)
        self.put(ours)
        while len(self._heard[type(ours), ours.cycle]) <= len(self.others):
            yield f"{type(ours).__name__} of cycle {ours.cycle} from its other parts"
        parts = [part for _, part in sorted(self._heard.pop((type(ours), ours.cycle)).items())]
        self.swapped += parts if self.others else []
        return parts
