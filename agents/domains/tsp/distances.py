"""Lays a problem out for the kernels: as a matrix, or as points with distances on demand."""

import dataclasses
import math

import numpy as np

from agents.arrays import Reals2
from agents.domains.flags import HostFlags
from agents.domains.tsp import metrics
from agents.domains.tsp.prohibitive import lower_prohibitive
from agents.domains.tsp.route import Pricing, Route, marked, priced
from agents.kernels.tsp import distances as kernels
from agents.kernels.tsp.distances import Distances
from agents.kernels.tsp.tabulation import tabulate

_CACHED_PLANE = 350  # beyond this, a square root is faster than a matrix that outgrows the cache
_CACHED_ROUTE = 1100  # the same where each distance on demand also looks for fixed edges and ends
CACHED_OTHER = 3000  # the same for dearer metrics; and the most cities whose pairs are all compared
_ON_DEMAND = {
    "EUC_2D": kernels.PLANE,
    "euclidean": kernels.PLANE,
    "CEIL_2D": kernels.CEIL,
    "ATT": kernels.ATT,
    "EUC_3D": kernels.SPACE,
    "MAN_2D": kernels.MANHATTAN,
    "MAN_3D": kernels.MANHATTAN,
    "MAX_2D": kernels.MAXIMUM,
    "MAX_3D": kernels.MAXIMUM,
    "GEO": kernels.GEO,
    "great-circle": kernels.GLOBE,
    "GEOM": kernels.GEOM,
}


def stays_in_plane(metric: str, data: Reals2, route: Route) -> bool:
    """Return whether `build_distances` gives the metric PLANE, and so neither a matrix nor another metric."""
    is_flat = _ON_DEMAND.get(metric) == kernels.PLANE and data.shape[1] == 2
    return is_flat and len(data) > _CACHED_PLANE and not route.open and not route.ties


def build_distances(metric: str, data: Reals2, route: Route, slots: int, flags: HostFlags) -> tuple[Distances, Pricing]:
    """The neighbour lists are left to be filled."""
    cities, nothing, pricing = len(data) + route.open, np.empty((0, 0)), Pricing()
    code = _ON_DEMAND.get(metric, kernels.MATRIX)
    if code == kernels.PLANE and data.shape[1] > 2:
        code = kernels.SPACE
    if code == kernels.MATRIX or cities <= (_CACHED_PLANE if code <= kernels.CEIL else CACHED_OTHER):
        costs = np.array(data) if metric == "EXPLICIT" else metrics.distances(metric, data[:, None], data)
        np.fill_diagonal(costs, 0.0)
        symmetric = bool((costs == costs.T).all())
        prices, pricing, quantum = _priced(costs, route, symmetric)
        if metric == "EXPLICIT" and (lowered := lower_prohibitive(costs, quantum)):
            prices, pricing, quantum = _priced(lowered[0], route, symmetric)
            pricing = dataclasses.replace(pricing, prohibitive=lowered[1])
        costs = prices
        code, points, matrix = kernels.MATRIX, nothing, np.ascontiguousarray(np.floor(costs / quantum + 0.5) * quantum)
    else:
        points = metrics.geo_radians(data) if metric == "GEO" else metrics.embedded(metric, data)
        widest = (
            20_040.0 * (1000 if metric == "GEOM" else 1)
            if metric in metrics.ON_THE_GLOBE
            else float(np.ptp(data, axis=0).sum()) + (metric in metrics.TSPLIB)
        )
        if route.open or route.ties:
            code, (points, pricing) = code + kernels.ROUTED, marked(points, route, widest)
        quantum = _quantum(cities * widest + len(route.ties) * pricing.rebate, whole=metric in metrics.TSPLIB)
        matrix, points, symmetric = nothing, np.ascontiguousarray(points), True
    near = np.repeat(np.arange(cities, dtype=np.uint32)[:, None], slots, axis=1)
    known = np.full(near.shape, np.inf)
    distances = Distances(code, matrix, points, quantum, 1.0 / quantum, symmetric, near, known, flags.gil, flags.halt)
    if code >= kernels.ROUTED and cities <= _CACHED_ROUTE:
        matrix = np.empty((cities, cities))
        tabulate(distances, matrix)
        distances = distances._replace(metric=kernels.MATRIX, matrix=matrix, points=nothing)
    return distances, pricing


def _priced(costs: Reals2, route: Route, symmetric: bool) -> tuple[Reals2, Pricing, float]:
    """What `priced` gives, and the quantum for it. `costs` stays as it is."""
    prices, pricing = priced(costs.copy() if route.ties else costs, route, symmetric)
    longest = len(prices) * float(prices.max()) + len(route.ties) * pricing.rebate
    return prices, pricing, _quantum(longest, whole=bool((prices == np.rint(prices)).all()))


def _quantum(longest_tour: float, whole: bool) -> float:
    """The finest power of two in which such a tour can still be added up exactly."""
    finest = 2.0 ** max(math.frexp(longest_tour)[1] - 51, -1000)
    return max(finest, 1.0) if whole else finest
