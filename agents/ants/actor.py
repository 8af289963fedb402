"""The interface of an ant actor. One actor stands for a range of ants, and needs nothing from one cycle in the next."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from agents.arrays import Cities, Reals, Tour
from agents.domains.terrain import BaseTerrain
from agents.kernels.core.stages import Stages
from agents.messages import Forage
from agents.settings import Settings
from transport.actor import Actor, Address, Message


@dataclass(frozen=True, slots=True)
class Move:
    """A move that an ant is about to make, which the debugger can repeat with other random numbers."""

    path: Tour  # the cities so far
    weights: dict[int, float]  # of the open cities that the kernel weighs
    draw: int  # the ant's own random bits
    repeat: Callable[[int], tuple[int, int]]  # from such bits to the chosen city, and a branch of `probe`
    row: int | None = None  # of the trail; by default the last city of the path
    heuristic: Reals | None = None  # by component, where the domain gives one at each step
    steps_back: int = 0  # that the ant has taken out of dead ends before this move


class Ants(Actor):
    """Some `ants` of one `caste`. They always live in their colony's process."""

    def __init__(self, address: Address, colony: Address, caste: str, ants: range, terrain: BaseTerrain) -> None:
        super().__init__(address)
        self.colony, self.caste, self.ants, self.terrain = colony, caste, ants, terrain
        self.request: Forage | None = None  # while they are under way

    def can_stage(self, settings: Settings) -> bool:
        """Return whether `stage` can stand for their answer to a `Forage` with these settings."""
        return False

    def stage(self, stages: Stages, request: Forage, cycle: Any) -> tuple[Cities, Reals]:
        """Note the calls that answer `request` in any `cycle`, and return the tours and lengths that they fill."""
        raise NotImplementedError

    def raise_faults(self) -> None:
        """Raise what has gone wrong in their last kernel calls, if anything has."""

    def move_for(self, message: Message, ant: int, step: int) -> Move | None:
        """The move `step` of `ant`, if receiving `message` would make it. Raises ValueError if it has no such move."""
        raise ValueError("these ants do not show their single moves")
