"""`data` and `heuristic` of [problem], and the `points` of a domain."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest

import swarm
from swarm.problems.domains import DomainProblem

RANDOM = np.random.default_rng(5)
POINTS = RANDOM.random((20, 2))
COSTS = RANDOM.integers(1, 100, (20, 20)).astype(float)
MMAS = {"stop": {"cycles": 3}, "colony": [{"name": "c", "algorithm": "mmas"}]}


class Shifts(swarm.Domain):
    pheromone = "positions"

    def __init__(self, **more):
        super().__init__(4, Rate=2, hours=np.arange(4), **more)

    @staticmethod
    def cost(data, solution):
        return data.Rate * data.hours[solution[0]] + 1.0


def length_on(costs, order):
    return costs[order, np.roll(order, -1)].sum()


def test_a_file_and_set_replace_entries_by_their_own_letter_case(tmp_path):
    (tmp_path / "hours.txt").write_text("# each shift\n7\n5\n9\n8\n")
    (tmp_path / "s.toml").write_text('[Problem]\nsource = "shifts"\nData = { Rate = 3, hours = "hours.txt" }\n')
    scenario = swarm.Scenario.load(tmp_path / "s.toml", problem=Shifts(), cycles=5)
    assert scenario.problem.domain.data.hours.dtype == np.int64
    assert swarm.run(scenario).length == 16
    assert swarm.run(scenario, set={"problem.data.Rate": 0.5}).length == 3.5


def test_a_variant_leaves_its_original_as_it_was():
    original = Shifts()
    variant = original.with_data({"hours": [0.5, 1, 2, 3]}, heuristic=[1, 2, 3, 4])
    assert variant.data.hours.tolist() == [0.5, 1, 2, 3]
    assert variant.heuristic.tolist() == [[1, 2, 3, 4]] * 4
    assert original.content_hash() == Shifts().content_hash() != variant.content_hash()


@pytest.mark.parametrize(
    ("problem", "keys", "said"),
    [
        (Shifts(), {"data": {"rate": 1}}, 'no "rate"; its keys are Rate, hours'),
        (Shifts(), {"data": {"Rate": [1, 2]}}, r"data.Rate must be one number, not of the shape \(2,\)"),
        (Shifts(), {"data": {"hours": 3}}, r"shape \(4,\), not one number"),
        (Shifts(), {"data": {"hours": [1, 2, np.nan, 3]}}, "missing"),
        (Shifts(), {"data": {"hours": "nowhere.npy"}}, "data.hours: nowhere.npy"),
        (Shifts(), {"heuristic": [[1, 2], [3]]}, "heuristic: its rows differ"),
        (swarm.Qap(COSTS, COSTS), {"data": {"flows": COSTS * np.inf}}, "must be finite"),
        (POINTS, {"data": {"matrix": COSTS}}, "its keys are costs, points"),
        (POINTS, {"data": {"costs": COSTS[1:]}}, r"shape \(20, 20\)"),
        (POINTS, {"data": {"costs": COSTS * np.inf}}, "no tour exists"),
        (POINTS, {"heuristic": -COSTS}, "not negative"),
        (POINTS, {"data": {"costs": "<array 0123456789ab>"}}, "given in Python"),
    ],
)
def test_what_does_not_fit_is_refused(problem, keys, said):
    with pytest.raises(swarm.InputError, match=said):
        swarm.Scenario(MMAS, problem=problem, **keys)


@pytest.mark.parametrize("between", [",", ";", "\t", " "])
def test_other_costs_keep_the_points_and_drop_the_optimum(tmp_path, between):
    costs = RANDOM.integers(1, 100, (40, 40))
    np.savetxt(tmp_path / "costs.csv", costs, delimiter=between)
    result = swarm.run(MMAS | {"problem": {"source": "doughnut", "data": {"costs": tmp_path / "costs.csv"}}})
    assert result.length == length_on(costs, result.order)
    assert result.optimum is None
    assert (result.problem.positions == swarm.load_problem("doughnut").points).all()


def test_a_frame_is_matched_to_the_cities_by_its_labels():
    names = [f"stop {k}" for k in range(20)]
    frame = pd.DataFrame(COSTS, names, names).sample(frac=1, random_state=1)
    result = swarm.run(MMAS, problem=dict(zip(names, POINTS.tolist(), strict=True)), data={"costs": frame})
    assert result.length == length_on(COSTS, result.order)


def test_a_tsps_domain_takes_other_costs():
    domain = swarm.load_problem("uniform:20").domain.with_data({"costs": COSTS})
    assert (domain.metric, domain.layout.symmetric) == ("EXPLICIT", False)
    assert length_on(domain.data, np.arange(20)) == length_on(COSTS, np.arange(20))


@pytest.mark.parametrize("problem", [POINTS, swarm.Qap(COSTS, COSTS.T)], ids=["tsp", "qap"])
def test_ants_follow_a_heuristic(problem):
    wanted = np.roll(np.eye(20), 1, 1) + 1e-6
    result = swarm.run(MMAS, problem=problem, heuristic=wanted, set={"beta": 5})
    assert set((np.diff(result.order) % 20).tolist()) in ({1}, {19})


@pytest.mark.processes
def test_arrays_travel_in_the_problem_and_not_in_the_scenario(tmp_path):
    np.save(tmp_path / "eta.npy", 1 / COSTS.T)
    options = {"problem": POINTS, "metric": "euclidean", "data": {"costs": COSTS}, "heuristic": tmp_path / "eta.npy"}
    whole = swarm.run(MMAS, cycles=6, **options)
    assert len(swarm.Scenario(MMAS, **options).to_toml()) < 500
    swarm.run(MMAS, record=tmp_path / "run.db", workers=1, **options)
    (tmp_path / "eta.npy").unlink()
    assert swarm.resume(tmp_path / "run.db", cycles=6).digest == whole.digest
    restored = swarm.load(tmp_path / "run.db").scenario.changed(set={"problem.optimum": 1})
    assert restored.problem.content_hash() == whole.problem.content_hash()


def test_points_are_saved_and_drawn_as_a_path(tmp_path):
    placed = Shifts()
    placed.points = POINTS[:4].tolist()
    assert placed.content_hash() == Shifts().content_hash()
    for domain in (placed, Shifts(points=POINTS[:4])):
        assert (pickle.loads(pickle.dumps(DomainProblem.of(domain))).positions == POINTS[:4]).all()
    assert DomainProblem.of(Shifts(points=np.arange(4))).positions is None
    result = swarm.run(MMAS, problem=placed)
    legs = swarm.plot.tour(result).collections[0].get_segments()
    assert np.array_equal([leg[0] for leg in legs] + [legs[-1][1]], POINTS[result.order])
    swarm.write_result(tmp_path / "path.geojson", result)
    line = json.loads((tmp_path / "path.geojson").read_text())["features"][0]["geometry"]
    assert line["coordinates"] == POINTS[result.order].tolist()


def test_calling_problem_makes_a_tsp_and_so_does_extending_it():
    class Own(swarm.Problem):
        pass

    for kind in (swarm.Problem, Own):
        assert (
            kind("square", "euclidean", "abcd", points=np.array([[0.0, 0], [0, 1], [1, 1], [1, 0]])).length(range(4))
            == 4
        )
    assert isinstance(DomainProblem.of(Shifts()), swarm.Problem)
