import math

import numpy as np
import pytest

import swarm
from agents.exchanges.checks import check_received
from swarm.runner.host import build_terrain
from tests.making import scenario


def test_a_failed_ant_s_tour_may_travel_only_where_a_cost_can_fail():
    message = swarm.TourShared("a", 1, np.arange(6, dtype=np.uint32), math.inf)
    object.__setattr__(message, "header", ("a", "tour", 1))
    failing = swarm.Objective(lambda order: math.inf if order[0] == 0 else float(order[1]), 6)
    check_received(message, build_terrain(scenario(failing)), "tour")
    with pytest.raises(ValueError, match="another length"):
        check_received(message, build_terrain(scenario("uniform:6")), "tour")
