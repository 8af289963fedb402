"""Signals, readers and a bad cache must not cost a result."""

import contextlib
import json
import os
import resource
import signal
import sqlite3
import subprocess
import sys
from pathlib import PurePosixPath, PureWindowsPath

import pytest

import swarm
from swarm.recording.format import uri_of
from tests.swarm.cluster.processes import alive, descendants, start, wait_until
from tests.swarm.recording.test_recording import cycles_in

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="watches processes through /proc")


@pytest.mark.parametrize("way", ["local", "zmq", "mpi", "open mpi"])
def test_sigterm_writes_the_output_closes_the_recording_and_says_how_to_resume(way, tmp_path, request):
    path, output, before = tmp_path / "run.db", tmp_path / "best.json", []
    where = {"local": [], "zmq": ["--workers", 2]}.get(way, ["--transport", "mpi"])
    if way == "mpi":
        before = [request.getfixturevalue("mpiexec"), "-n", "2"]
    elif way == "open mpi":
        if not os.path.exists("/usr/bin/mpiexec.openmpi"):
            pytest.skip("needs Open MPI")
        before = ["env", "MPI4PY_LIBMPI=libmpi.so.40", "/usr/bin/mpiexec.openmpi", "--allow-run-as-root"]
        before += ["--oversubscribe", "-n", "2"]
    with start(
        "run", "doughnut", "--cycles", 10**9, "--record", path, "--output", output, *where, before=before
    ) as run:
        wait_until(lambda: cycles_in(path) > 200)
        everyone = [run.pid, *descendants(run.pid)]
        if way == "open mpi":  # its launcher turns Ctrl-C into SIGTERM, and soon afterwards kills
            run.send_signal(signal.SIGINT)
        else:  # as a scheduler does: to every process of ours, and more than once
            for pid in (everyone[-2:] if way == "mpi" else everyone) * 2:
                os.kill(pid, signal.SIGTERM)
        said = run.communicate(timeout=60)[1]
    result = json.loads(output.read_text())
    assert (result["stopped_by"], swarm.load(path).result["length"]) == ("interrupt", result["length"])
    assert f"swarm resume {path}" in said
    assert "Lost" not in said
    wait_until(lambda: not any(map(alive, everyone)), 10)


def test_sigterm_ends_a_study_with_its_rows_and_its_summary(tmp_path):
    (tmp_path / "s.toml").write_text('scenario = "doughnut"\ntrials = 5000\n')
    with start("study", tmp_path / "s.toml", "--output", rows := tmp_path / "s.csv") as study:
        wait_until(lambda: rows.exists() and rows.read_text().count("\n") > 3)
        for pid in [*descendants(study.pid), study.pid]:
            os.kill(pid, signal.SIGTERM)
        printed, said = study.communicate(timeout=60)
    assert (study.returncode, "run the same command to go on" in said, "doughnut" in printed) == (130, True, True)


@pytest.mark.parametrize("until_the_end", [False, True])
async def test_a_reader_that_keeps_a_transaction_open_costs_no_cycle(until_the_end, tmp_path):
    path, reader = tmp_path / "run.db", None
    simulation = swarm.Simulation("doughnut", cycles=10**9, record=path)
    async for report in simulation:
        if reader is None and report.cycle > 50 and cycles_in(path):
            reader = sqlite3.connect(path)
            reader.execute("BEGIN")
            seen = reader.execute("SELECT count(*) FROM cycles").fetchone()[0]
        elif reader and reader.in_transaction and list(tmp_path.glob(".run.db.*.part")):  # the writer has given way
            assert reader.execute("SELECT count(*) FROM cycles").fetchone()[0] == seen
            simulation.interrupt() if until_the_end else reader.rollback()
        elif reader and not reader.in_transaction and not list(tmp_path.glob(".run.db.*")):
            assert reader.execute("SELECT count(*) FROM cycles").fetchone()[0] > seen
            simulation.interrupt()
    with contextlib.closing(reader):
        recording, result = swarm.load(path), simulation.result
        assert (result.recording_failure, recording.last_cycle) == (None, result.cycles)
        assert recording.result["digest"] == result.digest
        assert [each.name for each in tmp_path.iterdir()] == ["run.db"]


def test_a_recording_that_is_being_read_can_be_resumed(tmp_path):
    swarm.run("doughnut", cycles=5, record=(path := tmp_path / "run.db"))
    with contextlib.closing(sqlite3.connect(path)) as reader:
        reader.execute("BEGIN").execute("SELECT * FROM cycles")
        assert swarm.resume(path, cycles=9).digest == swarm.run("doughnut", cycles=9).digest
    assert swarm.load(path).last_cycle == 9


def test_a_damaged_or_full_cache_never_stops_a_kernel(tmp_path):
    program = "from agents.kernels.core.jit import prepare; "
    program += "from agents.kernels.core.random import draw_of_step as k; prepare([k], lambda: print('compiled'))"

    def compiles(**options):
        line, environment = [sys.executable, "-B", "-c", program], os.environ | {"SWARM_CACHE": str(tmp_path)}
        done = subprocess.run(line, env=environment, capture_output=True, text=True, **options)
        assert (done.returncode, done.stderr) == (0, "")
        return "compiled" in done.stdout

    assert compiles(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)))
    assert [compiles(), compiles()] == [True, False]
    for ending, content in [("nbi", b""), ("nbc", b"\x80\x05nonsense")]:
        for file in tmp_path.rglob(f"*.{ending}"):
            file.write_bytes(content)
        assert [compiles(), compiles()] == [True, False]


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (PureWindowsPath(r"\\server\share\my run.db"), "file:////server/share/my%20run.db"),
        (PureWindowsPath(r"C:\runs\a#1.db"), "file:///C:/runs/a%231.db"),
        (PurePosixPath("/runs/why?.db"), "file:///runs/why%3F.db"),
    ],
)
def test_a_path_becomes_a_uri_without_an_authority(path, uri):
    assert uri_of(path, "rw") == f"{uri}?mode=rw"


def test_sqlite_opens_a_uri_of_a_shares_form(tmp_path):
    swarm.run("doughnut", cycles=1, record=tmp_path / "run.db")
    with contextlib.closing(sqlite3.connect(uri_of(PurePosixPath(f"/{tmp_path}/run.db"), "ro"), uri=True)) as database:
        assert database.execute("SELECT count(*) FROM cycles").fetchone() == (3,)
