"""The scenario that `swarm solve` runs."""

from typing import Any

from agents.search.exact import MOST_CITIES
from swarm.problems import Problem

_SECONDS_PER_CITY = 35e-6  # that one colony of many needs until they agree, at 5,000 cities, on a recent core
_FEWEST_TO_BREED, _MOST = 10, 64  # colonies


def is_tiny(problem: Problem) -> bool:
    return problem.cities < MOST_CITIES  # an open route has one city more


def solving_tables(
    problem: Problem, algorithm: str | None, seconds: float | None = None, threads: int = 1
) -> dict[str, Any]:
    """One colony of `algorithm`; or, if none is named, the best that we have."""
    heading = {"title": f"Solving {problem.name}"}
    if algorithm:
        return heading | {"stop": {"cycles": 1000}, "colony": [{"name": algorithm, "algorithm": algorithm}]}
    if is_tiny(problem):
        return heading | {"stop": {"cycles": 1}, "colony": [{"name": "colony", "ants": 1, "local_search": "exact"}]}
    return heading | _network(problem.cities, seconds, threads)


def _network(cities: int, seconds: float | None, threads: int) -> dict[str, Any]:
    """Many colonies with few ants gain most from each other's tours. Without time for that, a few kick hard."""
    count = 32 if cities <= 8000 else 16 if cities <= 25_000 else 0
    if seconds is not None:
        each = _SECONDS_PER_CITY * cities * (max(cities, 5000) / 5000) ** 0.3
        count = min(_MOST, int(seconds * min(threads, 4) ** 0.5 / each))  # threads share Python's part of the work
    if count >= _FEWEST_TO_BREED:
        stop = {"cycles": 1000, "stagnation": 25 if cities <= 500 else 50}
        settings = {"ants": max(4, cities // 250), "crossover": max(4, cities // 400)}
    else:
        count = 2 if seconds is None else max(2, min(threads, 16))
        stop, settings = {"cycles": 200, "stagnation": 50}, {"ants": max(10, cities // 50), "crossover": cities}
    return {
        "stop": stop,
        "defaults": {"algorithm": "focused"} | settings,
        "colony": [{"name": "colony", "count": count}],
        "link": [{"from": "colony", "to": "colony", "pattern": "rotation", "carries": "tour"}],
    }
