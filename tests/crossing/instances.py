"""Tiny problems of every kind. Each judges a solution by its own arithmetic, without swarm's.

A new kind of problem is one more entry of `KINDS`. Those that compile hooks are made only once.
"""

import functools
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numba
import numpy as np

import swarm
from agents.presets import PRESETS
from agents.seeds import stream_key
from swarm.problems.arrays import from_matrix, from_points
from swarm.problems.reading import Reading

SYMMETRIC_SEARCHES = ("2-opt", "or-opt", "3-opt", "lk", "annealing", "exact")
ONE_WAY_SEARCHES = ("or-opt", "3-opt", "exact")
ONE_WAY_ALGORITHMS = tuple(name for name in PRESETS if name not in ("focused", "scaco"))
GENERAL_ALGORITHMS = ("ant-system", "elitist", "rank-based", "best-worst", "mmas", "acs", "ant-reinfor", "cas", "p-aco")
STEPWISE_ALGORITHMS = tuple(name for name in GENERAL_ALGORITHMS if name != "cas")


@dataclass
class Instance:
    """A problem, with the algorithms and local searches that work on it.

    `cost(order, tables, cycle)` asserts that a solution is valid in the scenario `tables`, and returns its cost in
    that cycle. `solution(random)` returns a valid one. `edges` holds a TSP's costs, and `stops` those of its places
    that a route visits by shortest paths. `data(random)` returns other data for a colony, and `tables["own"]` has the
    keys of the colony's own problem, with cities as indices.
    """

    problem: object
    cost: Callable
    solution: Callable
    searches: tuple = ()
    algorithms: tuple = GENERAL_ALGORITHMS
    edges: np.ndarray | None = None
    stops: list | None = None
    data: Callable | None = None


def edges_in(original, tables, cycle):
    """Return the cost of each edge in that cycle, by applying the [[change]] tables one cycle after another."""
    edges = original.copy()
    symmetric = (original == original.T).all()
    pairs = [(a, b) for a, b in np.argwhere(np.isfinite(original)) if (a < b if symmetric else a != b)]
    for now, (number, change) in itertools.product(range(1, cycle + 1), enumerate(tables.get("change", []))):
        if now not in range(change["cycle"], change.get("until", now) + 1, change.get("every", 10**6)):
            continue
        if "share" in change:
            noise = np.random.RandomState(stream_key(tables["seed"], "change", number, now) % 2**32)
            chosen = [pairs[k] for k in noise.permutation(len(pairs))[: round(change["share"] * len(pairs))]]
            new = {pair: original[pair] * (1 + 0.2 * noise.standard_normal()) for pair in chosen}
        else:
            pair = change["from"], change["to"]
            new = {pair: change["cost"] if "cost" in change else original[pair] * change["factor"]}
        for (a, b), cost in new.items():
            edges[a, b] = cost
            if symmetric:
                edges[b, a] = cost
    return edges


def shortest(edges):
    for via in range(len(edges)):
        edges = np.minimum(edges, edges[:, via, None] + edges[via])
    return edges


def tsp(problem, edges, stops=None):
    size = len(stops or edges)
    symmetric = (edges == edges.T).all()

    def cost(order, tables, cycle):
        keys = tables["problem"]
        own = tables["own"]
        assert sorted(order) == sorted(own.get("stops", range(size)))
        places = [stops[city] for city in order] if stops else list(order)
        if own.keys() & {"stops", "start", "end", "open"}:
            keys = {key: stops[own[key]] if stops else own[key] for key in own.keys() & {"start", "end"}}
            keys["open"] = own.get("open")
        assert places[0] == keys.get("start", places[0])
        assert places[-1] == keys.get("end", places[-1])
        is_open = keys.get("open") or "end" in keys
        legs = list(itertools.pairwise(places if is_open else places + places[:1]))
        for a, b in keys.get("fixed_edges", []):
            assert (a, b) in legs or (symmetric and (b, a) in legs)
        if "data" in own:
            return math.fsum(own["data"]["costs"][leg] for leg in legs)
        costs = edges_in(edges, tables, cycle)
        costs = shortest(costs) if stops else costs
        return math.fsum(costs[leg] for leg in legs)

    searches = SYMMETRIC_SEARCHES if symmetric else ONE_WAY_SEARCHES
    algorithms = tuple(PRESETS) if symmetric else ONE_WAY_ALGORITHMS

    def data(random):
        costs = whole_numbers(random, 1, 40, size)
        return {"costs": costs + costs.T if symmetric else costs}

    return Instance(problem, cost, shuffler(size), searches, algorithms, edges, stops, None if stops else data)


def shuffler(size):
    return lambda random: random.sample(range(size), size)


def whole_numbers(random, low, high, size):
    matrix = np.random.RandomState(random.getrandbits(32)).randint(low, high, (size, size)).astype(float)
    np.fill_diagonal(matrix, 0)
    return matrix


def points(random):
    places = np.array([(random.random(), random.random()) for _ in range(random.randint(6, 12))]) * 1000
    return tsp(from_points(places), np.linalg.norm(places[:, None] - places, axis=2))


def symmetric_matrix(random):
    """Few different costs, so that colonies tie. Some are zero or negative."""
    low = random.choice([1, 1, 0, -3])
    half = np.triu(whole_numbers(random, low, low + 6, random.randint(6, 12)))
    return tsp(from_matrix(half + half.T), half + half.T)


def asymmetric_matrix(random):
    matrix = whole_numbers(random, 1, 50, random.randint(6, 12))
    return tsp(from_matrix(matrix), matrix)


def road_network(random):
    """Each place has roads to the next two on a ring, and back, so that two closed roads cut nothing off."""
    size = 11
    gaps = (np.arange(size)[:, None] - np.arange(size)) % size
    edges = np.where(np.isin(gaps, [0, 1, 2, size - 2, size - 1]), whole_numbers(random, 1, 30, size), np.inf)
    if random.random() < 0.6:
        edges = np.minimum(edges, edges.T)
    stops = sorted(random.sample(range(size), 7))
    return tsp(from_matrix(edges, Reading(stops=stops)), edges, stops)


def of_permutations(problem, size, function, searches, data=None):
    def cost(order, tables, cycle):
        assert sorted(order) == list(range(size))
        return function(order, **tables["own"].get("data", {}))

    return Instance(problem, cost, shuffler(size), searches, data=data)


def qap(random):
    size = random.randint(5, 8)
    flows = whole_numbers(random, 0, 3, size)
    distances = whole_numbers(random, 1, 4, size)
    if random.random() < 0.7:  # most facilities may then stand anywhere, so colonies tie with different solutions
        flows[3:] = 0
        flows[:, 3:] = 0

    def data(random):
        return {"flows": whole_numbers(random, 0, 9, size)}

    def cost(order, flows=flows):
        return sum(flows[a, b] * distances[order[a], order[b]] for a in range(size) for b in range(size))

    return of_permutations(swarm.Qap(flows, distances), size, cost, ("swap", "robust-tabu"), data)


def lateness(order):
    time = 0
    total = 0.0
    for job in order:
        time += 1 + job * 5 % 7
        total += max(0, time - 3 * job) / 4
    return total - 5


@functools.cache
def objective(jitted, pheromone):
    function = numba.njit(lateness) if jitted else lambda order: lateness(order)
    return of_permutations(swarm.Objective(function, 7, pheromone=pheromone), 7, lateness, ("moves",))


PROFITS = (4, 7, 2, 9, 5, 5, 3, 8, 6)
WEIGHTS = (3, 5, 1, 7, 4, 3, 2, 6, 5)
CAPACITY = 15


@swarm.domain("crossing-packing")
class Packing(swarm.Domain):
    """A knapsack. Its solutions differ in length, and its costs are negative."""

    pheromone = "components"

    def __init__(self):
        super().__init__(len(PROFITS), profits=np.array(PROFITS), weights=np.array(WEIGHTS))

    @staticmethod
    def cost(data, solution):
        total = 0
        for item in solution:
            total -= data.profits[item]
        return total

    @staticmethod
    def options(data, solution, heuristic):
        room = CAPACITY
        for item in solution:
            room -= data.weights[item]
        for item in range(len(heuristic)):
            heuristic[item] = data.profits[item] if data.weights[item] <= room else 0
        for item in solution:
            heuristic[item] = 0

    @staticmethod
    def complete(data, solution):
        room = CAPACITY
        packed = 0
        for item in solution:
            room -= data.weights[item]
            packed |= 1 << item
        fitting = 0
        for item in range(len(data.weights)):
            fitting += data.weights[item] <= room and not packed >> item & 1
        return fitting == 0

    @staticmethod
    def improve(data, solution, key):
        """Item 5 weighs as much as item 0, and is worth more."""
        place = -1
        for at in range(len(solution)):
            if solution[at] == 5:
                return solution
            if solution[at] == 0:
                place = at
        if place >= 0:
            solution[place] = 5
        return solution


@swarm.domain("crossing-plain-packing")
class PlainPacking(Packing):
    compiled = False
    cache_costs = True


@functools.cache
def packing(kind):
    def room(items):
        return CAPACITY - sum(WEIGHTS[item] for item in items)

    def cost(order, tables, cycle):
        assert len(set(order)) == len(order)
        assert 0 <= room(order) < min(weight for item, weight in enumerate(WEIGHTS) if item not in order)
        profits = tables["own"].get("data", {}).get("profits", PROFITS)
        return -sum(profits[item] for item in order)

    def data(random):
        return {"profits": np.array(random.sample(PROFITS, len(PROFITS)))}

    def solution(random):
        items = []
        for item in random.sample(range(len(WEIGHTS)), len(WEIGHTS)):
            if WEIGHTS[item] <= room(items):
                items.append(item)
        return items

    return Instance(kind(), cost, solution, ("domain",), STEPWISE_ALGORITHMS, data=data)


SIDE = 4
WALLS = (5, 10)


def neighbours(cell):
    near = (
        other for other in range(SIDE**2) if abs(other // SIDE - cell // SIDE) + abs(other % SIDE - cell % SIDE) == 1
    )
    return [other for other in near if other not in WALLS]


@swarm.domain("crossing-maze")
class Maze(swarm.Domain):
    """A path from one corner of a grid to the other. Ants fail in dead ends, and on a cell whose toll is infinite."""

    compiled = False
    may_fail = True
    pheromone = "successors"

    def __init__(self):
        tolls = 1.0 + np.arange(SIDE**2) % 3
        tolls[3] = np.inf
        super().__init__(SIDE**2, tolls=tolls)
        self.points = np.array([divmod(cell, SIDE) for cell in range(SIDE**2)], float)

    @staticmethod
    def cost(data, solution):
        return float(data.tolls[solution].sum())

    @staticmethod
    def options(data, solution, heuristic):
        for cell in neighbours(int(solution[-1])) if len(solution) else [0]:
            heuristic[cell] = cell not in solution

    @staticmethod
    def complete(data, solution):
        return len(solution) > 0 and solution[-1] == SIDE**2 - 1


@functools.cache
def maze():
    def cost(order, tables, cycle):
        assert (order[0], order[-1], len(set(order))) == (0, SIDE**2 - 1, len(order))
        assert all(b in neighbours(a) for a, b in itertools.pairwise(order))
        if "data" in tables["own"]:
            return sum(tables["own"]["data"]["tolls"][cell] for cell in order)
        assert 3 not in order
        return sum(1 + cell % 3 for cell in order)

    def solution(random):
        return random.choice([[0, 1, 2, 6, 7, 11, 15], [0, 4, 8, 9, 13, 14, 15], [0, 4, 8, 12, 13, 14, 15]])

    def data(random):
        return {"tolls": np.array([random.choice([1.0, 2.0, 7.0, 9.0, np.inf]) for _ in range(SIDE**2)])}

    return Instance(Maze(), cost, solution, ("none",), STEPWISE_ALGORITHMS, data=data)


KINDS = {
    "points": points,
    "symmetric matrix": symmetric_matrix,
    "asymmetric matrix": asymmetric_matrix,
    "road network": road_network,
    "qap": qap,
    "objective": lambda random: objective(*random.choice([(False, "positions"), (True, "successors")])),
    "own domain": lambda random: packing(Packing),
    "plain domain": lambda random: packing(PlainPacking),
    "maze": lambda random: maze(),
}
