"""Finds where a table's body begins, and what the rows above it are: titles, a count, headings and units."""

import re

from swarm.problems.reading import Reading
from swarm.problems.tables.axes import column_ways
from swarm.problems.tables.comments import unmarked_row, without_comments
from swarm.problems.tables.degrees import pair_of
from swarm.problems.tables.grid import Grid, Row, Rows, Uncomputed
from swarm.problems.tables.headings import ends_of, folded, is_identifier, pairs_of, roles_of
from swarm.problems.tables.numbers import CLOCK, counts_up, fault_of, is_absent, is_number, whole_numbers
from swarm.problems.tables.table import Table
from swarm.problems.ways_out import either

_UNIT = re.compile(r"[\[(].*[\])]|°|[kmc]?m|mi|min|ft|deg(rees)?", re.IGNORECASE)
_COUNT = re.compile(
    r"(?:(?:n|count|cities|points|nodes) ?[:=] ?)?([0-9]{1,9})(?: (?:cities|points|nodes))?", re.IGNORECASE
)


def outline(grid: Grid, reading: Reading) -> Table:
    rows, comments = without_comments(grid, reading)
    top = rows.head(60)
    if not top:
        grid.ask(None, "it holds nothing but comments", either("comments", "keep"), "add a row for each city")
    heading_at, start = _locate(top, grid, reading)
    table = Table(grid, reading, None if heading_at is None else top[heading_at], rows.between(start))
    if table.heading:
        _leave_out_units_and_repeats(table, table.heading)
    if not table.body:
        grid.refuse(table.heading, "no city follows the headings")
    if table.heading is None and reading.header != "no":
        table.heading = _commented_heading([row for row in comments if row.line < table.body[0].line], table)
    titles = top[: start if heading_at is None else heading_at]
    table.counts = _counts(titles, table)
    if table.counts is None and _counts_edges(table.body):
        table.counts, table.body = table.body[0], table.body.between(1)
    explained = {row.line for row in (table.heading, table.counts) if row}
    grid.leave_out("the title", [row.line for row in titles if row.line not in explained])
    grid.leave_out("the comment", [row.line for row in comments if row.line not in explained])
    return table


def _locate(top: list[Row], grid: Grid, reading: Reading) -> tuple[int | None, int]:
    """The places of the heading, if there is one, and of the body's first row."""
    if reading.header != "no" and (known := _known_heading(top, reading)) is not None:
        return known, known + 1
    start = next((at for at in range(len(top)) if _begins_body(top[at:], grid)), None)
    if start is None:
        for row in top[1:]:
            if clock := CLOCK.search(" ".join(row.cells)[:2000]):
                grid.refuse(row, fault_of(clock[0], 0, ".", 0))
        grid.refuse(None, "found neither TSPLIB's keywords nor a table: no line has two numbers")
    if reading.header == "no":
        return None, start
    worded = [at for at in range(start) if sum(not is_absent(cell) for cell in top[at].cells) > 1]
    worded = worded[:-1] if len(worded) > 1 and _holds_units(top[worded[-1]]) else worded
    worded = worded or [at for at in range(start)[-1:] if len(top[at].cells) == len(top[start].cells)]
    if _numbers_columns(top[start:]):
        return start, start + 1
    if worded and _spans(top[worded[-1]], top[start:], grid):
        return worded[-1], worded[-1] + 1
    if reading.header == "yes":
        return start, start + 1
    widths = [len(row.cells) for row in top[max(start - 1, 0) : start + 3]]
    triangle = start and widths in ([1, 2, 3], [1, 2, 3, 4])  # its first row is one cell, and so like a title
    triangle = triangle and is_number(top[start - 1].cells[0]) == is_number(top[start].cells[0])
    return None, start - bool(triangle or (start and widths == [1, 2] and top[start - 1].cells == ["0"]))


def _known_heading(top: list[Row], reading: Reading) -> int | None:
    """The row that has the names in --columns, or that names coordinates or the ends of edges."""
    if named := {folded(value) for value in reading.wanted_columns.values() if not value.isdecimal()}:
        best = max(range(len(top)), key=lambda at: len(named & set(map(folded, top[at].cells))))
        if named & set(map(folded, top[best].cells)):
            return best
    found = None
    for at, row in enumerate(top):
        numbers = sum(map(is_number, row.cells[:50]))
        if found is not None and numbers:
            break
        if numbers < len(row.cells[:50]) - 1 and _names_columns(row, top[at + 1 : at + 4]):
            found = at
    return found


def _names_columns(row: Row, below: list[Row]) -> bool:
    roles = roles_of(row.cells)
    for first, second in pairs_of(roles):
        if roles[first] == roles[second]:
            return any(pair_of(other.cell(roles[first])) for other in below)
        # In an edge list, "x,y,5" is a row like the others.
        return not any(map(is_number, row.cells)) or any(is_number(other.cell(roles[first])) for other in below)
    return bool(ends_of(row.cells)) and not any(map(is_number, row.cells))


def _begins_body(rows: list[Row], grid: Grid) -> bool:
    cells = rows[0].cells[:1000]
    numbers = sum(is_number(cell) or isinstance(cell, Uncomputed) for cell in cells)
    if numbers > 1 or any(map(pair_of, cells)):
        return True
    if sum(map(bool, cells)) < 2:
        return bool(numbers and len(cells) > 1 and len(rows) > 1 and is_number(rows[1].cell(0)))  # a blank diagonal
    if not numbers:
        return all(map(is_absent, cells[1:]))
    below = rows[1:4]
    before_heading = any(len(row.cells) >= len(cells) and not any(map(is_number, row.cells)) for row in below[:-1])
    sentence = grid.delimiter == " " and below and abs(len(cells) - len(below[0].cells)) > 1
    sentence = sentence or (
        grid.delimiter == " " and not any(map(is_number, cells[:2])) and below and is_number(below[0].cell(0))
    )
    return not before_heading and not sentence


def _numbers_columns(rows: list[Row]) -> bool:
    """Whether the first row is 0, 1, … after the corner above an index, as pandas writes it."""
    side = max(0, next((k for k, cell in enumerate(rows[0].cells) if is_number(cell)), 0) - 1)
    corner, *others = rows[0].cells[side:]
    if (
        len(rows) < 2
        or len(others) < 2
        or is_number(corner)
        or any(rows[0].cells[:side])
        or not counts_up(others, (0,))
    ):
        return False
    index = [row.cell(side) for row in rows[1:]]
    headed = (corner.isalpha() and is_identifier(corner)) or (all(map(is_number, index)) and not is_absent(corner))
    return all(index) and (not corner or headed)


def _spans(heading: Row, body: list[Row], grid: Grid) -> bool:
    """Whether a row of words is as wide as the body, and so no title. R leaves out the heading of row names."""
    widths = sorted(len(row.cells) for row in body)
    if any(map(is_identifier, heading.cells)) and len(heading.cells) > 2 and grid.delimiter != " ":
        return True
    if grid.delimiter == " ":
        firsts = [row.cells[0] for row in body]
        row_names = is_number(body[0].cells[-1]) and (
            grid.quotes_first or not is_number(firsts[0]) or counts_up(firsts)
        )
        return widths[0] - row_names <= len(heading.cells) <= widths[-1] + 1
    last = max((k for k, cell in enumerate(body[0].cells) if is_number(cell)), default=0)
    return len(heading.cells) >= min(last + 1, widths[0] - 1)


def _holds_units(row: Row) -> bool:
    return not any(is_number(cell) or pair_of(cell) for cell in row.cells) and any(
        _UNIT.fullmatch(cell) for cell in row.cells
    )


def _leave_out_units_and_repeats(table: Table, heading: Row) -> None:
    body = table.body
    named_rows = len(body) > 1 and any(not is_number(cell) and not is_absent(cell) for cell in body[1].cells)
    dashes = body and (named_rows or pairs_of(roles_of(heading.cells))) and set(body[0].cells) <= {"", "-"}
    if body and (dashes or _holds_units(body[0])):
        table.grid.leave_out("the units", [body[0].line])
        body = body.between(1)
    worded = not any(map(is_number, heading.cells))
    repeats = (
        [at for at in body.starting_with((heading.cells[0],)) if body[at].cells == heading.cells] if worded else []
    )
    table.grid.leave_out("the repeated headings", [body[at].line for at in repeats])
    table.body = body.without(repeats)


def _commented_heading(comments: list[Row], table: Table) -> Row | None:
    """A comment such as "# lat lon", as numpy writes it. Its words may be separated otherwise than the cells."""
    width = int(table.body.widths.min())
    for row in map(unmarked_row, reversed(comments[-20:])):
        words = re.findall(r"[^\s,;|]+", re.sub(r"[(\[].*?[)\]]", "", " ".join(row.cells).rpartition(":")[2][:2000]))
        for cells in (row.cells, words):
            known = _names_columns(Row(row.line, cells), table.body.head(3))
            alike = cells is row.cells and table.grid.delimiter != " " and len(cells) == width > 1
            if (alike or (known and width - 1 <= len(cells) <= width)) and not any(map(is_number, cells)):
                return Row(row.line, cells)
        if pairs_of(roles_of(words))[:1] == [("lat", "lon")] and not table.reading.columns:
            cause = "this comment speaks of latitude and longitude, but does not fit the columns"
            table.ask(row, cause, column_ways(table), "remove it, or give the table headings")
    return None


def _counts(titles: list[Row], table: Table) -> Row | None:
    for row in titles:
        if counted := _COUNT.fullmatch(" ".join(filter(None, row.cells))):
            is_year = table.heading and 1900 <= int(counted[1]) <= 2100 and len(table.body) < 1000
            return None if is_year else Row(row.line, [counted[1]])
    return None


def _counts_edges(rows: Rows) -> bool:
    """Whether the first row gives the numbers of places and of edges, above rows of three cells."""
    return len(rows) > 3 and rows.widths[0] == 2 and (rows.widths[1:] == 3).all() and bool(whole_numbers(rows[0].cells))
