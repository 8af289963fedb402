"""The exchange that averages two trails."""

import numpy as np

from agents.exchanges.exchange import EXCHANGES, OF_TRAILS, Exchange, Options
from agents.exchanges.trail import scale_of, shared_trail
from agents.messages import TrailShared


@EXCHANGES.add("blend")
class Blend(Exchange, guarantees=OF_TRAILS):
    """τ ← (1 − w) τ + w τˡ, where τˡ is the sender's trail at the receiver's scale, and w the link's weight."""

    reads = ()
    message = TrailShared
    options_model = Options
    default_weight = 0.1
    broadcast = sends_trail = True
    reads_harvest = False

    @classmethod
    def objection_to_weight(cls, weight: float) -> str | None:
        return None if 0 <= weight <= 1 else "the weight of a blend is the other trail's share, from 0 to 1"

    def offer(self) -> TrailShared:
        return shared_trail(self.nest)

    def accept(self, message: TrailShared) -> None:
        trail, share = self.nest.trail, self.link.weight
        trail.values *= np.float32(1 - share)
        trail.values += message.trail * np.float32(share * scale_of(message, self.nest))
        trail.blend(1.0)  # holds it within the range of a trail
