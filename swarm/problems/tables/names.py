"""Finds the column that names the cities, and reads it."""

import re
from collections.abc import Callable, Iterable, Sequence

from swarm.problems.problem import CityId
from swarm.problems.tables.grid import Row, Uncomputed
from swarm.problems.tables.headings import is_blank, is_identifier, is_quantity, roles_of, tidied
from swarm.problems.tables.numbers import counts_up, fault_of, is_number, whole_numbers
from swarm.problems.tables.table import Table

_ID = re.compile(r"(0|[1-9][0-9]{0,14})(\.0)?")


def naming_column(table: Table, used: Iterable[int]) -> int | None:
    """A column headed as names or ids; else the first text without repeats; else whole numbers without repeats."""
    body, headings, roles = table.body, table.headings, roles_of(table.headings)
    free = sorted(set(range(body.width)) - set(used))

    def distinct(k: int) -> bool:
        sample = table.sample(k)
        return len(set(sample) - {""}) == len(sample) and len(set(body.column(k)) - {""}) == len(body)

    if headed := [roles[key] for key in ("name", "id") if roles.get(key) in free and any(table.sample(roles[key]))]:
        # Where a town is repeated, a column before it, or another that is headed as names, may tell the stops apart.
        others = [k for k in free if k < headed[0] or is_identifier(headings[k])]
        others = [k for k in others if not is_number(body[0].cell(k))]
        return next(filter(distinct, headed + others), headed[0])
    texts = [k for k in free if not is_number(body[0].cell(k)) and not isinstance(body[0].cell(k), Uncomputed)]
    first = next(k for k in range(body.width) if any(table.sample(k)))
    numbered = [
        k
        for k in free
        if whole_numbers(table.sample(k))
        and not is_quantity(headings[k])
        and (
            is_identifier(headings[k])
            or counts_up(table.sample(k))
            or (k == first and (table.heading or not table.reading.columns))
        )
    ]
    numbered.sort(key=lambda k: is_blank(headings[k]))  # an id of the user's comes before pandas' index
    found = next(filter(distinct, texts + numbered), None)
    if found is None and not table.heading and not table.reading.columns:  # so that a repeated name is refused
        return next((k for k in texts if k < min(used) and all(table.sample(k))), None)
    return found


def as_ids(names: list[str]) -> list[CityId]:
    """Numbers if every name is one, and they differ as numbers too."""
    if all(map(_ID.fullmatch, names)):
        numbers: list[CityId] = [int(name.removesuffix(".0")) for name in names]
        if "." not in "".join(names) or len(set(numbers)) == len(numbers):
            return numbers
    return list(names)


def _are_tidy(text: str) -> bool:
    return text.isascii() and text.isprintable() and "  " not in text and "'" not in text


def ids_of(table: Table, cells: list[str], row_of: Callable[[int], Row]) -> Sequence[CityId]:
    """The cities' ids from their cells. Refuses one that is empty or repeated."""
    if Uncomputed in map(type, cells):
        at = list(map(type, cells)).index(Uncomputed)
        table.refuse(row_of(at), fault_of(cells[at], 0, ".", 0))
    names = list(map(str, cells)) if _are_tidy("".join(cells)) else list(map(tidied, cells))
    if len(distinct := set(names)) < len(names) or "" in distinct:
        seen: dict[str, int] = {}
        for at, name in enumerate(names):
            if not name:
                table.refuse(row_of(at), "the city has no name")
            if seen.setdefault(name, at) != at:
                cause = f'"{name}" is also on {table.grid.unit} {row_of(seen[name]).line}'
                table.refuse(row_of(at), f"{cause}; remove the city there or here, or give it another name")
    del distinct
    return as_ids(names)
