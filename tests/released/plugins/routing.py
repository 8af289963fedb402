"""Capacitated vehicle routing as a domain: serve every customer from one depot, in trips that each fit the vehicle.

python examples/routing.py
swarm run ring-and-hub --plugin examples/routing.py --problem routing:30
"""

import numba
import numpy as np

import swarm

DEPOT = 0


@swarm.domain("routing")
class Routing(swarm.Domain):
    """A solution lists the places in the order of their visits. The depot stands between two trips."""

    pheromone = "successors"
    symmetric = True
    nouns = ("stop", "place")

    def __init__(self, points, demands, capacity):
        """The first point is the depot, with the demand 0."""
        distances = np.linalg.norm(np.array(points)[:, None] - points, axis=2)
        steps = 2 * len(points)  # enough for a trip to each customer
        super().__init__(len(points), steps, distances=distances, demands=demands, capacity=capacity)

    @classmethod
    def load(cls, argument):
        """`routing:30` has 30 random customers around a depot."""
        random = np.random.RandomState(count := int(argument))
        return cls([(50, 50), *random.uniform(0, 100, (count, 2))], [0, *random.randint(1, 10, count)], 25)

    @staticmethod
    def cost(data, solution):
        here, total = DEPOT, 0.0
        for place in solution:
            here, total = place, total + data.distances[here, place]
        return total + data.distances[here, DEPOT]

    @staticmethod
    def options(data, solution, heuristic):
        """Open are the unserved customers whose demand still fits, and the depot unless the vehicle is there."""
        here, load = DEPOT, 0
        for place in solution:
            here, load = place, 0 if place == DEPOT else load + data.demands[place]
        for place in range(len(heuristic)):
            if load + data.demands[place] <= data.capacity:
                heuristic[place] = 1 / (data.distances[here, place] + 1e-3)
        heuristic[solution] = 0
        # An empty vehicle seldom turns back.
        heuristic[DEPOT] = (here != DEPOT) * (load / data.capacity + 0.01) / (data.distances[here, DEPOT] + 1e-3)

    @staticmethod
    def complete(data, solution):
        return np.count_nonzero(solution != DEPOT) == len(data.demands) - 1

    @staticmethod
    def improve(data, solution, key):
        """2-opt. A reversed stretch may hold the depot, and then moves customers between trips."""
        walk, d, gained = np.zeros(len(solution) + 2, np.int64), data.distances, True
        for step, place in enumerate(solution):
            walk[step + 1] = place
        while gained:
            gained = False
            for a in range(1, len(walk) - 2):
                for b in range(a + 1, len(walk) - 1):
                    before = d[walk[a - 1], walk[a]] + d[walk[b], walk[b + 1]]
                    if d[walk[a - 1], walk[b]] + d[walk[a], walk[b + 1]] < before - 1e-9:
                        reverse(walk, a, b)
                        if is_feasible(data, walk):
                            gained = True
                        else:
                            reverse(walk, a, b)
        return walk[1:-1]


@numba.njit
def reverse(walk, a, b):
    for k in range((b - a + 1) // 2):
        walk[a + k], walk[b - k] = walk[b - k], walk[a + k]


@numba.njit
def is_feasible(data, walk):
    load = 0
    for place in walk:
        load = 0 if place == DEPOT else load + data.demands[place]
        if load > data.capacity:
            return False
    return True


if __name__ == "__main__":
    result = swarm.solve(Routing.load("30"), seconds=2)
    trips = np.split(np.array(result.solution), np.flatnonzero(np.array(result.solution) == DEPOT))
    print(f"Distance {result.cost:.1f}", *(trip[trip != DEPOT] for trip in trips if trip.any()), sep="\n")
