"""A scenario for each exchange, agent and choice rule. As a program, it runs them under MPI and prints the digests."""

import json
import sys

import swarm
from tests.making import ROOT

PLUGINS = [
    ROOT / "tests/plugins/ideas.py",
    *(ROOT / f"examples/{n}.py" for n in ("dead_end", "noticeboard", "epsilon")),
]
CYCLES = 36
EXCHANGES = {
    "blend": {"weight": 0.3},
    "migrants": {"options": {"count": 2}},
    "tour-if-better": {"weight": 5},
    "tour-on-improvement": {"weight": 5},
    "tour-on-stagnation": {"weight": 5, "options": {"patience": 3}},
    "tour-if-different": {"weight": 5, "options": {"difference": 0.2}},
    "tour-rising": {"weight": 5, "options": {"first_gap": 9, "least_gap": 2}},
    "dead-end": {"weight": 0.5},
    "contested": {"weight": 5},
    "everything": {},
}
AGENTS = ["global-best", "replace-worst", "archive", "noticeboard", "broker"]
CHOICES = ["epsilon", "rank"]
NAMES = [*EXCHANGES, *AGENTS, *CHOICES, "p-aco"]


def tables_of(name, group="c"):
    """Three colonies, one of them in two partitions, on links with a lag, losses and a gap."""
    colonies = [{"name": group, "count": 3}, {"name": f"{group}-2", "partitions": 2}]
    late = {"lag": 2, "loss": 0.15}
    if name in EXCHANGES:
        ring = {"from": group, "to": group, "pattern": "ring", "carries": name} | EXCHANGES[name]
        return {
            "colony": colonies,
            "link": [ring | late, ring | {"to": f"{group}-1", "from": f"{group}-2", "every": 2}],
        }
    if name in AGENTS:
        agent = f"{group}-agent"
        there, back = {"from": group, "to": agent, "every": 3}, {"from": agent, "to": group, "weight": 5}
        links = [link | late | {"carries": "tour"} for link in (there, back)]
        return {"colony": colonies, "agent": [{"name": agent, "kind": name}], "link": links}
    own = {"choice": name, "choice_parameters": [0.3]} if name in CHOICES else {"algorithm": name}
    return {"colony": [colonies[0] | own, colonies[1]]}


def scenario_of(*names, cycles=CYCLES, **more):
    """Several names give one scenario, in which each has colonies of its own."""
    for plugin in PLUGINS:
        swarm.load_plugin(plugin)
    parts = [tables_of(name, name if len(names) > 1 else "c") for name in names]
    tables = {key: [table for part in parts for table in part.get(key, [])] for key in ("colony", "agent", "link")}
    defaults = {"algorithm": "rank-based", "ants": 6, "candidates": 6}
    return swarm.Scenario(tables | {"defaults": defaults} | more, problem="uniform:25", cycles=cycles)


if __name__ == "__main__":
    digests = {name: swarm.run(scenario_of(name), transport="mpi").digest for name in NAMES}
    if not swarm.cluster.mpi.rank():
        json.dump(digests, sys.stdout)
