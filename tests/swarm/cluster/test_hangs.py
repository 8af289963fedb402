"""Every wait has a deadline or a remark, with real processes and sockets."""

import contextlib
import json
import os
import resource
import socket
import subprocess
import sys
import threading
import time

import numpy as np
import pytest
import zmq

import swarm
from swarm.cluster import host, zeromq_worker
from swarm.cluster.control import Beat, control_codec
from swarm.cluster.keys import make_keys
from tests.making import linked, one_way
from tests.swarm.cluster.processes import SWARM, free_port, start
from transport.wires import pieces
from transport.wires.zeromq import ZmqWire

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's limits and signals")


@contextlib.contextmanager
def forwarding(port, bytes_a_second):
    """Another port of the loopback, which leads to `port` as a slow line or a NAT would."""

    def carry(source, sink):
        with contextlib.suppress(OSError), source, sink:
            while data := source.recv(65536):
                time.sleep(len(data) / bytes_a_second)
                sink.sendall(data)

    def accept():
        with contextlib.suppress(OSError):
            while True:
                ends = server.accept()[0], socket.create_connection(("127.0.0.1", port))
                for way in (ends, ends[::-1]):
                    threading.Thread(target=carry, args=way, daemon=True).start()

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=accept, daemon=True).start()
        yield server.getsockname()[1]


def said_by(process, words):
    while words not in (line := process.stderr.readline()):
        assert line, f"it ended without saying {words}"
    return line


def test_a_problem_that_takes_longer_to_send_than_the_timeout_loses_no_worker_behind_an_advertised_address():
    address, port, said = f"127.0.0.1:{free_port()}", free_port(), []
    problem = one_way(700)  # 4 MB, so 4 s
    with forwarding(port, 1e6) as outside:
        with start("worker", address, "--listen", f"0.0.0.0:{port}", "--advertise", f"127.0.0.1:{outside}") as unsafe:
            assert "swarm keys" in unsafe.communicate(timeout=60)[1]
        worker = start("worker", address, "--listen", f"127.0.0.1:{port}", "--advertise", f"127.0.0.1:{outside}")
        options = {"problem": problem, "cycles": 2, "set": {"ants": 2}}
        result = swarm.run({}, listen=address, workers=1, timeout=1, notify=said.append, **options)
        worker.communicate(timeout=60)
    assert (worker.returncode, result.workers[1].colonies, result.digest) == (0, 1, swarm.run({}, **options).digest)
    assert [text for text in said if f"joined from tcp://127.0.0.1:{outside}" in text]


def test_states_that_together_exceed_a_frame_reach_a_worker(tmp_path):
    """The worker's limit on a frame is lowered, so that the states need not take a gibibyte."""
    plan, address = linked("uniform:200", cycles=4, algorithm="mmas"), f"127.0.0.1:{free_port()}"
    swarm.run(plan, cycles=2, record=tmp_path / "run.db")
    snapshot = swarm.load(tmp_path / "run.db").snapshot(2)
    assert sum(snapshot[name]["trail"].nbytes for name in plan.plan.colonies) > 400_000
    lowered = "import swarm.cli, transport.wires.codec as c; c.Codec.__init__.__defaults__ = ((), 400_000, ())"
    with subprocess.Popen([sys.executable, "-c", f"{lowered}; swarm.cli.main()", "worker", address]):
        result = swarm.resume(tmp_path / "run.db", cycles=4, listen=address, workers=1)
    assert (result.digest, result.workers[1].colonies) == (swarm.run(plan).digest, 3)


def test_pieces_join_to_their_frame_and_one_that_lacks_a_piece_is_lost_alone():
    frame, assembler = np.random.default_rng(0).bytes(1000), pieces.Assembler({"a", "b"})
    a, b = list(pieces.cut("a", frame, 300)), list(pieces.cut("b", frame[::-1], 300))
    mixed = [*a[:2], *a[3:], *(piece for pair in zip(a, b, strict=True) for piece in pair)]
    assert [(who, whole) for who, whole in map(assembler.add, mixed) if whole] == [("a", frame), ("b", frame[::-1])]
    with pytest.raises(ValueError, match="no part of this run"):
        assembler.add(next(pieces.cut("stranger", frame, 300)))


def test_both_ends_say_that_a_worker_cannot_be_reached_and_the_run_takes_another(monkeypatch):
    monkeypatch.setattr(zeromq_worker, "_UNANSWERED", 2.0)
    address, nowhere = f"127.0.0.1:{free_port()}", f"127.0.0.1:{free_port()}"
    with start("run", "doughnut", "--listen", address, "--workers", 1, "--timeout", 1, "--json") as run:
        with pytest.raises(swarm.RunFailed, match=f"has not been reached at tcp://{nowhere}.*--advertise"):
            zeromq_worker.work(address, advertise=nowhere)
        assert "--advertise" in said_by(run, f"reaches the runner, but cannot be reached at tcp://{nowhere}")
        zeromq_worker.work(address)
        assert json.loads(run.communicate(timeout=60)[0])["digest"] == swarm.run("doughnut").digest


@pytest.mark.parametrize("fault", ["unlisted", "another runner.key", "no keys"])
def test_both_ends_say_that_a_key_was_refused(fault, tmp_path):
    ours, theirs, address = tmp_path / "ours", tmp_path / "theirs", f"127.0.0.1:{free_port()}"
    make_keys(ours, ["runner"]), make_keys(theirs, ["runner", "worker"])
    if fault == "unlisted":
        (theirs / "runner.key").write_bytes((ours / "runner.key").read_bytes())
    with (
        start("run", "doughnut", "--listen", address, "--workers", 1, "--keys", ours) as run,
        start("worker", address, "--wait", 60, *(["--keys", theirs] * (fault != "no keys"))) as worker,
    ):
        try:
            assert "key" in said_by(worker, "refused")
            assert "key" in said_by(run, "refused")
        finally:
            worker.kill(), run.kill()


def test_a_wire_serves_more_than_1023_processes():
    if resource.getrlimit(resource.RLIMIT_NOFILE)[1] < 5000:
        pytest.skip("needs a higher limit on open files")
    wire, count = ZmqWire("runner", control_codec(), "tcp://127.0.0.1:*"), 1100
    with contextlib.closing(wire), zmq.Context() as context, context.socket(zmq.PULL) as inlet:
        address = f"tcp://127.0.0.1:{inlet.bind_to_random_port('tcp://127.0.0.1')}"
        for number in range(count):
            wire.introduce(f"worker-{number}", address)
            wire.tell(f"worker-{number}", Beat(number))
        frames = [wire.codec.decode(inlet.recv()) for _ in range(count) if inlet.poll(10_000)]
    assert {frame.parcels[0][2].timeout for frame in frames} == set(range(count))


def test_too_low_a_limit_on_open_files_is_said_at_the_start(command):
    limit = lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (256, 256))  # noqa: E731
    done = command("run", "doughnut", "--listen", f"127.0.0.1:{free_port()}", "--workers", 500, preexec_fn=limit)
    assert (done.returncode, "raise `ulimit -n`" in done.stderr) == (2, True)


def test_a_long_cycle_is_remarked_on_with_whom_the_runner_waits_for(monkeypatch):
    monkeypatch.setattr(host, "_LONG_WAIT", 1.0)
    learn = lambda self, _: time.sleep(2 * (self.nest.cycle == 3))  # noqa: E731
    swarm.caste("sleepy")(type("Sleepy", (swarm.Caste,), {"learns": True, "learn": learn}))
    said, colonies = [], [{"name": "a"}, {"name": "b", "castes": {"sleepy": 1}}]
    swarm.run({"colony": colonies}, problem="uniform:20", cycles=4, workers=2, notify=said.append)
    assert "The runner has waited 1 s for worker-2 to end cycle 3." in said


def test_a_worker_with_other_libraries_is_remarked_on():
    address, said = f"127.0.0.1:{free_port()}", []
    other = "import swarm.cli, swarm.cluster.control as c; c.libraries()['numba'] = '0.1'; swarm.cli.main()"
    with subprocess.Popen([sys.executable, "-c", other, "worker", address]):
        swarm.run("doughnut", cycles=2, listen=address, workers=1, notify=said.append)
    assert [text for text in said if "has numba 0.1 where the runner has" in text and "digest" in text]


@pytest.mark.parametrize(
    ("program", "words"),
    [
        ("run(); rank or 1 / 0; run()", "ZeroDivisionError"),
        ("run(problem='nowhere.tsp' if not rank else 'uniform:9')", "nowhere.tsp"),
        (
            "\ntry: run(record=__import__('sys').executable)\nexcept Exception as e: print(e); raise SystemExit(1)",
            "exists",
        ),
        ("rank or 1 / 0; run()", "ZeroDivisionError"),
    ],
    ids=["between runs", "in the scenario", "caught", "before any run"],
)
def test_an_exception_on_rank_0_ends_the_other_ranks(mpiexec, program, words):
    lines = "import os, functools, swarm; rank = int(os.environ['PMI_RANK'])\n"
    lines += f"run = functools.partial(swarm.run, 'doughnut', cycles=2, transport='mpi')\n{program}"
    done = subprocess.run([mpiexec, "-n", "2", sys.executable, "-c", lines], capture_output=True, text=True, timeout=50)
    assert done.returncode
    assert words in done.stdout + done.stderr


def test_mpich_under_open_mpis_launcher_gives_the_hint(mpiexec):
    if not os.path.exists(launcher := "/usr/bin/mpiexec.openmpi"):
        pytest.skip("needs Open MPI's launcher")
    line = [launcher, "--allow-run-as-root", "--oversubscribe", "-n", "2", *SWARM, "run", "doughnut"]
    environment = os.environ | {"MPI4PY_LIBMPI": f"{sys.prefix}/lib/libmpi.so.12"}
    done = subprocess.run([*line, "--transport", "mpi"], capture_output=True, text=True, timeout=100, env=environment)
    assert (done.returncode, "Use that MPI's mpiexec" in done.stderr) == (2, True)
