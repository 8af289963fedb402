import re

import pytest

import swarm
from swarm.io.bundled import bundled
from tests.making import scenario

GOOD = bundled()["ring-and-hub"].read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('to = "hub"', 'to = "hubb"', 'link 2: no colony "hubb"; did you mean "hub"?'),
        ("evaporation =", "evaporaton =", 'defaults: unknown key "evaporaton"; did you mean "evaporation"?'),
        ("evaporation = 0.35", "rho = 0.35", 'did you mean "evaporation"?'),
        ("evaporation = 0.35", "evaporation = 35", "evaporation must be at least 0 and at most 1, not 35"),
        ("ants = 101", 'ants = "101"', 'ants must be a whole number, not "101"; leave out the quotes'),
        ("alpha = 1.5", "alpha = nan", "alpha must be a finite number"),
        ('"ant-system"', '"ant-sistem"', 'no algorithm "ant-sistem"; did you mean "ant-system"?'),
        ('pattern = "ring"', 'pattern = "rnig"', 'link 1: pattern cannot be "rnig"; did you mean "ring"?'),
        ('pattern = "ring"', 'pattern = "hypercube"', "link 1: a hypercube needs 2, 4, 8, 16, … colonies, not 5"),
        ("count = 5", "cuont = 5", 'colony "ring": unknown key "cuont"; did you mean "count"?'),
        ('name = "hub"', 'name = "ring"', 'the name "ring" is already taken'),
        ("weight = 0.2", "", 'link 2: the key "weight" is missing'),
        ('to = "hub"', 'to = "ring"', "link 2: link 1 already carries the trail"),
        ("[stop]", "[stpo]", 'unknown key "stpo"; did you mean "stop"?'),
        ("cycles = 600", "cycles = 0", "stop: cycles must be at least 1"),
        ("cycles = 600", 'target = "optimum"', "the optimum of uniform:100 is unknown"),
        ("cycles = 600", "cycles = ", "not valid TOML"),
        ('"uniform:100"', '"eil1001"', 'did you mean "eil101"?'),
    ],
)
def test_a_fault_names_the_file_the_place_and_a_way_out(tmp_path, old, new, message):
    assert old in GOOD
    (tmp_path / "ring.toml").write_text(GOOD.replace(old, new), encoding="utf-8")
    with pytest.raises(swarm.InputError, match=f"ring.toml: .*{re.escape(message)}"):
        swarm.Scenario.load(tmp_path / "ring.toml")


@pytest.mark.parametrize(
    ("pattern", "heard_by_first", "total"),
    [("all", 7, 56), ("ring", 1, 8), ("chain", 0, 7), ("torus", 3, 24), ("hypercube", 3, 24), ("random", 1, 8)],
)
def test_patterns(pattern, heard_by_first, total):
    link = {"from": "c", "to": "c", "pattern": pattern, "weight": 1}
    links = scenario(links=[link], colonies=[{"name": "c", "count": 8}]).plan.links
    assert (sum(link.target == "c-1" for link in links), len(links)) == (heard_by_first, total)


def test_set_changes_every_colony_a_group_or_one_member():
    changes = {"beta": 3, "colony.ring.beta": 4, "colony.ring-2.beta": 5, "link.2.weight": 0.5}
    plan = swarm.Scenario.load("ring-and-hub", set=changes).plan
    assert [settings.beta for settings in plan.colonies.values()] == [4, 5, 4, 4, 4, 3]
    assert plan.links[-1].weight == 0.5
    colonies = swarm.Scenario.load("doughnut", set={"insensitivity": 7}).plan.colonies
    assert {settings.insensitivity for settings in colonies.values()} == {7}
    with pytest.raises(swarm.InputError, match='--set colony.hubb.beta: no colony "hubb"'):
        swarm.Scenario.load("ring-and-hub", set={"colony.hubb.beta": 1})


def test_limits_given_as_options_replace_the_scenarios():
    assert swarm.Scenario.load("doughnut", seconds=1).stop.cycles is None
    assert swarm.Scenario.load("doughnut", target=1).stop.cycles == 240


def test_a_problems_path_is_relative_to_the_scenario(tmp_path):
    (tmp_path / "p.tsp").write_text("DIMENSION: 2\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 1 1\n")
    (tmp_path / "s.toml").write_text('[problem]\nsource = "p.tsp"\nmetric = "euclidean"')
    assert swarm.run(tmp_path / "s.toml", cycles=1).length == pytest.approx(8**0.5)


@pytest.mark.parametrize("name", bundled())
def test_bundled_scenarios_run_without_any_download(name, monkeypatch):
    monkeypatch.delenv("SWARM_DATA", raising=False)
    result = swarm.run(name, cycles=2)
    assert sorted(result.order) == list(range(result.problem.cities))


def test_a_changed_scenario_keeps_the_problem_that_it_was_given(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "square.csv").write_text("x,y\n0,0\n0,3\n4,3\n4,0\n2,0\n")
    points = [(0, 0), (0, 3), (4, 3), (4, 0), (2, 0)]
    for given in (points, swarm.load_problem("square.csv"), "square.csv"):
        closed = swarm.Scenario.load("ring-and-hub", problem=given, cycles=3)
        opened = closed.changed(set={"problem.open": True})
        assert swarm.run(opened, record="run.db", overwrite=True).length == 10
        assert swarm.run(opened, set={"problem.open": False}).length == 14
        assert swarm.run(swarm.load("run.db").scenario, set={"problem.first": 3}).length == 7
        assert closed.changed(set={"problem.source": "uniform:9"}).problem.cities == 9


def test_a_scenarios_metric_and_optimum_are_not_forced_on_another_problem(tmp_path):
    (tmp_path / "towns.csv").write_text("lat,lon\n60,0\n60,2\n61.5,1\n")
    (tmp_path / "costs.csv").write_text("0,1,2,9\n1,0,3,9\n2,3,0,9\n9,9,9,0\n")
    tables = {"problem": {"source": "uniform:9", "metric": "euclidean", "optimum": 5.0}}
    for options in ({"problem": tmp_path / "towns.csv"}, {"set": {"problem.source": str(tmp_path / "towns.csv")}}):
        problem = swarm.Scenario(tables, **options).problem
        assert (problem.metric, problem.optimum) == ("great-circle", None)
        assert swarm.Scenario(tables, **options, metric="euclidean").problem.metric == "euclidean"
    assert swarm.Scenario(tables, problem=tmp_path / "costs.csv").problem.length(range(4)) == 22
    assert swarm.Scenario(tables, problem="uniform:9").problem.optimum == 5
