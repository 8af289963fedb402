"""What `solve` takes in Python, huge costs, shortest paths, and maps as output."""

import collections
import csv
import itertools
import json
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.spatial.distance import pdist, squareform

import swarm
from swarm.problems.arrays import from_matrix, from_points

POINTS = [[0.0, 1.0], [3.0, 5.0], [9.0, 2.0], [4.0, -2.0]]
COSTS = np.array([[0, 1, 9, 4], [2, 0, 3, 8], [7, 5, 0, 6], [1.5, 9, 2, 0]])
Place = collections.namedtuple("Place", "lon lat")


def shortest(costs):
    tours = ((0, *rest) for rest in itertools.permutations(range(1, len(costs))))
    return min(sum(costs[a][b] for a, b in itertools.pairwise([*tour, 0])) for tour in tours)


@pytest.mark.parametrize(
    ("given", "ids"),
    [
        (lambda: (iter(point) for point in POINTS), range(4)),
        (lambda: zip(*np.transpose(POINTS), strict=True), range(4)),
        (lambda: dict(enumerate(POINTS)).values(), range(4)),
        (lambda: dict(zip("abcd", POINTS, strict=True)), "abcd"),
        (lambda: dict(zip("wxyz", POINTS, strict=True)), "wxyz"),
        (lambda: {name: {"y": y, "x": x} for name, (x, y) in zip("abcd", POINTS, strict=True)}, "abcd"),
        (lambda: [{"y": y, "x": x} for x, y in POINTS], range(4)),
        (lambda: [(name, *point) for name, point in zip("abcd", POINTS, strict=True)], "abcd"),
        (lambda: pd.DataFrame(POINTS, columns=["x", "y"]).to_dict("list"), range(4)),
        (lambda: pd.DataFrame(POINTS, columns=["x", "y"])[["y", "x"]].to_records(index=False), range(4)),
    ],
)
def test_points_come_in_any_iterable(given, ids):
    problem = from_points(given())
    assert (list(problem.ids), problem.points.tolist()) == (list(ids), POINTS)


def test_named_tuples_are_read_by_their_fields():
    problem = from_points([Place(*point) for point in POINTS])
    assert (problem.metric, problem.points[:, ::-1].tolist()) == ("great-circle", POINTS)


@pytest.mark.parametrize(
    "given",
    [
        lambda: pd.DataFrame(COSTS, range(4), list("0123"))[list("2031")],
        lambda: [{key: row[key] for key in (3, 1, 0, 2)} for row in COSTS],
        lambda: {a: {b: COSTS[a, b] for b in (3, 1, 0, 2) if a != b} for a in range(4)},
        lambda: dict(np.ndenumerate(COSTS)),
        lambda: map(iter, COSTS),
        lambda: sparse.csr_array(COSTS),
        lambda: nx.from_numpy_array(COSTS, create_using=nx.DiGraph),
    ],
)
def test_costs_are_matched_by_their_labels(given):
    problem = from_matrix(given())
    assert (list(problem.ids), problem.matrix.tolist()) == ([0, 1, 2, 3], COSTS.tolist())


def test_a_triangle_stands_for_both_directions():
    full = squareform(pdist(POINTS))
    for given in (pdist(POINTS), sparse.coo_matrix(np.triu(full)), nx.from_numpy_array(full)):
        assert (from_matrix(given).matrix == full).all()
        assert swarm.solve(given).length == pytest.approx(shortest(full))


def test_a_mask_means_no_road():
    assert np.isinf(from_matrix(np.ma.masked_equal(COSTS, 9)).matrix).tolist() == (COSTS == 9).tolist()


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"matrix": pd.DataFrame(COSTS, list("abcd"), list("dcbe"))}, "'a' labels a row, but no column"),
        ({"problem": np.ma.masked_equal(POINTS, 9)}, r"points\[2\]\[0\] is masked"),
        ({"problem": itertools.repeat((1, 2))}, "the limit is 1,000,000"),
        ({"problem": [{1, 2}, {3, 4}]}, "a set, which has no order"),
        ({"problem": np.array(POINTS) * 1j}, "complex"),
        ({"matrix": [1, 2, 3, 4]}, "pdist"),
        ({"problem": nx.Graph([(0, 1, {"km": 1, "time": 2})])}, 'columns="cost=km" or columns="cost=time"'),
        ({"matrix": -COSTS, "shortest_paths": True}, "no negative cost"),
        ({"matrix": COSTS, "stops": [0, 1], "start": 2}, '"2" is not among the stops'),
    ],
)
def test_what_is_unclear_is_refused(given, words):
    with pytest.raises(swarm.InputError, match=words):
        swarm.solve(**given)


def test_three_rows_with_a_zero_diagonal_get_a_remark(caplog):
    swarm.solve([[0, 1, 2], [1, 0, 3], [2, 3, 0]], layout="points")
    assert not caplog.text
    assert swarm.solve([[0, 1, 2], [1, 0, 3], [2, 3, 0]]).problem.points is not None
    assert "For costs, write matrix=" in caplog.text


@pytest.mark.parametrize("huge", [10**15, 10**18, 2**63 - 1, 1e30, sys.float_info.max])
@pytest.mark.parametrize("scale", [1, 0.001, -1])
def test_a_huge_cost_leaves_the_small_ones_exact(huge, scale, caplog):
    random = np.random.default_rng(0)
    for _ in range(5):
        costs = (random.integers(2, 99, (7, 7)) * scale).astype(object)
        costs[(random.random((7, 7)) < 0.4) & (np.roll(np.eye(7), 1, 1) == 0)] = huge
        costs[0, 3] = huge
        assert swarm.solve(matrix=costs.tolist()).length == pytest.approx(shortest(costs), abs=1e-9)
    assert not caplog.text


@pytest.mark.slow
def test_the_colonies_see_small_costs_beside_huge_ones():
    costs = np.random.default_rng(0).integers(1, 99, (40, 40)).astype(float)
    costs[costs > 70] = np.inf
    plain, huge = (swarm.solve(matrix=np.minimum(costs, top), cycles=30) for top in (np.inf, 1e18))
    assert huge.length <= 1.05 * plain.length


def test_a_rounded_answer_is_said_to_be_one(caplog):
    swarm.solve(matrix=10.0 ** np.random.default_rng(0).uniform(0, 20, (9, 9)))
    assert "the search rounds them" in caplog.text
    forced = [[0, 1, 1e18, 2e18], [2, 0, 3e18, 1e18], [1e18, 1e18, 0, 3], [1e18, 1e18, 1, 0]]
    assert swarm.solve(matrix=forced).length == 2 * 10**18 + 2
    assert "need not be the shortest" in caplog.text


@pytest.mark.parametrize("directed", [False, True])
def test_shortest_paths_equal_brute_force_and_the_walk_is_on_the_roads(directed):
    random, graph = np.random.default_rng(1), nx.convert_node_labels_to_integers(nx.grid_2d_graph(5, 6))
    graph = graph.to_directed() if directed else graph
    for *_, own in graph.edges(data=True):
        own["weight"] = round(random.uniform(0, 3), 1)
    stops, apart = [0, 4, 13, 17, 22, 29], dict(nx.all_pairs_dijkstra_path_length(graph))
    result = swarm.solve(graph, stops=stops, start=13)
    assert result.length == pytest.approx(shortest([[apart[a][b] for b in stops] for a in stops]))
    assert nx.path_weight(graph, result.walk, "weight") == pytest.approx(result.length)
    assert (sorted(result.tour), result.walk[0], result.walk[-1]) == (stops, 13, 13)


def test_a_walk_is_printed_written_recorded_and_resumed(command, tmp_path):
    (tmp_path / "roads.csv").write_text("from,to,km\nhub,a,1\nhub,b,2\nb,c,3\nhub,far,50\n")
    assert "--shortest-paths" in command("solve", "roads.csv").stderr
    assert (
        "Walk: a → hub → b → c → b → hub → a"
        in command("solve", "roads.csv", "--stops", "a,c", encoding="utf-8").stdout
    )
    command("solve", "roads.csv", "--shortest-paths", "--workers", 1, "--record", "run.db", "--output", "out.csv")
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert (rows[-1]["total"], sum(len(row["via"].split(" → ")) for row in rows if row["via"])) == ("112", 3)
    assert len(json.loads(command("resume", "run.db", "--cycles", 2, "--json").stdout)["walk"]) == 9


def test_a_leg_across_the_180th_meridian_is_cut_there(tmp_path):
    result = swarm.solve({"name": ["a", "b"], "lat": [10, 20], "lon": [170, -170]}, open=True)
    swarm.write_result(tmp_path / "out.geojson", result)
    line = json.loads((tmp_path / "out.geojson").read_text())["features"][0]["geometry"]
    assert line == {"type": "MultiLineString", "coordinates": [[[170, 10], [180, 15]], [[-180, 15], [-170, 20]]]}


@pytest.mark.parametrize("ending", ["csv", "gpx", "geojson"])
def test_degrees_and_minutes_are_written_as_decimal_degrees_and_read_back(saved, tmp_path, ending):
    result = swarm.solve(saved("EDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 16.30 96.45\n2 -20.15 94.06\n3 1 2\n"))
    swarm.write_result(tmp_path / f"out.{ending}", result)
    back = swarm.load_problem(tmp_path / f"out.{ending}")
    assert (list(back.ids), back.points.tolist()) == ([1, 2, 3], [[16.5, 96.75], [-20.25, 94.1], [1, 2]])
