import math

import numpy as np
import pytest

import swarm
from agents.domains.tsp.changes import Change, Costs
from agents.messages import CostsChanged
from swarm.debugger.shell import Shell
from tests.making import linked, scenario

RANDOM = {"every": 5, "share": 0.3}


def costs_in(plan, cycle):
    return Costs(plan.problem.costs(), plan.plan.changes, plan.plan.seed).at(cycle)


def measured(costs, tour):
    return costs[tour, np.roll(tour, -1)].sum()


def test_random_changes_have_the_share_and_the_deviation_and_do_not_pile_up():
    original = swarm.load_problem("uniform:120").costs()
    costs, edges = Costs(original, [Change(3, 4, share=0.25, deviation=0.2)], 1), np.triu_indices(120, 1)
    assert (costs.at(2) == original).all()
    assert (costs.at(3) == costs.at(6)).all()
    assert (costs.at(3) != original)[edges].mean() == pytest.approx(0.25, abs=0.001)
    late = costs.at(200)
    assert (late == late.T).all()
    assert (late[edges] / original[edges]).std() == pytest.approx(0.2, abs=0.01)
    assert (Costs(original, costs.changes, 1).at(7) == costs.at(7)).all()  # going back gives the same


def test_a_closed_road_leaves_the_best_tour():
    before = swarm.run(scenario(cycles=30, algorithm="mmas"))
    road = {"cycle": 31, "from": before.tour[0], "to": before.tour[1], "cost": math.inf}
    after = swarm.run(scenario(cycles=60, algorithm="mmas", extra={"change": [road]}))
    at = after.tour.index(road["from"])
    assert road["to"] not in (after.tour[at - 1], after.tour[(at + 1) % 30])
    assert after.length == pytest.approx(after.problem.length(after.order))


@pytest.mark.parametrize("algorithm", ["mmas", "p-aco", "cas", "acs"])
def test_best_tours_are_measured_again_and_offline_performance_is_their_mean(tmp_path, algorithm):
    plan = linked(cycles=17, algorithm=algorithm).changed(set={"change": [RANDOM], "queen.every": 4})
    result = swarm.run(plan, record=tmp_path / "run.db")
    recording = swarm.load(tmp_path / "run.db")
    best = recording.series("best")
    for cycle in range(1, 18):
        tours = [recording.tour(name, cycle) for name in recording.colonies]
        assert best[cycle - 1] == pytest.approx([measured(costs_in(plan, cycle), tour) for tour in tours])
    assert result.offline_performance == pytest.approx(best.min(1).mean())
    assert result.length == pytest.approx(best[-1].min())
    log = recording.messages
    assert log["cycle"][log["kind"] == "CostsChanged"].tolist() == [6] * 3 + [11] * 3 + [16] * 3


def test_one_digest_locally_on_workers_and_across_a_resume(tmp_path):
    plan = linked(cycles=17, partitions=2).changed(set={"change": [RANDOM]})
    local, spread = swarm.run(plan), swarm.run(plan, workers=2)
    swarm.run(plan, cycles=10, record=tmp_path / "run.db")
    resumed = swarm.resume(tmp_path / "run.db", cycles=17)
    assert local.digest == spread.digest == resumed.digest != swarm.run(linked(cycles=17, partitions=2)).digest
    assert local.offline_performance == pytest.approx(spread.offline_performance) == resumed.offline_performance


def test_the_debugger_stops_at_a_change_and_goes_back_over_it():
    plan = linked(cycles=8).changed(set={"change": [{"cycle": 4, "from": 1, "to": 2, "factor": 3}]})
    debugger = swarm.Debugger(plan)
    debugger.break_on("CostsChanged")
    debugger.run()
    assert (debugger.cycle, type(debugger.next.message)) == (4, CostsChanged)
    assert debugger.next.message.costs == pytest.approx([3 * plan.problem.costs()[0, 1]])
    assert list(Shell(debugger).execute("payload"))
    debugger.goto(7)
    debugger.goto(2)
    debugger.goto(9)
    assert debugger.result.digest == swarm.run(plan).digest


@pytest.mark.parametrize(
    ("table", "error"),
    [
        ({"share": 0.1}, "change 1: say when"),
        ({"cycle": 2, "from": 1, "to": 2}, "either cost or factor"),
        ({"cycle": 2, "from": 1, "to": 99, "cost": 1}, "99"),
    ],
)
def test_a_bad_change_is_named(table, error):
    with pytest.raises(swarm.InputError, match=error):
        scenario(extra={"change": [table]})


@pytest.mark.parametrize("kind", ["global-best", "replace-worst"])
def test_an_agent_measures_its_tours_again(kind):
    links = [{"from": "c", "to": "hub", "carries": "tour"}, {"from": "hub", "to": "c", "carries": "tour"}]
    extra = {"agent": [{"name": "hub", "kind": kind}], "change": [{"every": 7, "share": 0.25}]}
    plan = scenario("uniform:14", 20, links, [{"name": "c", "count": 3}], extra, ants=4)
    debugger = swarm.Debugger(plan)
    debugger.goto(15)
    while debugger.actors["hub"].cycle < 15:
        debugger.step()
    hub, costs = debugger.actors["hub"].agent, costs_in(plan, 15)
    assert hub.length == pytest.approx(measured(costs, hub.tour))
    assert hub.lengths == pytest.approx({name: measured(costs, tour) for name, tour in hub.tours.items()})
    assert swarm.run(plan).cycles == 20
