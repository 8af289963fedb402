"""Simulated annealing over random 2-opt moves: the baseline of Kaji's section 3."""

import math

from agents.arrays import Tour
from agents.kernels.core.gil import peek
from agents.kernels.core.jit import as_int, kernel
from agents.kernels.core.random import below, draw, step_draw, uniform
from agents.kernels.search.array_tour import reverse
from agents.kernels.tsp.distances import Distances, distance


@kernel
def anneal(distances: Distances, tour: Tour, place: Tour, key: int, temperature: float, moves: int) -> None:
    """One Markov chain at one temperature. Symmetric costs only; `place` is scratch space."""
    cities = len(tour)
    for move in range(moves if cities > 3 else 0):
        if peek(distances.halt, 0):
            return
        bits = step_draw(key, move)
        i, count = below(bits, cities), 2 + below(bits >> 32, cities // 2 - 1)
        j = i + count if i + count < cities else i + count - cities
        a, b, c, d = as_int(tour[i - 1]), as_int(tour[i]), as_int(tour[j - 1]), as_int(tour[j])
        loss = (
            distance(distances, a, c)
            + distance(distances, b, d)
            - distance(distances, a, b)
            - distance(distances, c, d)
        )
        if loss <= 0 or (loss < 30 * temperature and uniform(draw(key, move)) < math.exp(-loss / temperature)):
            reverse(tour, place, i, count)
