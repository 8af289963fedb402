"""Small problems, colonies and scenarios for tests."""

from pathlib import Path

import numpy as np

import swarm
from agents.ants.actor import Ants
from agents.messages import Proceed
from swarm.problems.arrays import from_matrix
from swarm.runner.host import build_colonies, build_terrain, compile_for
from transport.actor import Actor
from transport.runtime import Runtime

ROOT = Path(__file__).parents[1]


def one_way(cities, seed=0):
    return from_matrix(np.random.default_rng(seed).integers(1, 100, (cities, cities)))


def scenario(problem="uniform:30", cycles=12, links=(), colonies=({"name": "a"},), extra=None, **defaults):
    tables = {"stop": {"cycles": cycles}, "defaults": defaults, "colony": list(colonies), "link": list(links)}
    return swarm.Scenario(tables | (extra or {}), problem=problem)


def linked(problem="uniform:14", cycles=8, **defaults):
    """Three colonies with every kind of link."""
    links = [
        {"from": "c", "to": "c", "pattern": "ring", "weight": -0.3, "lag": 2, "loss": 0.2},
        {"from": "c-1", "to": "c-3", "weight": 0.4, "every": 2},
        {"from": "c-3", "to": "c-2", "carries": "tour", "every": 3, "lag": 1},
    ]
    return scenario(problem, cycles, links, [{"name": "c", "count": 3}], **{"ants": 6, "candidates": 5} | defaults)


class Listener(Actor):
    def __init__(self, address):
        super().__init__(address)
        self.heard = []

    def receive(self, message):
        self.heard.append(message)


class Bench:
    """A scenario's actors, advanced by hand."""

    def __init__(self, scenario, grain="squad"):
        compile_for(scenario, lambda _: None)
        self.terrain = build_terrain(scenario)
        actors = build_colonies(scenario, self.terrain, scenario.plan.addresses(), grain, 1, {})
        self.colonies = {actor.address: actor for actor in actors if not isinstance(actor, Ants)}
        self.colony = actors[0]
        self.runner = Listener("runner")
        self.runtime = Runtime([self.runner, *actors])
        self.seen = []
        self.runtime.taps.append(self.seen.append)

    def advance(self, cycle):
        self.runtime.post("runner", self.colonies, Proceed(cycle))
        while self.runtime.step():
            pass
        return self

    def sent(self, kind):
        return [envelope.message for envelope in self.seen if isinstance(envelope.message, kind)]

    def trail(self, name=None):
        colony = self.colonies[name] if name else self.colony
        return colony.nest.trail.values[:, : self.terrain.cities].astype(float)

    def distances(self):
        cities = np.arange(self.terrain.cities)
        return self.terrain.lengths(cities[:, None], cities)


def edges(tour, symmetric=True):
    """A matrix with a 1 for each edge of the tour."""
    marks = np.zeros((len(tour), len(tour)))
    marks[tour, np.roll(tour, -1)] = 1
    return marks + marks.T if symmetric else marks
