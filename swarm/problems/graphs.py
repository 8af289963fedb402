"""Reads networkx's graphs and scipy's sparse matrices. Neither library is imported here."""

import math
from typing import Any

import numpy as np

from swarm.io.errors import InputError, suggest
from swarm.io.limits import LARGEST
from swarm.problems.costs import Found
from swarm.problems.quantities import is_duration, number_of
from swarm.problems.reading import Reading, id_of
from swarm.problems.roads import Roads
from swarm.problems.tables.headings import is_cost


def is_graph(thing: Any) -> bool:
    return hasattr(type(thing), "tocoo") or hasattr(type(thing), "is_directed")


def read_graph(graph: Any, reading: Reading) -> Found:
    found, two_way = _sparse(graph) if hasattr(graph, "tocoo") else _networkx(graph, reading)
    roads = found.content
    assert isinstance(roads, Roads)
    if not len(roads.ids):
        raise InputError(f"{found.where}: it is empty")
    for k in np.flatnonzero(~(roads.costs >= -LARGEST))[:1].tolist():
        road = f"from {roads.ids[roads.starts[k]]} to {roads.ids[roads.ends[k]]}"
        raise InputError(f"{found.where}: the edge {road} has no cost, or one that is no finite number")
    direction = reading.direction or ("two-way" if two_way else "one-way")
    found.notes.insert(0, f"{len(roads.costs):,} {direction} roads between {len(roads.ids):,} places")
    found.content = roads.both_ways() if direction == "two-way" else roads
    return found


def _sparse(matrix: Any) -> tuple[Found, bool]:
    """An entry that is not stored is a missing road. A triangle stands for both directions."""
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1] or matrix.dtype.kind == "c":
        raise InputError(f"the sparse matrix: must be square and real, not {matrix.dtype} of the shape {matrix.shape}")
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    starts, ends = entries.row.astype(np.int64), entries.col.astype(np.int64)
    roads = Roads(range(matrix.shape[0]), starts, ends, entries.data.astype(np.float64))
    return Found("the sparse matrix", "matrix", roads, []), bool((starts <= ends).all() or (starts >= ends).all())


def _networkx(graph: Any, reading: Reading) -> tuple[Found, bool]:
    ids = [id_of(node) for node in graph.nodes]
    if len(set(map(str, ids))) < len(ids):
        raise InputError("the graph: two nodes have the same name as text; relabel them")
    index, edges = {node: k for k, node in enumerate(graph.nodes)}, list(graph.edges(data=True))
    key = _cost_attribute(edges, reading.wanted_columns.get("cost"))
    values = [1 if key is None else own.get(key) for *_, own in edges]
    costs = [math.nan if cost is None else cost for cost in map(number_of, values)]
    for (start, end, _), value, cost in zip(edges, values, costs, strict=True):
        if value is not None and math.isnan(cost):
            raise InputError(f'the graph: the edge from {start} to {end} has the "{key}" {value!r:.40}; give a number')
    units = {is_duration(value) for value, cost in zip(values, costs, strict=True) if 0 < abs(cost) < math.inf}
    if len(units) > 1:
        raise InputError(f'the graph: "{key}" holds both durations and plain numbers; give all in one form')
    starts, ends = (np.array([index[edge[side]] for edge in edges], np.int64) for side in (0, 1))
    found = Found("the graph", "graph", Roads(ids, starts, ends, np.array(costs, np.float64)), [])
    if key is None:
        found.cautions.append("No edge has a weight, so each costs 1.")
    else:
        found.notes.append(f'costs from "{key}"' + (", in seconds" if True in units else ""))
        if not is_cost(str(key)) and "cost" not in reading.wanted_columns:
            found.cautions.append(f'No edge has a weight, so "{key}" is taken for the cost; columns="cost=…" chooses.')
    return found, not graph.is_directed()


def _cost_attribute(edges: list[Any], wanted: str | None) -> Any:
    """Return the attribute that holds the costs. One that is named like a cost is never passed over for its type."""
    keys = list(dict.fromkeys(key for *_, own in edges for key in own))
    if wanted is not None and wanted not in keys:
        raise InputError(f'the graph: no edge has a number called "{wanted}"; {suggest(wanted, map(str, keys))}')
    if wanted is not None or "weight" in keys:
        return wanted or "weight"
    named = [key for key in keys if is_cost(str(key))]
    numeric = [key for key in keys if any(_is_amount(own.get(key), key in named) for *_, own in edges)]
    if len(likely := [key for key in named if key in numeric] or named or numeric) > 1:
        choices = " or ".join(f'columns="cost={key}"' for key in likely[:4])
        raise InputError(f"the graph: several attributes may be the cost; say {choices}")
    return likely[0] if likely else None


def _is_amount(value: Any, text_counts: bool) -> bool:
    if isinstance(value, bool | np.bool_) or (isinstance(value, str) and not text_counts):
        return False
    return number_of(value) is not None
