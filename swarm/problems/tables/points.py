"""Reads a table that has a row for each city."""

import dataclasses

import numpy as np

from agents.arrays import Reals, Reals2
from swarm.io.limits import LARGEST, check_cities
from swarm.problems.tables import headings as words
from swarm.problems.tables.alignment import check_alignment
from swarm.problems.tables.axes import degree_orders, find_axes
from swarm.problems.tables.degrees import angle_of, compass_of, pair_of
from swarm.problems.tables.grid import Duration
from swarm.problems.tables.headings import Columns
from swarm.problems.tables.names import ids_of, naming_column
from swarm.problems.tables.numbers import counts_up, values_of
from swarm.problems.tables.table import Table
from swarm.problems.tsp import TspProblem
from swarm.problems.ways_out import Way, either

_HEMISPHERES = {"lat": ("ns", "N", "S"), "lon": ("ew", "E", "W")}  # the key of --columns, positive, negative
_COMPASS = {"NORTH": "N", "SOUTH": "S", "EAST": "E", "WEST": "W"}


def read_points(table: Table, name: str) -> TspProblem:
    body, grid = table.body, table.grid
    check_cities(len(body), False, grid.where)
    _refuse_doubtful_heading(table)
    if table.heading and (roles := words.roles_of(table.headings)) and (pairs := words.pairs_of(roles)):
        check_alignment(table, [roles[axis] for axis in pairs[0]])  # first, since it explains other faults
        axes = find_axes(table)
    else:
        check_alignment(table, list((axes := find_axes(table)).values()))
    used, on_globe = dict(axes), "lat" in axes
    points = _degrees(table, axes, used) if on_globe else _plane(table, axes)
    naming = table.given_columns().get("name")
    if (naming := naming_column(table, used.values()) if naming is None else naming) is not None:
        used["names"] = naming
    ids = range(1, len(body) + 1) if naming is None else ids_of(table, body.column(naming), body.__getitem__)
    sources = ", ".join(f"{key} from {table.title(k)}" for key, k in used.items())
    grid.notes.insert(0, f"{len(body):,} points, {'great-circle km' if on_globe else 'unrounded distances'}; {sources}")
    table.note_unused(used.values())
    if "z" in axes and (not table.heading or grid.own_headings) and not table.reading.columns:
        _question_height(table, axes, points[:, 2])
    if not on_globe and not table.reading.columns:
        _remark_on_possible_degrees(table, axes, points)
    return TspProblem(name, "great-circle" if on_globe else "euclidean", ids, points)


def _question_height(table: Table, axes: Columns, heights: Reals) -> None:
    """Warn of a third number that may be an amount. Refuse a file in which it is like demands with a depot's 0."""
    if (heights % 1 != 0).any() or not heights.any():
        return
    flat = Way("columns", f"x={axes['x'] + 1},y={axes['y'] + 1}")
    if table.grid.is_file and heights.min() == 0:
        solid = Way("columns", f"{flat.value},z={axes['z'] + 1}", "for a height")
        cause = "the third number of each point may be a demand or a height"
        table.ask(table.body[0], cause, [flat._replace(purpose="to leave it out,"), solid])
    table.grid.cautions.append(f"Column {axes['z'] + 1} is taken for z. If it is a demand or the like, say {flat}.")


def _refuse_doubtful_heading(table: Table) -> None:
    first = table.body[0]
    if table.heading or table.reading.header or len(table.body) < 2 or table.body.width != len(first.cells):
        return
    numbered_rows = len(first.cells) > 2 and len(table.body) > 2 and counts_up(table.sample(0))
    if first.cells == list(map(str, range(len(first.cells)))) and not numbered_rows:
        cause = f'"{", ".join(first.cells)}" may be a city, or the headings that pandas writes'
        table.ask(first, cause, either("header", "no", "yes"))


def _cells(table: Table, axes: Columns, axis: str) -> list[str]:
    cells = table.body.column(axes[axis])
    if len(sharing := [key for key, k in axes.items() if k == axes[axis]]) != 2:
        return cells
    pairs = list(map(pair_of, cells))
    for at in (at for at, pair in enumerate(pairs) if pair is None):
        table.refuse(table.body[at], f'"{cells[at][:40]}" is not two coordinates')
    return [pair[sharing.index(axis)] for pair in pairs if pair]


def _plane(table: Table, axes: Columns) -> Reals2:
    order = sorted(axes)
    top = dataclasses.replace(table, body=table.body.between(0, 200))  # mostly, it tells already
    groups = (_cells(part, axes, axis) for part in (top, table) for axis in order)
    mark = table.decimal_mark(groups, lambda _, at: table.body[at])
    points = np.stack([values_of(_cells(table, axes, axis), mark) for axis in order], 1)
    for at, k in np.argwhere(~(np.abs(points) <= LARGEST))[:1].tolist():
        table.refuse_cell(table.body[at], _cells(table, axes, order[k])[at], axes[order[k]], mark)
    return points


def _degrees(table: Table, axes: Columns, used: Columns) -> Reals2:
    """Latitudes and longitudes. Further columns that are part of them are added to `used`."""
    points = np.stack([_angles(table, _cells(table, axes, axis), axis, axes[axis]) for axis in ("lat", "lon")], 1)
    for step, unit in enumerate(["minutes", "seconds"], 1):
        columns = [axes[axis] + step for axis in ("lat", "lon")]
        if not all(k < table.body.width and words.subdivision_of(table.headings[k]) == unit for k in columns):
            break
        for side, k in enumerate(columns):
            parts = _angles(table, table.body.column(k), "", k)
            for at in np.flatnonzero((parts < 0) | (parts >= 60))[:1].tolist():
                table.refuse(table.body[at], f"{parts[at]:g} {unit} are not from 0 to 60")
            points[:, side] += np.copysign(parts / 60**step, points[:, side])
            used[f"{('lat', 'lon')[side]} {unit}"] = k
    for side, axis in enumerate(["lat", "lon"]):
        if words.in_radians(table.headings[axes[axis]]):
            points[:, side] = np.degrees(points[:, side])
        if (found := _hemisphere_column(table, axis, axes, used)) is not None:
            used[_HEMISPHERES[axis][0]] = found
            points[:, side] = _signed(table, points[:, side], axis, found)
    for at, side in np.argwhere(np.abs(points) > [90, 360])[:1].tolist():
        what, limit = [("latitude", 90), ("longitude", 360)][side]
        table.refuse(table.body[at], f"a {what} of {points[at, side]:g} is beyond ±{limit}; are the columns swapped?")
    return points


def _angles(table: Table, cells: list[str], axis: str, column: int) -> Reals:
    values = values_of([cell.replace(",", ".") for cell in cells] if "," in "".join(cells) else cells, ".")
    if not table.grid.delimiter:  # a spreadsheet takes 62:45:10 for a duration
        values[[isinstance(cell, Duration) for cell in cells]] /= 3600
    for at in np.flatnonzero(~np.isfinite(values)).tolist():
        cell = cells[at]
        if (angle := angle_of(cell)) is None:
            if not compass_of(cell) and "°" not in cell:
                table.refuse_cell(table.body[at], cell, column, ".", 360)
            table.refuse(table.body[at], f'"{cell}" is no clear angle; write it as in 62°45′10″N or -62.75')
        if compass_of(cell) not in ("", *_HEMISPHERES.get(axis, ())[1:]):
            table.refuse(table.body[at], f'"{cell}" stands where {axis or "a number"} should; are the columns swapped?')
        values[at] = angle
    return values


def _letter(cell: str) -> str:
    return _COMPASS.get(cell.upper(), cell.upper())


def _hemisphere_column(table: Table, axis: str, axes: Columns, used: Columns) -> int | None:
    key, positive, negative = _HEMISPHERES[axis]
    if key in (given := table.given_columns()):
        return given[key]
    for k in sorted(set(range(table.body.width)) - set(used.values())):
        sample = list(map(_letter, table.sample(k)))
        if 2 * (sample.count(positive) + sample.count(negative)) <= len(sample):
            continue
        if words.is_hemisphere(table.headings[k]):
            return k
        if not table.reading.columns and negative in map(_letter, table.body.column(k)):
            without = f"lat={axes['lat'] + 1},lon={axes['lon'] + 1}"
            ways = [
                Way("columns", f"{without},{key}={k + 1}", "to use it,"),
                Way("columns", without, "to leave it out"),
            ]
            table.ask(table.heading, f"{table.title(k)} may hold hemispheres", ways)
    return None


def _signed(table: Table, angles: Reals, axis: str, column: int) -> Reals:
    _, positive, negative = _HEMISPHERES[axis]
    letters = np.array([_letter(cell)[:2] for cell in table.body.column(column)])
    fits = (letters == negative) | ((letters == positive) & (angles >= 0)) | (angles == 0)
    for at in np.flatnonzero(~fits)[:1].tolist():
        row = table.body[at]
        table.refuse(
            row,
            f'"{row.cell(column)[:40]}" is no hemisphere for {axis} {angles[at]:g}; write {positive} or {negative}',
        )
    return np.where(letters == negative, -np.abs(angles), angles)


def _remark_on_possible_degrees(table: Table, axes: Columns, points: Reals2) -> None:
    sizes = np.abs(points).max(0)
    if len(axes) > 2 or sizes.min() > 90 or sizes.max() > 180:
        return
    x = axes["x"]
    y = axes["y"]
    as_x_and_y = bool(words.pairs_of(words.roles_of(table.headings)))
    if table.grid.own_headings or (as_x_and_y and x == y):
        return
    orders = [(y, x), (x, y)] if as_x_and_y else degree_orders(table, x, y)  # maps have the longitude as x
    orders = [(lat, lon) for lat, lon in orders if sizes[int(lat != x)] <= 90]
    if not orders:
        return
    flag = f"--columns lat={orders[0][0] + 1},lon={orders[0][1] + 1}"
    headings = [table.headings[x], table.headings[y]]
    is_fractional = (points != np.rint(points)).any()
    if as_x_and_y:
        # Plane coordinates mostly begin near 0, while a region of the globe lies far from it or spans both signs.
        is_remote = (np.abs(points).min(0) > np.ptp(points, axis=0)).any() or points[:, 0].min() < -20
        is_likely = is_remote and (is_fractional or "." in table.body[0].cell(x) or headings == ["X", "Y"])
    else:
        is_likely = all(headings) and not words.are_default(headings)
    if is_likely:
        titles = " and ".join(map(table.title, axes.values()))
        table.grid.cautions.append(
            f"{titles} are measured as a plane. If they hold degrees of latitude and longitude, say {flag}."
        )
    elif is_fractional:
        table.grid.notes.insert(1, f"if these are degrees, say {flag}")
