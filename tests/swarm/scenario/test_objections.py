import pytest

import swarm
from tests.agents.test_boundary import PAIR, with_exchange, with_queen
from tests.making import one_way, scenario

FUSSY = classmethod(lambda cls, settings: "it needs beta < 4" if settings.beta >= 4 else None)
REFUSAL = 'exchange "mine" refuses the colony "{}": it needs beta < 4'


@pytest.mark.parametrize("end", ["a", "b"])
def test_an_exchange_may_object_to_the_colony_at_either_end(end):
    plan = with_exchange(objection=FUSSY)
    with pytest.raises(swarm.InputError, match=REFUSAL.format(end)):
        plan.changed(set={f"colony.{end}.beta": 5})
    assert swarm.run(plan, set={f"colony.{end}.beta": 5, "link": []}).cycles == 12


def test_an_exchange_may_object_to_a_decree():
    plan = with_exchange(objection=FUSSY)
    retune = {"cycle": 3, "do": "retune", "to": "b", "set": {"beta": 5}}
    link = {"cycle": 5, "do": "link", "from": "a", "to": "b", "carries": "mine"}
    with pytest.raises(swarm.InputError, match="decree 1: the " + REFUSAL.format("b")):
        plan.changed(set={"decree": [retune]})
    with pytest.raises(swarm.InputError, match="decree 1: the " + REFUSAL.format("b")):
        plan.changed(set={"decree": [link, retune], "link": []})


def test_an_exchange_may_object_to_an_order_of_the_queen():
    with_exchange(objection=FUSSY)
    plan = with_queen(lambda self: self.link("a", "b", 1, "a whim", "mine"))
    with pytest.raises(swarm.RunFailed, match=REFUSAL.format("a")):
        swarm.run(plan, set={"colony.a.beta": 5})


def test_an_agent_and_a_queen_may_object():
    swarm.agent("mine")(type("Mine", (swarm.Agent,), {"objection": FUSSY}))
    swarm.queen("mine")(type("Mine", (swarm.Queen,), {"objection": FUSSY}))
    agent = {"agent": [{"name": "x", "kind": "mine"}], "link": [{"from": "b", "to": "x", "carries": "tour"}]}
    with pytest.raises(swarm.InputError, match='agent "mine" refuses the colony "b"'):
        scenario(colonies=PAIR, extra=agent, beta=5)
    with pytest.raises(swarm.InputError, match='queen "mine" refuses the colony "a"'):
        scenario(colonies=PAIR, extra={"queen": {"kind": "mine"}}, beta=5)


def test_an_exchange_may_refuse_a_problem():
    with pytest.raises(swarm.InputError, match='exchange "mine" needs a symmetric problem'):
        with_exchange(needs_symmetry=True).changed(problem=one_way(8))
    with pytest.raises(swarm.InputError, match='exchange "mine" takes at most 19 cities'):
        with_exchange(most_cities=20)
