"""The interface of a queen: what she sees, and what she can decree."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from agents.arrays import Tour
from agents.colony.actions import Action
from agents.colony.plan import Plan
from agents.domains.overlap import Overlaps
from agents.domains.terrain import BaseTerrain
from agents.domains.variant import as_change
from agents.exchanges.link import DEFAULT_CARRIES, Links
from agents.messages import QUEEN
from agents.parts import Part, Registry
from agents.seeds import stream_key

QUEENS: Registry["Queen"] = Registry("queen", lambda: Queen)


@dataclass(frozen=True, slots=True)
class Standing:
    """A colony's statistics, as its last report showed them.

    Attributes:
        name: The colony's.
        length, tour, found_at: Its best length so far, that tour as read-only uint32 (cities,), and its cycle.
            The length is that in its own problem, and infinite while the tour is None. Missing stops are padding.
        restarted: The last cycle in which its trail was reset, or 0.
        recent_best, improved: Its ants' best length since then, and the cycle that found it.
        cycle_best, mean, deviation, branching, entropy, distinct_tours: The last cycle's measures, which
            docs/recordings.md defines.
        own_problem: Whether its costs or stops are others than the scenario's; its lengths then compare with no others.
    """

    name: str
    length: float
    tour: Tour | None = field(repr=False)
    found_at: int
    restarted: int
    recent_best: float
    improved: int
    cycle_best: float
    mean: float
    deviation: float
    branching: float
    entropy: float
    distinct_tours: float
    own_problem: bool = False


class Queen(Part):
    """The base of queens, who watch all colonies and change them during the run. Write `rule`.

    Whatever she keeps from one call to the next must be named in `remembers`. An `__init__` needs no argument.

    Attributes:
        cycle: The last cycle that every colony has ended.
        colonies: Each colony's `Standing`, by name.
        links: The links as her decrees will leave them, by (source, target, carries).
        options: The `options` table of the scenario's [queen].
        plan, terrain: The run's settings, and its problem.
    """

    hooks = ("rule",)
    given = ("plan", "terrain", "options", "cycle", "colonies", "links", "orders", "overlaps", "_lead", "_numbers")

    plan: Plan
    terrain: BaseTerrain
    options: dict[str, Any]
    cycle: int
    colonies: dict[str, Standing]
    links: Links
    orders: list[Action]
    overlaps: Overlaps
    _lead: int
    _numbers: dict[str, int]

    def __init__(self, plan: Plan | None = None, terrain: BaseTerrain | None = None) -> None:
        if plan and terrain:
            vars(self).update(first_attributes(plan, terrain))

    def rule(self) -> None:
        """Look at `colonies` and `links`, and give orders."""
        raise NotImplementedError

    def random(self, purpose: str) -> np.random.Generator:
        """Return a generator that depends only on the seed, the cycle and `purpose`."""
        return np.random.default_rng(stream_key(self.plan.seed, QUEEN, self.cycle, purpose))

    def overlap(self, first: str, second: str) -> float:
        """The share of edges that two colonies' best tours have in common, from 0 to 1."""
        return self.overlaps.share(self._numbers[first], self._numbers[second])

    def retune(self, colony: str, reason: str, **settings: Any) -> None:
        self._order(do="retune", to=colony, set=settings, reason=reason)

    def reset(self, colony: str, reason: str) -> None:
        """Have it forget its trail, but not its best tour."""
        self._order(do="reset", to=colony, reason=reason)

    def link(
        self,
        source: str,
        target: str,
        weight: float,
        reason: str,
        carries: str = DEFAULT_CARRIES,
        options: dict[str, Any] | None = None,
    ) -> None:
        """Add a link, or change its weight and perhaps its options."""
        self._order(
            do="link", source=source, to=target, weight=float(weight), carries=carries, options=options, reason=reason
        )

    def cut(self, source: str, target: str, reason: str, carries: str = DEFAULT_CARRIES) -> None:
        self._order(do="cut", source=source, to=target, carries=carries, reason=reason)

    def move_tour(self, source: str, target: str, reason: str, weight: float = 1.0) -> None:
        """Bring `source`'s best tour to `target`, as a link of that weight would."""
        if (tour := self.colonies[source].tour) is not None:
            self._order(do="move", source=source, to=target, tour=tour.tolist(), weight=float(weight), reason=reason)

    def change_problem(self, colony: str, reason: str, **keys: Any) -> None:
        """Change the colony's own problem, with the keys that `Nest.change_problem` takes."""
        self._order(do="change_problem", to=colony, problem=as_change(keys), reason=reason)

    def _order(self, **fields: Any) -> None:
        action = Action(cycle=self.cycle + self._lead, **fields)
        action.check(self.plan.colonies, self.terrain.layout, self.plan.agents)
        action.rewire(self.links)
        self.orders.append(action)


def first_attributes(plan: Plan, terrain: BaseTerrain) -> dict[str, Any]:
    """Return the attributes that swarm gives a queen, as they are before the first cycle."""
    assert plan.queen is not None
    return {
        "plan": plan,
        "terrain": terrain,
        "options": plan.queen.options,
        "cycle": 0,
        "colonies": {},
        "links": {link.key: link for link in plan.links},
        "orders": [],
        "overlaps": Overlaps(len(plan.colonies), terrain.layout),
        "_lead": 1 + plan.queen.delay,
        "_numbers": {name: number for number, name in enumerate(plan.colonies)},
    }
