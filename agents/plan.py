"""Everything that decides a run, apart from the problem and when to stop."""

from dataclasses import dataclass
from typing import Literal

from agents.links import Link
from agents.settings import Settings
from agents.terrain import DENSE_LIMIT

Grain = Literal["squad", "ant", "move"]


@dataclass(frozen=True, slots=True)
class Plan:
    seed: int
    colonies: dict[str, Settings]
    links: tuple[Link, ...] = ()
    target: float | None = None  # colonies fingerprint their trails wherever this might end the run

    def neighbours(self) -> int:
        """How many neighbours of each city the terrain must know."""
        return max(
            max(s.candidates or 20, s.search_neighbours if s.local_search != "none" else 0)
            for s in self.colonies.values()
        )

    def dense(self, cities: int) -> bool:
        """Whether trails cover every edge. All colonies agree, so that any two can be linked."""
        return cities <= DENSE_LIMIT or any(s.candidates == 0 for s in self.colonies.values())
