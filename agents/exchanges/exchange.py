"""The interface of an exchange: what a link's sender offers, and what its receiver does with it."""

from typing import Any, ClassVar

from agents.exchanges.link import Link
from agents.parts import Part, Registry
from agents.pheromone.nest import Nest
from agents.pheromone.trail import Factor

EXCHANGES: Registry["Exchange"] = Registry()


class Exchange(Part):
    """The base of exchanges. There is one object at each end of a link.

    Args:
        nest: The state of the colony at this end.
        link: The link, with its `weight`.
    """

    first_cycle: ClassVar[int] = 1
    """The first cycle after which it offers. With 0 it also offers at the start, when there is no tour yet."""

    default_weight: ClassVar[float | None] = 1.0
    """The weight of a link that gives none; None if one must be given."""

    broadcast: ClassVar[bool] = False
    """Whether it offers the same on every link. `offer` is then called once for all, and the message is shared."""

    biased: ClassVar[bool] = False
    """Whether `bias` is used. The receiver then keeps the last message as `last`."""

    sends_trail: ClassVar[bool] = False
    """Whether a message is as large as a trail. The runner then lets fewer of them queue."""

    last: Any = None

    def __init__(self, nest: Nest, link: Link) -> None:
        self.nest = nest
        self.link = link

    def offer(self) -> Any:
        """At the sender, when the link is due: the message to send."""
        raise NotImplementedError

    def accept(self, message: Any) -> None:
        """At the receiver, before its next cycle: use the message."""

    def bias(self) -> Factor | None:
        """At the receiver, once a message has come: a factor on every edge's weight, until the next one."""
        return None
