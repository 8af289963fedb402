"""A problem's cities and the distances between them."""

import numpy as np

from agents.arrays import Cities, Reals, Reals2, Tour
from agents.domains.flags import HostFlags
from agents.domains.tsp import metrics
from agents.domains.tsp.distances import build_distances
from agents.domains.tsp.route import Route
from agents.kernels.core.jit import unchecked
from agents.kernels.tsp import distances as kernels


class Geometry:
    """The distances of a problem, with its route turned into a closed tour.

    `data` holds points, or the costs themselves if `metric` is "EXPLICIT". `slots` is the width of neighbour lists.
    """

    shortest: float  # the least distance above 0; whoever finds the neighbours sets it

    def __init__(self, metric: str, data: Reals2, route: Route, slots: int, flags: HostFlags | None = None) -> None:
        self.route = route
        self.cities = len(data) + route.open
        self.space = None if metric == "EXPLICIT" else metrics.embedded(metric, data)
        self.distance_data, pricing = build_distances(metric, data, route, slots, flags or HostFlags())
        self.symmetric = self.distance_data.symmetric
        self.surplus = pricing.surplus  # added to a length, it gives the user's own
        self.prohibitive = pricing.prohibitive  # the search sees costs from here up as lower than they are
        self.rebates = pricing.rebate * len(route.ties)

    def lengths(self, starts: Cities, ends: Cities) -> Reals:
        """The length of each edge; the two arrays of cities broadcast against each other."""
        a, b = (np.array(side, np.uint32, order="C") for side in np.broadcast_arrays(starts, ends))
        if max(a.max(initial=0), b.max(initial=0)) >= self.cities:
            raise self.out_of_range()
        out = np.empty(a.shape)
        kernels.edge_lengths(self.distance_data, a.ravel(), b.ravel(), out.ravel())
        return out

    def legs(self, tour: Tour) -> Reals:
        """The length of the edge from each city of a tour that has been checked."""
        ends, out = np.append(tour[1:], tour[:1]), np.empty(len(tour))
        unchecked(kernels.edge_lengths)(self.distance_data, tour, ends, out)
        return out

    def out_of_range(self) -> ValueError:
        return ValueError(f"a city is out of range; cities are indices from 0 to {self.cities - 1}")
