"""A construction of one's own. Try `swarm run both_ends.toml --plugin both_ends.py`."""

import numpy as np

import swarm


class GrowingAnts(swarm.WholeTourAnts):
    def build(self, trail: np.ndarray, random: np.random.Generator) -> list[int]:
        path = [random.integers(self.terrain.cities)]
        while len(path) < self.terrain.cities:
            if random.random() < 0.5:
                path.reverse()
            free = np.setdiff1d(np.arange(self.terrain.cities), path)
            lengths = self.terrain.lengths(np.full_like(free, path[-1]), free)
            weights = (trail[path[-1], free] + 1e-30) / (lengths + 1e-9) ** self.request.settings.beta
            path.append(random.choice(free, p=weights / weights.sum()))
        return path


@swarm.construction("both-ends")
class BothEnds(swarm.Construction):
    """Each ant grows a path at either end."""

    actor = GrowingAnts
    needs_symmetry = True
