"""The two promises, for commit cb629d1: programs written against it keep working, and what it stored opens whole."""

import json
import pkgutil
import shutil
import sys

import pytest

import swarm
from tests.released.pages import check_page
from tests.released.second.cases import OBJECTIVES, RECORDED, RESUMED_CYCLES, cases, load_plugins
from tests.released.second.store import STORED, recorded_fingerprints
from tests.released.second.surface import surface
from tests.released.second.wire import codec
from tests.released.test_released import on_x86_64
from transport.wires import codec as wire_format
from transport.wires.packing import Malformed

DIGESTS = json.loads((STORED / "digests.json").read_text())
FRAMES = json.loads((STORED / "wire-2.json").read_text())
SAME_BYTECODE = sys.version_info[:2] == (3, 11)
with_the_same_bytecode = pytest.mark.skipif(not SAME_BYTECODE, reason="the pin holds a hash of Python 3.11's bytecode")
SLOW_TO_COMPILE = ("domain knapsack", "domain routing")
CASES = [pytest.param(name, marks=[pytest.mark.slow] if name.startswith(SLOW_TO_COMPILE) else []) for name in cases()]
REPEATABLE = [pytest.param(name, marks=[with_the_same_bytecode] if name in OBJECTIVES else []) for name in RECORDED]


@pytest.fixture(scope="module", autouse=True)
def _plugins(_separate_plugins):
    load_plugins()


def copy_of(name, folder):
    """Return a copy of a stored recording, after making its objective again as its program would."""
    if name in OBJECTIVES:
        OBJECTIVES[name]()
    return shutil.copy(STORED / f"{name}.db", folder)


@on_x86_64
@pytest.mark.parametrize("name", CASES)
@pytest.mark.slow
def test_a_released_scenario_keeps_its_digest(name):
    assert cases()[name]().digest == DIGESTS[name]


@pytest.mark.parametrize("name", RECORDED)
def test_a_released_recording_opens_whole_and_is_left_unchanged(name, tmp_path):
    recording = swarm.load(shutil.copy(STORED / f"{name}.db", tmp_path))
    assert recording.result["digest"] == DIGESTS[f"{name}.db"]
    assert len(recording.cycles["cycle"]) == recording.last_cycle * len(recording.colonies)
    assert swarm.measure(recording, "links")["messages"].sum() > 0
    check_page(swarm.view(recording).html, recording)
    assert recording.path.read_bytes() == (STORED / f"{name}.db").read_bytes()


@on_x86_64
@pytest.mark.parametrize("name", REPEATABLE)
def test_a_released_recording_replays_with_no_departure(name, tmp_path):
    debugger = swarm.Debugger(copy_of(name, tmp_path))
    assert debugger.run() is None
    assert debugger.departure is None
    assert debugger.result.digest == DIGESTS[f"{name}.db"]


@on_x86_64
@pytest.mark.parametrize("name", REPEATABLE)
def test_a_released_recording_resumes_to_the_digest_that_it_reached_there(name, tmp_path):
    path = copy_of(name, tmp_path)
    remarks = []
    assert swarm.load(path).snapshot_cycles
    assert swarm.resume(path, cycles=RESUMED_CYCLES, notify=remarks.append).digest == DIGESTS[f"{name}.db, resumed"]
    assert [text for text in remarks if "departs" in text or "than when it was recorded" in text] == []
    assert swarm.load(path).last_cycle == RESUMED_CYCLES


@on_x86_64
def test_a_released_recording_forks_with_a_problem_for_one_colony(tmp_path):
    debugger = swarm.Debugger(copy_of("changes", tmp_path))
    old = debugger.recording
    debugger.goto(old.last_cycle)
    debugger.change_problem(old.colonies[0], heuristic=[[1.0] * old.problem.cities] * old.problem.cities)
    debugger.run()
    fork = debugger.fork(tmp_path / "fork.db")
    assert (old.version, fork.version, fork.result["digest"]) == (2, 3, debugger.result.digest)
    assert swarm.compare(old, fork).departs[old.colonies[0]] == old.last_cycle


@on_x86_64
@pytest.mark.parametrize("name", ["agent", pytest.param("plain-objective", marks=with_the_same_bytecode)])
def test_a_released_recording_resumes_on_two_workers(name, tmp_path):
    resumed = swarm.resume(copy_of(name, tmp_path), cycles=RESUMED_CYCLES, workers=2)
    assert resumed.digest == DIGESTS[f"{name}.db, resumed"]


@on_x86_64
@with_the_same_bytecode
def test_a_released_study_keeps_its_rows_and_they_repeat(tmp_path):
    old = swarm.Study(STORED / "study.toml", shutil.copy(STORED / "study.csv", tmp_path), trials=3)
    kept = list(old.rows)
    assert {row["variant"] for row in kept} == {"shipped", "plugin"}
    assert len(old.pending()) == 2  # a stamp that no longer held would add its trials
    assert old.run().rows[: len(kept)] == kept
    new = swarm.Study(STORED / "study.toml", tmp_path / "new.csv").run()
    assert {(row["seed"], row["digest"]) for row in new.rows} == {(row["seed"], row["digest"]) for row in kept}


@with_the_same_bytecode
def test_a_plugins_parts_keep_their_fingerprints():
    assert recorded_fingerprints() == json.loads((STORED / "fingerprints.json").read_text())


@pytest.mark.parametrize("name", FRAMES)
def test_a_frame_of_wire_format_2_is_read_as_it_was_written_or_refused_by_its_version(name):
    data = bytes.fromhex(FRAMES[name])
    if wire_format.VERSION == 2:
        frame = codec().decode(data)
        assert type(frame.parcels[0][2]).__name__ == name
        assert codec().encode(frame) == data
    else:
        with pytest.raises(Malformed, match="wire format 2"):
            codec().decode(data)


def test_every_released_class_is_found_where_a_pickle_looks_for_it():
    for line in (STORED / "classes.txt").read_text().splitlines():
        module, name = line.split()
        assert isinstance(pkgutil.resolve_name(f"{module}:{name}"), type)


@pytest.mark.processes
def test_every_released_name_member_route_key_and_flag_is_still_there():
    assert sorted(set((STORED / "surface.txt").read_text().splitlines()) - surface()) == []
