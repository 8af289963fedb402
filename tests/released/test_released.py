"""The two promises: programs written against the release keep working, and what they stored keeps its meaning."""

import json
import platform
import shutil

import pytest

import swarm
from tests.released.cases import RECORDED, RESUMED_CYCLES, cases
from tests.released.pages import check_page
from tests.released.store import STORED
from tests.released.surface import surface

DIGESTS = json.loads((STORED / "digests.json").read_text())
on_x86_64 = pytest.mark.skipif(
    platform.machine().lower() not in ("x86_64", "amd64"), reason="the released digests are known only for x86-64"
)


@on_x86_64
@pytest.mark.parametrize("name", cases())
def test_a_released_scenario_keeps_its_digest(name):
    assert cases()[name]().digest == DIGESTS[name]


@on_x86_64
def test_ring_and_hub_on_two_workers_keeps_its_digest(command, tsplib):
    done = command("run", "ring-and-hub", "--problem", "eil101", "--workers", 2, "--json")
    assert json.loads(done.stdout)["digest"] == DIGESTS["ring-and-hub on eil101"]


@pytest.mark.parametrize("name", RECORDED)
def test_a_released_recording_opens_whole_and_is_left_unchanged(name, tmp_path):
    recording = swarm.load(shutil.copy(STORED / f"{name}.db", tmp_path))
    assert recording.result["digest"] == DIGESTS[f"{name}.db"]
    assert recording.problem.length(recording.tour()) == pytest.approx(recording.result["length"])
    assert len(recording.cycles["cycle"]) == recording.last_cycle * len(recording.colonies)
    assert swarm.measure(recording, "links")["messages"].sum() > 0
    check_page(swarm.view(recording).html, recording)
    assert recording.path.read_bytes() == (STORED / f"{name}.db").read_bytes()


@on_x86_64
@pytest.mark.parametrize("name", RECORDED)
def test_a_released_recording_replays_with_no_departure(name, tmp_path):
    debugger = swarm.Debugger(shutil.copy(STORED / f"{name}.db", tmp_path))
    assert (debugger.run(), debugger.departure) == (None, None)
    assert debugger.result.digest == DIGESTS[f"{name}.db"]


@on_x86_64
@pytest.mark.parametrize("where", [{}, {"workers": 2}], ids=["local", "zmq"])
@pytest.mark.parametrize("name", RECORDED)
def test_a_released_recording_resumes_to_the_digest_that_it_reached_there(name, where, tmp_path):
    path, said = shutil.copy(STORED / f"{name}.db", tmp_path), []
    assert swarm.load(path).snapshot_cycles
    assert (
        swarm.resume(path, cycles=RESUMED_CYCLES, notify=said.append, **where).digest == DIGESTS[f"{name}.db, resumed"]
    )
    assert not [text for text in said if "departs" in text]
    assert swarm.load(path).last_cycle == RESUMED_CYCLES


@on_x86_64
def test_a_released_study_goes_on_and_its_rows_repeat(tmp_path):
    old = swarm.Study(STORED / "study.toml", shutil.copy(STORED / "study.csv", tmp_path), trials=4)
    kept = list(old.rows)
    assert len(old.pending()) == 2
    assert old.run().rows[: len(kept)] == kept
    new = swarm.Study(STORED / "study.toml", tmp_path / "new.csv").run()
    assert [(row["seed"], row["digest"]) for row in new.rows] == [(row["seed"], row["digest"]) for row in kept]


@pytest.mark.processes
def test_every_released_name_argument_key_and_flag_is_still_there():
    assert sorted(set((STORED / "surface.txt").read_text().splitlines()) - surface()) == []
