import numpy as np
import pandas as pd
import pydantic
import pytest

import swarm
from tests.making import ROOT, linked, scenario

POINTS = np.random.default_rng(1).random((20, 2)) * 100


def decrees(tmp_path, plan):
    swarm.run(plan, record=tmp_path / "run.db")
    return pd.DataFrame(swarm.load(tmp_path / "run.db").decrees)


def test_the_default_queen_resets_converged_colonies_and_links_them(tmp_path):
    plan = scenario(cycles=60, colonies=[{"name": "c", "count": 4}], extra={"queen": {}}, ants=8, alpha=4)
    given = decrees(tmp_path, plan)
    assert "all its ants walk one tour" in set(given.reason[given.action == "reset"])
    assert given.weight.min() < 0 < given.weight.max()
    assert (given.reason != "").all()
    assert set(given.cycle % 10) == {2}


@pytest.mark.parametrize("by_decree", [False, True])
@pytest.mark.parametrize("problem", [{"stops": [1, 2, 3, 4, 5, 6]}, {"data": {"points": POINTS / 100}}])
def test_the_default_queen_compares_only_colonies_with_the_scenarios_problem(tmp_path, problem, by_decree):
    plan = {
        "stop": {"cycles": 60},
        "defaults": {"ants": 8, "alpha": 4},
        "colony": [{"name": "a"}, {"name": "b"}, {"name": "other"}],
        "queen": {"options": {"patience": 5}},
    }
    if by_decree:
        plan["decree"] = [{"cycle": 2, "do": "change_problem", "to": "other", "problem": problem}]
    else:
        plan["colony"][2]["problem"] = problem
    given = decrees(tmp_path, swarm.Scenario(plan, problem=POINTS))
    moves = given.query("action == 'move'")
    assert set(moves.source[moves.colony == "other"]) == {"other"}
    assert set(moves.source[moves.colony == "a"]) in ({"a"}, {"b"}, {"a", "b"})
    links = given.query("action == 'link'")
    assert {*links.source, *links.colony} == {"a", "b"}


def test_a_queen_gives_one_digest_on_workers_and_at_any_grain():
    plan = linked(cycles=40).changed(set={"queen.every": 3, "queen.options.patience": 3})
    digests = {swarm.run(plan, **where).digest for where in [{}, {"workers": 3}, {"grain": "ant", "threads": 3}]}
    assert len(digests) == 1
    assert swarm.run(linked(cycles=40)).digest not in digests


def test_the_example_queen_moves_the_best_tour(tmp_path):
    swarm.load_plugin(ROOT / "examples/queen.py")
    plan = linked("uniform:40", 60).changed(set={"link": [], "queen.kind": "matchmaker", "queen.options.patience": 10})
    move = decrees(tmp_path, plan).query("action == 'move'").iloc[0]
    recording = swarm.load(tmp_path / "run.db")
    best = recording.series("best")
    assert best[move.cycle - 1, recording.colonies.index(move.colony)] <= best[move.cycle - 3].min()


def test_a_queen_who_orders_nonsense_ends_the_run_with_the_cause():
    @swarm.queen("mad")
    class Mad(swarm.Queen):
        def rule(self):
            self.reset("nobody", "a whim")

    with pytest.raises(swarm.RunFailed, match='queen failed.*no colony "nobody"'):
        swarm.run(linked(cycles=30), set={"queen.kind": "mad"})


def test_a_decree_that_cannot_be_obeyed_is_refused_before_the_run():
    with pytest.raises(swarm.InputError, match="decree 1: ants cannot change"):
        scenario(extra={"decree": [{"cycle": 3, "do": "retune", "to": "a", "set": {"ants": 3}}]})


def test_the_default_queen_strengthens_a_trail_that_is_too_faint_to_sense(tmp_path):
    plan = scenario(cycles=150, extra={"queen": {}}, deposit=5, insensitivity=1, alpha=1.5, beta=1, candidates=0)
    assert decrees(tmp_path, plan).summary[0] == "retune a: deposit = 10.0"
    assert swarm.run(plan).length < 0.8 * swarm.run(scenario(cycles=150, **plan.tables["defaults"])).length


class Plain(swarm.Queen):
    remembers = ("waiting",)

    def __init__(self):
        self.waiting = list(self.plan.colonies)

    def rule(self):
        self.waiting = self.random("order").permutation(self.waiting).tolist()
        self.reset(self.waiting[0], "by lot")


class WithArguments(Plain):
    def __init__(self, plan, terrain):
        swarm.Queen.__init__(self, plan, terrain)
        self.waiting = list(plan.colonies)


def test_a_queen_has_random_numbers_and_either_form_of_constructor(tmp_path):
    swarm.queen("plain")(Plain)
    swarm.queen("with-arguments")(WithArguments)
    plan = linked(cycles=20).changed(set={"queen.kind": "plain", "queen.every": 2})
    assert set(decrees(tmp_path, plan).colony) == {"c-1", "c-2", "c-3"}
    assert swarm.check(plan, cycles=20).digest == swarm.run(plan, set={"queen.kind": "with-arguments"}).digest


def test_the_options_and_the_rule_of_a_queen_are_checked_before_the_run():
    class Limits(pydantic.BaseModel):
        patience: int

    swarm.queen("mine")(type("Mine", (Plain,), {"options_model": Limits}))
    with pytest.raises(swarm.InputError, match="queen: options.*patience"):
        scenario(extra={"queen": {"kind": "mine", "options": {"patience": "long"}}})
    with pytest.raises(TypeError, match=r"must be written as rule\(self\)"):
        swarm.queen("mine")(type("Mine", (swarm.Queen,), {"rule": lambda self, colonies: None}))


def test_a_retune_does_not_find_the_best_tour_anew():
    plan = scenario("uniform:6", 20)
    retuned = swarm.run(plan, set={"decree": [{"cycle": 18, "do": "retune", "to": "a", "set": {"beta": 3}}]})
    assert retuned.found_at == swarm.run(plan).found_at < 18
