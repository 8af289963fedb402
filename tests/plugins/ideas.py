"""Three ideas from the literature on the public interface, and an exchange that uses every hook."""

from collections import Counter, deque

import numpy as np

import swarm


@swarm.message
class Edges:
    starts: np.ndarray
    ends: np.ndarray


@swarm.exchange("contested")
class ContestedEdges(swarm.Exchange):
    """Shares the edges that closest to half of the ants took."""

    def offer(self):
        tours, cities = self.nest.harvest.tours.astype(int), self.nest.terrain.cities
        ends = np.roll(tours, -1, 1)
        edges, uses = np.unique(np.minimum(tours, ends) * cities + np.maximum(tours, ends), return_counts=True)
        contested = edges[np.abs(uses - len(tours) / 2).argsort(kind="stable")[: self.link.options.get("count", 5)]]
        return Edges(*np.divmod(contested, cities))

    def accept(self, message):
        amount = self.link.weight * self.nest.first_share
        self.nest.trail.blend_edges(message.starts, message.ends, 1.0, amount)


@swarm.agent("broker")
class Broker(swarm.Agent):
    """Routes each colony's tour to the colony whose own is least like it."""

    remembers = ("tours",)
    tours = {}

    def accept(self, link, message):
        self.tours[link.source] = message

    def offer(self, link):
        routed = [message for name, message in self.tours.items() if self.least_like(name) == link.target]
        return min(routed, key=lambda message: message.length, default=None)

    def least_like(self, name):
        others = [other for other in self.tours if other != name]
        overlap = self.terrain.overlap
        return min(others, key=lambda other: overlap(self.tours[name].tour, self.tours[other].tour), default=None)


@swarm.choice_rule("rank")
def by_rank(weights, draw, parameters):
    """The k-th heaviest edge has a probability in step with parameters[0] to the power k."""
    ratio = parameters[0]
    rank = int(np.log(1 - draw * (1 - ratio ** len(weights))) / np.log(ratio))
    return np.argsort(-weights, kind="mergesort")[min(rank, len(weights) - 1)]


@swarm.choice_rule("my-roulette")
def roulette(weights, draw, parameters):
    left = draw * weights.sum()
    for index in range(len(weights) - 1):
        left -= weights[index]
        if left < 0:
            return index
    return len(weights) - 1


@swarm.message
class Status:
    """It has the name of a message between processes, and a field that our own messages have."""

    cycle: str
    pairs: list
    level: float = 1.0


@swarm.exchange("everything")
class Everything(swarm.Exchange):
    """Has state of every plain kind at both ends, offers now and then, and uses `bias` and `learn`."""

    remembers = ("offers", "seen", "recent", "pair")

    def __init__(self):
        self.offers, self.seen, self.recent, self.pair = np.float32(0), Counter(), deque(maxlen=2), {(0, 1)}

    def offer(self):
        self.offers += np.float32(0.7)
        pair = self.nest.random("pair").permutation(self.nest.terrain.cities)[:2]
        return Status("mine", [list(pair)], self.offers) if int(self.offers) % 3 else None

    def accept(self, message):
        self.seen[message.pairs[0]] += 1
        self.recent.append(message)
        self.pair = {message.pairs[0]}

    def bias(self):
        values = np.ones((self.nest.terrain.cities,) * 2)
        for pair, count in self.seen.items():
            values[pair] += count * self.recent[0].level / self.nest.cycle
        return swarm.Factor(values, 2)

    def learn(self, harvest):
        ((a, b),) = self.pair
        harvest.tours[0, [a, b]] = harvest.tours[0, [b, a]]
