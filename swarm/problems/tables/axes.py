"""Decides which columns of a table are the coordinates, and whether they are degrees."""

import itertools
import operator
from typing import NoReturn

from swarm.problems.tables import headings as words
from swarm.problems.tables.degrees import compass_of, is_angle, pair_of
from swarm.problems.tables.grid import Duration
from swarm.problems.tables.headings import Columns
from swarm.problems.tables.numbers import counts_up, is_absent, is_number, rough_value, whole_numbers
from swarm.problems.tables.table import Table
from swarm.problems.ways_out import Way, either

_HEAD_THEM = "head the columns x, y or lat, lon or from, to, cost; a matrix needs as many rows as columns"


def find_axes(table: Table) -> Columns:
    """The columns of x, y and perhaps z, or of lat and lon, in the order in which a shared cell holds them."""
    given = {key: k for key, k in table.given_columns().items() if key in ("x", "y", "z", "lat", "lon")}
    if given:
        return given
    axes = _headed(table) or _in_one_cell(table) or _unheaded(table)
    return _as_degrees(table, axes) if "x" in axes and "z" not in axes else axes


def numeric_columns(table: Table) -> list[int]:
    rows = table.body.head()
    return [
        k
        for k in range(table.body.width)
        if 2 * sum(is_number(row.cell(k)) for row in rows) >= max(len(rows), 1) + (len(rows) > 2)
    ]


def index_column(table: Table, numeric: list[int]) -> int | None:
    """The first of the `numeric` columns, if it has no heading while the others have, as the index of pandas or R."""
    headings = table.headings
    unheaded = (
        table.heading and numeric and words.is_blank(headings[numeric[0]]) and all(headings[k] for k in numeric[1:])
    )
    return numeric[0] if unheaded and whole_numbers(table.sample(numeric[0])) else None


def named_ends(table: Table) -> Columns:
    """Return two neighbouring columns of text that name the same places, as "from" and "to"; or nothing."""
    if table.grid.delimiter == " " and table.body.widths.min() < table.body.width:
        return {}  # names of several words
    first = table.body[0]
    texts = [k for k, cell in enumerate(first.cells[:6]) if cell and not is_number(cell)]
    for k in (k for k in texts if k + 1 in texts and not {k, k + 1} & set(numeric_columns(table))):
        pairs = [(a, b) for a, b in zip(table.body.column(k), table.body.column(k + 1), strict=True) if a != b]
        starts = {a for a, _ in pairs}
        ends = {b for _, b in pairs}
        shared = {place for place in starts & ends if not is_absent(place)}
        if shared and len(pairs) > len(table.body) / 3 and 3 * len(shared) >= min(len(starts), len(ends)):
            return {"from": k, "to": k + 1}
    return {}


def _headed(table: Table) -> Columns:
    headings = table.headings
    roles = words.roles_of(headings)
    if not (pairs := words.pairs_of(roles)):
        return {}
    if len(pairs) > 1:
        ways = [Way("columns", f"{a}={roles[a] + 1},{b}={roles[b] + 1}") for a, b in pairs]
        table.ask(table.heading, "it has both x, y and latitude, longitude", ways)
    axes = [*pairs[0], "z"] if pairs[0][0] == "x" and "z" in roles else list(pairs[0])
    for axis in axes:
        if list(map(words.folded, headings)).count(words.folded(headings[roles[axis]])) > 1:
            table.refuse(table.heading, f"two columns are called {table.title(roles[axis])}; rename one")
    if roles[axes[0]] == roles[axes[1]] and not words.latitude_first(headings[roles[axes[0]]]):
        axes.reverse()
    return {axis: roles[axis] for axis in axes}


def _in_one_cell(table: Table) -> Columns:
    paired = [k for k in range(table.body.width) if pair_of(table.body[0].cell(k))]
    if not paired:
        return {}
    k, heading = paired[0], table.headings[paired[0]]
    pairs = [pair for pair in map(pair_of, table.sample(k)) if pair]
    sizes = [max(abs(rough_value(pair[side]) or 0) for pair in pairs) for side in (0, 1)]
    in_words = words.words_of(heading)
    if len(paired) == 1 and len(numeric_columns(table)) < 3:
        if any(map(is_angle, pairs[0])) or max(sizes) > 360 or min(sizes) > 90 or in_words in (["x", "y"], ["xy"]):
            return {"x": k, "y": k}
        if words.is_map_position(heading) and sizes[0] <= 90 and table.body[0].cell(k)[0] not in "Pp[":
            swap = f"say --columns lon={k + 1},lat={k + 1} for the other order, or x={k + 1},y={k + 1} for a plane"
            table.grid.cautions.append(f"{table.title(k)} is taken for latitude, then longitude; {swap}.")
            return {"lat": k, "lon": k}
    flags = (f"{a}={k + 1},{b}={k + 1}" for a, b in [("lat", "lon"), ("lon", "lat"), ("x", "y")])
    table.ask(table.body[0], f"{table.title(k)} holds two numbers", either("columns", *flags))


def _unheaded(table: Table) -> Columns:
    """Two or three columns of numbers, perhaps after one that numbers the rows."""
    body, axes, roles = table.body, numeric_columns(table), words.roles_of(table.headings)
    axes = [k for k in axes if not isinstance(body[0].cell(k), Duration)]
    indexed = index_column(table, axes) is not None and len(axes) > 2
    axes = axes[indexed:]
    named = table.heading and not words.are_default([table.headings[k] for k in axes])
    firsts = whole_numbers(table.sample(axes[0])) if len(axes) > 2 else None
    if firsts and ((named and words.is_identifier(table.headings[axes[0]])) or _numbers_rows(body.column(axes[0]))):
        if indexed and not named and len(body) > 2:
            _refuse_columns(table, axes)
        axes, firsts = axes[1:], None
    if len(axes) != 2 and (len(axes) != 3 or named or (firsts and not indexed and _are_bare(table.sample(axes[0])))):
        _refuse_columns(table, axes)
    if known := [key for key, k in roles.items() if k in axes and named]:
        cause = f"it has a column for {known[0]}, but no pair x, y or lat, lon"
        table.ask(table.heading, cause, column_ways(table), _HEAD_THEM)
    if named and all(words.is_cost(table.headings[k]) for k in axes):
        _refuse_columns(table, axes)
    return dict(zip("xyz", axes, strict=False))


def _are_bare(cells: list[str]) -> bool:
    return all(cell.isdecimal() for cell in cells)


def _numbers_rows(cells: list[str]) -> bool:
    """Whether they count from 0 or 1, in any order."""
    numbers = whole_numbers(cells)
    return bool(numbers) and (len(cells) > 3 or _are_bare(cells)) and counts_up(list(map(str, sorted(numbers or []))))


def _refuse_columns(table: Table, numeric: list[int]) -> NoReturn:
    columns = "1 column" if len(numeric) == 1 else f"{len(numeric)} columns"
    cause = f"it has {columns} of numbers, and no headings that name coordinates or the ends of edges"
    table.ask(table.heading or table.body[0], cause, column_ways(table), _HEAD_THEM)


def column_ways(table: Table) -> list[Way]:
    """Return the values of --columns that the headings and the first rows leave possible, the likeliest first."""
    headings = table.headings
    numeric = numeric_columns(table)[:20]
    free = [k for k in numeric if not words.is_quantity(headings[k]) and not words.is_identifier(headings[k])]
    if len(free) > 2 and _numbers_rows(table.body.column(free[0])):
        free = free[1:]
    hints = {words.resembled(headings[k]): k for k in reversed(free)}
    if {"latitude", "longitude"} <= hints.keys():
        return [Way("columns", f"lat={hints['latitude'] + 1},lon={hints['longitude'] + 1}")]
    if {"north", "east"} <= hints.keys():
        pairs = [(hints["east"], hints["north"])]
    else:
        pairs = list(itertools.pairwise(free))
        fractional = [pair for pair in pairs if not any(whole_numbers(table.sample(k)) for k in pair)]
        pairs = (fractional or pairs)[:2]
    if any(map(words.is_cost, headings)):
        pairs = [pair for pair in pairs if not _number_places(table, *pair)]
    values = []
    for x, y in pairs:
        values.append(f"x={x + 1},y={y + 1}")
        if not whole_numbers(table.sample(x)) and not whole_numbers(table.sample(y)):
            values += [f"lat={lat + 1},lon={lon + 1}" for lat, lon in degree_orders(table, x, y)]
    if len(free) == 3 and "north" not in hints:
        values.append("x={},y={},z={}".format(*(k + 1 for k in free)))
    ends = [k for k in range(min(table.body.width, 20)) if k not in numeric or whole_numbers(table.sample(k))]
    for start, end in itertools.pairwise(ends[:3]):
        if (start in numeric) == (end in numeric) and not any(words.is_quantity(headings[k]) for k in (start, end)):
            values += [f"from={start + 1},to={end + 1},cost={k + 1}" for k in numeric if end < k <= end + 2]
    return either("columns", *values)


def _number_places(table: Table, start: int, end: int) -> bool:
    """Return whether two columns repeat the same few whole numbers, as the ends of edges do."""
    starts = whole_numbers(table.body.column(start))
    ends = whole_numbers(table.body.column(end))
    return bool(starts and ends and len({*starts, *ends}) < len(starts) and not any(map(operator.eq, starts, ends)))


def degree_orders(table: Table, x: int, y: int) -> list[tuple[int, int]]:
    """Return each way to take two columns for latitude and longitude that their headings do not speak against."""
    first, second = (words.resembled(table.headings[k]) for k in (x, y))
    if first in ("latitude", "north") or second in ("longitude", "east"):
        return [(x, y)]
    if first or second:
        return [(y, x)]
    return [(x, y), (y, x)]


def _as_degrees(table: Table, axes: Columns) -> Columns:
    """Turns x and y into lat and lon if the cells, a hemisphere beside them or the headings show degrees."""
    x, y = axes["x"], axes["y"]
    if x == y:
        sides = [list(side) for side in zip(*filter(None, map(pair_of, table.sample(x))), strict=True)]
    else:
        sides = [table.sample(x), table.sample(y)]
    marked = any(is_angle(cell) for side in sides for cell in side)
    letters = [set(map(compass_of, side)) - {""} if marked else set() for side in sides]
    beside = [set(table.sample(k + 1)) for k in (x, y)]
    if not marked and any(beside[k] <= {"N", "S"} and beside[1 - k] <= {"E", "W"} for k in (0, 1)):
        marked, letters = True, beside
    if not marked and not all(words.in_degrees(table.headings[k]) for k in (x, y)):
        return axes
    north = [bool(letters[k] & {"N", "S"} or letters[1 - k] & {"E", "W"}) for k in (0, 1)]
    if north[0] != north[1]:
        return {"lat": x, "lon": y} if north[0] else {"lon": x, "lat": y}
    ways = either("columns", f"lat={x + 1},lon={y + 1}", f"lon={x + 1},lat={y + 1}")
    table.ask(table.body[0], "these are degrees, but nothing says which is the latitude", ways)
