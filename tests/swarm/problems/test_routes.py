"""Route options and awkward numbers, against brute force."""

import itertools
import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import swarm
from agents.presets import PRESETS
from swarm.problems.arrays import from_matrix, from_points
from swarm.scenario.solver import solving_tables

NUMBERS = {
    "unit square": lambda random, n: from_points(random.random((n, 2))),
    "duplicates": lambda random, n: from_points(random.integers(0, 2, (n, 2))),
    "one spot": lambda random, n: from_points(np.ones((n, 2))),
    "a line": lambda random, n: from_points(random.random((n, 1)) * [1, 2]),
    "fractions": lambda random, n: from_matrix(random.random((n, n)) * 1e-3),
    "huge": lambda random, n: from_matrix(random.integers(0, 10**13, (n, n))),
    "negative": lambda random, n: from_matrix(random.integers(-50, 20, (n, n))),
    "missing": lambda random, n: from_matrix(
        np.where(random.random((n, n)) < 0.3, np.inf, random.random((n, n)) - 0.2)
    ),
}


@st.composite
def tasks(draw, sizes=(1, 2, 3, 4, 5, 6, 7, 8)):
    """A problem, and route options that the order `hidden` satisfies."""
    cities, random = draw(st.sampled_from(sizes)), np.random.default_rng(draw(st.integers(0, 10**6)))
    problem, hidden = NUMBERS[draw(st.sampled_from(list(NUMBERS)))](random, cities), random.permutation(cities).tolist()
    offered = {"start": hidden[0], "end": hidden[-1], "open": True, "initial": hidden}
    offered["fixed_edges"] = [hidden[k : k + 2] for k in range(cities - 1) if random.random() < 0.3]
    return problem, {key: value for key, value in offered.items() if random.random() < 0.4}


def length_of(problem, options, order):
    """Infinite unless the order is a route with these options."""
    is_open = options.get("open") or "end" in options
    steps = list(itertools.pairwise([*order, *order[: not is_open]]))
    has = {*steps, *((b, a) for a, b in steps if problem.symmetric)}
    if order[0] != options.get("start", order[0]) or order[-1] != options.get("end", order[-1]):
        return math.inf
    if sorted(order) != list(range(problem.cities)) or not has >= set(map(tuple, options.get("fixed_edges", []))):
        return math.inf
    cost = (lambda a, b: math.dist(*problem.points[[a, b]])) if problem.matrix is None else problem.matrix.item
    return math.fsum(cost(a, b) for a, b in steps if a != b)


def attempt(problem, options, **more):
    """The length, once the route is known to be valid; infinite where swarm says that it has none."""
    try:
        result = swarm.solve(problem, **options, **more)
    except (swarm.InputError, swarm.RunFailed) as error:
        if not str(error).startswith("no tour"):
            raise
        return math.inf
    assert result.length == pytest.approx(length_of(problem, options, result.tour), rel=1e-12, abs=1e-12)
    return result.length


@settings(max_examples=200)
@given(tasks())
@pytest.mark.slow
def test_solve_equals_brute_force(task):
    problem, options = task
    best = min(length_of(problem, options, order) for order in itertools.permutations(range(problem.cities)))
    assert attempt(problem, options) == pytest.approx(best, rel=1e-11, abs=1e-11)


@pytest.mark.parametrize("algorithm", PRESETS)
@settings(max_examples=25)
@given(tasks((1, 2, 3, 5, 8, 20)), st.sampled_from([{}, {"alpha": 900, "beta": 900}, {"alpha": 0, "beta": 0}]))
@pytest.mark.slow
def test_every_algorithm_gives_a_valid_route_no_worse_than_the_initial_one(algorithm, task, powers):
    problem, options = task
    length = attempt(problem, options, algorithm=algorithm, cycles=3, set=powers | {"ants": 4})
    assert math.isfinite(length) or not np.isfinite(problem.data).all()
    if "initial" in options:
        assert length <= length_of(problem, options, options["initial"]) + 1e-9


@settings(max_examples=25)
@given(tasks((10, 14)), st.sampled_from(["lk", "3-opt"]))
@pytest.mark.slow
def test_the_colonies_of_solve_reach_the_exact_answer(task, search):
    problem, options = task
    tables = solving_tables(swarm.load_problem("uniform:50"), None)
    many = {key: tables[key] for key in ("defaults", "colony", "link")} | {
        "colony.colony.count": 8,
        "local_search": search,
    }
    assert attempt(problem, options, cycles=15, set=many) == pytest.approx(
        attempt(problem, options), rel=1e-9, abs=1e-9
    )


@pytest.mark.parametrize("algorithm", [None, "mmas"])
def test_routes_hold_where_distances_are_computed_on_demand(tmp_path, algorithm):
    problem = from_points(np.random.default_rng(0).random((3100, 2)))
    options = {"start": 7, "end": 9, "fixed_edges": [[1, 2], [2, 3]]}
    few = {"ants": 2} | ({} if algorithm else {"colony.colony.count": 2})
    length = attempt(problem, options, algorithm=algorithm, cycles=2, set=few, record=tmp_path / "run.db")
    recording = swarm.load(tmp_path / "run.db")
    assert recording.series("best").min() == pytest.approx(length)
    assert recording.tour()[[0, -1]].tolist() == [7, 9]
    assert len(np.unique(swarm.measure(recording, "origins")["from"])) == 3099


def test_a_target_counts_in_the_users_own_lengths():
    costs = np.random.default_rng(0).integers(-90, 9, (30, 30))
    result = swarm.solve(matrix=costs, open=True, algorithm="mmas", target=-2000)
    assert (result.stopped_by, result.length <= -2000) == ("target", True)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"start": 99}, 'start: uniform:20 has no city "99"'),
        ({"fixed_edges": [[1, 2], [1, 3], [1, 4]]}, "branch or close a loop at 1"),
        ({"fixed_edges": [[1, 2], [2, 3], [3, 1]]}, "branch or close a loop"),
        ({"initial": [1, 2, 3]}, "leaves out 4"),
        ({"initial": list(range(1, 21)), "start": 1, "end": 5}, "does not run from the start to the end"),
        ({"set": {"candidates": 0}, "algorithm": "mmas", "problem": "uniform:900000"}, "GB"),
    ],
)
def test_what_cannot_be_is_refused(options, words):
    with pytest.raises(swarm.InputError, match=words):
        swarm.solve(**{"problem": "uniform:20"} | options)


def test_names_go_from_standard_input_to_every_output_and_back(command, tmp_path):
    table = "name,lat,lon\nKöln,50.94,6.96\nBonn,50.73,7.1\n=Aachen,50.78,6.08\nEssen,51.45,7.01\n"
    for name in ("out.csv", "out.json", "out.geojson", "out.tour"):
        done = command("solve", "-", "--start", "Bonn", "--open", "--output", name, input=table, encoding="utf-8")
        assert "4 points, great-circle km" in done.stderr
    result = json.loads((tmp_path / "out.json").read_text(encoding="utf-8"))
    assert (result["tour"], round(result["length"])) == (["Bonn", "Köln", "Essen", "=Aachen"], 181)
    line = json.loads((tmp_path / "out.geojson").read_text(encoding="utf-8"))["features"][0]["geometry"]
    assert (line["coordinates"][0], len(line["coordinates"])) == ([7.1, 50.73], 4)
    last = (tmp_path / "out.csv").read_text(encoding="utf-8").splitlines()[-1].split(",")
    assert (last[1], float(last[-1])) == ("'=Aachen", pytest.approx(result["length"]))
    (tmp_path / "in.csv").write_text(table, encoding="utf-8")
    for name in ("out.csv", "out.json", "out.tour"):
        assert swarm.read_tour(tmp_path / name, swarm.load_problem(tmp_path / "in.csv")) == result_order(result)
    assert command("solve", "in.csv", "--output", "in.csv").returncode == 2


def result_order(result):
    return [["Köln", "Bonn", "=Aachen", "Essen"].index(name) for name in result["tour"]]
