"""Costs of any numeric type, missing values, labels and tuple nodes, as Python's libraries have them."""

import datetime
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import swarm
from swarm.problems.arrays import from_matrix, from_points

COSTS = np.array([[0, 5, 7, 2], [6, 0, 3, 9], [8, 4, 0, 1], [2, 9, 4, 0]])
NAMES = list("abcd")
FRAME = pd.DataFrame(COSTS, NAMES, NAMES)
KINDS = {
    "decimal": Decimal,
    "fraction": Fraction,
    "float32": np.float32,
    "text": str,
    "timedelta": lambda cost: datetime.timedelta(seconds=cost),
    "pandas": lambda cost: pd.Timedelta(seconds=cost),
    "numpy": lambda cost: np.timedelta64(1000 * cost, "ms"),
}


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_a_cost_may_be_of_any_numeric_type(kind):
    edges = [(a, b, kind(int(cost))) for (a, b), cost in np.ndenumerate(COSTS) if a != b]
    rows = [[kind(cost) for cost in row] for row in COSTS.tolist()]
    graphs = [nx.DiGraph([(a, b, {"lanes": 2, key: cost}) for a, b, cost in edges]) for key in ("weight", "length")]
    for given in (*graphs, rows, pd.DataFrame(rows), {(a, b): cost for a, b, cost in edges}):
        assert from_matrix(given).matrix.tolist() == COSTS.tolist()
    assert from_points(pd.DataFrame(edges, columns=["from", "to", "cost"])).matrix.tolist() == COSTS.tolist()


@pytest.mark.parametrize(
    ("weights", "words"),
    [(["12 km", "3 km"], "from 0 to 1 has the \"weight\" '12 km'"), ([datetime.timedelta(1), 3], "both durations")],
)
def test_a_weight_that_is_no_number_is_not_passed_over(weights, words):
    with pytest.raises(swarm.InputError, match=words):
        from_matrix(nx.Graph([(k, k + 1, {"weight": weight, "lanes": 2}) for k, weight in enumerate(weights)]))


@pytest.mark.parametrize(
    "given",
    [
        FRAME.astype("Int64").mask(FRAME == 9),
        FRAME.astype("Float64").mask(FRAME == 9)[list("dcba")],
        FRAME.astype(object).mask(FRAME == 9, pd.NA),
        FRAME.astype("Int64").mask(FRAME == 9).to_numpy(dtype=object).tolist(),
        FRAME.astype("Int64").mask(FRAME == 9).T.to_dict(),
        FRAME.mask(FRAME == 9).apply(pd.to_timedelta, unit="s"),
        np.where(COSTS == 9, np.timedelta64("NaT", "s"), COSTS.astype("m8[s]")).astype("m8[ns]"),
    ],
)
def test_a_missing_value_is_a_missing_road(given):
    assert from_matrix(given).matrix.tolist() == np.where(COSTS == 9, np.inf, COSTS).tolist()


def test_series_are_matched_by_their_labels():
    points = from_points({"x": FRAME["a"], "y": FRAME["b"].sort_values()}).points
    assert points.tolist() == COSTS[:, :2].tolist()
    rows = {name: FRAME.loc[name].sort_values() for name in NAMES}
    for given in (rows, list(rows.values())):
        problem = from_matrix(given)
        order = [NAMES.index(city) if isinstance(city, str) else city for city in problem.ids]
        assert problem.matrix.tolist() == COSTS[np.ix_(order, order)].tolist()


def test_the_frames_of_a_qap_are_matched_by_their_labels():
    distances = pd.DataFrame(COSTS.T * 2, list("wxyz"), list("wxyz"))
    qap = swarm.Qap(FRAME[list("cadb")].astype("Int64"), distances[list("zyxw")].map(Decimal))
    assert qap.data.flows.tolist() == COSTS.tolist()
    assert qap.data.distances.tolist() == (COSTS.T * 2).tolist()
    with pytest.raises(swarm.InputError, match="flows.*'d' labels a row, but no column"):
        swarm.solve(flows=FRAME.rename(columns={"d": "e"}), distances=distances)


def test_a_domains_data_are_matched_by_their_labels():
    class Priced(swarm.Domain):
        @staticmethod
        def cost(data, solution):
            return data.prices[solution[0]]

    domain = Priced(4, weights=FRAME["a"], prices=FRAME["b"].sort_values(), between=FRAME[list("dcba")])
    assert domain.data.prices.tolist() == COSTS[:, 1].tolist()
    assert domain.data.between.tolist() == COSTS.tolist()


def test_nodes_that_are_tuples_name_stops_and_ends():
    grid = nx.grid_2d_graph(4, 5)
    corners = [(0, 0), (0, 4), (3, 4), (3, 0)]
    assert swarm.solve(grid, stops=set(corners)).length == 14
    assert swarm.solve(grid, stops=grid.subgraph(corners).nodes).length == 14
    result = swarm.solve(grid, stops=corners, start=(0, 4), end=(0, 0), fixed_edges=[[(0, 4), (3, 4)]])
    assert (result.tour, result.length) == (["(0, 4)", "(3, 4)", "(3, 0)", "(0, 0)"], 10)
    assert swarm.solve(grid, stops=corners, initial=corners).length == 14
