"""A travelling salesman problem, as its user gave it."""

import dataclasses
import hashlib
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from agents import metrics
from agents.arrays import Ints, Reals, Reals2
from swarm.errors import InputError, suggest
from transport.actor import State

CityId = int | str


@dataclass(frozen=True, eq=False)
class Problem:
    """Cities are indexed from 0 in the order given; `ids` holds what the input calls them."""

    name: str
    metric: str  # "EXPLICIT", or how to measure between points
    ids: Sequence[CityId]
    points: Reals2 | None = None  # beside a matrix, they only serve for drawing
    matrix: Reals2 | None = None
    fixed_edges: tuple[tuple[int, int], ...] = ()
    optimum: float | None = None

    @property
    def cities(self) -> int:
        return len(self.ids)

    @property
    def data(self) -> Reals2:
        """What distances come from: the matrix if there is one, else the points."""
        data = self.points if self.matrix is None else self.matrix
        assert data is not None
        return data

    @property
    def symmetric(self) -> bool:
        return self.matrix is None or bool((self.matrix == self.matrix.T).all())

    @property
    def positions(self) -> Reals2 | None:
        """Where to draw the cities: x to the right, y up."""
        if self.points is None or self.metric != "GEO":
            return None if self.points is None else self.points[:, :2]
        north, east = self.points.T
        return np.c_[east * max(0.2, np.cos(np.radians(north.mean()))), north]

    def first(self, count: int) -> "Problem":
        """The problem of the first `count` cities."""
        if count >= self.cities:
            return self
        points = None if self.points is None else self.points[:count]
        matrix = None if self.matrix is None else self.matrix[:count, :count]
        fixed = tuple(edge for edge in self.fixed_edges if max(edge) < count)
        return dataclasses.replace(
            self, ids=self.ids[:count], points=points, matrix=matrix, fixed_edges=fixed, optimum=None
        )

    def steps(self, order: Sequence[int] | np.ndarray[Any, Any]) -> tuple[Ints, Ints]:
        """Where each leg of the tour through these city indices starts, and where it ends."""
        starts = np.asarray(order, np.int64)
        return starts, np.roll(starts, -1)

    def legs(self, order: Sequence[int] | np.ndarray[Any, Any]) -> Reals:
        """The length of each leg of the closed tour through these city indices."""
        starts, ends = self.steps(order)
        if self.matrix is not None:
            legs = self.matrix[starts, ends]
        else:
            legs = metrics.distances(self.metric, self.data[starts], self.data[ends])
        return np.where(starts == ends, 0.0, legs)

    def length(self, order: Sequence[int] | np.ndarray[Any, Any]) -> float:
        """The exact length of that tour: an int where every leg is a whole number."""
        legs = self.legs(order)
        return sum(map(int, legs)) if (legs == np.rint(legs)).all() else math.fsum(legs)

    def measured(self, metric: str) -> "Problem":
        """The same points under another metric. The optimum is then no longer known."""
        known = {name.lower(): name for name in (*metrics.UNROUNDED, *metrics.TSPLIB)}
        if metric.lower() not in known:
            raise InputError(f'no metric "{metric}"; {suggest(metric, known.values())}')
        metric = known[metric.lower()]
        if metric == self.metric:
            return self
        if self.points is None:
            raise InputError(f'{self.name} has no coordinates, so the metric "{metric}" cannot apply to it')
        if metric in metrics.TSPLIB and self.points.shape[1] != (3 if metric.endswith("3D") else 2):
            raise InputError(f"{self.name} has {self.points.shape[1]} coordinates, which {metric} does not fit")
        return dataclasses.replace(self, metric=metric, matrix=None, optimum=None)

    def save(self) -> State:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)} | {"ids": list(self.ids)}

    @classmethod
    def restore(cls, state: State) -> "Problem":
        """Raises ValueError if `state` is not what `save` gives."""
        try:
            fixed = tuple((int(a), int(b)) for a, b in state["fixed_edges"])
            problem = dataclasses.replace(cls(**state), fixed_edges=fixed)
            cities, data, explicit = problem.cities, problem.data, problem.metric == "EXPLICIT"
            fits = data.dtype == np.float64 and data.shape in (
                [(cities, cities)] if explicit else [(cities, 2), (cities, 3)]
            )
            fits &= explicit or problem.metric in (*metrics.TSPLIB, *metrics.UNROUNDED)
            fits &= cities > 0 and not np.isnan(data).any()
        except (TypeError, KeyError, AttributeError, AssertionError):
            fits = False
        if not fits:
            raise ValueError("the problem is damaged")
        return problem

    def content_hash(self) -> str:
        """The same for every file that states the same problem, whatever its name and spacing."""
        data = self.data + 0.0  # a copy, without negative zeros
        if self.matrix is not None:
            np.fill_diagonal(data, 0.0)
        header = repr((self.metric, data.shape, self.fixed_edges)).encode()
        return hashlib.sha256(header + data.astype("<f8").tobytes()).hexdigest()[:16]
