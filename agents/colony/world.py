"""The actor that tells a colony or an agent when costs have changed."""

from typing import Any

from agents.domains.terrain import BaseTerrain
from agents.messages import CostsChanged, Proceed
from transport.actor import Actor, Address, Message

WORLD = "world"


def world_of(listener: Address) -> Address:
    return f"{listener}/{WORLD}"


class WorldActor(Actor):
    """Answers the `Proceed` of its `listener` to a cycle in which costs change.

    Changes follow from the scenario and the seed, so each listener has such an actor in its own process.
    """

    def __init__(self, listener: Address, terrain: BaseTerrain) -> None:
        super().__init__(world_of(listener))
        self._listener, self._terrain = listener, terrain

    def receive(self, message: Message) -> None:
        if not isinstance(message, Proceed):
            raise TypeError("the world takes no such message")
        terrain: Any = self._terrain.at(message.cycle)
        starts, ends, costs = terrain.changed
        self.send(self._listener, CostsChanged(message.cycle, starts, ends, costs, terrain))
