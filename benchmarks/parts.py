"""What a choice rule and an exchange of one's own cost, beside the built-in ones."""

import statistics
from typing import Any

import swarm
from benchmarks.common import instance, table

REPEATS = 7


@swarm.choice_rule("plain-roulette")
def plain_roulette(weights: Any, draw: float, parameters: Any) -> int:
    left = draw * weights.sum()
    for index in range(len(weights)):
        left -= weights[index]
        if left < 0:
            return index
    return len(weights) - 1


@swarm.exchange("plain-tour")
class PlainTour(swarm.Exchange):
    """What `carries = "tour"` does, written as a user would."""

    def offer(self) -> swarm.TourShared:
        return swarm.TourShared(self.nest.name, self.nest.cycle, self.nest.best_tour, self.nest.best_length)

    def accept(self, message: swarm.TourShared) -> None:
        self.nest.take_tour(message.tour, message.length, self.link.weight)


def choice_rules() -> None:
    cases = {
        "`ring-and-hub`, eil101, all cities": swarm.Scenario.load(
            "ring-and-hub", problem=instance("eil101"), cycles=100
        ),
        "Ant System, eil101, 20 candidates": swarm.Scenario({}, problem=instance("eil101"), cycles=600),
        "MMAS, d198, 20 candidates": swarm.Scenario(
            {"defaults": {"algorithm": "mmas"}}, problem=instance("d198"), cycles=200
        ),
        "MMAS, rat783, 20 candidates": swarm.Scenario(
            {"defaults": {"algorithm": "mmas"}}, problem=instance("rat783"), cycles=10
        ),
    }

    def ratio(case: swarm.Scenario) -> float:
        return swarm.run(case, threads=1).seconds / swarm.run(case, threads=1, set={"choice": "plain-roulette"}).seconds

    rows = ((name, f"{statistics.median(ratio(case) for _ in range(REPEATS)):.2f}×") for name, case in cases.items())
    table(["Run", "Speed of a user's roulette against ours"], rows)


def links() -> None:
    def seconds(carries: str | None) -> float:
        link = [{"from": "c", "to": "c", "pattern": "torus", "carries": carries, "weight": 0.1}] if carries else []
        tables = {"defaults": {"ants": 2}, "colony": [{"name": "c", "count": 40}], "link": link}
        return swarm.run(tables, problem="uniform:20", cycles=100, threads=1).seconds

    def cost(carries: str) -> str:
        return f"{statistics.median(seconds(carries) - seconds(None) for _ in range(REPEATS)) / 160 / 100 * 1e6:.0f}"

    table(["Link", "µs for each message"], ((name, cost(name)) for name in ("trail", "tour", "plain-tour")))


if __name__ == "__main__":
    choice_rules()
    links()
