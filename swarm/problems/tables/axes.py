"""Decides which columns of a table are the coordinates, and whether they are degrees."""

from typing import NoReturn

from swarm.problems.tables import headings as words
from swarm.problems.tables.degrees import compass_of, is_angle, pair_of
from swarm.problems.tables.headings import Columns
from swarm.problems.tables.numbers import counts_up, is_number, rough_value, whole_numbers
from swarm.problems.tables.table import Table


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


def _headed(table: Table) -> Columns:
    headings = table.headings
    roles = words.roles_of(headings)
    if not (pairs := words.pairs_of(roles)):
        return {}
    if len(pairs) > 1:
        flags = (f"--columns {a}={roles[a] + 1},{b}={roles[b] + 1}" for a, b in pairs)
        table.refuse(table.heading, f"it has both x, y and latitude, longitude; say {' or '.join(flags)}")
    axes = [*pairs[0], "z"] if pairs[0][0] == "x" and "z" in roles else list(pairs[0])
    for axis in axes:
        if list(map(words.folded, headings)).count(words.folded(headings[roles[axis]])) > 1:
            table.refuse(table.heading, f"two columns are called {table.title(roles[axis])}; choose with --columns")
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
    table.refuse(table.body[0], f"{table.title(k)} holds two numbers; say which: --columns {' or '.join(flags)}")


def _unheaded(table: Table) -> Columns:
    """Two or three columns of numbers, perhaps after one that numbers the rows."""
    body, axes, roles = table.body, numeric_columns(table), words.roles_of(table.headings)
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
        table.refuse(
            table.heading, f"it has a column for {known[0]}, but no pair x, y or lat, lon; name them with --columns"
        )
    return dict(zip("xyz", axes, strict=False))


def _are_bare(cells: list[str]) -> bool:
    return all(cell.isdecimal() for cell in cells)


def _numbers_rows(cells: list[str]) -> bool:
    """Whether they count from 0 or 1, in any order."""
    numbers = whole_numbers(cells)
    return bool(numbers) and (len(cells) > 3 or _are_bare(cells)) and counts_up(list(map(str, sorted(numbers or []))))


def _refuse_columns(table: Table, numeric: list[int]) -> NoReturn:
    shape = (
        f"{len(table.body):,} rows with {len(numeric)} columns of numbers are no square matrix (is the file cut short?)"
    )
    ways = "for points, name the columns, as in --columns x=2,y=3"
    if len(numeric) == 3:
        a, b, c = (k + 1 for k in numeric)
        ways = f"say --columns name={a},x={b},y={c} or --columns x={a},y={b},z={c} or --layout edges"
    table.refuse(table.heading or table.body[0], f"{shape}; {ways}")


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
    flags = f"--columns lat={x + 1},lon={y + 1} or --columns lon={x + 1},lat={y + 1}"
    table.refuse(table.body[0], f"these are degrees, but nothing says which is the latitude; say {flags}")
