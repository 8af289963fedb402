"""A district for each colony: an agent cuts one tour into stretches, joins what comes back, and cuts anew elsewhere.

python examples/districts.py
"""

import numpy as np

import swarm


@swarm.exchange("stretch")
class Stretch(swarm.Exchange):
    """The receiver works on the cities of a path, between its two ends, and starts from the path."""

    def accept(self, message):
        path = message.tour
        self.nest.change_problem(stops=path, start=path[0], end=path[-1])
        self.nest.take_tour(path, message.length)


@swarm.agent("joiner")
class Joiner(swarm.Agent):
    """Keeps a closed tour, of which each colony gets an equal share."""

    remembers = ("tour",)
    tour = None

    def accept(self, link, message):
        joined = message.tour.copy()
        if message.apart:  # it is a stretch, and not a whole tour
            joined = self.tour.copy()
            stretch = self.stretch_of(link.source, joined)
            if sorted(stretch) != sorted(message.tour):  # the colony sent it before the last cut
                return
            stretch[:] = message.tour
        if self.tour is None or self.propose(joined) < self.terrain.length(self.tour):
            self.tour = joined

    def offer(self, link):
        if link.target == self.receivers()[0]:
            self.tour = np.roll(self.tour, self.random("cut").integers(len(self.tour)))
        return swarm.TourShared(self.name, self.cycle, self.stretch_of(link.target, self.tour), 0, apart=True)

    def stretch_of(self, colony, tour):
        return np.array_split(tour, len(self.receivers()))[self.receivers().index(colony)]


SCENARIO = {
    "problem": {"source": "uniform:400"},
    "stop": {"cycles": 300},
    "colony": [{"name": "district", "count": 4, "algorithm": "acs"}],
    "agent": [{"name": "joiner", "kind": "joiner"}],
    "link": [
        {"from": "joiner", "to": "district", "carries": "stretch", "every": 25},
        {"from": "district", "to": "joiner", "carries": "tour"},
    ],
}

if __name__ == "__main__":
    print(swarm.run(SCENARIO).length)
