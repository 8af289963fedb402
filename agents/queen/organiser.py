"""The default queen. Her numbers were chosen on generated problems of 70 to 120 cities."""

from agents.colony.plan import Plan
from agents.domains.terrain import BaseTerrain
from agents.domains.variant import cells_mark
from agents.exchanges.link import DEFAULT_CARRIES
from agents.guarantees import Guarantee
from agents.pheromone.nest import deposit_unit
from agents.queen.queen import QUEENS, Queen, Standing
from agents.queen.ranking import Ranking

_PATIENCE, _PULL, _PUSH = 20, 0.2, -0.1
_SENSED = 50  # times the insensitivity, for the trail of a tour that all ants walk


@QUEENS.add("organiser")
class Organiser(Queen, guarantees=Guarantee.COMPLETE_STATE):
    """Sends a stuck colony out afresh from the best tour, drawn to the best other colony and pushed from its twin.

    She compares only colonies that have the scenario's problem. Any other starts afresh from its own best tour, and
    keeps its links.
    """

    remembers = ("deposits",)

    def __init__(self, plan: Plan, terrain: BaseTerrain) -> None:
        super().__init__(plan, terrain)
        self.deposits = [settings.deposit for settings in plan.colonies.values()]

    def rule(self) -> None:
        ranked = sorted(self.colonies.values(), key=lambda colony: colony.length)
        rivals = [colony for colony in ranked if not colony.own_problem]
        rankings = self._rankings()
        sources = self._trail_sources()
        for colony in ranked:
            if colony.tour is None:
                continue
            name = colony.name
            if self._is_too_faint(colony):
                self.deposits[number := self._numbers[name]] *= 2
                self.retune(name, "its ants hardly sense its trail", deposit=self.deposits[number])
            elif why := self._why_stuck(colony):
                self.reset(name, why)
                shares = self.plan.colonies[name].size
                if colony.own_problem:
                    self.move_tour(name, name, "the best tour in its own problem", shares)
                else:
                    self.move_tour(rivals[0].name, name, "the best tour so far", shares)
                    self._relink(name, sources.get(name, []), rankings[name])

    def _why_stuck(self, colony: Standing) -> str | None:
        patience = self.options.get("patience", _PATIENCE)
        idle = self.cycle - colony.improved
        rising = colony.improved - colony.restarted
        if colony.distinct_tours == 1 and self.plan.colonies[colony.name].size > 1 and 2 * idle >= patience:
            return "all its ants walk one tour"
        return f"nothing better for {idle} cycles" if idle >= max(patience, rising / 2) else None

    def _is_too_faint(self, colony: Standing) -> bool:
        """On long tours a deposit may be so thin that the trail never rises well above the insensitivity."""
        settings, deposit = self.plan.colonies[colony.name], self.deposits[self._numbers[colony.name]]
        laid = settings.size * deposit * deposit_unit(settings, self.terrain)
        needed = _SENSED * settings.insensitivity * settings.evaporation * self.terrain.divisor(colony.length)
        return colony.branching > 2 and 0 < laid < needed and deposit < 1e14

    def _rankings(self) -> dict[str, Ranking]:
        """Return for each colony with the scenario's problem the ranking of those with which it can share a trail."""
        groups: dict[int, dict[str, int]] = {}
        for colony in sorted(self.colonies.values(), key=lambda colony: colony.recent_best):
            if colony.own_problem:
                continue
            cells = cells_mark(self.plan.variants.get(colony.name, {}), self.terrain.dense)
            groups.setdefault(cells, {})[colony.name] = self._numbers[colony.name]
        rankings: dict[str, Ranking] = {}
        for numbers in groups.values():
            rankings |= dict.fromkeys(numbers, Ranking(numbers, self.overlaps))
        return rankings

    def _trail_sources(self) -> dict[str, list[str]]:
        """Return the sources of the trail links into each colony, but for those with a problem of their own."""
        own = {colony.name for colony in self.colonies.values() if colony.own_problem}
        sources: dict[str, list[str]] = {}
        for source, target, carries in self.links:
            if carries == DEFAULT_CARRIES and source not in own:
                sources.setdefault(target, []).append(source)
        return sources

    def _relink(self, name: str, sources: list[str], ranking: Ranking) -> None:
        best = ranking.best_other(name)
        twin = ranking.most_alike(name)
        for source in sources:
            if source not in (best, twin):
                self.cut(source, name, "neither the best other colony nor the most alike")
        if best:
            self.link(best, name, _PULL, "the best other colony since its restart")
        if twin:
            self.link(twin, name, _PUSH, f"the most alike, with {self.overlap(twin, name):.0%} of its edges")
