"""The scenario that `swarm solve` runs."""

import math
import time
from typing import Any

from agents.domains.domain import COSTED_PERMUTATIONS, IMPROVABLE
from agents.domains.terrain import Recipe, terrain_of
from agents.kernels.core.jit import prepare
from agents.kernels.steps.hooks import evaluate
from agents.search.exact import MOST_CITIES
from swarm.problems import Problem

EXACT = {"ants": 1, "local_search": "exact", "evaporation": 0.0, "deposit": 0.0, "initial_trail": 1.0}
"""One ant that finds the optimum, on a trail that never changes."""
_EXACT_BELOW = {"tsp": MOST_CITIES}  # an open route has one city more
_SECONDS_PER_CITY = 35e-6  # that one colony of many needs until they agree, at 5,000 cities, on a recent core
_FEWEST_TO_BREED, _MOST = 10, 64  # colonies
_FEW_CALLS = 20_000  # of a cost, below which one small colony does better than two large ones
_TOO_FEW_TO_SEARCH = 200
_SECONDS_PER_PAIR = 0.4e-9  # a move of tabu search takes this × n²
# By the matrices' larger coefficient of variation: ants, tabu moves per facility, tenure, and the share to rebuild.
_ASSIGNING = {0.8: (4, 150.0, 1.0, 0.3), 2.0: (8, 16.0, 6.0, 0.4), math.inf: (14, 1.0, 8.0, 0.5)}


def is_tiny(problem: Problem) -> bool:
    """Return whether one ant's exact search can solve it."""
    return problem.cities < _EXACT_BELOW.get(problem.kind, 0)


def solving_tables(
    problem: Problem,
    algorithm: str | None,
    seconds: float | None = None,
    threads: int = 1,
    cost_calls: int | None = None,
) -> dict[str, Any]:
    """One colony of `algorithm`; or, if none is named, the best that we have."""
    heading = {"title": f"Solving {problem.name}"}
    if algorithm:
        return heading | {"stop": {"cycles": 1000}, "colony": [{"name": algorithm, "algorithm": algorithm}]}
    if is_tiny(problem):
        return heading | {"stop": {"cycles": 1}, "colony": [{"name": "colony"} | EXACT]}
    if problem.kind in _BY_KIND:
        return heading | _BY_KIND[problem.kind](problem, seconds, threads)
    calls = min(cost_calls or math.inf, seconds / _seconds_per_cost(problem) if seconds else math.inf)
    return heading | _for_own_domain(problem, calls)


def _for_tours(problem: Problem, seconds: float | None, threads: int) -> dict[str, Any]:
    """Many colonies with few ants gain most from each other's tours. Without time for that, a few kick hard."""
    cities = problem.cities
    count = 32 if cities <= 8000 else 16 if cities <= 25_000 else 0
    if seconds is not None:
        each = _SECONDS_PER_CITY * cities * (max(cities, 5000) / 5000) ** 0.3
        count = min(_MOST, int(seconds * min(threads, 4) ** 0.5 / each))  # threads share Python's part of the work
    if count >= _FEWEST_TO_BREED:
        stop = {"cycles": 1000, "stagnation": 25 if cities <= 500 else 50}
        settings = {"ants": max(4, cities // 250), "crossover": max(4, cities // 400), "lk_depth": 20}
    else:
        count = 2 if seconds is None else min(threads, 16)
        stop, settings = {"cycles": 200, "stagnation": 50}, {"ants": max(10, cities // 50), "crossover": cities}
        settings |= {"focus": 0, "bridges": 1, "lk_depth": 50}
    return {
        "stop": stop,
        "defaults": {"algorithm": "focused"} | settings,
        "colony": [{"name": "colony", "count": count}],
        "link": [{"from": "colony", "to": "colony", "pattern": "rotation", "carries": "tour"}] * (count > 1),
    }


def _for_assignments(problem: Problem, seconds: float | None, threads: int) -> dict[str, Any]:
    """Cunning ants with tabu search. Even flows call for few long searches, and uneven ones for many short ones."""
    data, cube = problem.domain.data, problem.cities**3
    unevenness = max(float(table.std() / (abs(table.mean()) or 1)) for table in (data.flows, data.distances))
    ants, moves, tenure, rebuild = next(kind for below, kind in _ASSIGNING.items() if unevenness < below)
    moves = min(moves, max(0.5, (seconds or 20) / (20 * ants * _SECONDS_PER_PAIR * cube)))  # for 20 cycles at least
    count = 2 if seconds is None else min(32, max(threads, int(threads * seconds / (1e4 * _SECONDS_PER_PAIR * cube))))
    search = {"local_search": "robust-tabu", "tabu_moves": round(moves, 1), "tenure": tenure}
    return {
        "stop": {"cycles": 500, "stagnation": 30 if ants < 8 else 100},
        "defaults": {"algorithm": "cas", "ants": ants, "rebuild": rebuild, "evaporation": 0.2} | search,
        "colony": [{"name": "colony", "count": count}],
    }


def _for_own_domain(problem: Problem, calls: float) -> dict[str, Any]:
    """MAX-MIN Ant System, with whatever search the domain allows, and as many ants as `calls` of the cost allow."""
    abilities = problem.domain.abilities
    settings: dict[str, Any] = {"algorithm": "mmas", "ants": 20, "evaporation": 0.1, "restart_after": 50}
    few = calls < _FEW_CALLS
    if few:
        settings |= {"ants": max(1, min(20, round(math.sqrt(calls) / 4))), "evaporation": 0.2}
    if IMPROVABLE in abilities:
        settings |= {"local_search": "domain", "ants": min(10, settings["ants"])}
    elif COSTED_PERMUTATIONS in abilities and calls >= _TOO_FEW_TO_SEARCH:
        settings = {"algorithm": "cas", "local_search": "moves", "ants": 2 if few else 4}
        if calls < math.inf:  # a dear cost must leave time for several cycles
            settings["evaluations"] = max(1, min(100_000, int(calls / 32)))
    if few:
        settings["samples"] = max(1, min(8, int(calls / 20)))
    return {
        "stop": {"cycles": 1000, "stagnation": 150},
        "defaults": settings,
        "colony": [{"name": "colony", "count": 1 if few else 2}],
    }


def _seconds_per_cost(problem: Problem) -> float:
    """Time the cost of one solution: several times if it is quick, since the first call may compile."""
    domain, order = problem.domain, list(range(problem.cities))
    if not domain.layout.permutation:
        terrain = terrain_of(domain, Recipe(samples=1), None)
        if terrain.sampled_length == math.inf:
            return 1e-7
        order = problem.arrange(terrain.first_tour).tolist()
    prepare([evaluate])
    times: list[float] = []
    while len(times) < 1 + domain.compiled or (len(times) < 3 and times[-1] < 0.01):
        start = time.perf_counter()
        domain.cost_of(order)
        times.append(time.perf_counter() - start)
    return max(min(times) - 1e-5, 1e-7)  # less the call from Python


_BY_KIND = {"tsp": _for_tours, "qap": _for_assignments}
