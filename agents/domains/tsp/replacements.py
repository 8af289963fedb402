"""Checks the costs and the points that replace a TSP's own."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from agents.arrays import Reals2
from agents.domains.replacements import fitted
from agents.domains.tsp import metrics
from transport.errors import InputError

_LARGEST = 1e30


def checked_data(given: Mapping[str, Any], metric: str, cities: int, axes: int) -> dict[str, Reals2]:
    """Return copies of `costs` and `points` as float64. With no `axes`, there are no points to replace."""
    shapes = {"costs": (cities, cities)} | ({"points": (cities, axes)} if axes else {})
    data = {key: np.array(value, np.float64, order="C") for key, value in fitted(given, shapes).items()}
    if (costs := data.get("costs")) is not None:
        np.fill_diagonal(costs, 0)
        costs[costs > _LARGEST] = np.inf
        if costs.min() < -_LARGEST:
            raise InputError(f"data.costs must be within ±{_LARGEST:g}, or inf where there is no road")
    if (points := data.get("points")) is not None:
        if np.abs(points).max() > _LARGEST:
            raise InputError(f"data.points must be finite, and within ±{_LARGEST:g}")
        if metric in metrics.ON_THE_GLOBE and np.abs(points[:, 0]).max() > 90:
            raise InputError("data.points has a latitude beyond ±90; give each city's latitude first")
    return data
