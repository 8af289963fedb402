"""The runs whose results the second release, commit cb629d1, fixed for good. They use public names only."""

import numba

import swarm
from tests.released.cases import DECREES, LAGGING, PLUGINS, QUEEN, one_way, running, solving, tables
from tests.released.plugins import scheduling

PLUGIN_FILES = ["dead_end", "epsilon", "knapsack", "noticeboard", "parts", "pheromones", "queen", "routing"]
BUNDLED = [
    *("archive", "blending", "global-best", "if-different", "local-bests", "migrants", "on-improvement"),
    *("on-stagnation", "p-aco", "replace-worst", "rising-frequency", "traffic"),
]
"""The first release pins doughnut, islands and ring-and-hub."""
EXCHANGES = {
    "trail": {"weight": 0.3},
    "blend": {"weight": 0.3},
    "migrants": {"options": {"count": 2}},
    "tour": {"weight": 2},
    "tour-if-better": {},
    "tour-on-improvement": {},
    "tour-on-stagnation": {"options": {"patience": 2}},
    "tour-if-different": {"options": {"difference": 0.3}},
    "tour-rising": {"options": {"first_gap": 6, "factor": 0.5, "least_gap": 2}},
    "dead-end": {"weight": 0.2},
}
AGENTS = ["global-best", "replace-worst", "archive", "noticeboard"]
GENERAL_PRESETS = ["ant-system", "elitist", "rank-based", "best-worst", "mmas", "acs", "p-aco"]
CHANGES = [{"cycle": 4, "from": 3, "to": 17, "cost": float("inf")}, {"every": 6, "share": 0.25}]
DECREES_WITHOUT_A_MOVE = [decree for decree in DECREES if decree["do"] != "move"]
JITTED_TARDINESS = numba.njit(scheduling.tardiness)


def load_plugins():
    for name in PLUGIN_FILES:
        swarm.load_plugin(PLUGINS / f"{name}.py")


def qap(symmetric=False, scale=1):
    flows = one_way(14)
    distances = one_way(14).T % 11 * scale
    return swarm.Qap(flows + flows.T if symmetric else flows, distances)


def plain_objective(**options):
    return swarm.Objective(scheduling.tardiness, scheduling.JOBS, **options)


def jitted_objective(**options):
    return swarm.Objective(JITTED_TARDINESS, scheduling.JOBS, **options)


PROBLEMS = {
    "qap": qap,
    "plain objective": plain_objective,
    "jitted objective": jitted_objective,
    **{f"domain {source}": source for source in ("knapsack:30", "routing:12", "chain:16", "seating:16", "team:20")},
}
"""Each problem beside the TSP: its source, or a function that makes it."""

SMALLER = {"plain objective": lambda: swarm.Objective(scheduling.tardiness, 9)}
"""For `solve`, whose search calls the cost for each move."""


def running_on(problem, scenario, **options):
    """Return a function that makes the problem, if it is no source, and runs the scenario on it."""
    return lambda **more: swarm.run(scenario, problem=problem() if callable(problem) else problem, **options | more)


def solving_made(problem, **options):
    return lambda **more: swarm.solve(problem() if callable(problem) else problem, **options | more)


def ring(carries, **keys):
    return [{"from": "c", "to": "c", "pattern": "ring", "carries": carries} | EXCHANGES[carries] | keys]


def with_agent(kind, problem="uniform:40", cycles=20, link=(), top=None, **settings):
    links = [
        {"from": "c", "to": "hub", "carries": "tour", "every": 3},
        {"from": "hub", "to": "c", "carries": "tour"},
        *link,
    ]
    agent = {"agent": [{"name": "hub", "kind": kind}]}
    return tables(problem, cycles, link=links, top=agent | (top or {}), **settings)


def cooperation():
    found = {f"bundled {name}": running(name) for name in BUNDLED}
    for carries in EXCHANGES:
        found[f"exchange {carries}"] = running(tables(link=ring(carries), algorithm="rank-based"))
        late = tables(link=ring(carries, lag=2, loss=0.2), algorithm="mmas", partitions=2)
        found[f"exchange {carries}, late and in partitions"] = running(late)
        found[f"exchange {carries} on a qap"] = running_on(qap, tables(link=ring(carries)))
    for kind in AGENTS:
        found[f"agent {kind}"] = running(with_agent(kind))
        found[f"agent {kind} with partitions and decrees"] = running(
            with_agent(kind, link=LAGGING, top={"decree": DECREES}, algorithm="mmas", partitions=2)
        )
        found[f"agent {kind} on a qap"] = running_on(qap, with_agent(kind))
    return found


def own_parts():
    found = {f"example {name}": running(PLUGINS / f"{name}.toml") for name in ("dead_end", "noticeboard", "epsilon")}
    choice = {"choice": "epsilon", "choice_parameters": [0.2]}
    queen = {"kind": "matchmaker", "every": 3, "options": {"patience": 3}}
    return found | {
        "choice rule among all cities": running(tables(algorithm="acs", candidates=0, **choice)),
        "choice rule beyond the candidates": running(tables(candidates=4, beyond="rule", partitions=2, **choice)),
        "choice rule on a qap": running_on(qap, tables(**choice)),
        "example queen over migrants": running(tables(cycles=40, link=ring("migrants"), top={"queen": queen})),
        "p-aco in partitions, with decrees": running(
            tables(top={"decree": DECREES[1:]}, algorithm="p-aco", partitions=3)
        ),
    }


def other_problems():
    found = {}
    for name, problem in PROBLEMS.items():
        for preset in GENERAL_PRESETS:
            found[f"{name} by {preset}"] = running_on(problem, tables(cycles=8, algorithm=preset))
        divided = tables(cycles=14, top={"decree": DECREES_WITHOUT_A_MOVE}, algorithm="mmas", partitions=2)
        found[f"{name} with partitions and decrees"] = running_on(problem, divided)
        found[f"{name} with a queen"] = running_on(problem, tables(cycles=30, top={"queen": QUEEN}))
        found[f"{name} solved"] = solving_made(SMALLER.get(name, problem), cycles=2)
    for name in ("qap", "plain objective", "jitted objective", "domain chain:16", "domain seating:16"):
        found[f"{name} by cas"] = running_on(PROBLEMS[name], tables(cycles=8, algorithm="cas"))
    for search in ("swap", "robust-tabu"):
        searching = tables(cycles=3, algorithm="mmas", local_search=search)
        found[f"qap with {search}"] = running_on(qap, searching)
        found[f"qap with {search}, symmetric"] = running_on(lambda: qap(symmetric=True), searching)
        found[f"qap with {search}, fractions"] = running_on(lambda: qap(scale=0.37), searching)
    move = {"cycle": 3, "do": "move", "to": "c-3", "tour": list(range(14)), "weight": 5}
    found["qap with a move"] = running_on(qap, tables(top={"decree": [move]}))
    for source in ("chain:16", "seating:16"):
        found[f"domain {source} with moves"] = running(tables(source, 3, local_search="moves"))
    for source in ("knapsack:30", "routing:12"):
        found[f"domain {source} with its search"] = running(tables(source, 3, local_search="domain"))
    by_successors = {"pheromone": "successors", "symmetric": True, "heuristic": 1 / (1 + scheduling.deadlines)}
    return found | {
        "plain objective by successors": running_on(lambda: plain_objective(**by_successors), tables(cycles=8)),
        "jitted objective by successors": running_on(lambda: jitted_objective(**by_successors), tables(cycles=8)),
        "qap solved from its matrices": solving(flows=one_way(12), distances=one_way(12).T, cycles=3),
    }


def changing_costs():
    changing = {"change": CHANGES}
    presets = [*GENERAL_PRESETS, "ant-q", "cas"]
    found = {f"changing costs for {preset}": running(tables(top=changing, algorithm=preset)) for preset in presets}
    return found | {
        "changing costs with 2-opt": running(tables(top=changing, algorithm="mmas", local_search="2-opt")),
        "changing costs, asymmetric": solving(matrix=one_way(30), algorithm="acs", cycles=20, set=changing),
        "changing costs with partitions and decrees": running(
            tables(top=changing | {"decree": DECREES}, algorithm="mmas", partitions=2)
        ),
        "changing costs with a queen": running(tables(cycles=40, top=changing | {"queen": QUEEN})),
        "changing costs with an archive": running(with_agent("archive", top=changing)),
    }


def cases():
    """Return, by name, a function that runs the case and returns its result. Call `load_plugins` before it."""
    return cooperation() | own_parts() | other_problems() | changing_costs()


RECORDED = {
    "agent": running(with_agent("noticeboard", "uniform:20", 8, link=ring("dead-end", lag=2))),
    "qap": running_on(qap, tables(cycles=8, algorithm="mmas", local_search="swap", partitions=2)),
    "domain": running(tables("team:20", 8, top={"decree": DECREES_WITHOUT_A_MOVE})),
    "plain-objective": running_on(plain_objective, tables(cycles=6, link=ring("tour"))),
    "jitted-objective": running_on(jitted_objective, tables(cycles=6, link=ring("tour"))),
    "changes": running(tables("uniform:20", 8, top={"change": CHANGES}, algorithm="p-aco")),
}
"""The runs that stored/ holds recordings of."""

OBJECTIVES = {"plain-objective": plain_objective, "jitted-objective": jitted_objective}
"""What a program makes again before it resumes or replays these recordings."""

RESUMED_CYCLES = 20
