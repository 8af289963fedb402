"""The runs whose results the release, commit 23f12f1, fixed for good. They use public names only."""

from pathlib import Path

import numpy as np

import swarm

PLUGINS = Path(__file__).with_name("plugins")
"""Copies of the released examples, and parts like them. Stored files hold their fingerprints, so they never change."""

PRESETS = [
    *("ant-system", "elitist", "rank-based", "best-worst", "mmas", "acs", "ant-q"),
    *("ant-reinfor", "ant-tabu", "ant-tsl", "scaco", "cas", "focused"),
]
PATTERNS = ["all", "ring", "chain", "torus", "hypercube", "random", "rotation"]
LAGGING = [
    {"from": "c", "to": "c", "pattern": "ring", "weight": -0.3, "lag": 2, "loss": 0.2},
    {"from": "c-1", "to": "c-3", "weight": 0.4, "every": 2},
    {"from": "c-3", "to": "c-2", "carries": "tour", "every": 3, "lag": 4},
]
DECREES = [
    {"cycle": 3, "do": "retune", "to": "c-1", "set": {"beta": 4, "evaporation": 0.3}},
    {"cycle": 4, "do": "link", "from": "c-2", "to": "c-1", "carries": "tour", "weight": 2},
    {"cycle": 5, "do": "drop", "from": "c-1", "to": "c-2"},
    {"cycle": 7, "do": "delay", "from": "c-1", "to": "c-3", "by": 3},
    {"cycle": 8, "do": "link", "from": "c-1", "to": "c-2", "weight": 0.7},
    {"cycle": 9, "do": "reset", "to": "c-2"},
    {"cycle": 10, "do": "move", "to": "c-3", "tour": list(range(40)), "weight": 5},
    {"cycle": 12, "do": "cut", "from": "c-2", "to": "c-3"},
]
QUEEN = {"every": 3, "options": {"patience": 3}}


def tables(problem="uniform:40", cycles=20, count=3, link=LAGGING, top=None, **settings):
    return {
        "problem": problem if isinstance(problem, dict) else {"source": problem},
        "stop": {"cycles": cycles},
        "defaults": {"ants": 8} | settings,
        "colony": [{"name": "c", "count": count}],
        "link": link,
    } | (top or {})


def running(scenario, plugin=None, **options):
    def run(**more):
        if plugin:
            swarm.load_plugin(PLUGINS / plugin)
        return swarm.run(scenario, **options | more)

    return run


def solving(problem=None, **options):
    return lambda **more: swarm.solve(problem, **options | more)


def one_way(cities):
    """Asymmetric costs from a formula, so that they depend on no generator."""
    rows, columns = np.indices((cities, cities))
    return (rows * rows * 31 + columns * 57 + rows * columns * 13) % 97 + 1


def cases():
    """By name, a function that runs the case and returns its result."""
    found = {name: running(name) for name in ("doughnut", "ring-and-hub")}
    found["islands"] = running("islands")
    for name in PRESETS:
        problem = "uniform:200" if name == "focused" else "uniform:40"
        found[f"preset {name}"] = running(tables(problem, algorithm=name))
        found[f"preset {name} with 2-opt"] = running(tables(problem, algorithm=name, local_search="2-opt"))
        found[f"preset {name} in 3 partitions"] = running(tables(problem, algorithm=name, partitions=3))
        found[f"preset {name}, asymmetric"] = solving(matrix=one_way(45), algorithm=name, cycles=12)
    for name in ("or-opt", "3-opt", "lk"):
        found[f"search {name}"] = running(tables("uniform:120", 6, algorithm="mmas", local_search=name))
        found[f"search {name}, asymmetric"] = solving(
            matrix=one_way(45), algorithm="acs", cycles=6, set={"local_search": name}
        )
    found["search annealing"] = running(tables(cycles=3, local_search="annealing", cooling=0.5))
    found["search exact"] = running(tables("uniform:9", 3, local_search="exact"))
    for edges in ("delaunay", "quadrant", "nearest"):
        found[f"edges {edges}"] = running(tables("uniform:200", 6, algorithm="focused", search_edges=edges))
    for pattern in PATTERNS:
        for carries in ("trail", "tour"):
            link = [{"from": "c", "to": "c", "pattern": pattern, "carries": carries, "weight": 0.3}]
            found[f"pattern {pattern} with {carries}s"] = running(tables(count=8, cycles=10, link=link))
    mixed = [{"name": name, "algorithm": name} for name in PRESETS]
    ring = [{"from": PRESETS, "to": PRESETS, "pattern": "ring", "weight": 0.2, "carries": c} for c in ("trail", "tour")]
    castes = {"worker": 0.3, "tabu": 0.2, "scout": 0.2, "cunning": 0.3}
    route = {"source": "uniform:40", "start": 3, "end": 7, "fixed_edges": [[1, 2], [10, 20]]}
    return found | {
        "every preset on one ring": running(tables(link=ring, insensitivity=0.01) | {"colony": mixed}),
        "every caste in one colony": running(tables(algorithm="ant-q", castes=castes, ants=20)),
        "cunning ants that copy nearly all": running(tables(algorithm="cas", rebuild=0.02, beta=0)),
        "cas with lk and crossover": running(tables("uniform:120", 8, algorithm="cas", local_search="lk", crossover=2)),
        "focused with restarts": running(tables("uniform:200", algorithm="focused", restart_after=2, crossover=3)),
        "mmas with restarts": running(tables(cycles=300, algorithm="mmas", evaporation=0.5, restart_after=25)),
        "sequential acs": running(tables(algorithm="acs", order="sequential", candidates=0)),
        "trails on candidate edges": running(tables("clustered:2100", 4, algorithm="mmas", ants=2)),
        "decrees": running(tables(top={"decree": DECREES})),
        "queen": running(tables(cycles=60, top={"queen": QUEEN})),
        "queen over ring-and-hub": running("ring-and-hub", cycles=150, set={"queen.every": 10}),
        "open route": running(tables(route, algorithm="mmas")),
        "initial tour": running(tables({"source": "uniform:40", "initial": list(range(1, 41))})),
        "stagnation": running(tables() | {"stop": {"stagnation": 15}}),
        "target": running("doughnut", target=209.6),
        "example parts": running(PLUGINS / "parts.toml", "parts.py"),
        "example queen": running("ring-and-hub", "queen.py", cycles=200, set={"queen.kind": "matchmaker"}),
    }


RECORDED = {
    "plain": running("doughnut", cycles=12),
    "queen": running(tables("uniform:20", 17, top={"queen": QUEEN}, algorithm="ant-tabu")),
    "lagging": running(tables(cycles=8, top={"decree": DECREES}, algorithm="mmas", partitions=2)),
    "solve": solving("uniform:150", cycles=5, set={"colony.colony.count": 4}),
}
"""The runs that stored/ holds recordings of."""

RESUMED_CYCLES = 30
