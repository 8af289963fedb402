"""What swarm skips for a part follows from what the part's own class guarantees."""

import numpy as np
import pytest

import swarm
from agents.exchanges import EXCHANGES
from agents.parts import guarantees
from swarm.plugins import fingerprints
from tests.making import scenario

LINK = {"from": "a", "to": "b", "carries": "mine", "weight": 1, "every": 4}


def calls_of(guaranteed, module=__name__, partitions=1):
    """Run an exchange for 12 cycles, and return the names of the hooks that were called."""
    calls = []

    class Counting(swarm.Exchange, guarantees=guaranteed):
        __module__ = module

        def offer(self):
            calls.append("offer")
            return swarm.TourShared("a", self.nest.cycle, self.nest.best_tour, self.nest.best_length)

        def bias(self):
            calls.append("bias")

    EXCHANGES["mine"] = Counting
    try:
        colonies = [{"name": "a", "partitions": partitions}, {"name": "b"}]
        swarm.run(scenario(links=[LINK], colonies=colonies), cycles=12)
    finally:
        del EXCHANGES["mine"]
    return calls


@pytest.mark.parametrize("module", [__name__, "agents.exchanges.tour"])
def test_a_steady_bias_is_asked_for_only_after_a_message_whatever_its_module(module):
    assert calls_of(swarm.Guarantee.NONE, module).count("bias") == 8
    assert calls_of(swarm.Guarantee.STEADY_BIAS, module).count("bias") == 2


def test_only_the_sending_partition_asks_for_a_pure_offer():
    pure = calls_of(swarm.Guarantee.PURE_OFFER, partitions=2).count("offer")
    assert calls_of(swarm.Guarantee.NONE, partitions=2).count("offer") == 2 * pure > 0


def test_a_subclass_guarantees_nothing_and_so_is_checked():
    @swarm.exchange("mine")
    class Wrong(EXCHANGES["tour"]):
        def offer(self):
            return swarm.TourShared("a", 1, np.zeros(3, np.uint32), 1.0)

    assert guarantees(EXCHANGES["tour"], swarm.Guarantee.VALID_OUTPUTS)
    assert not Wrong.broadcast
    with pytest.raises(swarm.RunFailed, match='exchange "mine", in offer'):
        swarm.run(scenario(links=[LINK], colonies=[{"name": "a"}, {"name": "b"}]))


def test_a_class_without_a_file_has_the_fingerprint_that_cb629d1_gave_it():
    class Two(swarm.Caste):
        n = 2

    assert fingerprints({"two": Two})["two"].startswith("0605858751715d39/")
