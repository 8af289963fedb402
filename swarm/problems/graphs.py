"""Reads networkx's graphs and scipy's sparse matrices. Neither library is imported here."""

import math
from numbers import Real
from typing import Any

import numpy as np

from swarm.io.errors import InputError, suggest
from swarm.io.limits import LARGEST
from swarm.problems.costs import Found
from swarm.problems.reading import Reading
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
    ids = [int(node) if isinstance(node, int | np.integer) else str(node) for node in graph.nodes]
    if len(set(map(str, ids))) < len(ids):
        raise InputError("the graph: two nodes have the same name as text; relabel them")
    index, edges = {node: k for k, node in enumerate(graph.nodes)}, list(graph.edges(data=True))
    key = _cost_attribute(edges, reading.wanted_columns.get("cost"))
    costs = [1 if key is None else own[key] if isinstance(own.get(key), Real) else math.nan for *_, own in edges]
    starts, ends = (np.array([index[edge[side]] for edge in edges], np.int64) for side in (0, 1))
    found = Found("the graph", "graph", Roads(ids, starts, ends, np.array(costs, np.float64)), [])
    if key is None:
        found.cautions.append("No edge has a weight, so each costs 1.")
    else:
        found.notes.append(f'costs from "{key}"')
    return found, not graph.is_directed()


def _cost_attribute(edges: list[Any], wanted: str | None) -> Any:
    keys = list(dict.fromkeys(key for *_, own in edges for key, value in own.items() if isinstance(value, Real)))
    if wanted is not None and wanted not in keys:
        raise InputError(f'the graph: no edge has a number called "{wanted}"; {suggest(wanted, map(str, keys))}')
    if wanted is not None or "weight" in keys:
        return wanted or "weight"
    if len(likely := [key for key in keys if is_cost(str(key))] or keys) > 1:
        choices = " or ".join(f'columns="cost={key}"' for key in likely[:4])
        raise InputError(f"the graph: several attributes may be the cost; say {choices}")
    return likely[0] if likely else None
