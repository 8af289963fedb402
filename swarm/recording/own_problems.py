"""Shows a colony's own problem in the terms of the scenario's: its components, its trail's sketch, and in words."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from agents.arrays import Cities, Ints
from agents.domains.variant import has_route
from swarm.problems import Problem


def components(problem: Problem, variant: Mapping[str, Any]) -> Ints:
    """Return the scenario's index of each of a colony's components, and then that of an open route's closing city."""
    stops = np.unique(variant["stops"]) if "stops" in variant else np.arange(problem.cities)
    return np.append(stops, problem.cities)


def is_open(problem: Problem, variant: Mapping[str, Any]) -> bool:
    """Return whether a colony's route ends without a return to its start."""
    if not has_route(variant):
        return problem.open
    return bool(variant.get("open") or variant.get("end") not in (None, variant.get("start")))


def shaped_like(problem: Problem, variant: Mapping[str, Any]) -> Problem:
    """Return a problem that lists the cells and the paths of a colony's solutions. It does not measure them."""
    return problem.with_variant({"open": is_open(problem, variant)}) if has_route(variant) else problem


def sketch_in_scenario(sketch: Cities, problem: Problem, variant: Mapping[str, Any]) -> Cities:
    """Return a colony's sketch with the scenario's rows and components, and without a closing city."""
    indices = components(problem, variant)
    count = len(indices) - 1
    ends, levels = np.divmod(sketch, 256)
    cells = np.where(ends < count, 256 * indices[np.minimum(ends, count)] + levels, 0).astype(np.uint32)
    if not has_route(variant):
        return cells[: problem.layout.rows - problem.open]
    whole = np.zeros((problem.cities, cells.shape[1]), np.uint32)
    whole[indices[:count]] = cells[:count]
    return whole


def describe(problem: Problem, variant: Mapping[str, Any]) -> str:
    """Return how a colony's problem differs from the scenario's, such as "12 stops, from 3, to 9"."""
    words = []
    if "stops" in variant:
        words.append(f"{len(variant['stops']):,} stops")
    for key, word in [("start", "from"), ("end", "to")]:
        if key in variant:
            words.append(f"{word} {problem.ids[variant[key]]}")
    if "open" in variant and "end" not in variant:
        words.append("open" if variant["open"] else "closed")
    for name, value in variant.get("data", {}).items():
        words.append(f"{name} = {value:g}" if isinstance(value, int | float) else f"other {name}")
    if "weights" in variant:
        words.append("weights " + " ".join(f"{weight:.3g}" for weight in variant["weights"]))
    if "heuristic" in variant:
        words.append("another heuristic")
    return ", ".join(words)
