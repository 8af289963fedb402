"""`why` against the kernel: each draw falls in the sector of the city that the ant took, and sectors are its odds."""

import math

import pytest

import swarm
from tests.making import ROOT, linked, one_way

MIXES = [{"castes": {caste: 1.0}} for caste in ("worker", "tabu", "scout", "cunning", "homebody")] + [
    {"candidates": 0, "insensitivity": 0.01, "alpha": 1.5},
    {"algorithm": "acs", "greed": 0.5, "candidates": 3},
    {"algorithm": "acs", "greed": 0.5, "order": "sequential", "problem": one_way(20)},
    {"partitions": 2, "beyond": "nearest"},
]


@pytest.mark.parametrize("mix", MIXES, ids=lambda mix: str(mix)[:50])
def test_why_gives_the_probabilities_that_the_kernel_uses(mix):
    swarm.load_plugin(ROOT / "examples/parts.py")
    debugger, spins = swarm.Debugger(linked(**{"problem": "uniform:20"} | mix)), 0
    debugger.goto(5)
    for ant in range(1, 7):
        for move in range(1, 20):
            choice = debugger.why("c-3", ant, move)
            taken = next(option for option in choice.options if option.city == choice.chosen)
            wheel = [option for option in choice.options if option.sector]
            assert sum(option.probability for option in choice.options) == pytest.approx(1)
            if not wheel:
                assert taken.probability > 0
                assert taken is choice.options[0] or "follows" in choice.rule
                continue
            spins += len(wheel) > 1
            assert taken.sector[0] - 1e-5 <= choice.draw <= taken.sector[1] + 1e-5
            products = [math.prod(option.factors.values()) for option in wheel]
            sizes = [option.sector[1] - option.sector[0] for option in wheel]
            assert sizes == pytest.approx([product / sum(products) for product in products], rel=2e-3, abs=1e-7)
            if choice.rule.endswith("it spins the roulette"):
                assert sizes == pytest.approx([option.probability for option in wheel], abs=1e-6)  # a draw has 24 bits
    assert spins > 2


def test_why_explains_the_few_moves_of_a_focused_ant():
    debugger = swarm.Debugger(linked("uniform:60", algorithm="focused"))
    debugger.goto(5)
    for ant in range(1, 7):
        for move in (1, 2):
            choice = debugger.why("c-3", ant, move)
            low, high = next(option.sector for option in choice.options if option.city == choice.chosen)
            assert low - 1e-5 <= choice.draw <= high + 1e-5
            products = [math.prod(option.factors.values()) for option in choice.options]
            expected = [product / sum(products) for product in products]
            assert [option.probability for option in choice.options] == pytest.approx(expected, rel=2e-3)
