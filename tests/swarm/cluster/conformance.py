"""Runs every case on the transport that its arguments name, and prints what came of each."""

import json
import sys

import swarm
from agents.presets import PRESETS
from tests.agents.test_own_problems import changing, halves
from tests.making import linked, one_way, scenario


def cases():
    yield "ring and hub", swarm.Scenario.load("ring-and-hub", cycles=30), {}
    yield "ring and hub in 2 parts", swarm.Scenario.load("ring-and-hub", cycles=30, set={"partitions": 2}), {}
    yield "ring and hub in 4 parts", swarm.Scenario.load("ring-and-hub", cycles=30, set={"partitions": 4}), {}
    yield "target", swarm.Scenario.load("doughnut", target=209.6), {}
    yield "stagnation", linked().changed(set={"stop": {"stagnation": 20}}), {}
    yield (
        "ant grain, one way",
        linked(one_way(14), local_search="2-opt", search_share=0.4, partitions=3),
        {"grain": "ant"},
    )
    yield "one colony", scenario(), {}
    mixed = [{"name": name, "algorithm": name, "partitions": 2} for name in PRESETS]
    ring = {"from": list(PRESETS), "to": list(PRESETS), "pattern": "ring", "weight": 0.2}
    yield "every algorithm", scenario(links=[ring], colonies=mixed, ants=8), {}
    yield "districts and an agent", halves(), {}
    yield "changing problems", changing(), {}


def outcomes(**placement):
    found = {}
    for name, plan, options in cases():
        result = swarm.run(plan, **options, **placement)
        found[name] = [result.digest, result.cycles, result.stopped_by, result.tour, result.as_dict().get("outputs")]
    return found


if __name__ == "__main__":
    found = outcomes(transport="mpi")
    with open(f"{sys.argv[1]}/{swarm.cluster.mpi.rank()}.json", "w") as file:
        json.dump(found, file)
