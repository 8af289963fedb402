"""What one message on a link does to its listener, worked out on a copy of that colony."""

from dataclasses import dataclass

import numpy as np

from agents.arrays import Floats2
from agents.colony.colony import Colony
from agents.domains.variant import OwnProblem
from agents.messages import LinkMessage
from swarm.io.errors import InputError


@dataclass(frozen=True, slots=True)
class Effect:
    """What a message changes, as tables over edges. A chance is that of an ant that has visited no other city."""

    trail_before: Floats2
    trail_after: Floats2
    shared: Floats2  # the table of the link's factor; if it has none, what was added to the trail
    chances_before: Floats2
    chances_after: Floats2
    biased: bool = False  # whether `shared` is a factor's table
    later: bool = False  # whether the exchange also acts on the tours of the coming cycle
    own: OwnProblem | None = None  # the listener's problem afterwards, whose cells these tables have
    changes_problem: bool = False  # if it gives the listener other cells, the tables are all those from afterwards


def try_out(listener: Colony, message: LinkMessage) -> Effect:
    source, carries, _ = message.header
    link = listener.links.get((source, listener.name, carries))
    if link is None:
        raise InputError(f"{listener.name} does not listen to {source} yet; step on until it has had its orders")
    copy = listener.copy_without_ants()
    trail, before = copy.nest.trail.values.copy(), _chances(copy)
    earlier = copy.nest.own
    copy.ends.accept(link, message)
    own = copy.nest.own
    after = copy.nest.trail.values
    if own.cells != earlier.cells:
        trail = after
        before = _chances(copy)
    table = next((factor.values for each, factor in copy.ends.factors() if each.key == link.key), None)
    shared, later = after - trail if table is None else table, copy.ends.exchanges[link.key].learns
    return Effect(trail, after, shared, before, _chances(copy), table is not None, later, own, own is not earlier)


def _chances(colony: Colony) -> Floats2:
    terrain, trail = colony.nest.terrain, colony.nest.trail
    trail.set_factors(0, [factor for _, factor in colony.ends.factors()])
    choice_info, own = trail.weighed(), np.arange(terrain.rows)[:, None]
    chances = np.zeros_like(trail.values)
    if choice_info.near.size and terrain.dense:
        chances[own, choice_info.near] = choice_info.weights[0]
    else:
        chances[:, : choice_info.weights.shape[2]] = choice_info.weights[0]
    chances[~terrain.real] = 0
    return chances / np.maximum(chances.sum(1, keepdims=True), np.float32(1e-37))
