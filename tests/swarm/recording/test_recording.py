import contextlib
import json
import os
import resource
import shutil
import signal
import sqlite3
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import swarm
from agents.messages import ToursBuilt
from tests.making import Bench, edges, linked, scenario
from tests.swarm.cluster.processes import SWARM, descendants, start, wait_until

FIXTURE = Path(__file__).with_name("version-1.db")
QUEEN = {"queen.every": 3, "queen.options.patience": 3}
with_and_without_a_queen = pytest.mark.parametrize("changes", [{}, QUEEN], ids=["no queen", "queen"])


def recorded(tmp_path, plan, name="run.db", **options):
    result = swarm.run(plan, record=tmp_path / name, **options)
    return result, swarm.load(tmp_path / name)


def cycles_in(path):
    with contextlib.suppress(swarm.InputError):
        return swarm.load(path).last_cycle
    return 0


@with_and_without_a_queen
@pytest.mark.parametrize("where", [{}, {"workers": 2}], ids=["local", "zmq"])
def test_recording_and_extending_change_nothing(tmp_path, changes, where):
    plan = linked(cycles=30).changed(set=changes)
    result, recording = recorded(tmp_path, plan, cycles=17, **where)
    assert result.digest == swarm.run(plan, cycles=17).digest == recording.result["digest"]
    assert swarm.resume(recording.path, cycles=30, **where).digest == swarm.run(plan).digest
    whole, extended = recorded(tmp_path, plan, "whole.db")[1], swarm.load(recording.path)
    assert set(swarm.compare(whole, extended).departs.values()) == {None}
    assert extended.last_cycle == 30
    assert list(extended.decrees["summary"]) == list(whole.decrees["summary"])
    assert bool(len(whole.decrees["cycle"])) == bool(changes)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["run.db", "whole.db"]


def test_the_measures_are_those_of_the_tours_and_the_trail(tmp_path):
    plan = scenario("uniform:9", 25, colonies=[{"name": "a"}, {"name": "b"}], ants=30, candidates=0)
    recording, bench = recorded(tmp_path, plan)[1], Bench(plan).advance(25)
    row = pd.DataFrame(recording.cycles).query("colony == 'a'").iloc[-1]
    built = [e.message for e in bench.seen if e.to == "a" and isinstance(e.message, ToursBuilt)][-1]
    trail = bench.trail("a")[~np.eye(9, dtype=bool)].reshape(9, 8)
    shares = trail / trail.sum(1, keepdims=True)
    cut = trail.min(1, keepdims=True) + 0.05 * np.ptp(trail, axis=1, keepdims=True)
    assert (row["mean"], row["deviation"]) == pytest.approx((built.lengths.mean(), built.lengths.std()))
    assert row["entropy"] == pytest.approx(-(shares * np.log2(shares)).sum(1).mean(), abs=1e-3)
    assert row["branching"] == pytest.approx((trail >= cut).sum(1).mean() / 2)
    assert 1 < row["distinct_tours"] == len({edges(tour).tobytes() for tour in built.tours}) < 30
    assert row["shared_edges"] == pytest.approx((edges(recording.tour("a")) * edges(recording.tour("b"))).sum() / 18)


def test_the_log_has_each_exchange(tmp_path):
    log = pd.DataFrame(recorded(tmp_path, swarm.Scenario.load("doughnut", cycles=5))[1].messages)
    assert len(log) == 3 * 5
    assert (log.sent == log.cycle - 1).all()
    assert set(zip(log.sender, log.receiver, log.weight, strict=True)) == {
        ("first", "second", -0.5),
        ("first", "third", -0.2),
        ("second", "third", -0.2),
    }


@with_and_without_a_queen
def test_a_killed_run_resumes_to_the_same_digest(tmp_path, command, changes):
    options = [word for key, value in changes.items() for word in ("--set", f"{key}={value}")]
    run = start("run", "doughnut", "--cycles", 10**6, "--record", tmp_path / "run.db", *options)
    wait_until(lambda: cycles_in(tmp_path / "run.db") > 500)
    run.kill()
    run.communicate()
    killed = swarm.load(tmp_path / "run.db")
    assert killed.result is None
    resumed = json.loads(command("resume", "run.db", "--cycles", killed.last_cycle + 50, "--json").stdout)
    assert resumed["digest"] == swarm.run("doughnut", cycles=killed.last_cycle + 50, set=changes).digest


def test_an_mpi_run_that_lost_a_rank_resumes_to_the_same_digest(tmp_path, mpiexec):
    path, launch = tmp_path / "run.db", [mpiexec, "-n", "2"]
    options = ["--cycles", 10**6, "--record", path, "--transport", "mpi", "--set", "queen.every=10"]
    run = start("run", "doughnut", *options, before=launch)
    wait_until(lambda: cycles_in(path) > 300)
    os.kill(descendants(run.pid)[-1], signal.SIGKILL)
    run.communicate(timeout=60)
    cycles = swarm.load(path).last_cycle + 50
    again = start("resume", path, "--cycles", cycles, "--transport", "mpi", "--json", before=launch)
    expected = swarm.run("doughnut", cycles=cycles, set={"queen.every": 10}).digest
    assert json.loads(again.communicate(timeout=120)[0])["digest"] == expected


def test_a_full_disk_ends_the_recording_and_not_the_run(tmp_path):
    swarm.run("doughnut", cycles=1, record=tmp_path / "compiled.db")
    line = [*SWARM, "run", "doughnut", "--cycles", "6000", "--record", "run.db", "--json"]

    def fill_up():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2_500_000, 2_500_000))

    done = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True, preexec_fn=fill_up)
    assert (done.returncode, json.loads(done.stdout)["cycles"]) == (1, 6000)
    assert "run.db: recording stopped" in done.stderr
    kept = swarm.load(tmp_path / "run.db")
    assert 0 < len(kept.series("best")) == kept.last_cycle < 6000


def test_a_file_is_not_overwritten_unasked(tmp_path, command):
    (tmp_path / "run.db").write_text("precious")
    refused = command("run", "doughnut", "--record", "run.db")
    assert (refused.returncode, (tmp_path / "run.db").read_text()) == (2, "precious")
    assert command("run", "doughnut", "--record", "run.db", "--overwrite").returncode == 0


def edit(path, statement):
    with contextlib.closing(sqlite3.connect(path)) as database:
        database.executescript(statement)


@pytest.mark.parametrize(
    ("harm", "words"),
    [
        (lambda path: path.write_text("a shopping list, long enough" * 9), "not a swarm recording"),
        (lambda path: path.write_bytes(b""), "not a swarm recording"),
        (lambda path: edit(path, "PRAGMA application_id = 7"), "not a swarm recording"),
        (lambda path: edit(path, "PRAGMA user_version = 99"), "format 99.*upgrade"),
        (lambda path: os.truncate(path, 20_000), "damaged"),
        (lambda path: edit(path, "DELETE FROM cycles WHERE cycle = 3"), "damaged"),
        (lambda path: edit(path, "UPDATE snapshots SET data = x'0011223344'"), "damaged"),
    ],
)
def test_a_damaged_foreign_or_newer_file_is_refused(tmp_path, harm, words):
    path = Path(shutil.copy(FIXTURE, tmp_path))
    harm(path)
    with pytest.raises(swarm.InputError, match=words):
        swarm.resume(path, cycles=50)


def test_a_version_1_recording_opens_whole_and_goes_on(tmp_path):
    recording = swarm.load(shutil.copy(FIXTURE, tmp_path))
    assert (recording.last_cycle, recording.colonies) == (12, ["c-1", "c-2", "c-3"])
    for table in ("cycles", "messages", "decrees", "influences", "improvements"):
        assert len(pd.DataFrame(getattr(recording, table)))
    assert recording.problem.length(recording.tour()) == pytest.approx(recording.result["length"])
    assert len(recording.sketches("c-1")) == 12
    assert swarm.resume(recording.path, cycles=20).length <= recording.result["length"]


def test_a_faulty_query_is_no_damage_and_columns_may_have_any_name(tmp_path):
    swarm.run("doughnut", cycles=2, record=tmp_path / "run.db")
    recording = swarm.load(tmp_path / "run.db")
    table = recording.select("select colony as who, best as cycle from cycles where cycle = 1")
    assert (table["who"].tolist(), table["cycle"].tolist()) == (
        recording.colonies,
        recording.series("best")[0].tolist(),
    )
    for query in ("select bets from cycles", "selct 1", "select :none", "delete from cycles"):
        with pytest.raises(swarm.InputError, match="cannot answer the query"):
            recording.select(query)


def test_where_colonies_tie_the_recording_has_the_solution_of_the_result(tmp_path):
    distances = np.ones((6, 6)) - np.eye(6)
    distances[0, 1] = distances[1, 0] = 9
    problem = swarm.Qap(distances, 10 - distances)
    passed_over = 0
    for seed in range(4):
        tables = {"seed": seed, "stop": {"cycles": 30}, "colony": [{"name": "c", "count": 5, "ants": 1, "alpha": 0}]}
        result = swarm.run(tables, problem=problem, record=tmp_path / f"{seed}.db")
        recording = swarm.load(tmp_path / f"{seed}.db")
        assert recording.tour().tolist() == result.order
        origins = swarm.measure(recording, "origins")
        assert dict(zip(origins["from"], origins["to"], strict=True)) == dict(enumerate(result.tour))
        first_listed = next(colony for colony in result.colonies if colony.length == result.length)
        passed_over += first_listed.order != result.order
    assert passed_over
