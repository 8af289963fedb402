"""Three workers and a runner, each a host of its own on a bridge in the runner's network namespace."""

import json
import os
import shutil
import subprocess

import pytest

import swarm
from swarm.cluster.keys import make_keys
from tests.swarm.cluster.processes import busy_seconds, start, wait_until


def ip(line):
    subprocess.run(["ip", *line.split()], check=True, capture_output=True)


@pytest.fixture
def hosts():
    names, made = [f"swarm-test-{os.getpid()}-{k}" for k in range(4)], []
    try:
        try:
            for name in names:
                ip(f"netns add {name}")
                made.append(name)
            ip(f"-n {names[0]} link add hub type bridge")
        except (OSError, subprocess.CalledProcessError):
            pytest.skip("needs iproute2 and the privilege to make network namespaces")
        ip(f"-n {names[0]} addr add 10.77.0.1/24 dev hub")
        ip(f"-n {names[0]} link set hub up")
        for k, name in enumerate(names[1:], 1):
            ip(f"-n {names[0]} link add port{k} type veth peer name eth0 netns {name}")
            ip(f"-n {names[0]} link set port{k} master hub up")
            ip(f"-n {name} addr add 10.77.0.{k + 1}/24 dev eth0")
            ip(f"-n {name} link set eth0 up")
        yield names
    finally:
        for name in made:
            ip(f"netns del {name}")


@pytest.mark.parametrize("cut", ["from everyone", "from each other"])
def test_curve_keeps_a_stranger_out_and_the_run_survives_a_cut_link(hosts, tmp_path, cut):
    ours, theirs, address = tmp_path / "ours", tmp_path / "theirs", "10.77.0.1:5555"
    make_keys(ours, ["runner", "worker"])
    make_keys(theirs, ["worker"])
    shutil.copy(ours / "runner.key", theirs)

    def on(host, *arguments):
        return start(*arguments, before=["ip", "netns", "exec", hosts[host]])

    options = ["--cycles", 6000, "--json", "--listen", address, "--workers", 2, "--timeout", 1.5]
    processes = [run := on(0, "run", "doughnut", "--keys", ours, *options), on(3, "worker", address, "--keys", theirs)]
    try:
        while "which is not on its list" not in (line := run.stderr.readline()):
            assert line
        processes += [on(host, "worker", address, "--keys", ours) for host in (1, 2)]
        wait_until(lambda: max(busy_seconds(worker.pid) for worker in processes[2:]) > 3)
        if cut == "from everyone":
            ip(f"-n {hosts[0]} link set port2 down")
        else:
            ip(f"-n {hosts[1]} route add blackhole 10.77.0.3")
        printed, said = run.communicate(timeout=120)
        assert json.loads(printed)["digest"] == swarm.run("doughnut", cycles=6000).digest
        assert (said.count("has joined"), said.count("Lost ")) == (2, 1)
        assert sorted(worker.wait(60) for worker in processes[2:]) == [0, 1]
    finally:
        for process in processes:
            process.kill()
            process.communicate()


def test_a_host_name_that_is_loopback_at_home_serves_workers_there_and_elsewhere(hosts, tmp_path):
    """Debian resolves a machine's own name to 127.0.1.1. Each process here sees a hosts file of its own."""
    ip(f"-n {hosts[0]} link set lo up")

    def on(host, *arguments):
        (file := tmp_path / f"hosts-{host}").write_text(f"{'10.77.0.1' if host else '127.0.1.1'} alpha\n")
        with_file = ["unshare", "--mount", "sh", "-c", f'mount --bind {file} /etc/hosts && exec "$@"', "sh"]
        return start(*arguments, "--insecure", before=["ip", "netns", "exec", hosts[host], *with_file])

    processes = [on(0, "run", "doughnut", "--listen", "alpha:5555", "--workers", 2, "--json")]
    processes += [on(host, "worker", "alpha:5555", "--threads", 1) for host in (0, 1)]
    try:
        printed, said = processes[0].communicate(timeout=100)
    finally:
        for process in processes:
            process.kill()
            process.communicate()
    assert ("listens on every interface" in said, "Lost" in said) == (True, False)
    assert json.loads(printed)["digest"] == swarm.run("doughnut").digest
    assert all(worker["colonies"] for worker in json.loads(printed)["workers"][1:])
