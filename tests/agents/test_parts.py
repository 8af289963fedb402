"""Every kind of part is validated alike, and may declare its options and the settings that it reads."""

import numpy as np
import pytest

import swarm
from agents.pheromone.rules import RULES
from tests.agents.test_boundary import remarks, with_caste
from tests.making import ROOT, scenario

KINDS = [
    (swarm.caste, swarm.Caste, "learn"),
    (swarm.trail_rule, swarm.TrailRule, "update"),
    (swarm.local_search, swarm.LocalSearch, "improve"),
    (swarm.construction, swarm.Construction, "harvest"),
    (swarm.exchange, swarm.Exchange, "accept"),
    (swarm.agent, swarm.Agent, "offer"),
    (swarm.queen, swarm.Queen, "rule"),
    (swarm.domain, swarm.Domain, "cost"),
]


class Depth(swarm.Options):
    depth: int = 1


@pytest.mark.parametrize(("register", "base", "hook"), KINDS)
def test_a_faulty_part_of_any_kind_is_refused_as_it_is_registered(register, base, hook):
    other = swarm.Queen if base is swarm.Agent else swarm.Agent
    faults = {
        f"subclass of swarm.{base.__name__}": type("Bad", (other,), {}),
        f"must be written as {hook}": type("Bad", (base,), {"learns": True, hook: lambda a, b, c, d, e: 0}),
        "with a comma": type("Bad", (base,), {"remembers": "count"}),
        "options_model": type("Bad", (base,), {"options_model": dict}),
    }
    for words, part in faults.items():
        with pytest.raises(TypeError, match=words):
            register("bad")(part)


def test_a_method_that_swarm_never_calls_may_have_any_signature():
    plan = with_caste(guide=lambda self, a, b: None)
    assert "has a method guide, which is never called" in remarks(plan)[0]


def test_a_flag_that_the_constructor_sets_is_not_warned_of():
    def start(self, nest, ants):
        swarm.Caste.__init__(self, nest, ants)
        self.learns = True

    assert remarks(with_caste(__init__=start, learn=lambda self, harvest: None)) == []


def test_only_a_part_that_declares_what_it_reads_leads_to_a_warning():
    assert remarks(with_caste(), set={"ranks": 3, "options.x": 1}) == []
    assert remarks(with_caste(reads=("ranks",)), set={"ranks": 3, "options.x": 1}) == []
    assert "ranks = 3 has no effect" in remarks(with_caste(reads=()), set={"ranks": 3})[0]


def test_a_colonys_options_are_checked_against_its_parts():
    plan = with_caste(options_model=Depth)
    assert remarks(plan, set={"options.depth": 2}) == []
    with pytest.raises(swarm.InputError, match='colony "a": options of the caste "mine".*"depth"'):
        swarm.run(plan, set={"options.depht": 2})
    with pytest.raises(swarm.InputError, match="depth"):
        swarm.run(plan, set={"options.depth": "deep"})
    with pytest.raises(swarm.InputError, match="decree 1.*depth"):
        swarm.run(plan, set={"decree": [{"cycle": 2, "do": "retune", "to": "a", "set": {"options": {"depth": "x"}}}]})
    swarm.local_search("mine")(type("Undeclared", (swarm.LocalSearch,), {}))
    assert remarks(plan, set={"local_search": "mine", "options.other": 2}) == []


def test_a_choice_rule_gets_its_options_as_parameters():
    def nth(weights, draw, parameters):
        return min(int(parameters[0]), len(weights) - 1)

    swarm.choice_rule("by-list")(nth)
    swarm.choice_rule("by-options", Depth)(nth)
    digest = swarm.run(scenario(choice="by-list", choice_parameters=[2])).digest
    assert swarm.run(scenario(choice="by-options", options={"depth": 2})).digest == digest
    assert swarm.run(scenario(choice="by-options")).digest != digest


def with_ants(base, problem="uniform:12", **members):
    swarm.construction("mine")(type("Mine", (swarm.Construction,), {"actor": type("MyAnts", (base,), members)}))
    return scenario(problem, construction="mine", ants=4)


def shuffled(self, trail, random):
    return random.permutation(self.terrain.cities)


@pytest.mark.parametrize(
    "changes", [{}, {"local_search": "2-opt", "search_share": 0.5}, {"local_search": "lk"}, {"problem.open": True}]
)
def test_a_construction_gives_one_result_however_its_ants_are_split(changes):
    plan = with_ants(swarm.WholeTourAnts, build=shuffled).changed(set=changes)
    result = swarm.run(plan)
    assert swarm.run(plan, grain="ant").digest == result.digest
    assert swarm.run(plan, set={"partitions": 2}).tour == result.tour


def test_a_construction_serves_another_domain():
    qap = swarm.Qap(*np.random.default_rng(1).integers(9, size=(2, 5, 5)))
    plan = with_ants(swarm.WholeTourAnts, build=lambda *_: [4, 2, 0, 1, 3])
    assert list(swarm.run(plan, problem=qap).order) == [4, 2, 0, 1, 3]


def test_what_a_constructions_ants_send_back_is_checked():
    def receive(self, message):
        self.send(self.colony, swarm.ToursBuilt(message.cycle, 0, np.full((4, 12), 99), np.zeros(4)))

    with pytest.raises(swarm.RunFailed, match='construction "mine", in receive .*test_parts.py.*out of range'):
        swarm.run(with_ants(swarm.Ants, receive=receive))
    with pytest.raises(swarm.RunFailed, match='construction "mine", in <lambda> .*test_parts.py.*12 cities once'):
        swarm.run(with_ants(swarm.WholeTourAnts, build=lambda *_: [0, 1]))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"algorithm": "acs"}, "makes no local updates"),
        ({"algorithm": "focused"}, "a colony has only one"),
        ({"construction": "edit"}, "needs focused ants"),
        ({"construction": "mien"}, 'no construction "mien"'),
    ],
)
def test_a_construction_that_does_not_fit_is_refused(changes, words):
    with pytest.raises(swarm.InputError, match=words):
        swarm.run(with_ants(swarm.WholeTourAnts, build=shuffled), set=changes)


def test_the_guides_declaring_caste_does_what_its_plain_one_does():
    swarm.load_plugin(ROOT / "examples/parts.py")
    swarm.load_plugin(ROOT / "examples/declaring.py")
    plans = [scenario(castes={name: 1}, options={"homesickness": 3}) for name in ("homebody", "strict-homebody")]
    assert swarm.run(plans[0]).digest == swarm.run(plans[1]).digest


def test_a_released_plugin_may_have_a_part_with_the_name_of_a_newer_one(monkeypatch):
    monkeypatch.setitem(RULES, "adaptive", RULES["adaptive"])
    mine = swarm.trail_rule("adaptive")(type("Mine", (swarm.TrailRule,), {"__module__": __name__}))
    assert RULES["adaptive"] is mine
    with pytest.raises(ValueError, match="is built in"):
        swarm.trail_rule("mmas")(mine)
