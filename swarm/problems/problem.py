"""A travelling salesman problem, as its user gave it."""

import dataclasses
import functools
import hashlib
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from agents.arrays import Ints, Reals, Reals2, Tour
from agents.domains.domain import Domain
from agents.domains.layout import Layout
from agents.domains.tsp import metrics
from agents.domains.tsp.domain import Tsp
from agents.domains.tsp.route import Route
from swarm.io.errors import InputError, suggest
from swarm.problems.roads import Roads
from transport.actor import State

CityId = int | str


def index_of(city: CityId, places: Mapping[str, int], ids: Sequence[CityId], owner: str) -> int:
    """Where `city` is in `ids`. `places` holds that for each id as text."""
    if str(city) not in places:
        hint = suggest(city, list(places)[:5000]) if isinstance(ids[0], str) else f"they run from {ids[0]} to {ids[-1]}"
        raise InputError(f'{owner} has no city "{city}"; {hint}')
    return places[str(city)]


@dataclass(frozen=True, eq=False)
class Problem:
    """A travelling salesman problem. Cities are indexed from 0 in the order given.

    Attributes:
        ids: What the input calls each city.
        points: float64 (cities, 2 or 3); latitude and longitude for a metric on the globe.
        matrix: float64 (cities, cities). Row i, column j is the cost from i to j.
        fixed_edges, start, end, initial: What the route must respect, as city indices.
        optimum: The shortest length, where it is known.
        remark: A line on how the input was read, and below it a line for each caution.
        roads: The network, if the matrix holds the costs of shortest paths through one.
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
    remark: str = ""
    roads: Roads | None = None

    @property
    def cautions(self) -> list[str]:
        """The assumptions in `remark` that the user should check."""
        return self.remark.split("\n")[1:]

    @property
    def cities(self) -> int:
        return len(self.ids)

    @property
    def stops(self) -> int:
        """The cities of the closed tour that stands for the route; see `agents.domains.tsp.route`."""
        return self.cities + self.open

    @functools.cached_property
    def route(self) -> Route:
        ends = [(self.cities, self.start), (self.end, self.cities)] if self.open else []
        ties = [(a, b) for a, b in [*self.fixed_edges, *ends] if a is not None and b is not None]
        distinct = {frozenset(tie) if self.symmetric else tie: tie for tie in ties}
        initial = self.initial and self.initial + (self.cities,) * self.open
        return Route(self.open, tuple(distinct.values()) if self.stops > 2 else (), initial)

    @functools.cached_property
    def layout(self) -> Layout:
        return Layout(self.stops, self.stops, "edges", self.symmetric)

    @property
    def domain(self) -> Domain:
        return Tsp(self.metric, self.data, self.route, self.layout)

    @property
    def nouns(self) -> tuple[str, str]:
        """What to call a row of the trail, and a column."""
        return "from city", "to city"

    @property
    def extent(self) -> str:
        """Its size in words."""
        return f"{self.cities:,} cities"

    @property
    def row_ids(self) -> list[CityId]:
        """What to call each row of the trail. An open route closes through one more city."""
        return [*self.ids, "(end)"]

    @property
    def best_known(self) -> str:
        """What to call `optimum`."""
        return "the optimum"

    def listed(self, order: Sequence[int]) -> list[CityId]:
        """A solution as JSON has it."""
        return [self.ids[city] for city in order]

    def with_costs(self, matrix: Reals2) -> "Problem":
        """The same cities and route with other costs."""
        return dataclasses.replace(self, metric="EXPLICIT", matrix=matrix, optimum=None, points=self.positions)

    def costs(self) -> Reals2:
        """From each city to each other."""
        costs = (
            metrics.distances(self.metric, self.data[:, None], self.data) if self.matrix is None else self.matrix.copy()
        )
        np.fill_diagonal(costs, 0)
        return costs

    def cells(self, order: Sequence[int] | np.ndarray[Any, Any]) -> Ints:
        """A number for each edge of a route. Where direction does not matter, it does not change the number."""
        return self.layout.number(*self.steps(order))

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
        if self.roads and str(city) not in self._indices and str(city) in map(str, self.roads.ids):
            raise InputError(f'{place}: "{city}" is not among the stops; add it to them')
        return index_of(city, self._indices, self.ids, f"{place}: {self.name}")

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
        return self.only(list(range(min(count, self.cities)))) if count < self.cities else self

    def only(self, cities: list[int]) -> "Problem":
        """The problem of these cities, which are given as ascending indices."""
        if len(cities) == self.cities:
            return self
        points = None if self.points is None else self.points[cities]
        matrix = None if self.matrix is None else self.matrix[np.ix_(cities, cities)]
        new = {city: k for k, city in enumerate(cities)}
        fixed = tuple((new[a], new[b]) for a, b in self.fixed_edges if a in new and b in new)
        ids = [self.ids[city] for city in cities]
        return dataclasses.replace(self, ids=ids, points=points, matrix=matrix, fixed_edges=fixed, optimum=None)

    def passed(self, order: Sequence[int]) -> list[list[CityId]]:
        """For each leg of the route through these city indices, the places that it passes on its way."""
        stops = [self.ids[city] for city in [*order, *order[: not self.open]]]
        return self.roads.passed(stops) if self.roads else [[] for _ in stops[1:]]

    def walk(self, order: Sequence[int]) -> list[CityId]:
        """Every place on that route, from its start to its end, which for a closed tour is the start again."""
        stops = [self.ids[city] for city in [*order, *order[: not self.open]]]
        legs = zip(self.passed(order), stops[1:], strict=True)
        return stops[:1] + [place for passed, stop in legs for place in [*passed, stop]]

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

    def check_valid(self, order: Sequence[int], place: str) -> None:
        """Raise `InputError` if this tour, which has the right form, breaks a rule of the problem."""
        edges = set(zip(order, [*order[1:], order[0]], strict=True))
        for a, b in self.route.ties:
            if (a, b) not in edges and not (self.symmetric and (b, a) in edges):
                if self.cities in (a, b):
                    raise InputError(f"{place}: the tour does not run from the start to the end that are asked for")
                raise InputError(f"{place}: the tour lacks the fixed edge from {self.ids[a]} to {self.ids[b]}")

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
        said, *cautions = self.remark.split("\n")
        cautions = [line for line in cautions if f"--metric {metric}" not in line]  # the advice has been taken
        said = re.sub(r", which rounds[^)]*[)]|; if these are degrees[^;.]*", "", said)
        said = said and f"{said.rstrip('.')}; measured as {metric} instead."
        if metric in metrics.ON_THE_GLOBE and self.metric not in metrics.ON_THE_GLOBE:
            swap = "for the other order, name the columns, as in --columns lon=1,lat=2"
            if (north := np.abs(self.points[:, 0]).max()) > 90 and metric != "GEO":
                raise InputError(f"{self.name} has a latitude of {north:g}, which is beyond ±90; {swap}")
            cautions = [line for line in cautions if "as a plane" not in line]
            cautions.append(f"The first coordinate, x, is taken for the latitude and y for the longitude; {swap}.")
        if self.metric == "GEO" and metric in ("great-circle", "GEOM"):
            cautions.append("GEO's coordinates are degrees.minutes, and are now taken for decimal degrees.")
        remark = "\n".join([said, *cautions])
        return dataclasses.replace(self, remark=remark, metric=metric, matrix=None, optimum=None, roads=None)

    def save(self) -> State:
        state = {field.name: getattr(self, field.name) for field in dataclasses.fields(self) if field.name != "roads"}
        return state | {"ids": list(self.ids)} | ({"roads": self.roads.save()} if self.roads else {})

    @classmethod
    def restore(cls, state: State) -> "Problem":
        """Raises ValueError if `state` is not what `save` gives."""
        try:
            fixed = tuple((int(a), int(b)) for a, b in state["fixed_edges"])
            roads = Roads.restore(state["roads"]) if "roads" in state else None
            problem = dataclasses.replace(
                cls(**state), fixed_edges=fixed, initial=tuple(state.get("initial", ())), roads=roads
            )
            cities, data, explicit = problem.cities, problem.data, problem.metric == "EXPLICIT"
            fits = data.dtype == np.float64 and data.shape in (
                [(cities, cities)] if explicit else [(cities, 2), (cities, 3)]
            )
            fits &= explicit or problem.metric in (*metrics.TSPLIB, *metrics.UNROUNDED)
            fits &= roads is None or set(problem.ids) <= set(roads.ids)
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
