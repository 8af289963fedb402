"""Problems that need no file: "doughnut", "uniform:N" and "clustered:N", each with an optional ":SEED"."""

import math
import re

import numpy as np

from agents.arrays import Reals2
from swarm.io.errors import InputError
from swarm.io.limits import MOST_CITIES
from swarm.problems.tsp import TspProblem

GENERATORS = {
    "doughnut": "40 cities on two circles (Kawamura's experiment 1)",
    "uniform:N": "N cities spread evenly over a square of side 100",
    "clustered:N": "N cities in clusters of about 100, in the same square",
}


def generate(source: str) -> TspProblem | None:
    """The problem that `source` names, or None if it names no generator. Distances are unrounded."""
    if source == "doughnut":
        return _doughnut()
    kind = source.partition(":")[0]
    if kind not in ("uniform", "clustered"):
        return None
    match = re.fullmatch(r"\w+:([0-9]{1,18})(?::([0-9]{1,9}))?", source)
    if not match or not 1 <= int(match[1]) <= MOST_CITIES:
        raise InputError(f'"{source}": write {kind}:N or {kind}:N:SEED, with 1 to {MOST_CITIES:,} cities')
    cities, random = int(match[1]), np.random.RandomState(int(match[2] or 0))  # its stream never changes
    points = random.uniform(0, 100, (cities, 2)) if kind == "uniform" else _clusters(cities, random)
    return TspProblem(source, "euclidean", range(1, cities + 1), points)


def _clusters(cities: int, random: np.random.RandomState) -> Reals2:
    centres = random.uniform(0, 100, (max(3, cities // 100), 2))
    spread = random.normal(0, 100 / math.sqrt(max(cities, 400)), (cities, 2))
    return np.asarray(centres[random.randint(len(centres), size=cities)] + spread)


def _doughnut() -> TspProblem:
    angles = np.arange(20) * math.tau / 20
    circle = np.c_[np.cos(angles), np.sin(angles)]
    # The best tour takes every spoke and, in turn, an inner and an outer chord.
    optimum = 20 * 5 + 10 * (15 + 20) * 2 * math.sin(math.pi / 20)
    return TspProblem("doughnut", "euclidean", range(1, 41), np.vstack([15 * circle, 20 * circle]), optimum=optimum)
