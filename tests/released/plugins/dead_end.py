"""A message and an exchange of one's own.

swarm run examples/dead_end.toml --plugin examples/dead_end.py
"""

import numpy as np

import swarm


@swarm.message
class DeadEnd:
    tour: np.ndarray
    length: float


@swarm.exchange("dead-end")
class WarnOfWorst(swarm.Exchange):
    """The sender reports its worst tour, and the receiver takes pheromone off that tour's edges."""

    def offer(self) -> DeadEnd | None:
        harvest = self.nest.harvest
        worst = harvest.ranked()[-1]
        return DeadEnd(harvest.tours[worst], float(harvest.lengths[worst]))

    def accept(self, message: DeadEnd) -> None:
        self.nest.trail.blend_along(message.tour, 1 - self.link.weight, 0.0)
