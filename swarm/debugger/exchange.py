"""What one shared trail or tour does to its listener, worked out on a copy of that colony."""

from dataclasses import dataclass

import numpy as np

from agents.arrays import Floats2
from agents.colony import Colony
from agents.links import Shared, key_of
from agents.messages import TourShared
from swarm.errors import InputError


@dataclass(frozen=True, slots=True)
class Exchange:
    """Tables over the terrain's edges. A chance is that of an ant that has visited no other city."""

    trail_before: Floats2
    trail_after: Floats2  # only a tour changes it
    shared: Floats2  # the trail that came; for a tour, what it added
    chances_before: Floats2
    chances_after: Floats2


def try_out(listener: Colony, message: Shared) -> Exchange:
    source, carries, _ = key_of(message)
    link = listener.links.get((source, listener.name, carries))
    if link is None:
        raise InputError(f"{listener.name} does not listen to {source} yet; step on until it has had its orders")
    twin = listener.twin()
    trail, before = twin.nest.trail.values.copy(), _chances(twin)
    if isinstance(message, TourShared):
        twin.welcome(message, link.weight)
        shared = twin.nest.trail.values - trail
    else:
        twin.inbox.trails[source], shared = message, message.trail
    return Exchange(trail, twin.nest.trail.values, shared, before, _chances(twin))


def _chances(colony: Colony) -> Floats2:
    terrain, trail = colony.terrain, colony.nest.trail
    trail.set_pull(0, list(colony.influences().values()))
    field, own = trail.weighed(), np.arange(terrain.cities)[:, None]
    chances = np.zeros_like(trail.values)
    if field.near.size and terrain.dense:
        chances[own, field.near] = field.weights[0]
    else:
        chances[:, : field.weights.shape[2]] = field.weights[0]
    chances[terrain.ends == own] = 0
    return chances / np.maximum(chances.sum(1, keepdims=True), np.float32(1e-37))
