"""The best solution of the scenario's problem that one actor has put forward."""

import math

from agents.arrays import Tour, read_only
from agents.domains.terrain import BaseTerrain
from agents.messages import PROPOSAL, Note
from transport.actor import State


class Proposals:
    """Keeps an actor's best proposal, and tells of each better one once. Lengths are the user's own."""

    def __init__(self) -> None:
        self._tour: Tour | None = None
        self._length = math.inf
        self._is_new = False

    def add(self, tour: Tour, length: float) -> None:
        """Take a solution that is valid in the scenario's problem."""
        if length < self._length:
            self._tour = read_only(tour.copy())
            self._length = length
            self._is_new = True

    def measure_again(self, terrain: BaseTerrain) -> None:
        """After a change of costs, propose the best one again with its new length."""
        if self._tour is not None:
            self._length = terrain.length(self._tour) + terrain.surplus
            self._is_new = True

    def take_notes(self) -> tuple[Note, ...]:
        if not self._is_new:
            return ()
        self._is_new = False
        return ((PROPOSAL, (self._length, self._tour)),)

    def save(self) -> State:
        return {} if self._tour is None else {"proposal": [self._length, self._tour]}

    def restore(self, state: State, terrain: BaseTerrain) -> None:
        self._length, tour = state.get("proposal", (math.inf, None))
        self._tour = None if tour is None else terrain.as_tour(tour)
        self._is_new = False
