"""Turns what a reader has found into a problem: missing roads, stops, shortest paths, and the remark on it all."""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from agents.arrays import Reals2
from agents.domains.tsp import metrics
from swarm.io.errors import InputError
from swarm.io.limits import LARGEST, MOST_IN_MATRIX, check_cities
from swarm.problems.problem import CityId, Problem, index_of
from swarm.problems.reading import Reading
from swarm.problems.roads import Roads
from swarm.problems.tsp import TspProblem, require_tsp


@dataclass
class Found:
    """What a reader has found in the input `where`, with the `notes` and `cautions` of a `Grid`."""

    where: str
    name: str
    content: TspProblem | Roads
    notes: list[str]
    cautions: list[str] = field(default_factory=list)


def zero_half(matrix: Reals2) -> str:
    """ "lower" or "upper" if that half is all zeros, and most of the other is not."""
    if len(matrix) > 2 and (matrix[0, -1] == 0 or matrix[-1, 0] == 0):
        lower, upper = np.count_nonzero(np.tril(matrix, -1)), np.count_nonzero(np.triu(matrix, 1))
        if not (lower and upper) and 4 * (lower + upper) > len(matrix) * (len(matrix) - 1):
            return "upper" if lower else "lower"
    return ""


def finished(found: Found, reading: Reading) -> TspProblem:
    problem = _shaped(found, reading)
    notes = [*found.notes[:1], _first_city(problem), *found.notes[1:]]
    lines = [f"Read {found.where} as {'; '.join(notes)}.", *found.cautions]
    return dataclasses.replace(problem, remark="\n".join(" ".join(line.split()) for line in lines))


def with_options(problem: Problem, reading: Reading) -> Problem:
    """A problem that was read before, under the options that need no file. Applying them twice changes nothing."""
    if reading.no_road is None and not (reading.shortest_paths or reading.stops or reading.direction):
        return problem
    tsp = require_tsp(problem, "options for roads and stops work")
    return tsp if tsp.roads else _shaped(Found(tsp.name, tsp.name, tsp, [""]), reading)


def _shaped(found: Found, reading: Reading) -> TspProblem:
    content = found.content
    if isinstance(content, Roads):
        content = dataclasses.replace(content, costs=_marked(content.costs, found, reading))
    elif content.matrix is None:
        if reading.shortest_paths or reading.no_road is not None:
            raise InputError(f"{found.where}: --shortest-paths and --no-road are for a matrix or edges, not for points")
        return content.only(_stops(content.ids, found, reading)) if reading.stops else content
    else:
        content = _with_matrix(content, content.matrix, found, reading)
    if reading.shortest_paths or reading.stops:
        return _by_shortest_paths(content, found, reading)
    if isinstance(content, Roads):
        if len(content.ids) > MOST_IN_MATRIX:
            cause = f"{len(content.ids):,} places, and the limit is {MOST_IN_MATRIX:,}"
            raise InputError(f"{found.where}: {cause}; name those to visit with --stops")
        content = TspProblem(found.name, "EXPLICIT", content.ids, matrix=content.matrix())
    if missing := np.isinf(content.data).sum():
        found.notes[0] += f", {missing:,} roads missing"
    return content


def _with_matrix(problem: TspProblem, given: Reals2, found: Found, reading: Reading) -> TspProblem:
    matrix = given.copy()
    np.fill_diagonal(matrix, 0)
    if (side := zero_half(matrix)) and reading.direction == "two-way":
        matrix = matrix + matrix.T
        found.notes[0] += ", one half mirrored"
    elif side and not reading.direction:
        found.cautions.append(
            f"The {side} half of the matrix is all zeros. If it stands for the other half, say --direction two-way."
        )
    matrix = _marked(matrix, found, reading)
    if reading.direction == "two-way":
        matrix = np.where(np.isinf(matrix), matrix.T, matrix)
    np.fill_diagonal(matrix, given.diagonal().clip(-LARGEST, LARGEST))
    if np.array_equal(matrix, given) or (problem.optimum and reading.no_road is None and not reading.direction):
        return problem
    return dataclasses.replace(problem, matrix=matrix, optimum=None)


def _marked(costs: Reals2, found: Found, reading: Reading) -> Reals2:
    """With infinity for each cost that means "no road"."""
    try:
        no_road = float(math.nan if reading.no_road is None else reading.no_road)
    except ValueError:
        no_road = math.nan  # a word, which the reader has seen to
    costs = np.where((costs == no_road) | (costs > LARGEST), np.inf, costs)
    if costs.min(initial=0) == -1 and not ((costs < 0) & (costs != -1)).any():
        found.cautions.append(
            "The only negative cost is -1. It is taken as a cost; if it means no road, say --no-road=-1."
        )
    return costs


def _stops(ids: Sequence[CityId], found: Found, reading: Reading) -> list[int]:
    """Their places in `ids`, in that order."""
    if not reading.stops:
        return list(range(len(ids)))
    names = [name.strip() for name in reading.stops.split(",")] if isinstance(reading.stops, str) else reading.stops
    places = {str(city): k for k, city in enumerate(ids)}
    stops = sorted({index_of(name, places, ids, f"stops: {found.name}") for name in names})
    found.notes.insert(1, f"{len(stops):,} of them to visit")
    return stops


def _by_shortest_paths(content: TspProblem | Roads, found: Found, reading: Reading) -> TspProblem:
    roads = (content if isinstance(content, Roads) else Roads.of_matrix(content.ids, content.data)).cheapest()
    for k in np.flatnonzero(roads.costs < 0)[:1].tolist():
        road = f"from {roads.ids[roads.starts[k]]} to {roads.ids[roads.ends[k]]} costs {roads.costs[k]:g}"
        raise InputError(
            f"{found.where}: the road {road}, and shortest paths allow no negative cost; is it a --no-road?"
        )
    stops = _stops(roads.ids, found, reading)
    check_cities(len(stops), True, f"{found.where}: stops")
    found.notes.insert(1, "by shortest paths")
    matrix = roads.shortest_costs(stops)
    if isinstance(content, TspProblem):
        return dataclasses.replace(content.only(stops), matrix=matrix, roads=roads, optimum=None)
    return TspProblem(found.name, "EXPLICIT", [roads.ids[k] for k in stops], matrix=matrix, roads=roads)


def _first_city(problem: TspProblem) -> str:
    first = f"the first city is {str(problem.ids[0])[:60]}"
    if problem.matrix is None:
        axes = ("lat", "lon") if problem.metric in metrics.ON_THE_GLOBE else "xyz"
        place = (f"{axis} {value:.10g}" for axis, value in zip(axes, problem.data[0], strict=False))
        return f"{first}, at {', '.join(place)}"
    onward = np.flatnonzero(np.isfinite(problem.matrix[0, 1:]))[:1] + 1
    return first + "".join(
        f", with a cost of {problem.matrix[0, k]:.10g} to {str(problem.ids[k])[:60]}" for k in onward
    )
