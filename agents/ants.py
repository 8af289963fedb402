"""The ant actor. It stands for a range of ants, and needs nothing from one cycle in the next."""

import functools

import numpy as np

from agents.kernels.walk import Party, new_party, walk
from agents.messages import Forage, Moved, Polish, Stride, ToursBuilt
from agents.searches import SEARCHES, LocalSearch
from agents.terrain import Terrain
from transport.actor import Actor, Address, Message


class Ants(Actor):
    """Ants of one caste. They always live in their colony's process."""

    def __init__(self, address: Address, colony: Address, caste: str, ants: range, terrain: Terrain) -> None:
        super().__init__(address)
        self.colony, self.caste, self.ants, self.terrain = colony, caste, ants, terrain
        self.orders: Forage | None = None  # while under way
        self._search: LocalSearch | None = None

    @functools.cached_property
    def party(self) -> Party:
        return new_party(self.ants, self.terrain.cities)

    def receive(self, message: Message) -> None:
        if isinstance(message, Forage):
            self.orders = message
            self.tours = np.empty((len(self.ants), self.terrain.cities), np.uint32)
            self.lengths = np.empty(len(self.ants))
            self._walk(0, 1 if message.stepwise else self.terrain.cities + 1)
        elif isinstance(message, Stride):
            self._walk(message.step, message.step + 1)
        elif isinstance(message, Polish):
            self._polish(message)
        else:
            raise TypeError("ants take no such message")

    def _walk(self, begin: int, end: int) -> None:
        orders, ground, tours, lengths = self.orders, self.terrain.ground, self.tours, self.lengths
        assert orders is not None
        field, gait, wear, guide, cycle = orders.field, orders.gait, orders.wear, orders.guide, orders.cycle
        walk(ground, field, gait, wear, guide, self.party, cycle, begin, end, tours, lengths)
        if end <= self.terrain.cities:
            self.send(self.colony, Moved(cycle, begin, self.ants.start, tours[:, begin].copy()))
            return
        self.terrain.tie_up(tours, lengths)
        if self._search is None or self._search.settings is not orders.settings:
            self._search = SEARCHES[orders.settings.local_search](self.terrain, orders.settings)
        if orders.search:
            self._search.improve_all(tours, lengths, self.party.keys)
        self.orders = None
        self.send(self.colony, ToursBuilt(cycle, self.ants.start, tours, lengths))

    def _polish(self, message: Polish) -> None:
        assert self._search is not None
        tours, lengths, rows = self.tours.copy(), self.lengths.copy(), message.rows
        some_tours, some_lengths = tours[rows], lengths[rows]
        self._search.improve_all(some_tours, some_lengths, self.party.keys[rows])
        tours[rows], lengths[rows] = some_tours, some_lengths
        self.send(self.colony, ToursBuilt(message.cycle, self.ants.start, tours, lengths))
