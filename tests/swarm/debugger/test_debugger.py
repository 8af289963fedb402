import re
import shlex
import sqlite3

import pytest
from prompt_toolkit.document import Document

import swarm
from swarm.debugger.prompt import Words
from swarm.debugger.shell import Shell
from tests.making import ROOT, linked

QUEEN = {"queen.every": 2, "queen.options.patience": 2}


@pytest.mark.parametrize("changes", [{}, QUEEN, {"partitions": 2}], ids=str)
def test_stepping_forwards_and_backwards_gives_the_digest_of_a_plain_run(changes):
    plan = linked(cycles=12).changed(set=changes)
    debugger, trace = swarm.Debugger(plan), []
    while coming := debugger.next:
        trace.append((debugger.cycle, debugger.message, coming.sender, coming.to, type(coming.message)))
        debugger.step()
    assert debugger.result.digest == swarm.run(plan).digest
    for expected in trace[::-7]:
        debugger.back(1 if debugger.result else 7)
        coming = debugger.next
        assert (debugger.cycle, debugger.message, coming.sender, coming.to, type(coming.message)) == expected
    assert debugger.run() is None
    assert debugger.result.digest == swarm.run(plan).digest


def test_breakpoints_stop_at_messages_and_at_conditions(tmp_path):
    swarm.run("doughnut", record=tmp_path / "run.db")
    debugger = swarm.Debugger(tmp_path / "run.db")
    debugger.break_on("TrailShared from second to third cycle 7")
    assert debugger.run().startswith("Breakpoint 1")
    assert (debugger.cycle, debugger.next.sender, debugger.next.to) == (7, "second", "third")
    assert debugger.waits()["third"] == ["second's trail of cycle 6"]
    debugger.break_on("branching factor below 1.3 in second")
    debugger.run()
    assert debugger.cycle - 2 == (debugger.recording.series("branching")[:, 1] < 1.3).argmax()
    debugger.breakpoints.clear()
    debugger.break_on("new best")
    debugger.goto(1)
    stops = []
    while debugger.run():
        stops.append(debugger.cycle - 1)
    best = debugger.recording.series("best").min(1)
    assert stops == [1, *(cycle + 1 for cycle in range(1, len(best)) if best[cycle] < best[cycle - 1])]


@pytest.mark.parametrize("line", ["drop", "delay 2", "weight first third 0.9", "cut first third", "set third beta=1"])
def test_an_intervention_forks_the_run_at_its_cycle(tmp_path, line):
    swarm.run("doughnut", cycles=20, record=tmp_path / "run.db")
    shell = Shell(swarm.Debugger(tmp_path / "run.db"))
    for each in ["break TrailShared from first to third cycle 3", "continue", line, "delete", "continue"]:
        list(shell.execute(each))
    fork = shell.debugger.fork(tmp_path / "fork.db")
    departs = swarm.compare(shell.debugger.recording, fork).departs
    assert departs == {"first": None, "second": None, "third": 3}
    assert fork.result["digest"] == shell.debugger.result.digest == swarm.run(fork.scenario).digest
    assert shell.debugger.departure is None


def test_a_free_run_on_workers_is_replayed_in_one_process(tmp_path):
    result = swarm.run("doughnut", cycles=60, set={"sync": "free"}, workers=2, record=tmp_path / "run.db")
    debugger = swarm.Debugger(tmp_path / "run.db")
    debugger.goto(40)
    debugger.back(50)
    assert (debugger.run(), debugger.departure, debugger.result.digest) == (None, None, result.digest)


def test_a_replay_says_where_it_departs(tmp_path):
    swarm.run("doughnut", cycles=9, record=tmp_path / "run.db")
    with sqlite3.connect(tmp_path / "run.db") as database:
        database.execute("UPDATE cycles SET trail_hash = 1 WHERE cycle = 5 AND colony = 'second'")
    assert "in cycle 5, at the trail of second" in swarm.Debugger(tmp_path / "run.db").run()


def test_an_exchange_shifts_chances_against_a_repelling_trail():
    debugger = swarm.Debugger("doughnut")
    debugger.break_on("TrailShared to second cycle 2")
    debugger.run()
    seen = debugger.exchange()
    strongest = range(40), seen.shared[:, :40].argmax(1)
    assert (seen.chances_after[strongest] < seen.chances_before[strongest]).all()


def test_bad_commands_are_explained_and_the_script_goes_on(command):
    done = command(
        "debug", "doughnut", input="stpe\ngoto x\nbreak TrailShared to hbu\nwhy first 99\ndrop\ngoto\nstep\n"
    )
    assert done.returncode == 2
    for words in [
        'did you mean "step"',
        "not a whole number",
        'no actor "hbu"',
        "1 to 40",
        "only a message on a link",
        "goto CYCLE",
    ]:
        assert words in done.stderr
    assert "message 2" in done.stdout
    assert "Traceback" not in done.stderr


def test_the_prompt_completes_commands_and_names():
    words = Words(Shell(swarm.Debugger("doughnut")))
    for begun, expected in [("cont", "continue"), ("break Tra", "TrailShared"), ("break Decree to sec", "second")]:
        assert next(words.get_completions(Document(begun), None)).text == expected


def test_the_tutorial_runs_as_written(command):
    text = (ROOT / "docs/debugging.md").read_text(encoding="utf-8")
    record, debug = (shlex.split(line) for line in re.findall(r"^\$ swarm (.*)", text, re.MULTILINE)[:2])
    assert command(*record).returncode == 0
    blocks = "".join(re.findall(r"```text\n(.*?)```", text, re.DOTALL))
    done = command(*debug, input="\n".join(re.findall(r"^\(swarm\) (.*)", blocks, re.MULTILINE)))
    assert (done.returncode, done.stderr.replace("Compiling kernels; later runs start at once.\n", "")) == (0, "")
    printed = {" ".join(line.split()) for line in done.stdout.splitlines()}
    assert [line for line in blocks.splitlines() if line != "…" and " ".join(line.split()) not in printed] == []


def test_undo_takes_back_one_intervention_at_a_time_wherever_it_stands():
    def end(debugger):
        debugger.goto(99)
        return debugger.result.digest

    debugger = swarm.Debugger(linked(cycles=10))
    original = end(debugger)
    debugger.goto(6)
    debugger.retune("c-1", beta=6)
    retuned = end(debugger)
    debugger.goto(3)
    debugger.link("c-1", "c-2", 2.0)
    assert len({original, retuned, end(debugger)}) == 3
    debugger.undo()
    assert (end(debugger), debugger.forked_at) == (retuned, 6)
    debugger.goto(2)
    debugger.undo()
    assert (debugger.cycle, end(debugger), debugger.forked_at) == (2, original, None)
    with pytest.raises(swarm.InputError, match="no intervention"):
        debugger.undo()


def test_actors_shows_what_parts_remember():
    debugger = swarm.Debugger(linked(algorithm="mmas"))
    debugger.goto(3)
    assert 'trail rule "mmas" remembers restarted: 0' in Shell(debugger).execute("actors c-1")
