import itertools
import json
import math
import runpy

import numba
import numpy as np
import pytest

import swarm
from agents.presets import PRESETS
from swarm.debugger.shell import Shell
from tests.making import ROOT

KNAPSACK, ROUTING = ROOT / "examples/knapsack.py", ROOT / "examples/routing.py"


@pytest.fixture(scope="module")
def examples():
    for file in (KNAPSACK, ROUTING):
        swarm.load_plugin(file)


@pytest.fixture(scope="module")
def qap_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("qap") / "random.dat"
    np.savetxt(path, np.random.default_rng(0).integers(0, 20, (24, 12)), "%d", header="12", comments="")
    return path


@pytest.mark.slow
def test_a_knapsack_reaches_the_optimum_of_brute_force(examples):
    problem = swarm.load_problem("knapsack:14")
    data, packed = problem.domain.data, np.array(list(itertools.product([0, 1], repeat=14)))
    feasible = (packed @ data.weights.T <= data.capacities).all(1)
    result = swarm.solve(problem, cycles=40)
    assert -result.cost == (packed @ data.profits)[feasible].max() == data.profits[result.solution].sum()
    assert (data.weights[:, result.solution].sum(1) <= data.capacities).all()


@pytest.mark.slow
def test_routing_reaches_the_optimum_of_brute_force(examples):
    problem = swarm.load_problem("routing:7")
    data = problem.domain.data

    def best_split(order):
        costs = [0.0]
        for end in range(1, 8):
            trips = ((start, [0, *order[start:end], 0]) for start in range(end))
            fitting = ((start, trip) for start, trip in trips if sum(demands[k] for k in trip) <= data.capacity)
            costs.append(min(costs[at] + sum(d[a][b] for a, b in itertools.pairwise(trip)) for at, trip in fitting))
        return costs[-1]

    d, demands = data.distances.tolist(), data.demands.tolist()
    assert sum(demands) > data.capacity
    least = min(map(best_split, itertools.permutations(range(1, 8))))
    assert swarm.solve(problem, cycles=60).cost == pytest.approx(least)


@pytest.mark.parametrize("pheromone", ["positions", "successors"])
@pytest.mark.slow
def test_scheduling_reaches_the_optimum_of_brute_force_plain_or_jitted(pheromone):
    durations, weights, deadlines = np.random.default_rng(2).integers(1, [[20], [9], [40]], (3, 7))

    def tardiness(order):
        return (weights[order] * np.maximum(0, durations[order].cumsum() - deadlines[order])).sum()

    least = min(tardiness(np.array(order)) for order in itertools.permutations(range(7)))
    options = {"size": 7, "cycles": 10, "pheromone": pheromone, "heuristic": 1 / deadlines}
    plain, jitted = (swarm.solve(objective=cost, **options) for cost in (tardiness, numba.njit(tardiness)))
    assert plain.cost == least == tardiness(np.array(plain.solution))
    assert plain.digest == jitted.digest


def test_the_scheduling_example_counts_as_written_out():
    example = runpy.run_path(ROOT / "examples/scheduling.py")
    late = np.maximum(0, example["durations"].cumsum() - example["deadlines"])
    assert example["tardiness"](range(example["JOBS"])) == late @ example["weights"]


@pytest.mark.parametrize("source", ["qap", "knapsack:14"])
@pytest.mark.slow
def test_every_algorithm_runs_or_says_what_it_needs(examples, qap_file, source):
    problem, ran = swarm.load_problem(qap_file if source == "qap" else source), []
    for name in PRESETS:
        try:
            result = swarm.solve(problem, algorithm=name, cycles=4)
        except swarm.InputError as error:
            if "works only on" not in str(error):
                raise
        else:
            assert problem.length(result.order) == result.cost
            ran.append(name)
    assert {"ant-system", "elitist", "rank-based", "best-worst", "mmas", "acs", "p-aco", "ant-tabu"} <= set(ran)


@pytest.mark.parametrize("name", ["archive", "blending", "migrants", "if-different", "replace-worst"])
def test_exchanges_agents_and_the_queen_need_no_tsp(examples, name):
    changes = {"local_search": "none", "queen.every": 3, "partitions": 2}
    result = swarm.run(name, problem="knapsack:14", cycles=25, set=changes)
    assert result.problem.length(result.order) == result.cost < 0


@pytest.mark.parametrize("source", ["qap", "knapsack:14"])
def test_ring_and_hub_has_one_digest_anywhere_and_can_be_stepped_through(examples, qap_file, command, tmp_path, source):
    source, plugin = qap_file if source == "qap" else source, ("--plugin", KNAPSACK, "--json")
    local = swarm.run("ring-and-hub", problem=source, cycles=20)
    spread = command("run", "ring-and-hub", "--problem", source, "--cycles", 20, "--workers", 2, *plugin)
    swarm.run("ring-and-hub", problem=source, cycles=9, record=tmp_path / "run.db")
    assert json.loads(spread.stdout)["digest"] == local.digest == swarm.resume(tmp_path / "run.db", cycles=20).digest

    debugger = swarm.Debugger(tmp_path / "run.db")
    shell = Shell(debugger)
    for line in ["break TrailShared to hub cycle 5", "continue", "trail", "payload", "trail hub", "why hub 1 2"]:
        assert list(shell.execute(line))
    choice = debugger.why("hub", 1, 2)
    products = np.array([math.prod(option.factors.values()) for option in choice.options])
    assert [option.probability for option in choice.options] == pytest.approx(products / products.sum(), abs=1e-4)
    debugger.goto(21)
    assert (debugger.departure, debugger.result.digest) == (None, local.digest)
    for kind in ("summary", "trails"):
        swarm.plot.save(swarm.plot.figure(tmp_path / "run.db", kind), tmp_path / f"{kind}.png")


def raises(order):
    if order[0] == 3:
        raise ValueError("no start at 3")
    return 1.0


def no_number(order):
    return math.nan if order[0] == 3 else 1.0


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize(("cost", "cause"), [(raises, "ValueError: no start at 3"), (no_number, "it returned nan")])
def test_a_bad_cost_is_named_with_its_solution(cost, cause, compiled):
    with pytest.raises(swarm.RunFailed, match=rf"in {cost.__name__} \(.*line \d+\): {cause}.*solution \[3 "):
        swarm.solve(objective=numba.njit(cost) if compiled else cost, size=5, cycles=20)


def test_a_step_with_nothing_open_names_the_hook():
    class Stuck(swarm.Domain):
        @staticmethod
        def cost(data, solution):
            return 0

        @staticmethod
        def options(data, solution, heuristic):
            heuristic[1] = len(solution) < 2

    with pytest.raises(swarm.RunFailed, match=r"in options .*nothing open.*\[1 1\]"):
        swarm.solve(Stuck(4), cycles=1)


def test_a_hook_that_does_not_compile_is_named():
    class Slow(swarm.Domain):
        @staticmethod
        def cost(data, solution):
            return len(json.dumps(solution))

    with pytest.raises(swarm.RunFailed, match=r"in cost .*numba cannot compile it"):
        swarm.solve(Slow(4), cycles=1)
