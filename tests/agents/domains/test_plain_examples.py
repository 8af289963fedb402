"""What `solve` finds for subsets and paths, however their domains are written."""

import runpy

import numpy as np
import pytest

import swarm
from tests.making import ROOT, scenario

FEATURES, MAZE = (runpy.run_path(ROOT / f"examples/{name}.py") for name in ("features", "maze"))
Features, Maze = FEATURES["Features"], MAZE["Maze"]
MOVES = np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])


class OrderedFeatures(Features):
    pheromone = "successors"
    cache_costs = False


class AnyFeatures(Features):
    """The last component means "stop", and each feature has a price."""

    def __init__(self, table, target, count):
        swarm.Domain.__init__(self, table.shape[1] + 1, table=table, target=target)

    @staticmethod
    def complete(data, solution):
        return 30 in solution

    @staticmethod
    def cost(data, solution):
        return Features.cost(data, solution[solution < 30]) + 2 * len(solution)


class Directions(Maze):
    def __init__(self, walls):
        swarm.Domain.__init__(self, 4, walls.size, walls=walls)

    @staticmethod
    def options(data, solution, heuristic):
        path = [(0, 0), *map(tuple, MOVES[solution].cumsum(0).tolist())]
        for move, (y, x) in enumerate((MOVES + path[-1]).tolist()):
            inside = 0 <= y < data.walls.shape[0] and 0 <= x < data.walls.shape[1]
            heuristic[move] = inside and not data.walls[y, x] and (y, x) not in path

    @staticmethod
    def complete(data, solution):
        return tuple(MOVES[solution].sum(0) + 1) == data.walls.shape


def fewest_steps(walls):
    steps = {(0, 0): 0}
    queue = [(0, 0)]
    for here in queue:
        for y, x in (MOVES + here).tolist():
            if 0 <= y < walls.shape[0] and 0 <= x < walls.shape[1] and not walls[y, x] and (y, x) not in steps:
                steps[y, x] = steps[here] + 1
                queue.append((y, x))
    return steps[walls.shape[0] - 1, walls.shape[1] - 1]


@pytest.mark.parametrize("kind", [Features, OrderedFeatures, AnyFeatures])
@pytest.mark.slow
def test_a_planted_subset_is_found_within_the_budget(kind):
    found = 0
    for seed in range(5):
        table, target, chosen = FEATURES["planted"](seed)
        domain = kind(table, target, 5)
        least = domain.cost_of(chosen + ([30] if kind is AnyFeatures else []))
        result = swarm.solve(domain, cost_calls=3000, target=least + 1e-6, seed=seed)
        found += sorted(set(result.solution) - {30}) == chosen
    assert found >= 4


@pytest.mark.parametrize("kind", [Maze, Directions])
def test_the_path_is_as_short_as_that_of_a_breadth_first_search(kind):
    least = fewest_steps(MAZE["WALLS"])
    assert swarm.solve(kind(MAZE["WALLS"]), cost_calls=1000, target=least).cost == least


@pytest.mark.parametrize("kind", [Maze, Directions])
def test_an_ant_that_backtracks_leaves_every_dead_end(kind):
    comb = np.zeros((5, 41), bool)
    comb[1:, 1::2] = True
    lengths = [swarm.run(scenario(kind(comb), 1, ants=1, backtracks=count)).length for count in (0, 200)]
    assert lengths == [None, fewest_steps(comb)]


def test_why_shows_only_the_moves_that_a_backtracking_ant_kept():
    plan = [".....", ".###.", ".#...", ".#.##", ".#...", ".####", "....."]  # the dead end is longer than the way
    walls = np.array([[sign == "#" for sign in line] for line in plan])
    debugger = swarm.Debugger(scenario(Maze(walls), 1, ants=8, backtracks=100))
    least = fewest_steps(walls)
    rules = []
    for ant in range(1, 9):
        last = debugger.why("a", ant, least)
        assert last.chosen == walls.size - 1
        rules.append(last.rule)
        with pytest.raises(swarm.InputError, match=f"ended after {least} moves"):
            debugger.why("a", ant, least + 1)
    assert {"steps back" in rule for rule in rules} == {False, True}


def test_an_adaptive_run_is_resumed_with_its_digest(tmp_path):
    domain = Features(*FEATURES["planted"](0)[:2], 5)
    swarm.solve(domain, cycles=20, record=tmp_path / "run.db")
    assert swarm.resume(tmp_path / "run.db", cycles=70).digest == swarm.solve(domain, cycles=70).digest


@pytest.mark.parametrize(("p_best", "warns"), [(0.05, True), (0.9, False)])
def test_a_lower_limit_near_the_upper_is_pointed_out(p_best, warns):
    said = []
    domain = Features(*FEATURES["planted"](0)[:2], 5)
    swarm.run(scenario(domain, 1, algorithm="mmas", p_best=p_best), notify=said.append)
    assert any("nearly flat" in text for text in said) == warns
