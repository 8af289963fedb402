"""Times a user's cost, so that a scenario can be fitted to the seconds that it has."""

import math
import time
from typing import NamedTuple

from agents.domains.terrain import Recipe, terrain_of
from agents.kernels.core.jit import prepare
from swarm.problems import Problem

_SHORTEST = 1e-7  # seconds of a call
_CALLS_PER_SAMPLE = 20  # of a budget


class Timing(NamedTuple):
    """The seconds that one call of a cost takes, and the calls and seconds that were spent to find that out."""

    each: float = _SHORTEST
    calls: int = 0
    seconds: float = 0.0

    def calls_in(self, seconds: float | None) -> float:
        return seconds / self.each if seconds else math.inf


def time_cost(problem: Problem, seconds: float | None) -> Timing:
    """Time the cost of one solution: up to three times if `seconds` allow it, since a first call is often slower."""
    domain = problem.domain
    if not seconds or not domain.calls_users_code:
        return Timing()
    prepare(domain.kernels_of(False))
    terrain = terrain_of(domain, Recipe(samples=1), None)
    tour = terrain.first_tour
    if not terrain.sample_calls:  # the ant has failed
        return Timing()
    times = [terrain.sample_seconds]
    while len(times) < 3 and sum(times) < seconds / 20 and (len(times) < 2 or times[-1] < 0.01):
        start = time.perf_counter()
        terrain.length(tour)
        times.append(time.perf_counter() - start)
    return Timing(max(min(times) - 1e-5, _SHORTEST), len(times), sum(times))  # less the call from Python


def affordable_samples(calls: float) -> int:
    """Return the most `samples` that a budget of so many calls should pay for."""
    return max(1, int(min(calls / _CALLS_PER_SAMPLE, 1000)))
