"""What a run gives back: a report for each cycle, and a result at the end."""

import html
import math
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from swarm.io.tables import as_html
from swarm.problems.problem import CityId, Problem


@dataclass(frozen=True, slots=True)
class Report:
    """A run as it stands once every colony has ended `cycle`.

    `tours` counts those of all colonies so far, and `seconds` the time of searching. `length` is the best so far,
    and `colonies` has each colony's best by name.
    """

    cycle: int
    tours: int
    seconds: float
    length: float
    colonies: dict[str, float]


class _Solved:
    """The names that fit every domain."""

    __slots__ = ()
    length: Any
    tour: list[CityId]

    @property
    def cost(self) -> Any:
        return self.length

    @property
    def solution(self) -> list[CityId]:
        """For a QAP, each facility's location."""
        return self.tour


@dataclass(frozen=True, slots=True)
class ColonyResult(_Solved):
    """The best tour of one colony, with its length in the colony's own problem; infinite if it has found none."""

    name: str
    length: float
    tour: list[CityId] = field(repr=False)
    order: list[int] = field(repr=False)
    found_at: int
    found_after: float
    own_problem: bool = False  # whether its costs or stops are others than the scenario's


@dataclass(frozen=True, slots=True)
class WorkerResult:
    """One process of a distributed run. Messages are those that crossed to or from another process."""

    name: str
    colonies: int  # or parts of one, at the end
    sent: int
    received: int
    bytes_sent: int
    bytes_received: int
    computing: float  # seconds
    waiting: float
    peak_memory: int  # bytes; 0 where the system does not tell
    messaging: float = 0.0  # seconds of packing, sending, unpacking and checking
    cpu: float = 0.0  # seconds of processor time during the run, of all its threads


@dataclass(frozen=True, slots=True)
class Result(_Solved):
    """The outcome of a run. Its tour is the first that had the best length in the scenario's problem.

    Attributes:
        length: The best length, in the problem's own units; None if there is no solution of the scenario's problem.
        tour: The cities in the input's own ids. The start is not repeated.
        order: The same tour as indices from 0.
        cycles, tours, seconds: The work done. Seconds leave out start-up and compilation.
        seed, digest: Two runs with one digest did the same thing, ant for ant.
        stopped_by: "cycles", "tours", "seconds", "target", "stagnation", "cost_calls" or "interrupt".
        colonies: Each colony's own best.
        found_at, found_after: The cycle that found the tour, and the seconds until then.
        found_by: The colony that found it, or the agent that proposed it.
        cost_calls: The calls of a user's cost, those of local searches included. For other problems, `tours`.
        outputs: What each agent's `output` gave after the last cycle, by the agent's name.
        workers: In a distributed run, each process's traffic and times.
        recording_failure: Why the recording stopped early, if it did.
        offline_performance: Where costs change: the mean, over all cycles, of the best length since the last change.
            `length` and `problem` then have the costs of the last cycle. It is infinite if a cycle had no solution.
    """

    length: float | None
    tour: list[CityId] = field(repr=False)
    order: list[int] = field(repr=False)
    cycles: int
    tours: int
    seconds: float
    seed: int
    digest: str
    stopped_by: str
    colonies: list[ColonyResult] = field(repr=False)
    found_at: int
    found_after: float
    problem: Problem = field(repr=False)
    workers: list[WorkerResult] = field(default_factory=list, repr=False)
    recording_failure: str | None = field(default=None, repr=False)
    offline_performance: float | None = field(default=None, repr=False)
    found_by: str = field(default="", repr=False)
    cost_calls: int = field(default=0, repr=False)
    outputs: dict[str, Any] = field(default_factory=dict, repr=False)

    @property
    def optimum(self) -> float | None:
        return self.problem.optimum

    @property
    def gap_percent(self) -> float | None:
        return gap_percent(self.length, self.optimum)

    @property
    def walk(self) -> list[CityId]:
        """Every place on the route from its start to its end, with those that shortest paths pass between stops."""
        return self.problem.walk(self.order)

    def _repr_html_(self) -> str:
        gap = "" if self.gap_percent is None else f", {self.gap_percent:.2f}% above {self.problem.best_known}"
        best = sorted(self.colonies, key=lambda colony: (colony.length, colony.found_at))[:8]
        rows = [_html_row(colony) for colony in best]
        work = f"{self.cycles:,} cycles in {self.seconds:.2f} s; stopped by {self.stopped_by}; digest {self.digest}"
        solution = " ".join(map(str, self.tour[:40])) + " …" * (len(self.tour) > 40)
        length = "no solution" if self.length is None else f"{self.length:,.10g}"
        heading = f"<b>{html.escape(self.problem.name)}: {length}</b>{gap}"
        colonies = as_html([["Colony", "Best", "Found in cycle"], *rows], ["Colony"]) * (len(rows) > 1 or not self.tour)
        return f"<p>{heading}<br>{work}<br>{html.escape(solution)}</p>{colonies}"

    def as_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        keys = ["cycles", "tours", "cost_calls", "seconds", "seed", "digest", "stopped_by"]
        keys += [] if self.optimum is None else ["optimum", "gap_percent"]
        keys += [] if self.offline_performance is None else ["offline_performance"]

        def best(of: "Result | ColonyResult") -> dict[str, Any]:
            length = of.length if of.length is not None and math.isfinite(of.length) else None
            tour = self.problem.listed(of.order)
            return {"length": length, "tour": tour, "cost": length, "solution": tour}

        colonies = [{"name": colony.name} | best(colony) for colony in self.colonies]
        workers = {"workers": [asdict(worker) for worker in self.workers]} if self.workers else {}
        outputs = {"outputs": _as_json(self.outputs)} if self.outputs else {}
        own = _as_json({key: getattr(self, key) for key in keys})
        own |= self.problem.details(self.order) if self.order else {}
        return best(self) | own | {"colonies": colonies} | workers | outputs


def _html_row(colony: ColonyResult) -> list[str]:
    name = f"{colony.name} (own problem)" if colony.own_problem else colony.name
    if math.isinf(colony.length):
        return [name, "none", ""]
    return [name, f"{colony.length:,.10g}", f"{colony.found_at:,}"]


def _as_json(value: Any) -> Any:
    """Return plain data with lists for arrays, and with None for a number that JSON lacks."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _as_json(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_as_json(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def gap_percent(length: float | None, optimum: float | None) -> float | None:
    if not optimum or length is None or math.isinf(length):
        return None
    return round(100 * (length - optimum) / abs(optimum), 9) + 0.0
