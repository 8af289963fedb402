"""A caste, a trail rule and a local search of one's own.

swarm run examples/parts.toml --plugin examples/parts.py
"""

import numpy as np

import swarm


@swarm.caste("homebody")
class Homebody(swarm.Caste):
    """Cares more for closeness than a worker does."""

    biased = True

    def bias(self) -> swarm.Factor:
        return swarm.Factor(self.nest.terrain.distances, power=-self.nest.settings.options.get("homesickness", 2))


@swarm.trail_rule("better-half")
class BetterHalf(swarm.TrailRule):
    """Only the better half of the ants deposits."""

    def update(self, harvest: swarm.Harvest) -> None:
        ants = harvest.ranked()[: (len(harvest.lengths) + 1) // 2]
        self.nest.trail.blend(1 - self.nest.settings.evaporation)
        self.nest.trail.deposit(harvest.tours[ants], self.nest.shares(harvest.lengths[ants]))


@swarm.local_search("one-swap")
class OneSwap(swarm.LocalSearch):
    """Swaps the two successive cities for which that gains most. Exact for symmetric problems."""

    def improve(self, tour: swarm.Tour, key: int) -> None:
        a, b, c, d = (np.roll(tour, -shift) for shift in range(4))
        length = self.terrain.lengths
        gains = length(a, b) + length(c, d) - length(a, c) - length(b, d)
        if gains.max() > 0:
            at = (gains.argmax() + np.array([1, 2])) % len(tour)
            tour[at] = tour[at[::-1]]
