"""When trials reached a target, in tours and in seconds."""

import math
import statistics
from dataclasses import dataclass

from swarm.study.comparisons import Analysis
from swarm.study.rows import HISTORY, IMPROVEMENTS, OFFLINE, Row

UNITS = ("tours", "seconds")


@dataclass(frozen=True, slots=True)
class Attainment:
    """The trials of one variant. By unit: when each that reached the target did so, and what the others spent."""

    reached: dict[str, list[float]]
    missed: dict[str, list[float]]

    @property
    def share(self) -> float:
        return len(self.reached["tours"]) / (len(self.reached["tours"]) + len(self.missed["tours"]))

    def expected(self, unit: str) -> float:
        """The expected effort to reach the target, if a trial that misses it is followed by a new one."""
        return (
            (sum(self.reached[unit]) + sum(self.missed[unit])) / hits if (hits := len(self.reached[unit])) else math.inf
        )


def improvements(row: Row) -> list[tuple[float, float, float]]:
    """Tours, seconds and best length. An older row has no such seconds, so its tours count as equally quick."""
    found, pace = [], row["seconds"] / max(row["tours"], 1)
    for pair in (row.get(IMPROVEMENTS) or row.get(HISTORY) or f"{row['tours_to_best']}={row['length']}").split():
        when, _, length = pair.partition("=")
        tours, _, seconds = when.partition("/")
        found.append((float(tours), float(seconds) if seconds else pace * float(tours), float(length)))
    return found


def attainment(rows: list[Row], target: float) -> Attainment:
    result = Attainment({unit: [] for unit in UNITS}, {unit: [] for unit in UNITS})
    for row in rows:
        first = next((each for each in improvements(row) if each[2] <= target + 1e-9 * abs(target)), None)
        for k, unit in enumerate(UNITS):
            (result.reached if first else result.missed)[unit].append(first[k] if first else row[unit])
    return result


def targets(analysis: Analysis) -> dict[str, float]:
    """For each problem that has one: `target_gap` above its optimum or best trial, or the baseline's median."""
    design, found = analysis.design, {}
    optima = {cell.problem: cell.scenario.problem.optimum for cell in design.cells}
    for problem, variants in analysis.runs.items():
        rows = [row for own in variants.values() for row in own]
        if any(row.get(OFFLINE) is not None for row in rows):
            continue
        best = optima[problem] or min(row["length"] for row in rows)
        median = statistics.median(row["length"] for row in variants.get(design.baseline, rows))
        found[problem] = median if design.file.target_gap is None else best + abs(best) * design.file.target_gap / 100
    return {problem: target for problem, target in found.items() if math.isfinite(target)}
