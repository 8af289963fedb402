import json
import os
import signal
import subprocess
import sys

import pytest
import zmq

import swarm
from tests.agents.test_own_problems import halves, length_of
from tests.swarm.cluster.processes import SWARM, alive, busy_seconds, descendants, free_port, start, wait_until

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="watches processes through /proc")
ENDLESS = ["run", "doughnut", "--cycles", 10**9, "--json"]


@pytest.mark.parametrize(("harm", "victims"), [(signal.SIGKILL, 1), (signal.SIGSTOP, 1), (signal.SIGKILL, 2)])
async def test_colonies_of_a_lost_worker_go_on_elsewhere_to_the_same_digest(harm, victims):
    others, said = set(descendants(os.getpid())), []
    simulation = swarm.Simulation("doughnut", cycles=3000, workers=2, timeout=2, notify=said.append)
    cycles, workers = [], []
    async for report in simulation:
        cycles.append(report.cycle)
        if not workers and (report.seconds > 1.3 or report.cycle == 1500):
            workers = [pid for pid in descendants(os.getpid()) if pid not in others]
            for pid in workers[:victims]:
                os.kill(pid, harm)
    assert simulation.result.digest == swarm.run("doughnut", cycles=3000).digest
    assert cycles == list(range(1, 3001))
    assert sum(text.startswith("Lost worker-") for text in said) == victims
    assert not any(map(alive, workers))


def under_way(process, count):
    """The processes below it, once `count` of them are searching."""
    wait_until(lambda: sum(busy_seconds(pid) > 3 for pid in descendants(process.pid)) >= count)
    return descendants(process.pid)


@pytest.mark.parametrize("harm", [signal.SIGINT, signal.SIGKILL])
def test_workers_never_outlive_their_run(harm):
    with start(*ENDLESS, "--workers", 2) as run:
        workers = under_way(run, 1)
        run.send_signal(harm)
        printed = run.communicate(timeout=60)[0]
    wait_until(lambda: not any(map(alive, workers)), 10)
    assert harm == signal.SIGKILL or (run.returncode, json.loads(printed)["stopped_by"]) == (130, "interrupt")


def test_workers_may_come_first_and_stray_frames_do_not_end_the_run():
    address = f"127.0.0.1:{free_port()}"
    early = start("worker", address)
    early.stderr.readline()
    run = start("run", "doughnut", "--json", "--listen", address, "--workers", 2)
    with zmq.Context() as context, context.socket(zmq.PUSH) as stray:
        stray.connect(f"tcp://{address}")
        for frame in (b"nonsense", b"SWRM\x63\x00", b"SWRM\x01\x00\x01\x00\x00\x00\x07"):
            stray.send(frame)
        refusals = 0
        while refusals < 3:
            refusals += "refused a frame" in run.stderr.readline()
    late = start("worker", address)
    assert json.loads(run.communicate(timeout=120)[0])["digest"] == swarm.run("doughnut").digest
    assert [worker.communicate(timeout=30) and worker.returncode for worker in (early, late)] == [0, 0]


def test_a_worker_leaves_when_its_runner_dies():
    address = f"127.0.0.1:{free_port()}"
    with (
        start(*ENDLESS, "--listen", address, "--workers", 2, "--timeout", 1) as run,
        start("worker", address) as worker,
    ):
        while "has joined" not in run.stderr.readline():
            pass
        wait_until(lambda: busy_seconds(run.pid) > 0)
        run.send_signal(signal.SIGINT)
        assert "the runner" in worker.communicate(timeout=60)[1]
    assert (run.returncode, worker.returncode) == (130, 1)


def test_other_addresses_need_keys_and_keys_are_never_overwritten(command, tmp_path):
    refused = command("run", "doughnut", "--listen", "0.0.0.0:5555", "--workers", 1)
    assert refused.returncode == 2
    assert "swarm keys" in refused.stderr
    assert (command("keys", "k").returncode, command("keys", "k").returncode) == (0, 2)
    assert (tmp_path / "k/runner.key_secret").stat().st_mode & 0o077 == 0
    assert swarm.run("doughnut", workers=1, keys=tmp_path / "k").digest == swarm.run("doughnut").digest


def test_a_killed_rank_ends_them_all(mpiexec):
    with start(*ENDLESS, "--transport", "mpi", before=[mpiexec, "-n", "2"]) as run:
        ranks = under_way(run, 2)
        os.kill(ranks[-1], signal.SIGKILL)
        run.communicate(timeout=60)
    assert run.returncode != 0
    wait_until(lambda: not any(map(alive, ranks)), 10)


def test_an_actor_that_fails_on_one_rank_ends_them_all_with_the_cause(mpiexec):
    program = (
        "import sys, swarm.cli, agents.pheromone.rules.ant_system as rules\n"
        "rules.AntSystem.update = lambda rule, _: 1 / (rule.nest.name != 'third')\n"
        "swarm.cli.main()"
    )
    line = [mpiexec, "-n", "3", sys.executable, "-c", program, "run", "doughnut", "--transport", "mpi"]
    done = subprocess.run(line, capture_output=True, text=True, timeout=120)
    assert done.returncode == 1
    assert done.stderr.count("third failed on ToursBuilt: ZeroDivisionError") == 1
    assert "Traceback" not in done.stderr


def test_bad_input_under_mpi_is_reported_once(mpiexec):
    line = [mpiexec, "-n", "2", *SWARM, "run", "donut", "--transport", "mpi"]
    done = subprocess.run(line, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr.count("did you mean")) == (2, 1)


@pytest.mark.parametrize(
    ("environment", "advice"),
    [({"OMPI_COMM_WORLD_SIZE": "4"}, "Use that MPI's mpiexec"), ({"MPI4PY_LIBMPI": "no-such-library"}, "pip install")],
)
def test_a_mismatched_or_missing_mpi_says_what_to_do(mpiexec, command, environment, advice):
    done = command("run", "doughnut", "--transport", "mpi", env=os.environ | environment)
    assert done.returncode == 2
    assert advice in done.stderr


async def test_own_problems_and_outputs_outlive_a_killed_worker():
    others = set(descendants(os.getpid()))
    said = []
    decree = {"cycle": 20, "do": "change_problem", "to": "east", "problem": {"start": 15}}
    plan = halves().changed(cycles=1500, set={"decree": [decree]})
    simulation = swarm.Simulation(plan, workers=2, notify=said.append)
    async for report in simulation:
        if report.cycle == 100:
            os.kill(next(pid for pid in descendants(os.getpid()) if pid not in others), signal.SIGKILL)
    unplaced = {"seconds": 0, "workers": 0}
    assert simulation.result.as_dict() | unplaced == swarm.run(plan).as_dict() | unplaced
    assert sum(text.startswith("Lost worker-") for text in said) == 1


def test_free_colonies_with_own_problems_give_true_proposals_on_workers():
    result = swarm.run(halves(), cycles=300, set={"sync": "free"}, workers=2)
    assert (sorted(result.order), result.found_by) == (list(range(24)), "joiner")
    assert result.length == pytest.approx(length_of(result.order))
    assert result.outputs["joiner"]["joins"] > 0
