"""The base of ants that build each tour in Python."""

import numpy as np

from agents.ants.constructions.construction import construction_of
from agents.ants.constructions.searching import SearchingAnts
from agents.arrays import Floats2, Ints, read_only
from agents.messages import Forage, Polish, ToursBuilt
from agents.parts import PartError
from agents.pheromone.trail import as_matrix
from agents.seeds import stream_key
from transport.actor import Message


class WholeTourAnts(SearchingAnts):
    """Ants of which you write only `build`. Their tours are checked and measured, and then searched.

    Attributes:
        terrain: The problem.
        caste: The name of the ants' caste.
        request: The colony's `Forage` of this cycle, with its `cycle`, its `settings` and the caste's `guide`.
    """

    _keys: Ints

    def build(self, trail: Floats2, random: np.random.Generator) -> object:
        """Return one ant's tour. `trail` is `nest.trail.matrix()`, read-only, and `random` is the ant's own."""
        raise NotImplementedError(f"{type(self).__name__} needs a method build(self, trail, random)")

    def receive(self, message: Message) -> None:
        if isinstance(message, Polish):
            return self._search_some(message, self._keys)
        if not isinstance(message, Forage):
            raise TypeError("ants take no such message")
        self._take(message)
        self._keys = np.array([stream_key(message.choice.key, message.cycle, ant) for ant in self.ants])
        trail = read_only(as_matrix(message.choice_info.trail, self.terrain))
        built = [self.build(trail, np.random.default_rng(key)) for key in self._keys]
        try:
            self.tours = np.array([self.terrain.as_tour(tour) for tour in built])
        except ValueError as error:
            raise PartError(construction_of(message.settings), "build", error, self.build) from None
        self.lengths = np.array([self.terrain.length(tour) for tour in self.tours], np.float64)
        self.terrain.repair(self.tours, self.lengths)
        if message.search:
            assert self._search is not None
            self._search.improve_all(self.tours, self.lengths, self._keys)
        return self.send(self.colony, ToursBuilt(message.cycle, self.ants.start, self.tours, self.lengths))
