"""The scenario that `swarm solve` runs."""

from typing import Any

from swarm.problems import Problem


def solving_tables(problem: Problem, algorithm: str | None) -> dict[str, Any]:
    """One colony of `algorithm`; or, if none is named, the best that we have."""
    colony = {"name": algorithm or "colony", "algorithm": algorithm or "mmas"}
    if algorithm is None:
        colony["local_search"] = "2-opt"
    stop = {"cycles": 1000} if algorithm else {"cycles": 2000, "stagnation": 300}
    return {"title": f"Solving {problem.name}", "stop": stop, "colony": [colony]}
