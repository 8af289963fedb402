"""Reads TSPLIB's TSP and ATSP files."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NoReturn

import numpy as np

from agents.arrays import Reals, Reals2
from agents.domains.tsp import metrics
from swarm.io.errors import InputError, suggest
from swarm.io.limits import LARGEST, MOST_CITIES, check_cities
from swarm.problems.costs import Found
from swarm.problems.problem import Problem

_KEYWORD = re.compile(r"\s*([A-Za-z][A-Za-z_]+)\b\s*[:=]?\s*(.*)")
_OTHERS = {"SOP": "sequential ordering", "CVRP": "vehicle routing", "HCP": "Hamiltonian cycle"}
_SECTIONS = ("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION", "FIXED_EDGES_SECTION")
_HARMLESS = re.compile(r"NAME|COMMENT|DIMENSION|.*(OPT|BEST|BOUND|SEED|DATE|YEAR|VERSION|LENGTH_OF_TOUR).*")
_NOT_KEYWORDS = {"NAN", "INF", "INFINITY"}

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


@dataclass
class Entry:
    """A keyword, the text after it, and for a section the lines below it with their numbers."""

    line: int
    value: str
    rows: list[tuple[int, str]] = field(default_factory=list)


class Sheet:
    """A TSPLIB file cut into its keywords. `after_end` holds the lines below EOF, and is None without an EOF."""

    def __init__(self, text: str, where: str) -> None:
        self.where = where
        self.entries: dict[str, Entry] = {}
        self.after_end: list[str] | None = None
        section = None
        lines = re.split(r"\r\n|\r|\n", text)
        for number, line in enumerate(lines, 1):
            if line.lstrip().startswith(("#", "//")):
                continue
            match = _KEYWORD.match(line)
            if match and (key := match[1].upper()) not in _NOT_KEYWORDS:
                if key == "EOF":
                    self.after_end = lines[number:]
                    break
                if section and not key.endswith("_SECTION") and ":" not in line:
                    self.refuse(number, f'"{match[1]}" is not a number')
                if key in self.entries and (key.endswith(("_SECTION", "TYPE", "FORMAT")) or key == "DIMENSION"):
                    self.refuse(number, f"{key} appears twice (first on line {self.entries[key].line})")
                entry = self.entries[key] = Entry(number, match[2].strip())
                section = entry if key.endswith("_SECTION") else None
                if section and re.match(r"[-+.\d]", entry.value):
                    section.rows.append((number, entry.value))
            elif section and line.strip():
                section.rows.append((number, line))
            elif line.strip() and self.entries:  # before the first keyword, it is a title
                self.refuse(number, "expected a keyword such as DIMENSION or NODE_COORD_SECTION")

    def refuse(self, line: int | None, cause: str) -> NoReturn:
        raise InputError(f"{self.where}: line {line}: {cause}" if line else f"{self.where}: {cause}")

    def entry(self, key: str) -> Entry:
        if key not in self.entries:
            self.refuse(None, f"{key} is missing")
        return self.entries[key]

    def word(self, key: str, choices: list[str], default: str | None = None) -> str:
        """The first word after `key`, which must be one of `choices`."""
        if default and key not in self.entries:
            return default
        entry = self.entry(key)
        word = (re.findall(r"\w+", entry.value) or [""])[0].upper()
        if key == "TYPE" and word in _OTHERS:
            self.refuse(entry.line, f"this is a {_OTHERS[word]} problem ({word}); swarm solves TSP and ATSP")
        if word not in choices:
            self.refuse(entry.line, f'{key} "{word}" is not supported; {suggest(word, choices)}')
        return word

    def dimension(self) -> int:
        entry = self.entry("DIMENSION")
        word = (entry.value.split() or [""])[0]
        if not re.fullmatch(r"[0-9]{1,18}", word) or int(word) < 1:
            self.refuse(entry.line, f'DIMENSION must be a whole number above 0, not "{word}"')
        return int(word)

    def numbers(self, key: str, count: int | None = None) -> Reals:
        """All the numbers of a section, however they are spread over lines."""
        entry = self.entry(key)
        words = " ".join(text for _, text in entry.rows).split()
        if key == "EDGE_WEIGHT_SECTION" and words[-1:] == ["-1"] and count == len(words) - 1:
            words.pop()
        try:
            numbers = np.array(words, np.float64)
        except ValueError:
            numbers = np.array([_number(word) for word in words])
        if not (fine := (np.abs(numbers) <= LARGEST) | ((numbers > 0) & (key == "EDGE_WEIGHT_SECTION"))).all():
            at = int(fine.argmin())
            self.refuse(self.line_of(key, at), f'"{words[at][:40]}" is not a finite number within ±{LARGEST:g}')
        if count is not None and len(numbers) != count:
            cause = "is DIMENSION right?"
            if len(numbers) < count:
                ends_here = self.after_end is None and key == list(self.entries)[-1]
                cause = "is the file cut short?" if ends_here else "add those that are missing, or mend DIMENSION"
            line = self.line_of(key, min(count, len(numbers) - 1))
            self.refuse(line, f"{key} has {len(numbers):,} numbers where {count:,} are needed; {cause}")
        return numbers

    def line_of(self, key: str, index: int) -> int:
        """The line that holds a section's `index`-th number."""
        for line, text in self.entries[key].rows:
            index -= len(text.split())
            if index < 0:
                return line
        return self.entries[key].line


def _number(word: str) -> float:
    try:
        return float(
            word if re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", word) else word.replace(",", ".")
        )  # 1,234 is ambiguous
    except ValueError:
        return np.nan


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
    problem = Problem(name, metric, ids, points, matrix, _fixed_edges(sheet, ids))
    return Found(where, name, problem, notes, _left_out(sheet))


def _left_out(sheet: Sheet) -> list[str]:
    """Return a caution for each part of the file that asks for more than one tour through one set of costs."""
    cautions = []
    for key, entry in sheet.entries.items():
        one_route = key in ("SALESMEN", "VEHICLES") and entry.value == "1"
        if key.endswith("_SECTION"):
            if key not in _SECTIONS:
                cautions.append(f"Its {key} is left out.")
        elif np.isfinite(_number(entry.value)) and not _HARMLESS.fullmatch(key) and not one_route:
            cautions.append(f'Its "{key}: {entry.value}" is left out: swarm finds one route through all cities.')
    if is_tsplib("\n".join(sheet.after_end or [])):
        cautions.append("A second instance follows EOF, and is left out. To solve it, give it a file of its own.")
    return cautions


def doubts_on_metric(problem: Problem) -> list[str]:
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
