"""The default queen."""

from agents.queens.queen import QUEENS, Queen, Standing


@QUEENS.add("organiser")
class Organiser(Queen):
    """Sends a colony that has stopped improving out afresh, drawn to better colonies and pushed from its twins."""

    def rule(self) -> None:
        ranked = sorted(self.colonies.values(), key=lambda colony: colony.length)
        for colony in ranked:
            idle = self.cycle - colony.improved
            if colony.distinct_tours == 1 and self.plan.colonies[colony.name].size > 1 and idle >= 10:
                self._send_out(colony, ranked, "all its ants walk one tour")
            elif idle >= max(
                self.options.get("patience", 30), (colony.improved - colony.restarted) * self.options.get("rel", 0.5)
            ):
                self._send_out(colony, ranked, f"nothing better for {idle} cycles")

    def _send_out(self, colony: Standing, ranked: list[Standing], why: str) -> None:
        o = self.options
        self.reset(colony.name, why)
        others = [other for other in ranked if other is not colony]
        wanted: dict[str, tuple[float, str]] = {}
        good = sorted(others, key=lambda c: c.recent_best)[: o.get("guides", 2)]
        for other in good:
            wanted[other.name] = o.get("pull", 0.2), "among the best"
        rest = [other for other in others if other.name not in wanted]
        if rest and o.get("push", -0.1):
            twin = max(rest, key=lambda other: self.overlap(other.name, colony.name))
            wanted[twin.name] = o.get("push", -0.1), "twin"
        for source, target, carries in list(self.links):
            if target == colony.name and carries == "trail" and source not in wanted:
                self.cut(source, target, "x")
        for source, (weight, reason) in wanted.items():
            self.link(source, colony.name, weight, reason)
