import importlib
import pickle

import pytest

import swarm
from swarm.compat.modules import MOVED


@pytest.mark.parametrize("former", MOVED)
def test_a_former_module_name_gives_todays_module(former):
    assert importlib.import_module(former) is importlib.import_module(MOVED[former])


def test_a_module_below_a_former_name_is_not_loaded_twice():
    assert importlib.import_module("agents.castes.caste").Caste is swarm.Caste


def test_a_result_that_was_pickled_under_the_former_names_loads():
    result = swarm.run("doughnut", cycles=2)
    stored = pickle.dumps(result, 0)
    for former, today in MOVED.items():
        stored = stored.replace(f"c{today}\n".encode(), f"c{former}\n".encode())
    assert b"swarm.result" in stored
    assert pickle.loads(stored).as_dict() == result.as_dict()
