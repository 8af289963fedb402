"""The scenario and the seed decide the run; placement never does."""

import pytest

import swarm
from agents.messages import Proceed, Saved
from agents.presets import PRESETS
from swarm.runner.host import build_colonies, build_terrain, compile_for
from swarm.runner.runner import Runner
from tests.making import Bench, linked, one_way, scenario
from transport.runtime import Runtime

VARIANTS = [{"algorithm": name} for name in PRESETS if name != "focused"] + [
    {"algorithm": "focused", "problem": "uniform:150"},  # on fewer cities, every ant finds the optimum
    {"algorithm": "mmas", "local_search": "2-opt", "restart_after": 1},
    {"algorithm": "ant-q", "castes": {"worker": 0.3, "tabu": 0.2, "scout": 0.2, "cunning": 0.3}},
    {"algorithm": "cas", "local_search": "or-opt", "search_share": 0.5},
    {"algorithm": "acs", "order": "sequential", "candidates": 0},
    {"algorithm": "acs", "problem": one_way(14), "local_search": "3-opt"},
    {"algorithm": "cas", "local_search": "lk", "crossover": 2},
    {"algorithm": "focused", "problem": one_way(60), "bridges": 1, "crossover": 2, "restart_after": 2},
]
each_variant = pytest.mark.parametrize("variant", VARIANTS, ids=lambda v: " ".join(map(str, v.values()))[:40])


@each_variant
@pytest.mark.slow
def test_one_digest_across_grains_and_threads(variant):
    plan = linked(**variant)
    ways = [("squad", 1), ("squad", 4), ("ant", 1), ("ant", 3), ("move", 1), ("move", 2)]
    assert len({swarm.run(plan, grain=grain, threads=threads).digest for grain, threads in ways}) == 1
    assert swarm.run(plan, seed=2).digest != swarm.run(plan).digest


def carry_on(plan, states):
    compile_for(plan, lambda _: None)
    terrain, runner = build_terrain(plan), Runner(plan, 1)
    if states:
        runner.restore(states["runner"])
    runtime = Runtime([runner, *build_colonies(plan, terrain, plan.plan.addresses(), "ant", 1, states)])
    runtime.post("runner", ["runner"], Proceed(0))
    while runtime.step():
        pass
    return runner


@each_variant
def test_one_digest_across_a_save_and_restore_in_mid_run(variant):
    plan, bench = linked(**variant), Bench(linked(**variant))
    bench.runtime.post("runner", bench.colonies, Proceed(4, save=True))
    states = {saved.actor: saved.state for saved in bench.advance(8).sent(Saved)}  # saved while running on
    states["runner"] = carry_on(plan.changed(cycles=4), {}).save()
    assert carry_on(plan, states).result().digest == swarm.run(plan).digest


def test_a_caste_split_among_threads_gives_the_same_digest():
    plan = scenario("uniform:300", 3, ants=200)
    assert swarm.run(plan, threads=1).digest == swarm.run(plan, threads=3).digest


@pytest.mark.parametrize("algorithm", ["mmas", "acs", "best-worst"])
@pytest.mark.slow
def test_trails_on_candidate_edges_only_give_one_digest_too(algorithm):
    plan = linked("clustered:2100", 3, algorithm=algorithm, ants=2)
    assert not build_terrain(plan).dense
    first, second = swarm.run(plan, threads=1), swarm.run(plan, grain="ant", threads=2)
    assert first.digest == second.digest
    assert sorted(first.order) == list(range(2100))


@pytest.mark.parametrize("stop", [{"target": 540.0}, {"stagnation": 15}, {"tours": 100}, {"seconds": 0.05}])
def test_a_run_that_stops_early_equals_a_run_of_that_many_cycles(stop):
    plan = linked("uniform:30").changed(set={"stop": {"cycles": 5000} | stop})
    early = swarm.run(plan, threads=2)
    assert early.stopped_by == next(iter(stop))
    assert swarm.run(linked("uniform:30", early.cycles), grain="ant").digest == early.digest
    if "seconds" not in stop:  # the clock alone may end each run in another cycle
        assert swarm.run(plan, grain="ant").cycles == early.cycles
