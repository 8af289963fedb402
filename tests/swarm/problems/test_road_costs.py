"""Changes of costs where routes take shortest paths."""

import itertools
import math

import pytest

import swarm

ROADS = "from,to,km\nA,x,1\nx,B,1\nA,B,7\nB,C,2\nC,A,3\nC,y,4\ny,B,4\n"


@pytest.fixture
def run(tmp_path):
    def run(*changes, roads=ROADS, reading=None, **options):
        (tmp_path / "roads.csv").write_text(roads)
        problem = {"source": str(tmp_path / "roads.csv"), "stops": "A,B,C"} | (reading or {})
        return swarm.run({"problem": problem, "stop": {"cycles": 6}, "change": list(changes)}, **options)

    return run


def change(start, end, cycle=3, **what):
    return {"cycle": cycle, "from": start, "to": end} | what


def driven(result):
    return sorted("".join(sorted(pair)) for pair in itertools.pairwise(result.walk))


@pytest.mark.parametrize(
    ("changes", "length", "roads"),
    [
        ([], 7, ["AC", "Ax", "BC", "Bx"]),
        ([change("C", "B", cost=math.inf)], 10, ["AC", "AC", "Ax", "Ax", "Bx", "Bx"]),
        ([change("x", "B", cost=math.inf)], 10, ["AC", "AC", "BC", "BC"]),
        ([change("A", "x", factor=2)], 8, ["AC", "Ax", "BC", "Bx"]),
        ([change("x", "C", cost=0.5)], 5, ["Ax", "Ax", "Bx", "Bx", "Cx", "Cx"]),
        ([change("x", "B", cost=math.inf), change("B", "x", 5, factor=1)], 7, ["AC", "Ax", "BC", "Bx"]),
    ],
)
def test_paths_walk_and_length_follow_a_changed_road(run, changes, length, roads):
    result = run(*changes)
    assert (result.length, driven(result)) == (length, roads)


def test_a_recording_names_the_road_and_workers_agree(run, tmp_path):
    closed = change("x", "B", cost=math.inf)
    result = run(closed, record=tmp_path / "run.db")
    recording = swarm.load(tmp_path / "run.db")
    assert recording.series("best")[:, 0].tolist() == [7, 7, 10, 10, 10, 10]
    assert recording.layout["changes"][0][-1] == "the road from x to B closes"
    assert recording.result["walk"] == result.walk
    assert run(closed, workers=2).digest == result.digest


def test_random_changes_fall_on_roads(run):
    result = run({"every": 2, "share": 1.0})
    roads = result.problem.roads
    places = [roads.ids.index(place) for place in result.walk]
    assert len(roads.costs) == 14
    assert result.length == pytest.approx(sum(roads.cost(*step) for step in itertools.pairwise(places)))
    assert result.length != 7


@pytest.mark.parametrize(
    ("table", "error"),
    [
        (change("A", "y", cost=math.inf), "change 1: no road leads directly from A to y"),
        (change("A", "y", factor=2), "missing at first"),
        (change("A", "x", cost=-1), "no negative cost"),
        (change("A", "z", cost=1), 'no city "z"'),
    ],
)
def test_a_change_that_paths_cannot_follow_is_refused(run, table, error):
    with pytest.raises(swarm.InputError, match=error):
        run(table)


def test_changes_are_refused_where_they_could_make_a_symmetric_problem_asymmetric(run):
    roads = "from,to,km\nA,B,1\nB,A,1\nB,C,1\nC,B,1\nA,C,9\n"
    with pytest.raises(swarm.InputError, match="one-way costs"):
        run(change("A", "B", cost=math.inf), roads=roads, reading={"direction": "one-way"})
