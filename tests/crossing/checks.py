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
from swarm.debugger.shell import Shell
from swarm.viewer import inspecting
from swarm.viewer.standing import Standing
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
    assert "departs" not in remark, remark
    assert "would go differently" not in remark, remark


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
    return recording.best_lengths[-1] == math.inf or case.cost(recording.tour(), recording.last_cycle) == math.inf


def length_of(result):
    return math.inf if result.length is None else result.length


def check_costs(case, result, recording):
    last = result.cycles
    assert length_of(result) == close_to(case.cost(result.order, last))
    rivals = []
    for colony in result.colonies:
        own = recording.variant(colony.name, last)
        assert colony.length == close_to(case.cost(colony.order, last, own))
        assert colony.own_problem == bool(own.keys() - {"heuristic"})
        if not colony.own_problem:
            rivals.append(colony.length)
    if not recording.has_own_best:
        assert length_of(result) == close_to(min(rivals))
    if "proposals" in case.features and case.lacks("changes"):
        solutions = case.tables["agent"][-1]["options"]["solutions"]
        rivals += [case.cost(solution, last) for solution in solutions[: result.outputs["proposer"]["proposed"]]]
    assert length_of(result) <= min(rivals, default=math.inf) + 1e-7


def each_colony_has_the_problem_that_it_was_given(run):
    case = run.case
    if not case.lacks("problem_exchange", "district_exchange", "problem_queen"):
        return
    for colony in case.colonies:
        given = dict(colony.get("problem", {}))
        for decree in case.tables.get("decree", []):
            if decree["to"] == colony["name"]:
                given |= decree.get("problem", {})
        own = run.recording.variant(colony["name"])
        assert own.keys() == given.keys()
        assert [run.scenario.problem.ids[city] for city in own.get("stops", [])] == given.get("stops", [])
        for name, value in given.get("data", {}).items():
            assert (own["data"][name] == value).all()


def the_result_is_true(run):
    case, result = run.case, run.result
    assert result.cycles == case.cycles
    check_costs(case, result, run.recording)
    if "initial" in case.features and case.lacks("changes"):
        initial = [run.scenario.problem.index(each) for each in case.tables["problem"]["initial"]]
        assert result.length <= case.cost(initial, 0) + 1e-7
    if case.instance.stops and result.order:
        roads = edges_in(case.instance.edges, case.tables, case.cycles)
        assert result.length == close_to(sum(roads[step] for step in itertools.pairwise(result.walk)))


def the_recording_is_true(run):
    case, result, recording = run.case, run.result, run.recording
    lengths = recording.series("best")
    for column, name in enumerate(recording.colonies):
        for cycle in run.random.sample(range(1, case.cycles + 1), 3):
            cost = case.cost(recording.tour(name, cycle), cycle, recording.variant(name, cycle))
            assert cost == math.inf or lengths[cycle - 1, column] == close_to(cost)
    assert recording.tour().tolist() == result.order
    assert recording.result["digest"] == result.digest
    assert recording.result.get("outputs", {}) == result.outputs
    bests = recording.best_lengths
    assert recording.has_own_best or bests.tolist() == lengths.min(1).tolist()
    cycle = run.random.randint(1, case.cycles)
    cost = case.cost(recording.tour(cycle=cycle), cycle)
    assert cost == math.inf or bests[cycle - 1] == close_to(cost)
    if case.lacks("changes"):
        assert sorted(bests, reverse=True) == bests.tolist()
        assert result.length is None or result.found_at == 1 + bests.tolist().index(bests[-1])
    elif bests.max() < math.inf:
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
    assert resumed.cycles == case.cycles
    check_costs(case, resumed, swarm.load(path))
    if case.lacks("free"):
        for name in ("digest", "order", "found_at", "offline_performance", "found_by", "outputs", "cost_calls"):
            assert getattr(resumed, name) == getattr(run.result, name), name
        assert swarm.load(path).hashes() == run.recording.hashes()


def the_page_shows_the_result(run):
    page = swarm.view(run.recording).html
    shown = json.JSONDecoder().raw_decode(page, re.search(r'\{"problem":', page).start())[0]["runs"][0]
    last_tours = [colony["tours"][-1] for colony in shown["colonies"]]
    for colony, (_, length, order, *own) in zip(run.result.colonies, last_tours, strict=True):
        assert (order, bool(own)) == (colony.order, colony.own_problem) or (length, colony.order) == (None, [])
    for name in run.case.names:
        for cycle, sketch in run.recording.sketches(name).items():
            stops = run.recording.variant(name, cycle).get("stops")
            rows, columns = (sketch % 256).nonzero()
            assert stops is None or {*rows.tolist(), *(sketch[rows, columns] // 256).tolist()} <= set(stops.tolist())
    if run.result.length is None:
        return
    rivals = shown["whole"]["tours"][-1:] if "whole" in shown else [tour for tour in last_tours if tour[2]]
    found_at, length, order, *_ = min(rivals, key=lambda tour: (tour[1], tour[0]))
    assert length == close_to(run.result.length)
    if "whole" not in shown or run.case.lacks("changes"):  # the page skips a change that leaves the length as it is
        assert (found_at, order) == (run.result.found_at, run.result.order)
    problem = run.recording.problem
    steps = zip(*problem.steps(run.result.order), strict=True)
    cells = {(problem.row_ids[row], problem.ids[column]) for row, column in steps}
    origins = {(row["from"], row["to"]) for row in shown["origins"]}
    assert origins <= cells if "whole" in shown else origins == cells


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
        if "stops" in (own := run.recording.variant(colony["name"], cycle)):
            ids = {"(end)", *(run.scenario.problem.ids[city] for city in own["stops"])}
            assert {*chances, *choice.path} <= ids
    look_around(debugger, run)
    debugger.run()
    assert (debugger.departure, debugger.result.digest) == (None, run.result.digest)


def look_around(debugger, run):
    """Show some messages and actors as the prompt and the page do."""
    shell = Shell(debugger)
    standing = Standing(debugger)
    for _ in range(12):
        debugger.step(run.random.randint(1, 3))
        if (coming := debugger.next) is None:
            break
        name = run.random.choice(run.case.names)
        for line in ("where", "payload", f"trail {name}", f"actors {name}", f"problem {name}"):
            assert list(shell.execute(line))
        for row, column, _ in inspecting.effect(debugger, coming, lambda lines: str(list(lines))).get("cells", []):
            assert row < run.scenario.problem.layout.rows
            assert column < run.scenario.problem.cities
    for colony in standing.run("")["colonies"]:
        _, length, order, *_ = colony["tours"][0]
        if order and run.case.lacks("changes"):
            own = debugger.colony(colony["name"]).nest.problem
            assert length == close_to(run.case.cost(order, debugger.cycle, dict(own)))


def a_budget_of_calls_ends_a_resumed_run_as_it_ends_a_whole_one(run):
    if run.case.lacks("free", "changes") and run.random.random() < 0.25:
        path = run.folder / "budget.db"
        limits = {"cost_calls": run.result.cost_calls // 2, "cycles": run.case.cycles}
        whole = swarm.run(run.scenario, record=path, **limits)
        check_costs(run.case, whole, swarm.load(path))
        # Where searches call the cost, a run ends before a cycle that would pass the budget by more than a tenth.
        budget = limits["cost_calls"]
        next_would_pass = whole.cost_calls + whole.cost_calls / whole.cycles > 1.1 * budget
        may_end_early = next_would_pass and whole.cost_calls > 1.5 * whole.tours
        unused = sum(colony.length == math.inf for colony in whole.colonies)  # a call is kept to check each one's best
        assert whole.cost_calls + unused >= budget or may_end_early or whole.cycles == run.case.cycles
        assert whole.stopped_by == "cost_calls" or whole.cycles == run.case.cycles
        if whole.cycles > 1:
            swarm.run(run.scenario, record=path, overwrite=True, **limits | {"cycles": whole.cycles - 1})
            resumed = swarm.resume(path, **limits)
            assert (resumed.digest, resumed.cost_calls) == (whole.digest, whole.cost_calls)


def a_target_ends_the_run_where_it_was_reached(run):
    if run.case.lacks("free", "changes") and run.result.length is not None and run.random.random() < 0.4:
        early = swarm.run(run.scenario, target=run.result.length)
        assert (early.stopped_by, early.cycles, early.order) == ("target", run.result.found_at, run.result.order)


def an_intervention_gives_the_run_of_its_decree(run):
    case = run.case
    if case.lacks("free", "changes") and run.random.random() < 0.2:
        debugger = swarm.Debugger(run.recording)
        debugger.goto(run.random.randint(1, case.cycles))
        if case.instance.data and run.random.random() < 0.5:
            debugger.change_problem(run.random.choice(case.names), data=case.instance.data(run.random))
        else:
            debugger.retune(run.random.choice(case.names), alpha=0.5)
        debugger.run()
        fork = debugger.fork(run.folder / "fork.db")
        check_costs(case, debugger.result, fork)
        assert fork.result["digest"] == debugger.result.digest


CHECKS = (
    the_result_is_true,
    each_colony_has_the_problem_that_it_was_given,
    the_recording_is_true,
    another_grain_gives_the_same_run,
    a_resumed_run_is_the_same_run,
    the_page_shows_the_result,
    the_replay_repeats_the_run_and_explains_a_move,
    a_target_ends_the_run_where_it_was_reached,
    a_budget_of_calls_ends_a_resumed_run_as_it_ends_a_whole_one,
    an_intervention_gives_the_run_of_its_decree,
)
