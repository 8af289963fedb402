"""Measures the probabilities of a move by repeating it with other draws. It knows nothing of the rule that chooses.

An ant draws two numbers of 24 bits for a move. The second picks the branch, such as greedy or roulette, and the
first picks the city. Each city has a few intervals of draws, whose ends bisection finds exactly.
"""

import math
from bisect import bisect
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from agents.ants.actor import Move

_BITS = 24
_DRAWS = 1 << _BITS
_GRID = 256  # an interval can be missed only if it is shorter than this share, and lies inside another city's
_MOST_STEPS = 20_000  # of bisection; a choice rule may scatter its draws into more intervals than that resolves


@dataclass(frozen=True, slots=True)
class Odds:
    """The probabilities of one move."""

    chances: dict[int, float]  # of each city that some draw leads to
    branch_chance: float  # of the branch that the ant took
    sectors: dict[int, tuple[float, float]]  # in that branch, the first draws that lead to each city
    exact: bool


def draws_in(bits: int) -> tuple[float, float]:
    """An ant's two numbers, each in [0, 1)."""
    return bits % _DRAWS / _DRAWS, (bits >> _BITS) % _DRAWS / _DRAWS


def odds_of(move: Move) -> Odds:
    first, second = move.draw % _DRAWS, (move.draw >> _BITS) % _DRAWS
    chances: dict[int, float] = {}
    sectors: dict[int, tuple[float, float]] = {}
    branch_chance, exact = 1.0, True
    for low, high, _ in _intervals(lambda draw: move.repeat(draw << _BITS | first)[1], 1)[0]:
        cities, resolved = _cities_at(move, low)
        exact &= resolved
        for start, end, city in cities:
            chances[city] = chances.get(city, 0.0) + (high - low) * (end - start) / _DRAWS**2
        if low <= second < high:
            branch_chance = (high - low) / _DRAWS
            # Of a city's intervals, show the one with the ant's own draw, or else the longest.
            cities.sort(key=lambda each: (each[0] <= first < each[1], each[1] - each[0]))
            sectors = {city: (start / _DRAWS, end / _DRAWS) for start, end, city in cities}
    return Odds(chances, branch_chance, sectors, exact)


def _cities_at(move: Move, second: int) -> tuple[list[tuple[int, int, int]], bool]:
    return _intervals(lambda draw: move.repeat(second << _BITS | draw)[0], _GRID)


def _intervals(outcome: Callable[[int], int], grid: int) -> tuple[list[tuple[int, int, int]], bool]:
    """The start, the end and the outcome of each stretch of draws that has one outcome, and whether they are exact.

    The grid is uneven, so that a rule which takes a second number from a draw's low bits cannot fall in step with it.
    """
    gap = _DRAWS // grid
    draws = [0, *(k * gap + k * 40_503 % (gap // 2) for k in range(1, grid)), _DRAWS - 1]
    points = [(draw, outcome(draw)) for draw in draws]
    starts, pending, steps = [points[0]], deque(pairwise(points)), 0
    while pending and steps < _MOST_STEPS:
        low, high = pending.popleft()
        if low[1] != high[1] and high[0] - low[0] == 1:
            starts.append(high)
        elif low[1] != high[1]:
            middle, steps = ((draw := (low[0] + high[0]) // 2), outcome(draw)), steps + 1
            pending += [(low, middle), (middle, high)]
    starts.sort()
    tests = (k * _DRAWS // grid + k * 9_973 % gap for k in range(grid))
    exact = not pending and all(starts[bisect(starts, (draw, math.inf)) - 1][1] == outcome(draw) for draw in tests)
    if not exact:  # sample instead
        size = _DRAWS // _MOST_STEPS
        starts = [(at, outcome(at + at // size * 40_503 % size)) for at in range(0, _DRAWS - size, size)]
    return [(start, end, found) for (start, found), (end, _) in pairwise([*starts, (_DRAWS, 0)])], exact
