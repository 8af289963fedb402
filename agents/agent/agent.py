"""The interface of an agent."""

from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from agents.domains.terrain import BaseTerrain
from agents.exchanges.link import Link
from agents.messages import LinkMessage
from agents.parts import Part, Registry
from agents.seeds import stream_key

AGENTS: Registry["Agent"] = Registry("agent", lambda: Agent)


class Agent(Part):
    """The base of agents, which have links but no ants. Write `accept` and `offer`.

    What it keeps from one cycle to the next must be named in `remembers`. An `__init__` takes no argument.

    Attributes:
        name: From its [[agent]] table.
        options: That table's `options`.
        cycle: In `accept` the cycle under way, and in `offer` the one that has just ended.
        terrain: The problem.
    """

    message: ClassVar[type[LinkMessage] | None] = None
    """The class of the messages that it takes and offers, if there is only one. Other links are then refused."""

    hooks = ("accept", "offer")
    given = ("name", "options", "cycle", "terrain", "_key", "_propose", "_receivers")

    name: str
    options: dict[str, Any]
    cycle: int
    terrain: BaseTerrain
    _key: int
    _propose: Callable[[Any], float]
    _receivers: Callable[[], list[str]]

    def __init__(self) -> None:
        pass

    def accept(self, link: Link, message: Any) -> None:
        """Take in a message that is due. Those of one cycle come in the order of their senders' names."""

    def offer(self, link: Link) -> Any:
        """When a link from this agent is due: a message of the kind that the link carries, or None."""
        return None

    def receivers(self) -> list[str]:
        """Return the names of those to whom its links lead, in the links' order. Call it in `accept` or `offer`."""
        return self._receivers()

    def propose(self, solution: Any) -> float:
        """Put a solution of the scenario's problem forward for the run's best, and return its cost.

        It lists indices from 0, and needs no padding. Raises ValueError if it is not valid.
        """
        return self._propose(solution)

    def output(self) -> Any:
        """Return what `result.outputs` is to hold for this agent: numbers, text, arrays, and lists and dicts of those.

        It may be called after any cycle, and must change nothing.
        """

    def random(self, purpose: str) -> np.random.Generator:
        """A generator that depends only on the seed, the agent's name, the cycle and `purpose`."""
        return np.random.default_rng(stream_key(self._key, self.cycle, purpose))
