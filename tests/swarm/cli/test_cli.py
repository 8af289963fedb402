import json
import os
import pty
import signal
import subprocess
import sys

import pytest

import swarm


def test_json_is_one_object_and_nothing_else_is_left_behind(command, tmp_path):
    done = command("run", "doughnut", "--cycles", 5, "--seed", 3, "--set", "colony.third.beta=2", "--json")
    printed, same = json.loads(done.stdout), swarm.run("doughnut", cycles=5, seed=3, set={"colony.third.beta": 2})
    assert printed | {"seconds": 0} == same.as_dict() | {"seconds": 0}
    assert printed.keys() >= {"length", "tour", "cycles", "tours", "digest", "stopped_by", "optimum", "gap_percent"}
    assert (done.returncode, printed["tours"], list(tmp_path.iterdir())) == (0, 600, [])
    assert "\x1b" not in done.stderr


def test_solve_writes_the_tour(command, tmp_path):
    done = command("solve", "uniform:30", "--algorithm", "acs", "--cycles", 5, "--output", "best.tour")
    problem = swarm.load_problem("uniform:30")
    assert f"Best length {problem.length(swarm.read_tour(tmp_path / 'best.tour', problem)):.6g}" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "donut"], 'did you mean "doughnut"?'),
        (["run", "doughnut", "--set", "bta=2"], '--set bta: unknown key "bta"; did you mean "beta"?'),
        (["run", "doughnut", "--grain", "ants"], 'did you mean "ant"?'),
        (["solve", "uniform:9", "--output", "no/where.tour"], "there is no folder no"),
    ],
)
def test_bad_input_exits_2_without_a_traceback(command, arguments, message):
    done = command(*arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert "Traceback" not in done.stderr


def test_list_shows_scenarios_and_algorithms(command):
    assert {"doughnut", "ring-and-hub", "mmas"} <= set(command("list").stdout.split())


def test_help_does_not_import_numba():
    done = subprocess.run([sys.executable, "-X", "importtime", "-m", "swarm", "--help"], capture_output=True, text=True)
    assert "solve" in done.stdout
    assert "typer" in done.stderr
    assert "numba" not in done.stderr


def test_a_terminal_shows_progress_and_ctrl_c_prints_the_best_tour_so_far():
    ours, theirs = pty.openpty()
    line = [sys.executable, "-m", "swarm", "run", "doughnut", "--cycles", "1000000000", "--json"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=theirs, env=os.environ | {"TERM": "xterm"}) as process:
        os.close(theirs)
        shown = b""
        while b"third" not in shown:
            shown += os.read(ours, 4096)
        process.send_signal(signal.SIGINT)
        printed = json.loads(process.communicate(timeout=60)[0])
    os.close(ours)
    assert (process.returncode, printed["stopped_by"], len(printed["tour"])) == (130, "interrupt", 40)
    assert b"gap" in shown
