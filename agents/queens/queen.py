"""What a queen sees, and what she can order."""

from dataclasses import dataclass, field
from typing import Any

from agents.arrays import Tour
from agents.links import Cargo, Links
from agents.orders import Order
from agents.overlap import Overlaps
from agents.part import Part, Registry
from agents.plan import Plan
from agents.terrain import Terrain

QUEENS: Registry["Queen"] = Registry()


@dataclass(frozen=True, slots=True)
class Standing:
    """A colony as its last report showed it."""

    name: str
    length: float  # its best so far,
    tour: Tour = field(repr=False)  # that tour,
    found_at: int  # and the cycle in which it was found
    restarted: int  # the last cycle in which its trail was reset, or 0
    recent_best: float  # its ants' best since then,
    improved: int  # and the cycle of that
    cycle_best: float
    mean: float
    deviation: float
    branching: float
    entropy: float
    distinct_tours: float


class Queen(Part):
    """Write `rule`. Whatever she keeps from one call to the next must be named in `remembers`."""

    def __init__(self, plan: Plan, terrain: Terrain) -> None:
        assert plan.queen is not None
        self.plan, self.terrain, self.options = plan, terrain, plan.queen.options
        self.cycle = 0  # the last that every colony has ended
        self.colonies: dict[str, Standing] = {}
        self.links: Links = {link.key: link for link in plan.links}  # by (source, target, carries)
        self.orders: list[Order] = []
        self.overlaps = Overlaps(len(plan.colonies), terrain.cities, terrain.symmetric)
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

    def link(self, source: str, target: str, weight: float, reason: str, carries: Cargo = "trail") -> None:
        """Add a link, or change its weight."""
        self._order(do="link", source=source, to=target, weight=float(weight), carries=carries, reason=reason)

    def cut(self, source: str, target: str, reason: str, carries: Cargo = "trail") -> None:
        self._order(do="cut", source=source, to=target, carries=carries, reason=reason)

    def move_tour(self, source: str, target: str, reason: str, weight: float = 1.0) -> None:
        """Bring `source`'s best tour to `target`, as a link of that weight would."""
        tour = self.colonies[source].tour.tolist()
        self._order(do="move", source=source, to=target, tour=tour, weight=float(weight), reason=reason)

    def _order(self, **fields: Any) -> None:
        order = Order(cycle=self.cycle + self._lead, **fields)
        order.check(self.plan.colonies, self.terrain.cities)
        order.rewire(self.links)
        self.orders.append(order)
