"""Kawamura's exchange: a colony's ants are drawn to, or pushed from, another colony's trail."""

from agents.arrays import read_only
from agents.exchanges.exchange import EXCHANGES, OF_TRAILS, Exchange, Options
from agents.messages import TrailShared
from agents.pheromone.factor import Factor
from agents.pheromone.nest import Nest


def shared_trail(nest: Nest) -> TrailShared:
    return TrailShared(
        nest.name, nest.cycle, read_only(nest.trail.values.copy()), nest.settings.trail_rule, nest.ceiling
    )


def scale_of(shared: TrailShared, nest: Nest) -> float:
    """What brings a shared trail to the scale of `nest`. Trail rules differ in how much they pile on an edge."""
    alike = shared.rule == nest.settings.trail_rule or not shared.ceiling or not nest.ceiling
    return 1.0 if alike else nest.ceiling / shared.ceiling


@EXCHANGES.add("trail")
class TrailExchange(Exchange, guarantees=OF_TRAILS):
    """The sender's trail, to the power of the link's weight, is a factor in the receiver's choices (equation 5)."""

    reads = ()
    message = TrailShared
    options_model = Options
    first_cycle = 0
    default_weight = None
    broadcast = sends_trail = True
    reads_harvest = False

    def offer(self) -> TrailShared:
        return shared_trail(self.nest)

    def bias(self) -> Factor:
        return Factor(
            self.last.trail, self.link.weight, scale_of(self.last, self.nest), self.nest.settings.insensitivity
        )
