"""Turns distances on demand into a matrix of the same numbers."""

from agents.arrays import Reals2
from agents.kernels.core.jit import kernel
from agents.kernels.tsp.distances import Distances, distance


@kernel
def tabulate(distances: Distances, matrix: Reals2) -> None:
    """Fill `matrix` with symmetric `distances`. matrix: (cities, cities)."""
    for city in range(len(matrix)):
        for other in range(city + 1):
            length = distance(distances, city, other)
            matrix[city, other] = length
            matrix[other, city] = length
