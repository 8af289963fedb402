"""The compiled driver gives what the messages give."""

import sqlite3

import numpy as np
import pytest

import swarm
from agents.ants.castes import CASTES
from agents.exchanges import EXCHANGES
from agents.kernels.pheromone.depositors import bound_shares
from agents.messages import Forage
from agents.pheromone.rules import RULES
from agents.search import SEARCHES
from swarm.problems.arrays import from_points
from swarm.runner.gatherer import Gatherer
from tests.making import one_way, scenario

RING = {"from": "c", "to": "c", "pattern": "ring"}
TOURS = RING | {"carries": "tour", "every": 7, "lag": 2}
THREE = [{"name": "c", "count": 3}]
GRID = np.indices((5, 5)).reshape(2, -1).T * 10  # many of its tours tie
ALGORITHMS = {
    "ant-system": {},
    "elitist": {"algorithm": "elitist"},
    "rank-based": {"algorithm": "rank-based"},
    "best-worst": {"algorithm": "best-worst"},
    "mmas": {"algorithm": "mmas", "evaporation": 0.5, "restart_after": 20},
    "acs": {"algorithm": "acs"},
    "cas": {"algorithm": "cas"},
    "population": {"algorithm": "p-aco"},
    "focused": {"trail_rule": "focused"},
    "adaptive": {"trail_rule": "adaptive"},
}


def by_messages(plan, **options):
    simulation, seen = swarm.Simulation(plan, **options), []
    simulation.taps.append(lambda envelope: seen.append(type(envelope.message)))
    result = simulation.run()
    assert seen.count(Forage) >= result.cycles * len(result.colonies)
    return result


@pytest.fixture
def accounts(monkeypatch):
    """The types of the reports that runs have made."""
    seen, add = [], Gatherer.add
    monkeypatch.setattr(Gatherer, "add", lambda self, each: seen.append(type(each).__name__) or add(self, each))
    return seen


def test_every_trail_rule_is_tried_here():
    assert {name for name, rule in RULES.items() if rule.__module__.startswith("agents.")} == set(ALGORITHMS)


@pytest.mark.parametrize("rule", ALGORITHMS)
@pytest.mark.parametrize("problem", ["grid", "one way"])
@pytest.mark.slow
def test_a_tap_changes_no_result(rule, problem, accounts):
    problem = from_points(GRID) if problem == "grid" else one_way(20)
    plan = scenario(problem, 150, [TOURS], THREE, ants=5, **ALGORITHMS[rule])
    compiled = swarm.run(plan, threads=2)
    assert ("QuietCycles" in accounts) == (rule not in ("best-worst", "adaptive"))
    assert compiled.digest == by_messages(plan).digest


@pytest.mark.parametrize("search", ["2-opt", "or-opt", "3-opt"])
def test_every_grain_follows_the_schedule_of_mmas_alike(search):
    plan = scenario("uniform:40", 330, algorithm="mmas", ants=2, local_search=search)
    assert swarm.run(plan).digest == swarm.run(plan, grain="ant").digest


def test_single_moves_give_the_driver_s_result():
    plan = scenario("uniform:12", 40, algorithm="acs", ants=3)
    assert swarm.run(plan).digest == swarm.run(plan, grain="move").digest


@pytest.mark.parametrize("rule", ALGORITHMS)
def test_a_subclass_of_a_trail_rule_is_called_in_every_cycle_and_changes_nothing(rule, monkeypatch):
    cycles = []

    class Mine(RULES[rule]):
        def update(self, harvest):
            cycles.append(self.nest.cycle)
            super().update(harvest)

    plan = scenario("uniform:20", 80, ants=5, **ALGORITHMS[rule])
    built_in = swarm.run(plan)
    monkeypatch.setitem(RULES, rule, Mine)
    assert swarm.run(plan).digest == built_in.digest
    assert cycles == list(range(1, 81))


@pytest.mark.parametrize(
    ("registry", "name", "settings"),
    [
        (CASTES, "worker", {}),
        (CASTES, "cunning", {"algorithm": "cas"}),
        (CASTES, "tabu", {"castes": {"tabu": 1.0}}),
        (CASTES, "scout", {"castes": {"scout": 1.0}}),
        (SEARCHES, "2-opt", {"local_search": "2-opt"}),
        (SEARCHES, "3-opt", {"local_search": "3-opt"}),
        (EXCHANGES, "tour", {}),
        (EXCHANGES, "trail", {}),
    ],
)
def test_a_subclass_of_another_part_changes_nothing(registry, name, settings, monkeypatch):
    plan = scenario("uniform:20", 60, [TOURS, RING | {"weight": -0.2, "every": 9}], THREE, ants=4, **settings)
    built_in = swarm.run(plan)
    monkeypatch.setitem(registry, name, type("Mine", (registry[name],), {}))
    assert swarm.run(plan).digest == built_in.digest == by_messages(plan).digest


@pytest.mark.parametrize(
    "link", [TOURS, RING | {"weight": -0.2, "every": 12}, RING | {"carries": "migrants", "every": 5}]
)
def test_a_recording_has_the_same_rows_with_a_tap(link, tmp_path, accounts):
    links = [link] if link is TOURS else [link, TOURS]
    decrees = {"decree": [{"cycle": 100, "do": "reset", "to": "c-2"}]}
    plan = scenario("uniform:20", 300, links, THREE, decrees, algorithm="mmas", ants=4)
    swarm.run(plan, record=tmp_path / "compiled.db")
    assert "QuietCycles" in accounts or link["carries"] == "migrants"
    by_messages(plan, record=tmp_path / "tapped.db")
    for table in ("cycles", "tours", "sketches", "influences", "decrees", "messages"):
        compiled, tapped = (rows_of(tmp_path / name, table) for name in ("compiled.db", "tapped.db"))
        assert compiled == tapped != []


def rows_of(path, table):
    connection = sqlite3.connect(path)
    columns = [
        row[1] for row in connection.execute(f"pragma table_info({table})") if row[1] not in ("seconds", "waited")
    ]
    rows = connection.execute(f"select {', '.join(columns)} from {table}").fetchall()
    connection.close()
    return sorted(rows, key=repr)


@pytest.mark.parametrize("colonies", [[{"name": "a"}], THREE])
def test_a_target_ends_the_run_in_the_cycle_that_reaches_it(colonies):
    plan = scenario("uniform:40", 300, colonies=colonies, algorithm="mmas", ants=4)
    target = swarm.run(plan).length
    reached, tapped = swarm.run(plan, target=target, cycles=9999), by_messages(plan, target=target, cycles=9999)
    assert (reached.stopped_by, reached.cycles, reached.digest) == ("target", tapped.cycles, tapped.digest)


@pytest.mark.parametrize("count", [1, 7, 8, 9, 127, 128, 129, 300, 1031])
def test_the_kernel_of_cas_adds_as_numpy_does(count):
    shares, limits = np.random.default_rng(count).random(count), np.empty(2)
    bound_shares(shares, np.ones(4), np.empty(64, np.int64), np.empty(64), np.empty(count), limits)
    assert limits[1] == shares.sum()
