"""The interface of a queen: what she sees, and what she can decree."""

from dataclasses import dataclass, field
from typing import Any

from agents.arrays import Tour
from agents.colony.actions import Action
from agents.colony.plan import Plan
from agents.domains.overlap import Overlaps
from agents.domains.terrain import BaseTerrain
from agents.exchanges.link import DEFAULT_CARRIES, Links
from agents.parts import Part, Registry

QUEENS: Registry["Queen"] = Registry("queen")


@dataclass(frozen=True, slots=True)
class Standing:
    """A colony's statistics, as its last report showed them.

    Attributes:
        name: The colony's.
        length, tour, found_at: Its best length so far, that tour as read-only uint32 (cities,), and its cycle.
        restarted: The last cycle in which its trail was reset, or 0.
        recent_best, improved: Its ants' best length since then, and the cycle that found it.
        cycle_best, mean, deviation, branching, entropy, distinct_tours: The last cycle's measures, which
            docs/recordings.md defines.
    """

    name: str
    length: float
    tour: Tour = field(repr=False)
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


class Queen(Part):
    """The base of queens, who watch all colonies and change them during the run. Write `rule`.

    Whatever she keeps from one call to the next must be named in `remembers`.

    Attributes:
        cycle: The last cycle that every colony has ended.
        colonies: Each colony's `Standing`, by name.
        links: The links as her decrees will leave them, by (source, target, carries).
        options: The `options` table of the scenario's [queen].
        plan, terrain: The run's settings, and its problem.
    """

    hooks = ("rule",)
    given = ("plan", "terrain", "options", "cycle", "colonies", "links", "orders", "overlaps", "_lead", "_numbers")

    def __init__(self, plan: Plan, terrain: BaseTerrain) -> None:
        assert plan.queen is not None
        self.plan, self.terrain, self.options = plan, terrain, plan.queen.options
        self.cycle = 0  # the last that every colony has ended
        self.colonies: dict[str, Standing] = {}
        self.links: Links = {link.key: link for link in plan.links}  # by (source, target, carries)
        self.orders: list[Action] = []
        self.overlaps = Overlaps(len(plan.colonies), terrain.layout)
        self._lead = 1 + plan.queen.delay
        self._numbers = {name: number for number, name in enumerate(plan.colonies)}

    def rule(self) -> None:
        """Look at `colonies` and `links`, and give orders."""
        raise NotImplementedError

    def overlap(self, first: str, second: str) -> float:
        """The share of edges that two colonies' best tours have in common, from 0 to 1."""
        return float(self.overlaps.shares[self._numbers[first], self._numbers[second]])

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
        tour = self.colonies[source].tour.tolist()
        self._order(do="move", source=source, to=target, tour=tour, weight=float(weight), reason=reason)

    def _order(self, **fields: Any) -> None:
        action = Action(cycle=self.cycle + self._lead, **fields)
        action.check(self.plan.colonies, self.terrain.layout, self.plan.agents)
        action.rewire(self.links)
        self.orders.append(action)
