"""Crosses all features in tiny seeded scenarios. Each is checked by its own arithmetic, resumed, viewed and replayed.

`SWARM_CROSSING=0:2000 pytest tests/crossing` runs the seeds from 0 to 1,999, and `SWARM_CROSSING=17` only that one.
"""

import os

import pytest

from tests.crossing.checks import check_case
from tests.crossing.features import FEATURES, USUAL, draw
from tests.crossing.instances import KINDS


def seeds():
    first, _, end = os.environ.get("SWARM_CROSSING", f"0:{USUAL}").partition(":")
    return range(int(first), int(end) if end else int(first) + 1)


@pytest.mark.parametrize("seed", seeds())
def test_a_scenario_gives_a_true_result_and_resumes_views_and_replays(seed, tmp_path):
    case = draw(seed)
    print(case.kind, case.placement, case.tables)  # pytest shows it with a failure
    if not check_case(case, tmp_path):
        pytest.skip("a road closed too late for the ants to find a way round")


def test_the_usual_seeds_have_every_feature_and_kind_of_problem():
    cases = [draw(seed) for seed in range(USUAL)]
    assert {case.kind for case in cases} == set(KINDS)
    assert {name for case in cases for name in case.features} == {add.__name__ for add, _, _ in FEATURES} - {"workers"}
