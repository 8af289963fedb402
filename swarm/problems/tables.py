"""Finds the points in a grid of cells, unless it holds a matrix."""

import dataclasses
import re
from collections.abc import Sequence

import numpy as np

from swarm.io.errors import suggest
from swarm.io.limits import check_cities
from swarm.problems.cells import Grid, Row
from swarm.problems.columns import folded, ids_of, is_total, numbers_of
from swarm.problems.matrices import find_matrix, labelled
from swarm.problems.numbers import is_number
from swarm.problems.problem import Problem
from swarm.problems.reading import Reading

_HEADINGS = {
    "x": ("x", "easting", "xcoord"),
    "y": ("y", "northing", "ycoord"),
    "z": ("z", "zcoord"),
    "lat": ("lat", "latitude", "latitud", "breite", "breitengrad"),
    "lon": ("lon", "lng", "long", "longitude", "longitud", "länge", "längengrad"),
    "name": ("name", "city", "label", "place", "town", "stop", "location", "site"),
    "id": ("id", "node", "no", "nr", "number", "index", "#"),
}
_UNIT = re.compile(r"[\[(].*[\])]|-|°|[kmc]?m|mi|ft|deg(rees)?", re.IGNORECASE)
Columns = dict[str, int]


def read_table(grid: Grid, name: str, reading: Reading) -> Problem:
    if len(grid.rows) > 2 and is_total(next(filter(None, grid.rows[-1].cells))):
        grid.notes.insert(0, f"left out the total on line {grid.rows.pop().line}")
    problem = None if reading.layout == "matrix" else _headed_points(grid, name, reading)
    if problem is None and reading.layout != "points" and not reading.columns:
        problem = find_matrix(grid, name, reading)
    problem = problem or _plain_points(grid, name, reading)
    return dataclasses.replace(problem, remark=f"Read {grid.where} as {'; '.join(reversed(grid.notes))}.")


def _roles(heading: Row) -> Columns:
    """A column by its whole heading, or else by one word of it, as in "X (m)" or "stop_lat"."""
    found, words = Columns(), [re.findall(r"[^\W_]+|#", folded(cell)) for cell in heading.cells]
    for role, names in _HEADINGS.items():
        whole = [k for name in names for k, own in enumerate(words) if own == [name]]
        partly = [
            k for k, own in enumerate(words) if len(own) < 5 and set(own) & set(names) and k not in found.values()
        ]
        if whole or len(partly) == 1:
            found[role] = (whole or partly)[0]
    return found


def _headed_points(grid: Grid, name: str, reading: Reading) -> Problem | None:
    if reading.columns:
        return _points(grid, name, reading, *_given_columns(grid, reading.columns))
    for at, heading in enumerate(grid.rows[:50]):
        roles = _roles(heading)
        pairs = [pair for pair in (("lat", "lon"), ("x", "y")) if len({roles[k] for k in pair if k in roles}) == 2]
        if not pairs:
            continue
        body = [row for row in grid.rows[at + 1 :] if row.cells != heading.cells]
        if not body:
            grid.refuse(heading, "no city follows the headings")
        if reading.layout is None and labelled(heading, body):
            return None
        if len(pairs) > 1:
            grid.refuse(heading, "it has both x, y and latitude, longitude; choose, as in --columns x=x,y=y")
        axes = (*pairs[0], "z") if pairs[0][0] == "x" and "z" in roles else pairs[0]
        for axis in axes:
            if [folded(cell) for cell in heading.cells].count(folded(heading.cells[roles[axis]])) > 1:
                grid.refuse(heading, f'two columns are called "{heading.cells[roles[axis]]}"; choose with --columns')
        if not any(map(is_number, body[0].cells)) and any(_UNIT.fullmatch(body[0].cells[roles[k]]) for k in axes):
            grid.notes.insert(0, f"left out the units on line {body.pop(0).line}")
        naming = [roles[key] for key in ("name", "id") if key in roles and any(row.cells[roles[key]] for row in body)]
        distinct = [k for k in naming if len({row.cells[k] for row in body} - {""}) == len(body)]
        columns = {axis: roles[axis] for axis in axes}
        return _points(grid, name, reading, heading, body, columns | _names(body, columns, distinct or naming))
    return None


def _given_columns(grid: Grid, text: str) -> tuple[Row | None, list[Row], Columns]:
    wanted = {key.strip().lower(): value.strip() for key, _, value in (p.partition("=") for p in text.split(","))}
    if wanted.keys() - {"name"} not in ({"x", "y"}, {"x", "y", "z"}, {"lat", "lon"}) or not all(wanted.values()):
        grid.refuse(None, f'--columns "{text}": write x=…,y=… or lat=…,lon=…, and perhaps z=… and name=…')
    named = [folded(value) for value in wanted.values() if not value.isdecimal()]
    heading = max(grid.rows[:50], key=lambda row: len(set(named) & set(map(folded, row.cells)))) if named else None
    headings, columns = [folded(cell) for cell in heading.cells] if heading else [], Columns()
    for key in (key for key in ("x", "y", "z", "lat", "lon", "name") if key in wanted):
        if (value := wanted[key]).isdecimal() and len(value) < 9 and 1 <= int(value) <= len(grid.rows[0].cells):
            columns[key] = int(value) - 1
        elif folded(value) in headings:
            columns[key] = headings.index(folded(value))
        else:
            grid.refuse(
                heading, f'--columns: no column "{value}"' + (f"; {suggest(value, heading.cells)}" if heading else "")
            )
    axes = [k for key, k in columns.items() if key != "name"]
    body = [row for row in grid.rows if row.line > heading.line] if heading else _body(grid.rows, axes)
    return heading, body, _names(body, columns, []) | columns


def _body(rows: list[Row], axes: Sequence[int]) -> list[Row]:
    """From the first row with a number in one of these columns, and something in the others."""
    fits = (any(is_number(row.cells[k]) for k in axes) and sum(map(bool, row.cells)) > 1 for row in rows)
    return rows[next((at for at, fit in enumerate(fits) if fit), len(rows)) :]


def _names(body: list[Row], axes: Columns, headed: list[int]) -> Columns:
    """Without a heading for them, names are the first text column in which no two are alike."""
    others = (k for k in range(len(body[0].cells) if body else 0) if k not in axes.values())
    texts = (
        k for k in others if not is_number(body[0].cells[k]) and len({row.cells[k] for row in body} - {""}) == len(body)
    )
    column = headed[0] if headed else next(texts, None)
    return {} if column is None else {"name": column}


def _plain_points(grid: Grid, name: str, reading: Reading) -> Problem:
    data = [row for row in grid.rows[:200] if sum(map(is_number, row.cells)) >= 2]
    if not data:
        grid.refuse(None, "found neither TSPLIB's keywords nor a table: no line has two numbers")
    axes = [k for k in range(len(data[0].cells)) if 2 * sum(is_number(row.cells[k]) for row in data) > len(data)]
    body = _body(grid.rows, axes)
    heading = grid.rows[-len(body) - 1] if len(body) < len(grid.rows) else None
    heading = heading if heading and all(heading.cells[k] for k in axes[-2:]) else None
    firsts = [row.cells[axes[0]] for row in body] if axes else []
    whole = all(cell.isdecimal() and len(cell) < 16 for cell in firsts)
    counted = len(axes) > 2 and whole and int(firsts[0]) < 2 and int(firsts[-1]) - int(firsts[0]) == len(body) - 1
    ids = [axes.pop(0)] if counted or (len(axes) > 2 and heading and _roles(heading).get("id") == axes[0]) else []
    if len(axes) != 2 and (len(axes) != 3 or heading or (whole and not ids)):
        shape = f"{len(body):,} rows with {len(axes)} columns of numbers are no square matrix (is the file cut short?)"
        grid.refuse(heading or data[0], f"{shape}; for points, name the columns, as in --columns x=2,y=3")
    if heading and (known := [key for key, k in _roles(heading).items() if k in axes]):
        grid.refuse(heading, f"it has a column for {known[0]}, but no pair x, y or lat, lon; name them with --columns")
    columns = dict(zip("xyz", axes, strict=False))
    for row in body:
        if extra := [cell for cell in row.cells[axes[-1] + 1 :] if is_number(cell)]:
            grid.refuse(row, f'"{extra[0]}" is one number more than the other rows have')
    if not heading and not _names(body, columns, []):
        texts = [k for k in range(axes[0]) if k not in ids and all(row.cells[k] for row in body)]
        ids = ids or texts
    return _points(
        grid, name, reading, heading, body, columns | (_names(body, columns, []) or _names(body, columns, ids))
    )


def _points(grid: Grid, name: str, reading: Reading, heading: Row | None, body: list[Row], columns: Columns) -> Problem:
    naming, degrees = columns.pop("name", None), "lat" in columns
    if not body:
        grid.refuse(heading, "no city follows the headings")
    check_cities(len(body), False, grid.where)
    if heading and grid.delimiter == ",":
        for row in (row for row in body if any(row.cells[grid.widths[heading.line] :])):
            grid.refuse(row, "it has more cells than there are headings; quote any cell that holds a comma")
    points = numbers_of(grid, body, list(columns.values()), reading, degrees)
    for at, axis in np.argwhere(np.abs(points) > [90, 360]).tolist() if degrees else ():
        limits = ("latitude", 90) if axis == 0 else ("longitude", 360)
        grid.refuse(body[at], f"a {limits[0]} of {points[at, axis]:g} is beyond ±{limits[1]}; are the columns swapped?")
    titles = {
        k: f'"{heading.cells[k]}"' if heading and heading.cells[k] else f"column {k + 1}"
        for k in range(len(body[0].cells))
    }
    used = [f"{key} from {titles[k]}" for key, k in (columns | ({} if naming is None else {"names": naming})).items()]
    grid.notes.append(
        f"{len(body):,} points, {'great-circle km' if degrees else 'unrounded distances'}; {', '.join(used)}"
    )
    return Problem(name, "great-circle" if degrees else "euclidean", ids_of(grid, body, naming), points)
