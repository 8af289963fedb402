"""Every exchange, agent and choice rule, shipped or a user's, has one digest wherever and however it runs."""

import functools
import json
import os
import signal
import subprocess
import sys

import pytest

import swarm
from tests.making import ROOT
from tests.swarm.cluster.interactions import AGENTS, CYCLES, EXCHANGES, NAMES, PLUGINS, scenario_of
from tests.swarm.cluster.processes import descendants, free_port, start


@functools.cache
def digest_of(name):
    return swarm.run(scenario_of(name), threads=1).digest


@pytest.mark.parametrize("name", NAMES)
def test_it_matters_and_has_one_digest_across_grains_partitions_and_a_resume(name, tmp_path):
    plan, said = scenario_of(name), []
    plain = {"link": []} if name in (*EXCHANGES, *AGENTS) else {"choice": "roulette", "algorithm": "rank-based"}
    assert swarm.run(plan, set=plain, notify=lambda _: None).digest != digest_of(name)
    assert swarm.run(plan, grain="ant", threads=2, set={"partitions": 1}).digest == digest_of(name)
    swarm.run(plan, cycles=17, record=tmp_path / "run.db", notify=said.append)
    assert swarm.resume(tmp_path / "run.db", cycles=CYCLES, notify=said.append).digest == digest_of(name)
    assert [text for text in said if "Compiling" not in text] == []
    debugger = swarm.Debugger(tmp_path / "run.db")
    debugger.goto(20)
    assert (debugger.run(), debugger.result.digest) == (None, digest_of(name))


def test_each_has_that_digest_under_mpi(mpiexec):
    line = [mpiexec, "-n", "3", sys.executable, "-m", "tests.swarm.cluster.interactions"]
    printed = subprocess.run(line, cwd=ROOT, check=True, timeout=250, stdout=subprocess.PIPE).stdout
    assert json.loads(printed) == {name: digest_of(name) for name in NAMES}


@pytest.mark.skipif(sys.platform != "linux", reason="finds the workers through /proc")
async def test_all_of_them_have_one_digest_over_zeromq_with_a_killed_worker():
    plan, others, said = scenario_of(*NAMES, cycles=200), set(descendants(os.getpid())), []
    simulation, killed = swarm.Simulation(plan, workers=3, notify=said.append), False
    async for _ in simulation:
        simulation._host.runner.snapshots.every = 0.05  # so that it goes on from a snapshot, not from the start
        if not killed and simulation._host.snapshot.keys() > {"runner"}:
            os.kill(min(set(descendants(os.getpid())) - others), signal.SIGKILL)
            killed = True
    assert [text for text in said if "Going on" in text and "cycle 0 " not in text]
    assert simulation.result.digest == swarm.run(plan).digest


def test_all_of_them_run_under_the_queen_and_decrees(tmp_path):
    decrees = [
        {"cycle": 5, "do": "retune", "to": "everything-2", "set": {"beta": 3}},
        {"cycle": 6, "do": "retune", "to": "rank-1", "set": {"choice_parameters": [0.5]}},
        {"cycle": 7, "do": "link", "from": "rank-2", "to": "blend-2", "carries": "migrants", "options": {"count": 4}},
        {"cycle": 8, "do": "link", "from": "rank-2", "to": "broker-agent", "carries": "tour"},
        {"cycle": 9, "do": "delay", "from": "dead-end-2", "to": "dead-end-3", "carries": "dead-end", "by": 9},
        {"cycle": 10, "do": "drop", "from": "archive-1", "to": "archive-agent", "carries": "tour"},
        {"cycle": 19, "do": "cut", "from": "archive-agent", "to": "archive-1", "carries": "tour"},
    ]
    plan = scenario_of(*NAMES, cycles=24, decree=decrees, queen={"every": 4, "options": {"patience": 4}})
    swarm.run(plan, cycles=14, record=tmp_path / "run.db", workers=2)
    assert swarm.resume(tmp_path / "run.db", cycles=24).digest == swarm.run(plan).digest
    assert set(swarm.load(tmp_path / "run.db").decrees["action"]) >= {"retune", "link", "delay", "drop", "cut", "reset"}


def test_a_free_run_of_them_all_replays_as_it_went(tmp_path):
    plan = scenario_of(*NAMES, cycles=15).changed(set={"partitions": 1}).changed(set={"sync": "free"})
    result = swarm.run(plan, record=tmp_path / "run.db", threads=2)
    debugger = swarm.Debugger(tmp_path / "run.db")
    assert (debugger.run(), debugger.result.digest) == (None, result.digest)
    assert set(debugger.recording.messages["carries"]) >= {*EXCHANGES, "tour"}


def test_a_worker_with_another_plugin_or_none_is_refused_and_one_with_other_comments_is_not(tmp_path):
    address, text = f"127.0.0.1:{free_port()}", PLUGINS[1].read_text()
    (tmp_path / "changed.py").write_text(text.replace("1 - self.link.weight", "0.5"))
    (tmp_path / "commented.py").write_bytes(f"# mine\n{text}".replace("\n", "\r\n").encode())
    scenario = ROOT / "examples/dead_end.toml"
    with start("run", scenario, "--plugin", PLUGINS[1], "--listen", address, "--workers", 1, "--json") as run:
        for plugin, cause in [(["--plugin", tmp_path / "changed.py"], "has other code"), ([], "is missing")]:
            refused = start("worker", address, *plugin)
            assert f'the exchange "dead-end" {cause} on the worker; give it' in refused.communicate(timeout=100)[1]
            assert refused.returncode == 1
        start("worker", address, "--plugin", tmp_path / "commented.py").communicate(timeout=100)
        printed, said = run.communicate(timeout=100)
    swarm.load_plugin(PLUGINS[1])
    assert (json.loads(printed)["digest"], said.count("refused the worker")) == (swarm.run(scenario).digest, 2)
