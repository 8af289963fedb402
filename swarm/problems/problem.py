"""A travelling salesman problem, as its user gave it."""

import dataclasses
import functools
import hashlib
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from agents.arrays import Ints, Reals, Reals2, Tour
from agents.domains.tsp import metrics
from agents.domains.tsp.route import Route
from swarm.io.errors import InputError, suggest
from transport.actor import State

CityId = int | str


@dataclass(frozen=True, eq=False)
class Problem:
    """A travelling salesman problem. Cities are indexed from 0 in the order given.

    Attributes:
        ids: What the input calls each city.
        points: float64 (cities, 2 or 3); latitude and longitude for a metric on the globe.
        matrix: float64 (cities, cities). Row i, column j is the cost from i to j.
        fixed_edges, start, end, initial: What the route must respect, as city indices.
        optimum: The shortest length, where it is known.
    """

    name: str
    metric: str  # "EXPLICIT", or how to measure between points
    ids: Sequence[CityId]
    points: Reals2 | None = None  # beside a matrix, they only serve for drawing
    matrix: Reals2 | None = None  # infinite where there is no road
    fixed_edges: tuple[tuple[int, int], ...] = ()
    optimum: float | None = None
    start: int | None = None
    end: int | None = None
    open: bool = False  # the route does not return
    initial: tuple[int, ...] = ()
    remark: str = ""  # how its file was read

    @property
    def cities(self) -> int:
        return len(self.ids)

    @property
    def stops(self) -> int:
        """The cities of the closed tour that stands for the route; see `agents.route`."""
        return self.cities + self.open

    @functools.cached_property
    def route(self) -> Route:
        ends = [(self.cities, self.start), (self.end, self.cities)] if self.open else []
        ties = [(a, b) for a, b in [*self.fixed_edges, *ends] if a is not None and b is not None]
        distinct = {frozenset(tie) if self.symmetric else tie: tie for tie in ties}
        initial = self.initial and self.initial + (self.cities,) * self.open
        return Route(self.open, tuple(distinct.values()) if self.stops > 2 else (), initial)

    @property
    def data(self) -> Reals2:
        """What distances come from: the matrix if there is one, else the points."""
        data = self.points if self.matrix is None else self.matrix
        assert data is not None
        return data

    @functools.cached_property
    def symmetric(self) -> bool:
        return self.matrix is None or bool((self.matrix == self.matrix.T).all())

    @property
    def positions(self) -> Reals2 | None:
        """Where to draw the cities: x to the right, y up."""
        if self.points is None or self.metric not in metrics.ON_THE_GLOBE:
            return None if self.points is None else self.points[:, :2]
        north, east = self.points.T
        return np.c_[east * max(0.2, np.cos(np.radians(north.mean()))), north]

    @functools.cached_property
    def _indices(self) -> dict[str, int]:
        return {str(city): index for index, city in enumerate(self.ids)}

    def index(self, city: CityId, place: str = "city") -> int:
        """The index of the city with this id."""
        if str(city) not in self._indices:
            named = isinstance(self.ids[0], str)
            hint = (
                suggest(city, list(self._indices)[:5000]) if named else f"they run from {self.ids[0]} to {self.ids[-1]}"
            )
            raise InputError(f'{place}: {self.name} has no city "{city}"; {hint}')
        return self._indices[str(city)]

    def arrange(self, tour: Tour) -> Tour:
        """A colony's tour as a route: from its start, and where direction does not matter, to the earlier city."""
        order = np.roll(tour, -int((tour == (self.cities if self.open else self.start or 0)).argmax()))
        if self.symmetric and len(order) > 2:
            backwards = order[1] > order[-1]
            if self.open and (self.start, self.end) != (None, None):
                backwards = order[-1] == self.start or order[1] == self.end
            order[1:] = order[:0:-1] if backwards else order[1:]
        return order[self.open :]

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
        return (starts[:-1], starts[1:]) if self.open else (starts, np.roll(starts, -1))

    def legs(self, order: Sequence[int] | np.ndarray[Any, Any]) -> Reals:
        """The length of each leg of the route through these city indices."""
        starts, ends = self.steps(order)
        if self.matrix is not None:
            legs = self.matrix[starts, ends]
        else:
            legs = metrics.distances(self.metric, self.data[starts], self.data[ends])
        return np.where(starts == ends, 0.0, legs)

    def length(self, order: Sequence[int] | np.ndarray[Any, Any]) -> float:
        """The exact length of that tour: an int where every leg is a whole number."""
        legs = self.legs(order)
        return sum(map(int, legs)) if np.isfinite(legs).all() and (legs == np.rint(legs)).all() else math.fsum(legs)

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
        if metric != "euclidean" and self.points.shape[1] != (3 if metric.endswith("3D") else 2):
            raise InputError(f"{self.name} has {self.points.shape[1]} coordinates, which {metric} does not fit")
        if metric == "great-circle" and np.abs(self.points[:, 0]).max() > 90:
            raise InputError(f"{self.name} has a latitude of {np.abs(self.points[:, 0]).max():g}, which is beyond ±90")
        remark = (
            self.remark and f"{self.remark.partition(', which rounds')[0].rstrip('.')}; measured as {metric} instead."
        )
        return dataclasses.replace(self, remark=remark, metric=metric, matrix=None, optimum=None)

    def save(self) -> State:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)} | {"ids": list(self.ids)}

    @classmethod
    def restore(cls, state: State) -> "Problem":
        """Raises ValueError if `state` is not what `save` gives."""
        try:
            fixed = tuple((int(a), int(b)) for a, b in state["fixed_edges"])
            problem = dataclasses.replace(cls(**state), fixed_edges=fixed, initial=tuple(state.get("initial", ())))
            cities, data, explicit = problem.cities, problem.data, problem.metric == "EXPLICIT"
            fits = data.dtype == np.float64 and data.shape in (
                [(cities, cities)] if explicit else [(cities, 2), (cities, 3)]
            )
            fits &= explicit or problem.metric in (*metrics.TSPLIB, *metrics.UNROUNDED)
            fits &= cities > 0 and not np.isnan(data).any()
            named = [problem.start or 0, problem.end or 0, *(city for edge in fixed for city in edge)]
            fits &= all(0 <= city < cities for city in named) and sorted(problem.initial) in ([], list(range(cities)))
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
        header = repr((self.metric, data.shape, self.fixed_edges) + (self.start, self.end) * self.open).encode()
        return hashlib.sha256(header + data.astype("<f8").tobytes()).hexdigest()[:16]
