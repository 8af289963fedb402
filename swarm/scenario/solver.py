"""The scenario that `swarm solve` runs."""

import math
from typing import Any

from agents.ants.constructions.construction import with_ants
from agents.domains.domain import COSTED_PERMUTATIONS, IMPROVABLE
from agents.presets import settle
from agents.search.exact import MOST_CITIES
from agents.settings import Settings
from swarm.problems import Problem
from swarm.scenario.timing import affordable_samples

EXACT = {"ants": 1, "local_search": "exact", "evaporation": 0.0, "deposit": 0.0, "initial_trail": 1.0}
"""One ant that finds the optimum, on a trail that never changes."""
_EXACT_BELOW = {"tsp": MOST_CITIES}  # an open route has one city more
_SECONDS_PER_CITY = 35e-6  # that one colony of many needs until they agree, at 5,000 cities, on a recent core
_FEWEST_TO_BREED, _MOST = 10, 64  # colonies
_FEW_CALLS = 20_000  # of a cost, below which one small colony does better than two large ones
_TOO_FEW_TO_SEARCH = 200
_FEWEST_CYCLES = 10  # that a budget of calls should pay for
_CALLS_PER_SEARCHING_ANT = 750
_FEW_STEPS = 40
_MOST_BACKTRACKS = 1000
_ADAPTIVE = {"trail_rule": "adaptive", "evaporation": 0.9, "restart_after": 30}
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
    calls: float = math.inf,
) -> dict[str, Any]:
    """One colony of `algorithm`; or, if none is named, the best that we have. `calls` of the cost are affordable."""
    heading = {"title": f"Solving {problem.name}"}
    if algorithm:
        colony = {"name": algorithm, "algorithm": algorithm} | _for_preset(algorithm, problem, calls)
        return heading | {"stop": {"cycles": 1000}, "colony": [colony]}
    if is_tiny(problem):
        return heading | {"stop": {"cycles": 1}, "colony": [{"name": "colony"} | EXACT]}
    if problem.kind in _BY_KIND:
        return heading | _BY_KIND[problem.kind](problem, seconds, threads)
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
    """Choose by the hooks that the domain has, with as many ants as `calls` of the cost allow."""
    domain = problem.domain
    few = calls < _FEW_CALLS
    settings: dict[str, Any] = {"algorithm": "mmas", "ants": 20, "evaporation": 0.1, "restart_after": 50}
    if few:
        settings |= {"ants": _ants_for(calls, 20), "evaporation": 0.2}
    is_pinned = domain.compiled and calls == math.inf and not domain.may_fail  # such a seed must keep its digest
    short = domain.layout.steps <= _FEW_STEPS and not is_pinned
    if not domain.layout.permutation and IMPROVABLE not in domain.abilities and (few or short or domain.may_fail):
        # In a short solution, a strong heuristic would keep the ants from the few components that it misjudges.
        settings = _ADAPTIVE | {"ants": _ants_for(calls, 10)}
        if short or domain.may_fail:
            settings["beta"] = 0.5 if short else 1.0
    if IMPROVABLE in domain.abilities:
        settings |= {"local_search": "domain", "ants": min(10, settings["ants"])}
        if few and not domain.compiled:  # it may call the cost often, and a cycle must stay within the budget
            settings["ants"] = max(1, min(settings["ants"], int(calls / _CALLS_PER_SEARCHING_ANT)))
    elif COSTED_PERMUTATIONS in domain.abilities and calls >= _TOO_FEW_TO_SEARCH:
        settings = {"algorithm": "cas", "local_search": "moves", "ants": 2 if few else 4}
        if calls < math.inf:  # a dear cost must leave time for several cycles
            settings["evaluations"] = max(1, min(100_000, int(calls / 32)))
    if domain.may_fail:
        settings["backtracks"] = min(domain.layout.steps, _MOST_BACKTRACKS)
    return {
        "stop": {"cycles": 1000, "stagnation": 150},
        "defaults": settings | _samples_for(calls),
        "colony": [{"name": "colony", "count": 1 if few else 2}],
    }


def _for_preset(algorithm: str, problem: Problem, calls: float) -> dict[str, Any]:
    """Return what a preset has to change, to end several cycles within `calls` of a user's cost."""
    if not problem.domain.calls_users_code or calls == math.inf:
        return {}
    most = max(1, int(calls / _FEWEST_CYCLES))
    usual = with_ants(problem.domain.fit(settle({"algorithm": algorithm})), problem.cities).size
    return ({"ants": most} if most < usual else {}) | _samples_for(calls)


def _ants_for(calls: float, most: int) -> int:
    return max(1, round(min(most, math.sqrt(calls) / 4)))


def _samples_for(calls: float) -> dict[str, int]:
    most = affordable_samples(calls)
    return {"samples": most} if most < Settings.model_fields["samples"].default else {}


_BY_KIND = {"tsp": _for_tours, "qap": _for_assignments}
