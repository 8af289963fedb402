import itertools
import json

import numpy as np
import pytest

import swarm
from agents.search import SEARCHES
from swarm.problems.domains import DomainProblem

KINDS = {
    "symmetric": lambda a, b: (a + a.T, b + b.T),
    "one asymmetric": lambda a, b: (a, b + b.T),
    "the other asymmetric": lambda a, b: (a + a.T, b),
    "asymmetric": lambda a, b: (a, b),
    "negative": lambda a, b: (a - 25, b),
    "beyond 32 bits": lambda a, b: (a * 10**5, b * 10**3),
    "fractions": lambda a, b: (a / 7, b / 3),
}


def matrices(kind, size, seed=0):
    return KINDS[kind](*np.random.default_rng(seed).integers(0, 50, (2, size, size)))


def cost(flows, distances, order):
    return (flows * distances[np.ix_(order, order)]).sum()


def searched(flows, distances, starts, **settings):
    terrain, tours = swarm.Qap(flows, distances).terrain(0, True, None), np.array(starts, np.uint32)
    search = SEARCHES[settings["local_search"]](terrain, swarm.Settings(**settings))
    search.improve_all(tours, lengths := terrain.costs(tours), np.arange(len(tours)))
    return tours, lengths


def neighbours(order):
    for a, b in itertools.combinations(range(len(order)), 2):
        swapped = order.copy()
        swapped[[a, b]] = order[[b, a]]
        yield swapped


@pytest.mark.parametrize("size", [2, 7, 8, 19])
@pytest.mark.parametrize("kind", KINDS)
def test_swap_search_follows_the_steepest_descent_of_a_plain_program(kind, size):
    flows, distances = matrices(kind, size)
    order = np.random.default_rng(1).permutation(size)
    (found,), (length,) = searched(flows, distances, [order], local_search="swap")
    while cost(flows, distances, best := min(neighbours(order), key=lambda p: cost(flows, distances, p))) < cost(
        flows, distances, order
    ):
        order = best
    assert length == pytest.approx(cost(flows, distances, found)) == pytest.approx(cost(flows, distances, order))


@pytest.mark.parametrize("kind", KINDS)
def test_tabu_search_and_the_solver_reach_the_optimum_of_brute_force(kind):
    flows, distances = matrices(kind, 7)
    least = min(cost(flows, distances, order) for order in itertools.permutations(range(7)))
    _, lengths = searched(flows, distances, [range(7)], local_search="robust-tabu", tabu_moves=200.0)
    result = swarm.solve(flows=flows, distances=distances, cycles=10)
    assert lengths[0] == pytest.approx(least) == result.cost
    assert cost(flows, distances, np.array(result.order)) == pytest.approx(least)


@pytest.mark.parametrize("size", [1, 2, 3])
def test_the_smallest_problems(size):
    flows, distances = matrices("asymmetric", size)
    least = min(cost(flows, distances, order) for order in itertools.permutations(range(size)))
    assert swarm.solve(flows=flows, distances=distances, cycles=3).cost == least


def test_every_published_solution_has_the_catalogues_cost(qaplib):
    for file in qaplib.glob("*.sln"):
        problem = swarm.load_problem(file.with_suffix(".dat"))
        assert problem.length(swarm.read_tour(file, problem)) == problem.optimum, file.name
    assert swarm.load_problem(qaplib / "esc8b.dat").cities == 8


def test_the_command_solves_a_file_and_writes_a_solution_that_it_reads_again(qaplib, command, tmp_path):
    done = command("solve", qaplib / "nug12.dat", "--json", "--output", "best.sln", "--plot", "best.png")
    result, problem = json.loads(done.stdout), swarm.load_problem(qaplib / "nug12.dat")
    assert result["cost"] == result["length"] == 578 == problem.length(np.array(result["solution"]) - 1)
    assert [place + 1 for place in swarm.read_tour(tmp_path / "best.sln", problem)] == result["solution"]
    assert (tmp_path / "best.png").stat().st_size > 5000


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("3\n\n" + "1 2 3\n" * 5, "has 18 numbers after that, and this has 15"),
        ("2\n\n0 1\n1 0\n\n0 x\n2 0\n", 'line 6: "x" is not a number'),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, text, error):
    (tmp_path / "bad.dat").write_text(text)
    with pytest.raises(swarm.InputError, match=error):
        swarm.load_problem(tmp_path / "bad.dat")


@pytest.mark.parametrize(
    "settings", [{"local_search": "2-opt"}, {"algorithm": "focused"}, {"castes": {"scout": 1.0}}, {"crossover": 2}]
)
def test_a_part_of_the_tsp_says_so(settings):
    with pytest.raises(swarm.InputError, match="only on the TSP"):
        swarm.run({"colony": [{"name": "a"} | settings]}, problem=DomainProblem.of(swarm.Qap(*matrices("negative", 5))))


def test_a_search_of_the_qap_refuses_a_tsp():
    with pytest.raises(swarm.InputError, match="only on the QAP"):
        swarm.solve("uniform:20", algorithm="mmas", set={"local_search": "swap"})
