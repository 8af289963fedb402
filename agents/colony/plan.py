"""Everything that decides a run, apart from the problem and when to stop."""

import bisect
import functools
from dataclasses import dataclass, field
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from agents.ants.constructions import construction_of
from agents.colony.actions import Action
from agents.colony.auditing import Audit
from agents.domains.domain import Domain
from agents.domains.tsp.changes import Change, last_change
from agents.domains.variant import Variant, is_apart
from agents.exchanges import EXCHANGES, Exchange
from agents.exchanges.inbox import NEVER
from agents.exchanges.link import Link
from agents.guarantees import Guarantee
from agents.parts import guarantees
from agents.settings import Edges, Settings
from transport.actor import Address

Grain = Literal["squad", "ant", "move"]
_LOOK_AHEAD = 32  # cycles, for a change of costs


class QueenSettings(BaseModel):
    """The keys of a scenario's [queen] table."""

    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=False)

    kind: str = Field("organiser", description="Which queen: the default, or one from a plugin.")
    every: int = Field(10, ge=1, lt=2**53, description="Cycles from one decree to the next.")
    delay: int = Field(1, ge=0, le=10_000, description="Cycles that colonies run on before a decree takes effect.")
    options: dict[str, Any] = Field({}, description="Whatever a queen of your own wants to read.")

    def decided_after(self, cycle: int) -> int | None:
        """The cycle after which she decrees what takes effect in `cycle`, if she does."""
        seen = cycle - 1 - self.delay
        return seen if seen > 0 and seen % self.every == 0 else None


class AgentSettings(BaseModel):
    """The keys of an [[agent]] table."""

    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=False)

    name: str = Field(min_length=1, max_length=100, description="Links refer to it.")
    kind: str = Field(description="Which agent: a built-in one, or one from a plugin.")
    options: dict[str, Any] = Field({}, description="Whatever that kind of agent reads.")


@dataclass(frozen=True)
class Plan:
    """A run's colonies with their settings, its agents, links and queen, and the actions of its scheduled decrees."""

    seed: int
    colonies: dict[str, Settings]
    links: tuple[Link, ...] = ()
    target: float | None = None  # colonies fingerprint their trails wherever this might end the run
    free: bool = False  # colonies take the newest that they have, and wait for nothing
    queen: QueenSettings | None = None
    actions: tuple[Action, ...] = ()
    measured: bool = False  # colonies report their measures; this changes no result
    agents: dict[str, AgentSettings] = field(default_factory=dict)
    audit: Audit = "off"  # how closely parts are watched; this changes no result either
    changes: tuple[Change, ...] = ()  # of the problem's costs
    domain: type[Domain] | None = None
    variants: dict[str, Variant] = field(default_factory=dict)  # of the colonies that begin with a problem of their own
    counts_calls: bool = False  # the run may end after any cycle, once it has made enough calls of the cost

    @functools.cached_property
    def varies(self) -> bool:
        """Whether the scenario gives any colony a problem of its own."""
        return any(map(is_apart, self.variants.values())) or any(action.problem for action in self.actions)

    def may_end_with(self, length: float) -> bool:
        """Return whether the run may end after a cycle in which one colony has this best length."""
        if self.target is None:
            return self.counts_calls
        return self.counts_calls or len(self.colonies) + len(self.agents) > 1 or length <= self.target

    def may_send_large_messages(self) -> bool:
        """Return whether a link may carry as much as a trail, now or after a decree."""
        small = all(guarantees(kind, Guarantee.SMALL_MESSAGES) for kind in self.exchanges())
        return bool(self.queen or self.actions or not small)

    def samples(self) -> int:
        """Return how many solutions are sampled for the scale of deposits."""
        return max(settings.samples for settings in self.colonies.values())

    def last_change(self, cycle: int) -> int:
        """Return the last cycle up to `cycle` in which costs change, or 0."""
        return last_change(self.changes, cycle)

    def partitions(self, colony: str) -> dict[Address, range]:
        """The address and the ants of each partition of a colony. The first has the colony's name and speaks for it."""
        return self._partitions[colony]

    def addresses(self) -> list[Address]:
        """Every partition of every colony, and every agent: what can be placed in a process of its own."""
        return [address for partitions in self._partitions.values() for address in partitions]

    def links_of(self, name: str) -> list[Link]:
        """The links to and from a colony, at the start."""
        return self._links.get(name, [])

    def exchanges(self) -> list[type[Exchange]]:
        """Those that its links carry, and that its scheduled decrees name."""
        names = {link.carries for link in self.links} | {action.carries for action in self.actions}
        return [EXCHANGES[name] for name in sorted(names)]

    def keeps_harvest(self, name: str) -> bool:
        """Whether an exchange may read the last tours of a colony, now or after a decree."""
        if self.queen:  # she may add a link of any kind
            return True
        carried = {link.carries for link in self.links_of(name)}
        carried |= {action.carries for action in self.actions if name in (action.source, action.to)}
        return any(EXCHANGES[carries].reads_harvest for carries in carried)

    @functools.cached_property
    def actions_by_cycle(self) -> dict[int, list[Action]]:
        found: dict[int, list[Action]] = {}
        for action in self.actions:
            found.setdefault(action.cycle, []).append(action)
        return found

    def neighbours(self) -> int:
        """How many neighbours of each city the terrain must know."""
        return max(max(s.candidates or 20, s.search_neighbours if s.searches else 0) for s in self.colonies.values())

    def dense_on(self, domain: Domain) -> bool:
        """Whether trails cover every cell. All colonies agree, so that any two can be linked."""
        return domain.prefers_dense(self.edges()) or any(s.candidates == 0 for s in self.colonies.values())

    def edges(self) -> Edges | None:
        """The candidate edges on which all trails lie, if every construction allows that: the first colony's."""
        everyone = list(self.colonies.values())
        on_graph = not self.changes and all(construction_of(s).trail_on_graph for s in everyone)
        return everyone[0].search_edges if on_graph else None

    def changes_in(self, cycle: int) -> bool:
        """Whether costs change as this cycle begins."""
        return last_change(self.changes, cycle) == cycle > 0

    def unchanged_until(self, cycle: int) -> int:
        """Return the last cycle, from `cycle` on, before one that may begin with a scheduled decree or new costs."""
        later = bisect.bisect_right(self._action_cycles, cycle)
        last = self._action_cycles[later] - 1 if later < len(self._action_cycles) else NEVER
        if self.changes:
            last = min(last, cycle + _LOOK_AHEAD)
            last = next((each for each in range(cycle, last) if self.changes_in(each + 1)), last)
        return last

    @functools.cached_property
    def _action_cycles(self) -> list[int]:
        return sorted(self.actions_by_cycle)

    @functools.cached_property
    def _partitions(self) -> dict[str, dict[Address, range]]:
        def split(colony: str, ants: int, count: int) -> dict[Address, range]:
            names = [colony, *(f"{colony}#{k + 1}" for k in range(1, count))]
            return {name: range(ants * k // count, ants * (k + 1) // count) for k, name in enumerate(names)}

        colonies = {name: split(name, settings.size, settings.partitions) for name, settings in self.colonies.items()}
        return colonies | {name: {name: range(0)} for name in self.agents}

    @functools.cached_property
    def _links(self) -> dict[str, list[Link]]:
        found: dict[str, list[Link]] = {}
        for link in self.links:
            found.setdefault(link.source, []).append(link)
            found.setdefault(link.target, []).append(link)
        return found


def colony_of(address: Address) -> str:
    return address.partition("/")[0].partition("#")[0]
