"""A travelling salesman problem, as its user gave it."""

import contextlib
import dataclasses
import functools
import hashlib
import itertools
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from agents.arrays import Ints, Reals, Reals2, Tour
from agents.domains.domain import Domain
from agents.domains.labels import label_key, square_by_label
from agents.domains.layout import Layout
from agents.domains.terrain import BaseTerrain
from agents.domains.tsp import metrics
from agents.domains.tsp.domain import Tsp
from agents.domains.tsp.heuristic import checked_heuristic
from agents.domains.tsp.prohibitive import TOLERATED, rounds_too_much
from agents.domains.tsp.replacements import checked_data
from agents.domains.tsp.route import Route, chains
from agents.domains.tsp.terrain import of_tours
from agents.domains.variant import has_route
from swarm.io.errors import InputError, suggest
from swarm.problems import tours
from swarm.problems.problem import CityId, Order, Problem
from swarm.problems.roads import Roads
from transport.actor import State


@dataclass(frozen=True, eq=False)
class TspProblem(Problem):
    """A travelling salesman problem.

    Attributes:
        points: float64 (cities, 2 or 3); latitude and longitude for a metric on the globe.
        matrix: float64 (cities, cities). Row i, column j is the cost from i to j.
        fixed_edges, start, end: What the route must respect, as city indices.
        roads: The network, if the matrix holds the costs of shortest paths through one.
        heuristic: float64 (cities, cities), in the place of 1 / distance.
    """

    kind = "tsp"
    solution_noun = "tour"
    cost_noun = "length"
    cell_noun = "edge"
    chooses_first = False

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
    heuristic: Reals2 | None = None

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

    @functools.cached_property
    def domain(self) -> Domain:
        return Tsp(self.metric, self.data, self.route, self.layout, self.heuristic)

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
    def is_euclidean(self) -> bool:
        return self.metric in ("EUC_2D", "EUC_3D", "CEIL_2D", "ATT", "euclidean")

    def index(self, city: CityId, place: str = "city") -> int:
        if self.roads and str(city) not in self._indices and str(city) in map(str, self.roads.ids):
            raise InputError(f'{place}: "{city}" is not among the stops; add it to them')
        return super().index(city, place)

    def costs(self) -> Reals2:
        """From each city to each other."""
        costs = (
            metrics.distances(self.metric, self.data[:, None], self.data) if self.matrix is None else self.matrix.copy()
        )
        np.fill_diagonal(costs, 0)
        return costs

    def with_costs(self, matrix: Reals2) -> "TspProblem":
        """The same cities and route with other costs."""
        return self.replace(metric="EXPLICIT", matrix=matrix, optimum=None, points=self.positions)

    def first(self, count: int) -> "TspProblem":
        """The problem of the first `count` cities."""
        return self.only(list(range(min(count, self.cities)))) if count < self.cities else self

    def only(self, cities: list[int]) -> "TspProblem":
        """The problem of these cities, which are given as ascending indices."""
        if len(cities) == self.cities:
            return self
        points = None if self.points is None else self.points[cities]
        matrix = None if self.matrix is None else self.matrix[np.ix_(cities, cities)]
        heuristic = None if self.heuristic is None else self.heuristic[np.ix_(cities, cities)]
        new = {city: k for k, city in enumerate(cities)}
        fixed = tuple((new[a], new[b]) for a, b in self.fixed_edges if a in new and b in new)
        ids = [self.ids[city] for city in cities]
        return self.replace(ids=ids, points=points, matrix=matrix, heuristic=heuristic, fixed_edges=fixed, optimum=None)

    def measured(self, metric: str) -> "TspProblem":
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
        return self.replace(remark=remark, metric=metric, matrix=None, optimum=None, roads=None)

    def with_keys(self, keys: Mapping[str, Any]) -> "TspProblem":
        measures = keys.get("metric") and not (self.matrix is not None and "costs" in keys.get("data", {}))
        problem = self.measured(keys["metric"]) if measures else self
        problem = problem.first(keys.get("first") or problem.cities)
        problem = problem._with_ends(keys.get("start"), keys.get("end"), keys.get("open", False))
        problem = problem._with_fixed_edges(keys.get("fixed_edges", ()))
        problem._check_ties()
        problem._check_roads()
        return problem

    def with_data(self, data: Mapping[str, Any], heuristic: Any = None) -> "TspProblem":
        """The keys are `costs` and `points`. Beside costs, points only serve for drawing."""
        axes = 2 if self.points is None else self.points.shape[1]
        given = {key: self.in_own_order(value, key) for key, value in data.items()}
        arrays = checked_data(given, self.metric, self.cities, axes)
        problem = self
        if "points" in arrays:
            problem = self.replace(points=arrays["points"], optimum=None if self.matrix is None else self.optimum)
        if "costs" in arrays:
            problem = problem.with_costs(arrays["costs"]).replace(roads=None)
            problem._check_ties()
            problem._check_roads()
        if heuristic is not None:
            problem = problem.replace(heuristic=checked_heuristic(self.in_own_order(heuristic, None), self.cities))
        return problem

    def with_variant(self, variant: Mapping[str, Any]) -> "TspProblem":
        problem = self
        if has_route(variant):
            is_open = bool(variant.get("open") or variant.get("end") not in (None, variant.get("start")))
            problem = self.replace(open=is_open, start=None, end=None, fixed_edges=(), initial=())
        arrays = checked_data(variant.get("data", {}), self.metric, self.cities, self.data.shape[1])
        if "costs" in arrays:
            return problem.with_costs(arrays["costs"])
        return problem.replace(**arrays)

    def in_own_order(self, value: Any, name: str | None) -> Any:
        square = name != "points"
        if not hasattr(value, "columns") or not hasattr(value, "loc"):
            return value
        try:
            value = square_by_label(value) if square else value
        except ValueError as error:
            raise InputError(f"{self.name}: {error}") from None
        rows = {label_key(label): row for row, label in enumerate(value.index)}
        labels = list(map(label_key, self.ids))
        if rows.keys() != set(labels) or (square and value.shape[1] != self.cities):
            return value
        order = [rows[label] for label in labels]
        return value.to_numpy()[np.ix_(order, order) if square else order]

    def _with_ends(self, start: CityId | None, end: CityId | None, is_open: bool) -> "TspProblem":
        """An end opens the route, unless it is the start."""
        if start is None and end is None and not is_open:
            return self
        first = None if start is None else self.index(start, "start")
        last = None if end is None else self.index(end, "end")
        if is_open and first is not None and first == last and self.cities > 1:
            raise InputError("an open route cannot end at its start; leave out open, or choose another end")
        if self.cities > 1 and (is_open or last not in (None, first)):
            return self.replace(start=first, end=last, open=True, initial=(), optimum=None)
        return self.replace(start=first, end=None, open=False, initial=())

    def _with_fixed_edges(self, edges: Sequence[Sequence[CityId]]) -> "TspProblem":
        if any(len(edge) != 2 for edge in edges):
            raise InputError("fixed_edges: each needs two cities, as in [[1, 2], [7, 9]]")
        pairs = [(self.index(a, "fixed_edges"), self.index(b, "fixed_edges")) for a, b in edges]
        added = [pair for pair in pairs if pair not in self.fixed_edges]
        return self.replace(fixed_edges=(*self.fixed_edges, *added), optimum=None) if added else self

    def _check_ties(self) -> None:
        try:
            chains(self.route.ties, self.stops, not self.route.ties or self.symmetric)
        except ValueError as error:
            city = self.ids[error.args[0]] if error.args[0] < self.cities else "its ends"
            raise InputError(
                f"no route can have all the fixed edges and ends: they branch or close a loop at {city}"
            ) from None

    def _check_roads(self) -> None:
        """Refuse at once what plainly has no route."""
        if self.matrix is None or self.cities < 2 or np.isfinite(self.matrix).all():
            return
        roads = np.isfinite(self.matrix) & ~np.eye(self.cities, dtype=bool)
        leaves, enters = roads.sum(1) > 0, roads.sum(0) > 0
        if len(cut_off := np.flatnonzero(~(leaves | enters if self.open else leaves & enters))):
            way = "to" if leaves[cut_off[0]] else "from"
            raise InputError(f"no tour exists: no road leads {way} {self.ids[cut_off[0]]}")

    def with_initial(self, ids: Sequence[CityId]) -> "TspProblem":
        order = [self.index(city, "initial") for city in ids]
        order = order[:-1] if len(order) > 1 and order[0] == order[-1] else order
        visits = np.bincount(np.array(order, np.int64), minlength=self.cities)
        if (visits != 1).any():
            city = int(visits.argmax() if visits.max() > 1 else visits.argmin())
            raise InputError(f"initial: the tour {'repeats' if visits[city] else 'leaves out'} {self.ids[city]}")
        closing = [self.cities] if self.open else []
        with contextlib.suppress(InputError):
            self.check_valid(order + closing, "initial")
            return self.replace(initial=tuple(order))
        at = 0 if self.end is None else order.index(self.end) + 1
        if self.start is not None:  # a closed tour may begin anywhere
            at = order.index(self.start)
        order = order[at:] + order[:at]
        self.check_valid(order + closing, "initial")
        return self.replace(initial=tuple(order))

    def arrange(self, tour: Tour) -> Tour:
        """A colony's tour as a route: from its start, and where direction does not matter, to the earlier city."""
        order = np.roll(tour, -int((tour == (self.cities if self.open else self.start or 0)).argmax()))
        if self.symmetric and len(order) > 2:
            backwards = order[1] > order[-1]
            if self.open and (self.start, self.end) != (None, None):
                backwards = order[-1] == self.start or order[1] == self.end
            order[1:] = order[:0:-1] if backwards else order[1:]
        return order[self.open :]

    def steps(self, order: Order) -> tuple[Ints, Ints]:
        """Where each leg of the tour through these city indices starts, and where it ends."""
        starts = np.asarray(order, np.int64)
        return (starts[:-1], starts[1:]) if self.open else (starts, np.roll(starts, -1))

    def legs(self, order: Order) -> Reals:
        """The length of each leg of the route through these city indices."""
        starts, ends = self.steps(order)
        if self.matrix is not None:
            legs = self.matrix[starts, ends]
        else:
            legs = metrics.distances(self.metric, self.data[starts], self.data[ends])
        return np.where(starts == ends, 0.0, legs)

    def length(self, order: Order) -> float:
        """The exact length of that tour: an int where every leg is a whole number."""
        legs = self.legs(order)
        return sum(map(int, legs)) if np.isfinite(legs).all() and (legs == np.rint(legs)).all() else math.fsum(legs)

    def check_valid(self, order: Sequence[int], place: str) -> None:
        edges = set(zip(order, [*order[1:], order[0]], strict=True))
        for a, b in self.route.ties:
            if (a, b) not in edges and not (self.symmetric and (b, a) in edges):
                if self.cities in (a, b):
                    raise InputError(f"{place}: the tour does not run from the start to the end that are asked for")
                raise InputError(f"{place}: the tour lacks the fixed edge from {self.ids[a]} to {self.ids[b]}")

    def search_cautions(self, terrain: BaseTerrain) -> list[str]:
        quantum = of_tours(terrain).distance_data.quantum
        if self.matrix is not None:
            rows = self.matrix[:: max(1, self.cities // 100)]
            rows = np.where(rows < terrain.prohibitive, rows, 0.0)
        elif quantum > TOLERATED * terrain.shortest:
            rows = metrics.distances(self.metric, self.data[:: max(1, self.cities // 5), None], self.data)
        else:
            return []
        if not rounds_too_much(rows, quantum):
            return []
        return [
            f"The costs range so widely that the search rounds them to multiples of {quantum:.3g}. The length that is "
            f"given is exact, but a tour that is shorter by up to {self.cities * quantum:.3g} may go unnoticed."
        ]

    def result_cautions(self, order: Sequence[int], terrain: BaseTerrain) -> list[str]:
        huge = terrain.prohibitive
        if math.isinf(huge) or not (count := int((self.legs(order) >= huge).sum())):
            return []
        return [
            f'The best tour has {count} of the huge costs, from {huge:.3g} up, that seem to mean "forbidden". '
            "The search compares those only roughly, so this tour need not be the shortest."
        ]

    def failure(self, order: Sequence[int], exact: bool) -> str:
        missing = np.transpose(self.steps(order))[np.isinf(self.legs(order))]
        example = "from {} to {}".format(*self.listed(missing[0].tolist()))
        verdict = "no tour exists" if exact else "no tour was found"
        hint = "" if self.roads else "; --shortest-paths lets a route pass a place again"
        return f"{verdict} on the roads given: the best needs {len(missing)} more, such as {example}{hint}"

    @property
    def extent(self) -> str:
        return f"{self.cities:,} cities"

    @property
    def nouns(self) -> tuple[str, str]:
        return "from city", "to city"

    @property
    def cell_heading(self) -> str:
        return "edge"

    @property
    def row_ids(self) -> list[CityId]:
        """An open route closes through one more city."""
        return [*self.ids, "(end)"]

    def passed(self, order: Sequence[int]) -> list[list[CityId]]:
        """For each leg of the route through these city indices, the places that it passes on its way."""
        stops = super().walk(order)
        return self.roads.passed(stops) if self.roads else [[] for _ in stops[1:]]

    def walk(self, order: Sequence[int]) -> list[CityId]:
        stops = super().walk(order)
        legs = zip(self.passed(order), stops[1:], strict=True)
        return stops[:1] + [place for passed, stop in legs for place in [*passed, stop]]

    def details(self, order: Sequence[int]) -> dict[str, Any]:
        return {"walk": self.walk(order)} if self.roads else {}

    def described(self, order: Sequence[int]) -> list[str]:
        lines = super().described(order)
        if self.roads:
            lines.append(f"Walk: {' → '.join(map(str, self.walk(order)))}")
        return lines

    def table(self, order: Sequence[int]) -> list[Sequence[Any]]:
        """A row for each city, with the leg that leaves it."""
        legs = [int(leg) if leg.is_integer() else leg for leg in self.legs(order).tolist()]
        if self.open:
            legs.append(0)
        places = np.empty((self.cities, 0)) if self.coordinates is None else self.coordinates
        axes = ["latitude", "longitude"] if self.on_the_globe else list("xyz"[: places.shape[1]])
        stops = zip(self.listed(order), places[order].tolist(), legs, itertools.accumulate(legs), strict=True)
        rows: list[Sequence[Any]] = [["stop", "city", *axes, "leg", "total"]]
        rows += ([number, city, *place, leg, total] for number, (city, place, leg, total) in enumerate(stops, 1))
        if self.roads:
            passed = ["via", *(" → ".join(map(str, leg)) for leg in self.passed(order))]
            rows = [[*row, via] for row, via in itertools.zip_longest(rows, passed, fillvalue="")]
        return rows

    def solution_text(self, order: Sequence[int]) -> str:
        return tours.tsplib_text(self, order)

    def read_solution(self, text: str, where: str) -> list[int]:
        if "TOUR_SECTION" in text.upper():
            return tours.of_tsplib(text, self, where)
        return tours.of_concorde(text, self) or [self.index(city, where) for city in tours.listed_in(text, self, where)]

    @property
    def coordinates(self) -> Reals2 | None:
        return None if self.points is None else metrics.in_degrees(self.metric, self.points)

    @property
    def on_the_globe(self) -> bool:
        return self.metric in metrics.ON_THE_GLOBE

    @property
    def positions(self) -> Reals2 | None:
        if self.points is None or not self.on_the_globe:
            return None if self.points is None else self.points[:, :2]
        north, east = self.points.T
        return np.c_[east * max(0.2, np.cos(np.radians(north.mean()))), north]

    def paths(self, order: Sequence[int]) -> list[list[int]]:
        return [[*order, *order[: not self.open]]]

    def content_hash(self) -> str:
        data = self.data + 0.0  # a copy, without negative zeros
        if self.matrix is not None:
            np.fill_diagonal(data, 0.0)
        header = repr((self.metric, data.shape, self.fixed_edges) + (self.start, self.end) * self.open).encode()
        heuristic = b"" if self.heuristic is None else self.heuristic.astype("<f8").tobytes()
        return hashlib.sha256(header + data.astype("<f8").tobytes() + heuristic).hexdigest()[:16]

    def save(self) -> State:
        state = {field.name: getattr(self, field.name) for field in dataclasses.fields(self) if field.name != "roads"}
        if self.heuristic is None:
            del state["heuristic"]
        return state | {"ids": list(self.ids)} | ({"roads": self.roads.save()} if self.roads else {})

    @classmethod
    def _from_state(cls, state: State) -> "TspProblem | None":
        fixed = tuple((int(a), int(b)) for a, b in state["fixed_edges"])
        roads = Roads.restore(state["roads"]) if "roads" in state else None
        problem = cls(**state).replace(fixed_edges=fixed, initial=tuple(state.get("initial", ())), roads=roads)
        cities, data, explicit = problem.cities, problem.data, problem.metric == "EXPLICIT"
        shapes = [(cities, cities)] if explicit else [(cities, 2), (cities, 3)]
        fits = data.dtype == np.float64 and data.shape in shapes
        fits &= explicit or problem.metric in (*metrics.TSPLIB, *metrics.UNROUNDED)
        fits &= roads is None or set(problem.ids) <= set(roads.ids)
        fits &= cities > 0 and not np.isnan(data).any()
        fits &= problem.heuristic is None or problem.heuristic.shape == (cities, cities)
        named = [problem.start or 0, problem.end or 0, *(city for edge in fixed for city in edge)]
        fits &= all(0 <= city < cities for city in named) and sorted(problem.initial) in ([], list(range(cities)))
        return problem if fits else None


def require_tsp(problem: Problem, feature: str) -> TspProblem:
    """Return the problem for a feature that needs a TSP, and refuse any other. `feature` ends with its verb."""
    if not isinstance(problem, TspProblem):
        raise InputError(f"{feature} only on the TSP, and {problem.name} is none")
    return problem
