"""Simulated annealing over random 2-opt moves: the baseline of Kaji's section 3."""

import math

from agents.arrays import Tour
from agents.kernels.baton import peek
from agents.kernels.chance import below, draw, step_draw, uniform
from agents.kernels.ground import Ground, distance
from agents.kernels.jit import kernel, whole
from agents.kernels.route import reverse


@kernel
def anneal(ground: Ground, tour: Tour, place: Tour, key: int, temperature: float, moves: int) -> None:
    """One Markov chain at one temperature. Symmetric costs only; `place` is scratch space."""
    cities = len(tour)
    for move in range(moves if cities > 3 else 0):
        if peek(ground.halt, 0):
            return
        bits = step_draw(key, move)
        i, count = below(bits, cities), 2 + below(bits >> 32, cities // 2 - 1)
        j = i + count if i + count < cities else i + count - cities
        a, b, c, d = whole(tour[i - 1]), whole(tour[i]), whole(tour[j - 1]), whole(tour[j])
        loss = distance(ground, a, c) + distance(ground, b, d) - distance(ground, a, b) - distance(ground, c, d)
        if loss <= 0 or (loss < 30 * temperature and uniform(draw(key, move)) < math.exp(-loss / temperature)):
            reverse(tour, place, i, count)
