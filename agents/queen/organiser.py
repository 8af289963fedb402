"""The default queen. Her numbers were chosen on generated problems of 70 to 120 cities."""

from agents.colony.plan import Plan
from agents.domains.terrain import BaseTerrain
from agents.domains.variant import cells_mark
from agents.exchanges.link import DEFAULT_CARRIES
from agents.guarantees import Guarantee
from agents.pheromone.nest import deposit_unit
from agents.queen.queen import QUEENS, Queen, Standing

_PATIENCE, _PULL, _PUSH = 20, 0.2, -0.1
_SENSED = 50  # times the insensitivity, for the trail of a tour that all ants walk


@QUEENS.add("organiser")
class Organiser(Queen, guarantees=Guarantee.COMPLETE_STATE):
    """Sends a stuck colony out afresh from the best tour, drawn to the best other colony and pushed from its twin."""

    remembers = ("deposits",)

    def __init__(self, plan: Plan, terrain: BaseTerrain) -> None:
        super().__init__(plan, terrain)
        self.deposits = [settings.deposit for settings in plan.colonies.values()]

    def rule(self) -> None:
        patience = self.options.get("patience", _PATIENCE)
        for colony in sorted(self.colonies.values(), key=lambda colony: colony.length):
            if colony.tour is None:
                continue
            idle, rising = self.cycle - colony.improved, colony.improved - colony.restarted
            if self._is_too_faint(colony):
                self.deposits[number := self._numbers[colony.name]] *= 2
                self.retune(colony.name, "its ants hardly sense its trail", deposit=self.deposits[number])
            elif colony.distinct_tours == 1 and self.plan.colonies[colony.name].size > 1 and 2 * idle >= patience:
                self._send_out(colony.name, "all its ants walk one tour")
            elif idle >= max(patience, rising / 2):
                self._send_out(colony.name, f"nothing better for {idle} cycles")

    def _is_too_faint(self, colony: Standing) -> bool:
        """On long tours a deposit may be so thin that the trail never rises well above the insensitivity."""
        settings, deposit = self.plan.colonies[colony.name], self.deposits[self._numbers[colony.name]]
        laid = settings.size * deposit * deposit_unit(settings, self.terrain)
        needed = _SENSED * settings.insensitivity * settings.evaporation * self.terrain.divisor(colony.length)
        return colony.branching > 2 and 0 < laid < needed and deposit < 1e14

    def _cells(self, name: str) -> int:
        """Return a hash that is the same for the colonies between which a trail can be shared."""
        return cells_mark(self.plan.variants.get(name, {}), self.terrain.dense)

    def _send_out(self, name: str, why: str) -> None:
        leader = min(self.colonies.values(), key=lambda colony: colony.length)
        self.reset(name, why)
        self.move_tour(leader.name, name, "the best tour so far", self.plan.colonies[name].size)
        wanted = self._links_for(name, [other for other in self.colonies.values() if other.name != name])
        for source, target, carries in list(self.links):
            if target == name and carries == DEFAULT_CARRIES and source not in wanted:
                self.cut(source, target, "neither the best other colony nor the most alike")
        for source, (weight, reason) in wanted.items():
            self.link(source, name, weight, reason)

    def _links_for(self, name: str, others: list[Standing]) -> dict[str, tuple[float, str]]:
        others = [other for other in others if self._cells(other.name) == self._cells(name)]
        ranked = sorted(others, key=lambda other: other.recent_best)
        wanted = {other.name: (_PULL, "the best other colony since its restart") for other in ranked[:1]}
        if twin := max((other.name for other in ranked[1:]), key=lambda other: self.overlap(other, name), default=None):
            wanted[twin] = _PUSH, f"the most alike, with {self.overlap(twin, name):.0%} of its edges"
        return wanted
