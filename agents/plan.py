"""Everything that decides a run, apart from the problem and when to stop."""

from dataclasses import dataclass
from typing import Literal

from agents.links import Link
from agents.settings import Settings
from agents.terrain import DENSE_LIMIT
from transport.actor import Address

Grain = Literal["squad", "ant", "move"]


@dataclass(frozen=True, slots=True)
class Plan:
    seed: int
    colonies: dict[str, Settings]
    links: tuple[Link, ...] = ()
    target: float | None = None  # colonies fingerprint their trails wherever this might end the run
    free: bool = False  # colonies take the newest that they have, and wait for nothing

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
        return cities <= DENSE_LIMIT or any(s.candidates == 0 for s in self.colonies.values())


def colony_of(address: Address) -> str:
    return address.partition("/")[0].partition("#")[0]
