"""Random problems, written by real writers under random options, are read back exactly or refused."""

import csv
import io
from typing import NamedTuple

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest

import swarm

NAMES = [
    "Köln",
    "New York",
    "Gate 14",
    "'s-Hertogenbosch",
    "St. John's",
    'The "Mill"',
    "Bonn, Hbf",
    "a;b",
    "Ulm",
    "Rye",
]
NAMES += ["Aix", "Pau", "Évry", "12 Main St", "Ely"]


class Written(NamedTuple):
    content: bytes
    data: np.ndarray
    ids: list | None  # None where the file has none
    default: bool  # the writer's options were left alone


def pick(random, *choices):
    return choices[random.integers(len(choices))]


def options_of(random, **choices):
    """None of them, or some."""
    default = random.random() < 0.35
    return {key: pick(random, *values) for key, values in choices.items() if not default and random.random() < 0.4}


def numbers(random, shape):
    values = random.uniform(*pick(random, (0, 1), (-80, 80), (0, 1e3), (0, 1e6)), shape)
    return pick(random, values, values.round(2), (values * 50).astype(np.int64) + 2)


def problem_of(random):
    """Points or costs, and names or none."""
    cities = int(random.integers(4, 15))
    data = numbers(random, (cities, 2))
    if random.random() < 0.5:
        data = np.abs(numbers(random, (cities, cities))) + 1
        data = pick(random, data, np.minimum(data, data.T))
        np.fill_diagonal(data, 0)
    ids = pick(random, None, random.permutation(NAMES)[:cities].tolist(), (100 + random.permutation(cities)).tolist())
    return data, ids


def frame_of(random, data, ids):
    headings = pick(random, None, ["x", "y"], ["X (m)", "Y (m)"], ["a", "b"]) if data.shape[1] == 2 else ids
    return pd.DataFrame(data, ids, headings)


def pandas_csv(random):
    data, ids = problem_of(random)
    options = options_of(
        random,
        sep=";\t| ",
        index=[False],
        header=[False],
        decimal=",",
        quoting=[csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC],
        float_format=["%.17e"],
        index_label=["name", "id", False],
        lineterminator=["\r\n"],
    )
    labelled = options.get("index", True) or (data.shape[1] > 2 and options.get("header", True))
    content = frame_of(random, data, ids).to_csv(**options).encode()
    return Written(content, data, (ids or list(range(len(data)))) if labelled else None, not options)


def pandas_other(random):
    data, ids = problem_of(random)
    data, out = data.round(6), io.BytesIO()
    if random.random() < 0.3:
        frame_of(random, data, ids).to_excel(out, **(options := options_of(random, startrow=[2], startcol=[1])))
    else:
        frame = pd.DataFrame(data, ids, ["x", "y"] if data.shape[1] == 2 else ids)
        options = options_of(random, orient=["split", "index"]) if data.shape[1] == 2 else {"orient": "split"}
        frame.to_json(out, **options)
    return Written(out.getvalue(), data, ids or list(range(len(data))), not options)


def numpy_file(random):
    data, out, options = problem_of(random)[0], io.BytesIO(), {}
    if random.random() < 0.3:
        np.save(out, pick(random, data, np.asfortranarray(data)))
    else:
        options = options_of(
            random, delimiter=",;\t", fmt=["%s", "%25.17g"], header=["x y", "my cities"], footer=["end"]
        )
        np.savetxt(out, data, **options)
    return Written(out.getvalue(), data, None, not options)


def rows_of(random):
    data, ids = problem_of(random)
    ids = ids if ids and isinstance(ids[0], str) else None
    rows = [[name, *row] for name, row in zip(ids, data.tolist(), strict=True)] if ids else data.tolist()
    heading = (["name"] if ids else []) + ["x", "y"] if data.shape[1] == 2 else ids and ["", *ids]
    return [heading] * bool(heading and random.random() < 0.6) + rows, data, ids


def csv_module(random):
    (rows, data, ids), out = rows_of(random), io.StringIO()
    options = options_of(random, delimiter=";\t| ", quoting=[csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC])
    csv.writer(out, **options).writerows(rows)
    return Written(out.getvalue().encode(), data, ids, not options)


def workbook(random):
    (rows, data, ids), book, out = rows_of(random), openpyxl.Workbook(), io.BytesIO()
    options = options_of(random, above=[[["Stops of 2024"], []], [[]]], left=[[None]])
    for row in [*options.get("above", []), *rows]:
        book.active.append(options.get("left", []) + [round(c, 6) if isinstance(c, float) else c for c in row])
    book.save(out)
    return Written(out.getvalue(), np.array([[round(c, 6) for c in row] for row in data.tolist()]), ids, not options)


def networkx_file(random):
    cities, directed = int(random.integers(4, 9)), random.random() < 0.3
    data = np.abs(numbers(random, (cities, cities))) + 1.0
    data = data if directed else np.minimum(data, data.T)
    if not directed and random.random() < 0.5:
        data[0, 2] = data[2, 0] = np.inf
    np.fill_diagonal(data, 0)
    ids = pick(random, list(range(cities)), list(range(1, cities + 1)), list("pqrstklm"[:cities]))
    graph, out = nx.DiGraph() if directed else nx.Graph(), io.BytesIO()
    graph.add_nodes_from(ids)
    graph.add_weighted_edges_from(
        (ids[a], ids[b], float(cost)) for (a, b), cost in np.ndenumerate(data) if 0 < cost < np.inf
    )
    options = options_of(random, delimiter=",;\t")
    write = pick(random, nx.write_edgelist, nx.write_weighted_edgelist, None)
    if write:
        write(graph, out, **options)
    else:
        nx.to_pandas_edgelist(graph).to_csv(out, **(options := options_of(random, index=[False], sep=";")))
    return Written(out.getvalue(), data, ids, not options)


WRITERS = [pandas_csv, pandas_other, numpy_file, csv_module, workbook, networkx_file]


def check(writer, seed, saved):
    """Whether it was read."""
    written = writer(np.random.default_rng(seed))
    try:
        problem = swarm.load_problem(saved(written.content))
    except swarm.InputError:
        if written.default:
            raise
        return False
    ids = written.ids or list(range(1, len(written.data) + 1))
    assert sorted(map(str, problem.ids)) == sorted(map(str, ids)), (seed, written.content)
    order = list(map(problem.index, ids))
    data = problem.points[order] if problem.matrix is None else problem.matrix[np.ix_(order, order)]
    assert data.tolist() == written.data.tolist(), (seed, written.content)
    return True


@pytest.mark.parametrize("writer", WRITERS, ids=lambda writer: writer.__name__)
@pytest.mark.slow
def test_what_a_writer_saves_is_read_back_exactly_or_refused(writer, saved):
    assert sum(check(writer, seed, saved) for seed in range(150)) > 120


def test_encodings_separators_and_line_ends_change_nothing(saved):
    for seed in range(100):
        random = np.random.default_rng(seed)
        (rows, data, ids), out = rows_of(random), io.StringIO()
        ends = pick(random, "\n", "\r\n", "\r")
        csv.writer(out, delimiter=pick(random, *",;\t|"), lineterminator=ends).writerows(rows)
        encoding = pick(random, "utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
        problem = swarm.load_problem(saved(out.getvalue().encode(encoding)))
        assert (problem.data.tolist(), list(problem.ids)) == (data.tolist(), ids or list(range(1, len(data) + 1)))
