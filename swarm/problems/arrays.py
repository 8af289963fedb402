"""Problems from Python's objects: arrays, lists, dicts, data frames and graphs. Cities without names count from 0."""

import dataclasses
import itertools
import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from agents.arrays import Reals, Reals2
from agents.domains.labels import in_one_order, label_key, square_by_label
from swarm.io.errors import InputError
from swarm.io.limits import LARGEST, MOST_CITIES, MOST_IN_MATRIX, check_cities
from swarm.problems import graphs
from swarm.problems.costs import Found, finished
from swarm.problems.problem import CityId
from swarm.problems.quantities import is_duration, is_missing, seconds_of
from swarm.problems.reading import Reading
from swarm.problems.tables import records
from swarm.problems.tables.grid import Grid, cell_of
from swarm.problems.tables.headings import ends_of
from swarm.problems.tables.layout import read_table
from swarm.problems.tsp import TspProblem

_UNITS = {"s": "seconds", "m": "minutes", "h": "hours", "D": "days", "W": "weeks"}
_AS_GIVEN = Reading.model_validate({})


def from_points(points: Any, reading: Reading = _AS_GIVEN) -> TspProblem:
    """What `solve` takes as its first argument. Whatever has headings or keys is read by them, as a file is."""
    return finished(_points(points, reading), reading)


def from_matrix(matrix: Any, reading: Reading = _AS_GIVEN) -> TspProblem:
    """An infinite cost, None, pandas' NA or a masked entry is a missing road."""
    return finished(_matrix(matrix, "matrix", reading), reading)


def read_saved(content: Any, where: str, name: str, reading: Reading) -> Found:
    """An array or a JSON value from a file, which may hold points or costs. Cities count from 1, as in any file."""
    if isinstance(content, np.ndarray) and content.dtype.kind not in "fiubVU":
        raise InputError(f"{where}: holds {content.dtype}, not numbers")
    if grid := _keyed(content, where):
        return read_table(grid, name, reading)
    if not records.is_list(content) or not len(content):
        raise InputError(f"{where}: holds no list of points, edges or costs")
    first = content[0]
    large = records.is_list(first) and len(first) == len(content) > 12 and not any(isinstance(c, str) for c in first)
    if not records.is_list(first) or (large and reading.layout != "points" and not reading.columns):
        found = _matrix(content, where, reading)
        assert isinstance(found.content, TspProblem)
        problem = dataclasses.replace(found.content, name=name, ids=range(1, found.content.cities + 1))
        return dataclasses.replace(found, where=where, name=name, content=problem)
    check_cities(len(content) // (3 if len(first) == 3 else 1), False, where)
    for number in (k for k, row in enumerate(content, 1) if not records.is_list(row)):
        raise InputError(f"{where}: row {number}: it is no list")
    rows = (
        [("NA" if cell is None else cell) for cell in row]
        for row in (content.tolist() if hasattr(content, "tolist") else content)
    )
    header = reading.header or (None if all(isinstance(cell, str) for cell in first) else "no")
    return read_table(records.grid_of(None, rows, where), name, reading.model_copy(update={"header": header}))


def _keyed(content: Any, where: str) -> Grid | None:
    """A grid of what has keys or fields."""
    if isinstance(content, Mapping):
        return records.from_mapping(content, where)
    if isinstance(content, np.ndarray) and content.dtype.names and content.ndim == 1:
        return records.grid_of(content.dtype.names, content.tolist(), where)
    first = content[0] if isinstance(content, list | tuple) and content else None
    if isinstance(first, Mapping):
        return records.from_records(list(content), where)
    if records.names_columns(fields := getattr(first, "_fields", ())) and set(fields) - {"x", "y", "z"}:
        return records.grid_of(fields, content, where)
    return None


def _points(points: Any, reading: Reading) -> Found:
    if reading.layout == "matrix" or graphs.is_graph(points) or _is_labelled_square(points, reading):
        return _matrix(points, "matrix", reading)
    if hasattr(points, "columns") and (
        reading.columns or not all(isinstance(t, int | np.integer) for t in points.columns)
    ):
        values = points.to_numpy(dtype=object).tolist() if hasattr(points, "loc") else points.rows()
        rows = (["nan" if cell is None else cell_of(cell) or "nan" for cell in row] for row in values)
        return _by_headings(records.grid_of(points.columns, rows, "the data frame"), points, reading)
    rows = _listed(points, "points", MOST_CITIES)
    if grid := _keyed(rows, "points"):
        return _by_headings(grid, None, reading)
    first = rows[0] if isinstance(rows, list | np.ndarray) and len(rows) else ()
    if isinstance(rows, np.ndarray) and rows.ndim == 1 and rows.dtype.kind in "fiu" and len(rows) > 2:
        return _matrix(rows, "matrix", reading)
    worded = records.is_list(first) and any(isinstance(cell, str) and not _is_float(cell) for cell in first)
    if (worded or reading.columns or reading.layout == "edges") and all(map(records.is_list, rows)):
        header = reading.header or (None if all(isinstance(cell, str) for cell in first) else "no")
        return _by_headings(records.grid_of(None, rows, "points"), None, reading.model_copy(update={"header": header}))
    table = _table(rows, "points", False, reading)
    if table.shape[1] not in (2, 3):
        hint = "; for costs, write matrix=…" if table.shape[0] == table.shape[1] else ""
        raise InputError(f"points: each needs 2 or 3 coordinates, not {table.shape[1]}{hint}")
    problem = TspProblem("points", "euclidean", _labels(points, len(table), "points"), points=table)
    found = Found("the array", "points", problem, [f"{len(table):,} points, unrounded distances"])
    if table.shape[0] == table.shape[1] and not table.diagonal().any() and not reading.layout:
        cause = f"These {len(table)} rows are taken for points, though their diagonal is zero"
        found.cautions.append(f'{cause}. For costs, write matrix=…; for points, layout="points" ends this remark.')
    return found


def _is_float(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


def _by_headings(grid: Grid, frame: Any, reading: Reading) -> Found:
    """The index of a `frame` holds the names, unless a column does."""
    grid.is_file = False
    edges = ends_of(grid.rows[0].cells) or {"from", "cost"} & reading.wanted_columns.keys()
    layout = reading.layout or ("points" if frame is not None and not edges else None)
    found = read_table(grid, "points", reading.model_copy(update={"layout": layout, "comments": "keep"}))
    if isinstance(problem := found.content, TspProblem) and isinstance(problem.ids, range):
        found.content = dataclasses.replace(problem, ids=_labels(frame, problem.cities, "points"))
    return found


def _is_labelled_square(frame: Any, reading: Reading) -> bool:
    if not hasattr(frame, "loc") or not hasattr(frame, "columns") or reading.layout or reading.columns:
        return False
    return len(frame) > 3 and set(map(label_key, frame.columns)) == set(
        map(label_key, frame.index[: len(frame.columns) + 1])
    )


def _matrix(matrix: Any, place: str, reading: Reading) -> Found:
    if graphs.is_graph(matrix):
        return graphs.read_graph(matrix, reading)
    try:
        matrix = square_by_label(matrix)
    except ValueError as error:
        raise InputError(f"{place}: {error}") from None
    rows = _listed(matrix, place, MOST_IN_MATRIX)
    if isinstance(rows, list) and rows and all(hasattr(row, "loc") for row in rows):
        by_name = {row.name: row for row in rows}
        if len(by_name) == len(rows) and set(by_name) == set(rows[0].index):
            rows = by_name
    if isinstance(rows, list) and rows and all(isinstance(row, Mapping) for row in rows):
        keys = list(dict.fromkeys(key for row in rows for key in row))
        if len(keys) == len(rows) and not ends_of(list(map(str, keys))):  # row k is the city of key k
            rows = dict(zip(sorted(keys) if all(isinstance(key, int) for key in keys) else keys, rows, strict=True))
    if grid := _keyed(rows, place):
        first = grid.rows[0].cells
        return read_table(
            grid, "matrix", reading.model_copy(update={"layout": "edges" if ends_of(first) else "matrix"})
        )
    condensed = isinstance(rows, list | np.ndarray) and len(rows) > 0 and not records.is_list(rows[0])
    costs, unit = _plain_costs([rows] if condensed else rows, place)
    table = _table(costs, place, True, reading)
    if condensed:
        table = _squared(table[0], place)
    if table.shape[0] != table.shape[1]:
        raise InputError(f"{place}: must be square, not {table.shape[0]} by {table.shape[1]}")
    problem = TspProblem("matrix", "EXPLICIT", _labels(None if condensed else matrix, len(table), place), matrix=table)
    how = "the condensed distances, as from pdist," if condensed else "a matrix, from row to column,"
    return Found("the array", "matrix", problem, [f"{how} of {len(table):,} cities{unit}"])


def _plain_costs(rows: Any, place: str) -> tuple[Any, str]:
    """Return the rows with infinity for what is missing and numbers for durations, and any words on their unit."""
    if hasattr(rows, "loc") and any(not isinstance(kind, np.dtype) or kind.kind in "mO" for kind in rows.dtypes):
        rows = rows.to_numpy(dtype=object)
    if isinstance(rows, np.ndarray) and rows.dtype.kind == "m":
        unit = np.datetime_data(rows.dtype)[0]
        unit = unit if unit in ("m", "h", "D", "W") else "s"
        return np.where(np.isnat(rows), np.inf, rows / np.array(1, f"m8[{unit}]")), f", in {_UNITS[unit]}"
    is_mixed = isinstance(rows, list) or getattr(rows, "dtype", None) == np.object_
    if not is_mixed or not all(map(records.is_list, rows)):
        return rows, ""
    check_cities(len(rows), True, place)
    if np.ma.isMaskedArray(rows):
        rows = rows.tolist()
    plain = []
    has_durations = has_numbers = False
    for row in rows:
        if isinstance(getattr(row, "dtype", None), np.dtype) and row.dtype.kind not in "mO":
            has_numbers = True
        elif set(map(type, row)) <= {int, float}:
            has_numbers |= any(row)
        else:
            given = [cost for cost in row if not is_missing(cost)]
            has_durations |= any(map(is_duration, given))
            has_numbers |= any(not is_duration(cost) and cost not in (0, np.inf) for cost in given if np.isscalar(cost))
            row = [np.inf if is_missing(cost) else seconds_of(cost) if is_duration(cost) else cost for cost in row]
        plain.append(row)
    if has_durations and has_numbers:
        raise InputError(f"{place}: it holds both durations and plain numbers; give all in one form")
    return plain, ", in seconds" if has_durations else ""


def _squared(vector: Reals, place: str) -> Reals2:
    cities = (1 + math.isqrt(1 + 8 * len(vector))) // 2
    if cities * (cities - 1) != 2 * len(vector):
        raise InputError(
            f"{place}: {len(vector):,} numbers are neither rows nor the n(n − 1)/2 distances that pdist gives"
        )
    check_cities(cities, True, place)
    matrix = np.zeros((cities, cities))
    matrix[np.triu_indices(cities, 1)] = vector
    return matrix + matrix.T


def _labels(table: Any, count: int, place: str) -> list[CityId] | range:
    if not hasattr(table, "loc"):
        return range(count)
    if not table.index.is_unique:
        raise InputError(f"{place}: the index has {table.index[table.index.duplicated()][0]!r} twice")
    return [label if isinstance(label, int) else str(label) for label in table.index.tolist()]


def _listed(rows: Any, place: str, most: int) -> Any:
    """Any iterable as a list, with a list for each row that can be gone through only once."""
    if hasattr(rows, "loc") and not hasattr(rows, "columns"):
        return rows.tolist()
    if isinstance(rows, Mapping) or hasattr(rows, "__array__") or not isinstance(rows, Iterable):
        return np.asarray(rows) if isinstance(rows, np.matrix) else rows
    listed = list(itertools.islice(rows, most + 1))
    if len(listed) > most and not records.is_list(listed[0]) and isinstance(rows, list):
        return rows  # condensed distances
    if len(listed) > most:
        raise InputError(f"{place}: more than {most:,} cities, and the limit is {most:,}")
    for at in (at for at, row in enumerate(listed) if isinstance(row, set | frozenset)):
        raise InputError(f"{place}[{at}] is a set, which has no order; use a list or a tuple")
    return [
        list(itertools.islice(row, MOST_IN_MATRIX + 1))
        if records.is_list(row) and not hasattr(row, "__getitem__")
        else row
        for row in (in_one_order(listed) if listed and hasattr(listed[0], "loc") else listed)
    ]


def _table(rows: Any, place: str, roads: bool, reading: Reading) -> Reals2:
    try:
        check_cities(len(rows), roads, place)
        masked = np.ma.getmaskarray(rows) if np.ma.isMaskedArray(rows) else None
        if isinstance(rows, list) and any(map(np.ma.isMaskedArray, rows)):
            masked = np.array([np.ma.getmaskarray(row) for row in rows])
        if np.iscomplexobj(rows):
            raise TypeError("they are complex")
        table = np.array(rows, np.float64, order="C")
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{place}: must be rows of numbers, all of one length ({error})") from None
    if table.ndim != 2 or not table.size:
        raise InputError(f"{place}: must be a table with a row for each city, not of shape {table.shape}")
    if masked is not None:
        for row, column in np.argwhere(masked)[: not roads]:
            raise InputError(f"{place}[{row}][{column}] is masked; leave that city out")
        table[masked] = np.inf
    if roads and len(table) == table.shape[1]:
        np.fill_diagonal(table, 0)
    if roads and str(reading.no_road).lower() == "nan":
        table[np.isnan(table)] = np.inf
    for row, column in np.argwhere(~((table >= -LARGEST) & (roads | (table <= LARGEST))))[:1]:
        allowed = (
            f"a finite number within ±{LARGEST:g}" + ', or inf for a missing road; no_road="nan" allows NaN' * roads
        )
        raise InputError(f"{place}[{row}][{column}] is {table[row, column]}; it must be {allowed}")
    return table
