"""What must hold for every scenario. A new property is one more function in `CHECKS`."""

import contextlib
import itertools
import json
import math
import re
from dataclasses import dataclass
from pathlib import Path
from random import Random

import pytest

import swarm
from tests.crossing.features import GRAINS, Case
from tests.crossing.instances import edges_in


@dataclass
class Run:
    """A case that has been run and recorded. `random` decides where a check looks."""

    case: Case
    scenario: swarm.Scenario
    result: swarm.Result
    recording: swarm.Recording
    folder: Path
    random: Random


def close_to(cost):
    return pytest.approx(cost, rel=1e-7, abs=1e-7)


def expect_no_alarm(remark):
    assert "departs" not in remark
    assert "would go differently" not in remark


def check_case(case, folder):
    """Run a case and check it. Return False if it rightly ended without a tour, because a road had just closed."""
    scenario = case.scenario()
    path = folder / "run.db"
    try:
        result = swarm.run(scenario, record=path, notify=expect_no_alarm, **case.placement)
    except swarm.RunFailed as failure:
        if not lacks_a_road(case, path, failure):
            raise
        return False
    recording = swarm.load(path)
    for check in CHECKS:
        check(Run(case, scenario, result, recording, folder, Random(f"{case.seed} {check.__name__}")))
    return True


def lacks_a_road(case, path, failure):
    if "on the roads given" not in str(failure):
        return False
    recording = swarm.load(path)
    tours = [recording.tour(name) for name in case.names]
    return all(case.cost(tour, recording.last_cycle) == math.inf for tour in tours)


def check_costs(case, result):
    assert result.cycles == case.cycles
    for best in (result, *result.colonies):
        assert best.length == close_to(case.cost(best.order, case.cycles))
    assert result.length == close_to(min(colony.length for colony in result.colonies))


def the_result_is_true(run):
    case, result = run.case, run.result
    check_costs(case, result)
    if "initial" in case.features and case.lacks("changes"):
        initial = [run.scenario.problem.index(each) for each in case.tables["problem"]["initial"]]
        assert result.length <= case.cost(initial, 0) + 1e-7
    if case.instance.stops:
        roads = edges_in(case.instance.edges, case.tables, case.cycles)
        assert result.length == close_to(sum(roads[step] for step in itertools.pairwise(result.walk)))


def the_recording_is_true(run):
    case, result, recording = run.case, run.result, run.recording
    lengths = recording.series("best")
    for column, name in enumerate(recording.colonies):
        for cycle in run.random.sample(range(1, case.cycles + 1), 3):
            cost = case.cost(recording.tour(name, cycle), cycle)
            assert cost == math.inf or lengths[cycle - 1, column] == close_to(cost)
    assert recording.tour().tolist() == result.order
    assert recording.result["digest"] == result.digest
    bests = lengths.min(1)
    if case.lacks("changes"):
        assert sorted(bests, reverse=True) == bests.tolist()
        assert result.found_at == 1 + bests.tolist().index(bests[-1])
    else:
        assert result.offline_performance == close_to(bests.mean())


def another_grain_gives_the_same_run(run):
    if run.case.lacks("free"):
        grain = run.random.choice([each for each in GRAINS if each != run.case.placement.get("grain", "squad")])
        assert swarm.run(run.scenario, grain=grain, notify=expect_no_alarm).digest == run.result.digest


def a_resumed_run_is_the_same_run(run):
    case, path = run.case, run.folder / "resumed.db"
    try:
        swarm.run(run.scenario, cycles=run.random.randrange(1, case.cycles), record=path, notify=expect_no_alarm)
    except swarm.RunFailed as failure:
        if not lacks_a_road(case, path, failure):
            raise
    resumed = swarm.resume(path, cycles=case.cycles, notify=expect_no_alarm)
    check_costs(case, resumed)
    if case.lacks("free"):
        for name in ("digest", "order", "found_at", "offline_performance"):
            assert getattr(resumed, name) == getattr(run.result, name), name
        assert swarm.load(path).hashes() == run.recording.hashes()


def the_page_shows_the_result(run):
    page = swarm.view(run.recording).html
    shown = json.JSONDecoder().raw_decode(page, re.search(r'\{"problem":', page).start())[0]["runs"][0]
    last_tours = [colony["tours"][-1] for colony in shown["colonies"]]
    found_at, length, order = min(last_tours, key=lambda tour: (tour[1], tour[0]))
    assert (found_at, length, order) == (run.result.found_at, close_to(run.result.length), run.result.order)
    problem = run.recording.problem
    steps = zip(*problem.steps(run.result.order), strict=True)
    cells = {(problem.row_ids[row], problem.ids[column]) for row, column in steps}
    assert {(row["from"], row["to"]) for row in shown["origins"]} == cells


def the_replay_repeats_the_run_and_explains_a_move(run):
    debugger = swarm.Debugger(run.recording, grain=run.random.choice(GRAINS[:2]))
    assert debugger.run() is None
    assert (debugger.departure, debugger.result.digest) == (None, run.result.digest)
    cycle = run.random.randint(1, run.case.cycles)
    debugger.goto(cycle)
    colony = run.random.choice(run.case.colonies)
    # A focused ant chooses only a few moves, or none.
    excused = [swarm.InputError] if colony["algorithm"] == "focused" else []
    with contextlib.suppress(*excused):
        choice = debugger.why(colony["name"], run.random.randint(1, colony["ants"]), run.random.randint(1, 2))
        chances = {option.city: option.probability for option in choice.options}
        assert (choice.cycle, sum(chances.values())) == (cycle, pytest.approx(1))
        assert chances[choice.chosen] > 0
    debugger.run()
    assert (debugger.departure, debugger.result.digest) == (None, run.result.digest)


def a_target_ends_the_run_where_it_was_reached(run):
    if run.case.lacks("free", "changes") and run.random.random() < 0.4:
        early = swarm.run(run.scenario, target=run.result.length)
        assert (early.stopped_by, early.cycles, early.order) == ("target", run.result.found_at, run.result.order)


def an_intervention_gives_the_run_of_its_decree(run):
    case = run.case
    if case.lacks("free", "changes") and run.random.random() < 0.2:
        debugger = swarm.Debugger(run.recording)
        debugger.goto(run.random.randint(1, case.cycles))
        debugger.retune(run.random.choice(case.names), alpha=0.5)
        debugger.run()
        check_costs(case, debugger.result)
        assert debugger.fork(run.folder / "fork.db").result["digest"] == debugger.result.digest


CHECKS = (
    the_result_is_true,
    the_recording_is_true,
    another_grain_gives_the_same_run,
    a_resumed_run_is_the_same_run,
    the_page_shows_the_result,
    the_replay_repeats_the_run_and_explains_a_move,
    a_target_ends_the_run_where_it_was_reached,
    an_intervention_gives_the_run_of_its_decree,
)
