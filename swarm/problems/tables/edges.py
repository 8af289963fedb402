"""Reads a table that has a row for each road: where it starts, where it ends, and what it costs."""

import unicodedata

import numpy as np

from agents.arrays import Reals
from swarm.io.limits import LARGEST
from swarm.problems.roads import Roads
from swarm.problems.tables import headings as words
from swarm.problems.tables.alignment import check_alignment
from swarm.problems.tables.axes import column_ways, index_column, named_ends, numeric_columns
from swarm.problems.tables.headings import Columns
from swarm.problems.tables.names import as_ids
from swarm.problems.tables.numbers import is_absent, is_number, values_of, whole_numbers
from swarm.problems.tables.table import Table
from swarm.problems.ways_out import Way, either


def _three_columns(table: Table) -> list[int]:
    index = index_column(table, numeric_columns(table))
    columns = [k for k in range(table.body.width) if any(table.sample(k))]
    return [k for k in columns if k != index or len(columns) == 3]


def may_be_edges(table: Table) -> bool:
    """Whether, without telling headings, two columns name the places of one network."""
    if named_ends(table) and numeric_columns(table):
        return True
    if table.body.width > 5 or len(columns := _three_columns(table)) != 3 or columns[2] not in numeric_columns(table):
        return False
    first = table.body.head()[-1]
    if not is_number(first.cell(columns[1])):
        return not set(table.body.column(columns[0])).isdisjoint(table.body.column(columns[1]))
    if not all(whole_numbers(table.sample(k)) for k in columns[:2]):
        return False
    starts, ends = (whole_numbers(table.body.column(k)) for k in columns[:2])
    if not starts or not ends or len(starts) < 2:
        return False
    places, numbers = np.unique([starts, ends], return_inverse=True)
    a, b = numbers.reshape(2, -1)
    loops = values_of(table.body.column(columns[2]), ".")[a == b] if (a == b).any() else np.zeros(0)
    if loops.any() or len(np.unique(a * len(places) + b)) < len(a):
        return False
    everywhere_twice = np.bincount(numbers.ravel()).min() > 1
    if len(set(starts)) == len(starts):  # as ids would be
        return bool(
            (everywhere_twice or (b == a + 1).all()) and Roads(places.tolist(), a, b, np.ones(len(a))).connected()
        )
    numbered = places[0] < 2 and places[-1] - places[0] == len(places) - 1
    return bool((everywhere_twice or numbered) and Roads(places.tolist(), a, b, np.ones(len(a))).connected())


def read_edges(table: Table) -> Roads:
    _leave_out_default_heading(table)
    columns, body, grid = _columns(table), table.body, table.grid
    check_alignment(table, list(columns.values()))
    names = [[words.tidied(cell) for cell in body.column(columns[end])] for end in ("from", "to")]
    for side in (side for side in names if "" in side):
        table.refuse(body[side.index("")], "the edge lacks one of its ends")
    places = list(dict.fromkeys(name for pair in zip(*names, strict=True) for name in pair))
    _remark_on_spellings(table, places)
    ids = as_ids(places)
    order = sorted(range(len(ids)), key=ids.__getitem__) if isinstance(ids[0], int) else range(len(ids))
    index = {places[old]: new for new, old in enumerate(order)}
    starts, ends = (np.array([index[name] for name in side], np.int64) for side in names)
    roads = Roads([ids[old] for old in order], starts, ends, _costs(table, columns["cost"]))
    if repeated := roads.repeated():
        grid.cautions.append(f"The road {repeated} is listed with several costs; the lowest is taken.")
    direction = table.reading.direction or _direction(table, roads)
    sources = ", ".join(f'"{key}" from {table.title(k)}' for key, k in columns.items())
    grid.notes.insert(0, f"{len(body):,} {direction} roads between {len(ids):,} places; {sources}")
    table.note_unused(columns.values())
    return roads.both_ways() if direction == "two-way" else roads


def _remark_on_spellings(table: Table, places: list[str]) -> None:
    seen: dict[str, str] = {}
    for place in places:
        if (twin := seen.setdefault(unicodedata.normalize("NFKC", place).casefold().rstrip("."), place)) != place:
            table.grid.cautions.append(
                f'"{twin}" and "{place}" are taken for two places. If they are one, mend the name.'
            )
            return


def _leave_out_default_heading(table: Table) -> None:
    """0, 1, 2 are the headings that pandas writes, but may also be an edge."""
    if table.heading or table.reading.header or len(table.body) < 2 or table.body[0].cells != ["0", "1", "2"]:
        return
    first, *others = table.body.head()
    if not any(is_number(row.cell(0)) for row in others):
        table.heading, table.body = first, table.body.between(1)
    elif all("." in row.cell(2) for row in others) or any(row.cells[:2] == ["0", "1"] for row in others):
        table.ask(first, '"0, 1, 2" may be an edge, or the headings that pandas writes', either("header", "no", "yes"))


def _columns(table: Table) -> Columns:
    given = table.given_columns()
    columns = {key: given[key] for key in ("from", "to") if key in given} or words.ends_of(table.headings)
    columns = columns or named_ends(table)
    if not columns:
        if len(three := _three_columns(table)) != 3:
            ways = [way for way in column_ways(table) if way.value.startswith("from=")]
            table.ask(table.body[0], "it is unclear which columns hold the edges", ways, "head them from, to and cost")
        columns = {"from": three[0], "to": three[1]}
    if "cost" in given:
        return columns | {"cost": given["cost"]}
    numeric = [k for k in range(table.body.width) if k not in columns.values() and any(map(is_number, table.sample(k)))]
    numeric = [k for k in numeric if k != index_column(table, numeric_columns(table))]
    costs = [k for k in numeric if words.is_cost(table.headings[k])] or numeric
    if not costs:
        for k in set(range(table.body.width)) - set(columns.values()):
            if words.is_cost(table.headings[k]):
                table.refuse_cell(table.body[0], table.body[0].cell(k), k, ".")
        table.refuse(table.heading, "the edges have no column of costs")
    if len(costs) > 1:
        said = f"{table.reading.columns}," if table.reading.columns else ""
        names = [table.headings[k] if table.headings[k].isidentifier() else k + 1 for k in costs]
        ways = [Way("columns", f"{said}cost={name}") for name in names]
        if (
            not said
            and not words.ends_of(table.headings)
            and len(set(table.body.column(columns["from"]))) == len(table.body)
        ):
            ways.append(Way("layout", "points", "if each row is a city"))
        table.ask(table.heading, "several columns may be the cost", ways)
    return columns | {"cost": costs[0]}


def _costs(table: Table, column: int) -> Reals:
    body, cells = table.body, table.body.column(column)
    mark = table.decimal_mark([cells], lambda _, at: body[at])
    costs = values_of(cells, mark)
    for at in np.flatnonzero(~(costs >= -LARGEST)).tolist():
        cut_short = body.written[at] <= column and table.grid.delimiter
        if cut_short or not (is_absent(cells[at]) or cells[at].lower() == str(table.reading.no_road).lower()):
            table.refuse_cell(body[at], cells[at], column, mark)
        costs[at] = np.inf
    table.note_durations((row, [row.cell(column)]) for row in body)
    return costs


def _direction(table: Table, roads: Roads) -> str:
    """A list that has no road twice holds each for both directions; one that has them all twice holds each for one."""
    listed, returning, unequal = roads.returns()
    if returning == listed:
        return "one-way"
    if not returning:
        complete = 2 * listed == len(roads.ids) * (len(roads.ids) - 1)
        if not complete and roads.connected(one_way=True):
            table.grid.cautions.append(
                "Each road is taken to run both ways. If they are one-way, say --direction one-way."
            )
        return "two-way"
    if not unequal:
        ways = either("direction", "one-way", "two-way")
        table.ask(None, "some roads are listed in both directions and others in one", ways)
    table.grid.cautions.append(
        "A road that is listed in one direction only is taken to be one-way; --direction two-way adds the way back."
    )
    return "one-way"
