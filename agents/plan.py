"""Everything that decides a run, apart from the problem and when to stop."""

from dataclasses import dataclass
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from agents.links import Link
from agents.orders import Order
from agents.settings import Edges, Settings
from agents.terrain import DENSE_LIMIT
from transport.actor import Address

Grain = Literal["squad", "ant", "move"]


class Reign(BaseModel):
    """The queen's settings."""

    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=False)

    kind: str = Field("organiser", description="Which queen: the default, or one from a plugin.")
    every: int = Field(10, ge=1, lt=2**53, description="Cycles from one decree to the next.")
    delay: int = Field(1, ge=0, le=10_000, description="Cycles that colonies run on before a decree takes effect.")
    options: dict[str, Any] = Field({}, description="Whatever a queen of your own wants to read.")

    def court_for(self, cycle: int) -> int | None:
        """The cycle after which she decrees what takes effect in `cycle`, if she does."""
        seen = cycle - 1 - self.delay
        return seen if seen > 0 and seen % self.every == 0 else None


@dataclass(frozen=True, slots=True)
class Plan:
    seed: int
    colonies: dict[str, Settings]
    links: tuple[Link, ...] = ()
    target: float | None = None  # colonies fingerprint their trails wherever this might end the run
    free: bool = False  # colonies take the newest that they have, and wait for nothing
    queen: Reign | None = None
    orders: tuple[Order, ...] = ()
    measured: bool = False  # colonies report their measures; this changes no result

    def parts(self, colony: str) -> dict[Address, range]:
        """The address and the ants of each part of a colony. The first has the colony's name and speaks for it."""
        count, ants = self.colonies[colony].partitions, self.colonies[colony].size
        return {
            f"{colony}#{part + 1}" if part else colony: range(ants * part // count, ants * (part + 1) // count)
            for part in range(count)
        }

    def homes(self) -> list[Address]:
        """Every part of every colony: what can be placed in a process of its own."""
        return [address for colony in self.colonies for address in self.parts(colony)]

    def neighbours(self) -> int:
        """How many neighbours of each city the terrain must know."""
        return max(
            max(s.candidates or 20, s.search_neighbours if s.local_search != "none" else 0)
            for s in self.colonies.values()
        )

    def dense(self, cities: int) -> bool:
        """Whether trails cover every edge. All colonies agree, so that any two can be linked."""
        return (cities <= DENSE_LIMIT and not self.edges()) or any(s.candidates == 0 for s in self.colonies.values())

    def edges(self) -> Edges | None:
        """If all ants are focused, their trails lie on the edges that the first colony searches."""
        everyone = list(self.colonies.values())
        return everyone[0].search_edges if all(settings.edits for settings in everyone) else None


def colony_of(address: Address) -> str:
    return address.partition("/")[0].partition("#")[0]
