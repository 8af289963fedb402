"""Reads TSPLIB's TSP and ATSP files."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from agents.arrays import Reals2
from agents.domains.tsp import metrics
from swarm.io.errors import InputError
from swarm.io.limits import MOST_CITIES, check_cities
from swarm.problems.costs import Found
from swarm.problems.tsp import TspProblem
from swarm.problems.tsplib_sheet import Sheet, as_number

_SECTIONS = ("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION", "FIXED_EDGES_SECTION")
_HARMLESS = re.compile(r"NAME|COMMENT|DIMENSION|.*(OPT|BEST|BOUND|SEED|DATE|YEAR|VERSION|LENGTH_OF_TOUR).*")

# Reading a triangle by columns is reading the other one by rows.
_TRIANGLES: dict[str, tuple[Callable[..., Any], int]] = {
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_COL": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_COL": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
}


def is_tsplib(text: str) -> bool:
    return bool(re.search(r"(?im)^[ \t]*(\w+_SECTION\b|EDGE_WEIGHT_TYPE\b|DIMENSION[ \t]*[:=])", text[:20_000]))


def check_size(beginning: str, size: int, where: str) -> None:
    """Refuse a file of this many bytes by what its beginning declares."""
    declared = re.search(r"(?im)^[ \t]*DIMENSION[ \t:=]*([0-9]{1,18})\b", beginning)
    cities, explicit = int(declared[1]) if declared else MOST_CITIES, "EXPLICIT" in beginning.upper()
    if declared:
        check_cities(cities, explicit, f"{where}: line {beginning.count(chr(10), 0, declared.start()) + 1}")
    if size > 2**24 + 100 * cities * (cities if explicit and declared else 1 + bool(declared)):
        raise InputError(f"{where}: more than {size:,} bytes are too many for {cities:,} cities; is DIMENSION right?")


def read_tsplib(text: str, where: str, name: str) -> Found:
    """`where` is how errors call the file."""
    sheet = Sheet(text, where)
    sheet.word("TYPE", ["TSP", "ATSP"], "TSP")
    nodes = sheet.entries.get("NODE_COORD_SECTION")
    bare = nodes and nodes.rows and "EDGE_WEIGHT_SECTION" not in sheet.entries
    unstated = f"EXACT_{3 if len(nodes.rows[0][1].split()) == 4 else 2}D" if nodes and bare else None
    kind = sheet.word("EDGE_WEIGHT_TYPE", ["EXPLICIT", *metrics.TSPLIB, "EXACT_2D", "EXACT_3D"], unstated)
    cities = len(nodes.rows) if nodes and bare and "DIMENSION" not in sheet.entries else sheet.dimension()
    place = f"{where}: line {sheet.entries['DIMENSION'].line}" if "DIMENSION" in sheet.entries else where
    check_cities(cities, kind == "EXPLICIT", place)
    ids, points, matrix = list[int](), None, None
    if kind != "EXPLICIT":
        ids, points = _nodes(sheet, "NODE_COORD_SECTION", cities, 3 if kind.endswith("3D") else 2)
    else:
        matrix = _matrix(sheet, cities)
        ids = list(range(1, cities + 1))
        if drawn := next((k for k in ("DISPLAY_DATA_SECTION", "NODE_COORD_SECTION") if k in sheet.entries), None):
            order, points = _nodes(sheet, drawn, cities, 2)
            points = points[np.argsort(order)]
    metric = "euclidean" if kind.startswith("EXACT") else kind
    rounding = ", which rounds to whole numbers (--metric euclidean does not)" * (metric in metrics.TSPLIB)
    notes = [f"TSPLIB: {cities:,} cities, {'unrounded distances' if metric == 'euclidean' else metric}{rounding}"]
    notes += ["it has no EDGE_WEIGHT_TYPE (--metric EUC_2D would round)"] * ("EDGE_WEIGHT_TYPE" not in sheet.entries)
    problem = TspProblem(name, metric, ids, points, matrix, _fixed_edges(sheet, ids))
    return Found(where, name, problem, notes, _left_out(sheet))


def _left_out(sheet: Sheet) -> list[str]:
    """Return a caution for each part of the file that asks for more than one tour through one set of costs."""
    cautions = []
    for key, entry in sheet.entries.items():
        one_route = key in ("SALESMEN", "VEHICLES") and entry.value == "1"
        if key.endswith("_SECTION"):
            if key not in _SECTIONS:
                cautions.append(f"Its {key} is left out.")
        elif np.isfinite(as_number(entry.value)) and not _HARMLESS.fullmatch(key) and not one_route:
            cautions.append(f'Its "{key}: {entry.value}" is left out: swarm finds one route through all cities.')
    if is_tsplib("\n".join(sheet.after_end or [])):
        cautions.append("A second instance follows EOF, and is left out. To solve it, give it a file of its own.")
    return cautions


def doubts_on_metric(problem: TspProblem) -> list[str]:
    """Return a caution if the coordinates do not suit the metric that their file states."""
    if problem.metric not in metrics.TSPLIB:
        return []
    points = problem.data
    on_globe = problem.metric in metrics.ON_THE_GLOBE
    if on_globe and (np.abs(points) > [90, 360]).any():
        cause = f"It says {problem.metric}, but has a latitude beyond ±90 or a longitude beyond ±360"
        return [f"{cause}. If the coordinates lie in a plane, say --metric euclidean."]
    if (points == np.rint(points)).all():
        return []
    nearest = []
    for point in points[:: len(points) // 15 + 1]:
        others = points[(points != point).any(1)]
        nearest.append(metrics.distances(problem.metric, point[None], others).min(initial=2))
    if np.median(nearest) > 1:
        return []
    way_out = "If they are decimal degrees, say --metric great-circle" if on_globe else "Say --metric euclidean"
    return [f"{problem.metric} rounds the distances between most neighbours to 0 or 1. {way_out} for unrounded ones."]


def _nodes(sheet: Sheet, key: str, cities: int, axes: int) -> tuple[list[int], Reals2]:
    table = sheet.numbers(key, cities * (axes + 1)).reshape(cities, axes + 1)
    seen: dict[int, int] = {}
    for row, node in enumerate(table[:, 0].tolist()):
        if node != int(node) or abs(node) > 2**53 or int(node) in seen:
            earlier = seen.get(node, -1) * (axes + 1)
            cause = f"is also on line {sheet.line_of(key, earlier)}" if earlier >= 0 else "is not a whole number"
            sheet.refuse(sheet.line_of(key, row * (axes + 1)), f"node {node:.15g} {cause}")
        seen[int(node)] = row
    return list(seen), np.ascontiguousarray(table[:, 1:])


def _matrix(sheet: Sheet, cities: int) -> Reals2:
    layout = sheet.word("EDGE_WEIGHT_FORMAT", ["FULL_MATRIX", *_TRIANGLES])
    if layout == "FULL_MATRIX":
        return sheet.numbers("EDGE_WEIGHT_SECTION", cities * cities).reshape(cities, cities)
    indices, offset = _TRIANGLES[layout]
    numbers = sheet.numbers("EDGE_WEIGHT_SECTION", cities * (cities + (-1 if offset else 1)) // 2)
    matrix = np.zeros((cities, cities))
    rows, columns = indices(cities, offset)
    matrix[rows, columns] = matrix[columns, rows] = numbers
    return matrix


def _fixed_edges(sheet: Sheet, ids: list[int]) -> tuple[tuple[int, int], ...]:
    key = "FIXED_EDGES_SECTION"
    if key not in sheet.entries:
        return ()
    nodes = sheet.numbers(key).tolist()
    nodes = nodes[: nodes.index(-1)] if -1 in nodes else nodes
    index = {node: city for city, node in enumerate(ids)}
    for at, node in enumerate(nodes):
        if node not in index:
            sheet.refuse(sheet.line_of(key, at), f"there is no node {node:.15g}")
    if len(nodes) % 2:
        sheet.refuse(sheet.line_of(key, len(nodes) - 1), "a fixed edge needs two nodes")
    return tuple((index[a], index[b]) for a, b in zip(nodes[::2], nodes[1::2], strict=True))
