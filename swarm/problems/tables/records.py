"""Makes a grid of records, as JSON and Python hold them: lists, dicts and named points."""

import itertools
from collections.abc import Iterable, Mapping
from typing import Any

from agents.domains.labels import in_one_order
from swarm.io.errors import InputError
from swarm.io.limits import check_width
from swarm.problems.tables.grid import Grid, Rows, cell_of
from swarm.problems.tables.headings import ends_of, pairs_of, roles_of


def grid_of(headings: Iterable[Any] | None, rows: Iterable[Iterable[Any]], where: str) -> Grid:
    top = [] if headings is None else [(0, [str(title) for title in headings])]
    body = ((number, [cell_of(value) for value in row]) for number, row in enumerate(rows, 1))
    return Grid(where, Rows.of([*top, *body]), unit="row")


def is_list(value: Any) -> bool:
    return (
        isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping) and getattr(value, "ndim", 1) > 0
    )


def names_columns(keys: Iterable[Any]) -> bool:
    """Whether these are the headings of points or of edges."""
    headings = [str(key) for key in itertools.islice(keys, 1000)]
    return bool(pairs_of(roles_of(headings)) or ends_of(headings))


def from_records(records: list[Any], where: str) -> Grid:
    """A row for each dict, whose keys are the headings. A dict within one adds its own keys."""
    rows = [_flattened(record, where, number) for number, record in enumerate(records, 1)]
    headings = list(dict.fromkeys(key for row in rows for key in row))
    check_width(len(headings) * max(1, len(rows) // 2000), where)
    for number in (number for number, row in enumerate(rows, 1) if not any(map(cell_of, row.values()))):
        raise InputError(f"{where}: row {number}: it is empty")
    return grid_of(headings, ([row.get(key) for key in headings] for row in rows), where)


def _flattened(record: Any, where: str, number: int) -> dict[str, Any]:
    if not isinstance(record, Mapping):
        raise InputError(f"{where}: row {number}: the rows above have keys, and this one has none")
    flat: dict[str, Any] = {}
    for key, value in record.items():
        flat |= (
            {f"{key} {inner}": item for inner, item in value.items()}
            if isinstance(value, Mapping)
            else {str(key): value}
        )
    return flat


def from_mapping(mapping: Mapping[Any, Any], where: str) -> Grid:
    """Columns by heading, points or rows of costs by name, costs by two names, or costs by a pair of names."""
    keys, values = list(mapping), list(mapping.values())
    if len(keys) > 1 and all(hasattr(value, "loc") and set(value.index) == set(keys) for value in values):
        return _costs_by_name(mapping, keys, where)
    if values and all(isinstance(key, tuple) and len(key) == 2 and not is_list(mapping[key]) for key in keys):
        return grid_of(["from", "to", "cost"], ([*key, cost] for key, cost in mapping.items()), where)
    if values and all(isinstance(value, Mapping) for value in values):
        inner = list(dict.fromkeys(key for value in values for key in value))
        check_width(len(keys) * len(inner) // 2000, where)
        if names_columns(keys) and not set(keys) & set(inner):  # as pandas writes JSON
            return grid_of(["", *keys], ([key, *(value.get(key) for value in values)] for key in inner), where)
        if names_columns(inner) and not set(keys) & set(inner):
            return from_records([{"name": key, **value} for key, value in mapping.items()], where)
        return _costs_by_name(mapping, inner, where)
    if not values or not all(map(is_list, values)):
        raise InputError(f"{where}: expected a point for each name, or a list for each column")
    lists = [list(value) for value in in_one_order(values)]
    if names_columns(keys) and (
        len(keys) < 4 or len(lists[0]) > 3 or any(isinstance(item, str) for own in lists for item in own)
    ):
        if len(set(map(len, lists))) > 1:
            raise InputError(f"{where}: the columns {', '.join(map(str, keys))} differ in length")
        return grid_of(keys, zip(*lists, strict=True), where)
    width = len(lists[0])
    rows = ([key, *("NA" if cell is None else cell for cell in own)] for key, own in zip(keys, lists, strict=True))
    for key, own in zip(keys, lists, strict=True):
        if len(own) != width or not 2 <= width <= max(3, len(keys)):
            raise InputError(f'{where}: "{key}": each name needs 2 or 3 coordinates or a row of costs, and all as many')
    if width > 3:
        return grid_of(None, rows, where)
    grid = grid_of(["name", *"xyz"[:width]], rows, where)
    grid.own_headings = True
    return grid


def _costs_by_name(mapping: Mapping[Any, Any], inner: list[Any], where: str) -> Grid:
    if not set(map(str, mapping)) & set(map(str, inner)):
        raise InputError(f"{where}: its keys name neither coordinates, such as x and y, nor the same cities twice")
    if set(map(str, mapping)) == {"0", "1"} and len(inner) > 2:  # two numbered columns, as pandas writes JSON
        return grid_of(["", 0, 1], ([key, *(value.get(key) for value in mapping.values())] for key in inner), where)
    edges = ([start, end, cost] for start, costs in mapping.items() for end, cost in costs.items())
    return grid_of(["from", "to", "cost"], edges, where)
