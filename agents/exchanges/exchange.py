"""The interface of an exchange: what a link's sender offers, and what its receiver does with it."""

from typing import Any, ClassVar

from pydantic import BaseModel, ConfigDict

from agents.exchanges.link import Link
from agents.guarantees import Guarantee
from agents.messages import LinkMessage
from agents.parts import Part, Registry
from agents.pheromone.factor import Factor
from agents.pheromone.nest import Harvest, Nest

EXCHANGES: Registry["Exchange"] = Registry("exchange", lambda: Exchange)

# What the exchanges of a few tours guarantee, and those of a whole trail.
OF_TOURS = Guarantee.TRUSTED | Guarantee.PURE_OFFER | Guarantee.SMALL_MESSAGES
OF_TRAILS = Guarantee.TRUSTED | Guarantee.PURE_OFFER | Guarantee.STEADY_BIAS | Guarantee.LAYS_NO_TOURS


class Options(BaseModel):
    """The base of a model that checks an `options` table. By itself it allows no key."""

    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=False, defer_build=True)


class Exchange(Part):
    """The base of exchanges. Write `offer`, and at least one of `accept`, `bias` and `learn`.

    There is one object at each end of a link. What it keeps from one cycle to the next must be named in `remembers`.

    Attributes:
        nest: The state of the colony at this end.
        link: The link, with its `source`, `target`, `weight` and `options`.
        last: At the receiver of an exchange that has `bias`, the last message that came.
    """

    message: ClassVar[type[LinkMessage] | None] = None
    """The class of its messages, if it takes only one. An agent that offers anything else is then told so."""

    first_cycle: ClassVar[int] = 1
    """The first cycle after which it offers. With 0 it also offers at the start, when there is no tour yet."""

    default_weight: ClassVar[float | None] = 1.0
    """The weight of a link that gives none; None if one must be given."""

    broadcast: ClassVar[bool] = False
    """Whether it offers the same on every link. `offer` is then called once for all, and the message is shared."""

    sends_trail: ClassVar[bool] = False
    """Whether a message is as large as a trail, for the estimates of memory and traffic."""

    biased: ClassVar[bool] = False
    learns: ClassVar[bool] = False
    """Whether the class has a `bias`, and a `learn`, of its own. Both are found out when it is defined."""

    reads_harvest = True
    hooks = ("offer", "accept", "bias", "learn")
    given = ("nest", "link", "last")

    nest: Nest
    link: Link
    last: Any = None

    def __init__(self, nest: Nest | None = None, link: Link | None = None) -> None:
        if nest and link:
            self.nest, self.link = nest, link

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        cls.biased, cls.learns = cls.bias is not Exchange.bias, cls.learn is not Exchange.learn
        # A subclass may read more than its base does, and keep state for each link.
        cls.reads_harvest = vars(cls).get("reads_harvest", True)
        cls.broadcast = vars(cls).get("broadcast", False)

    @property
    def author(self) -> Part:
        """The part that an error in an offer is laid to."""
        return self

    @classmethod
    def objection_to_weight(cls, weight: float) -> str | None:
        """Why a link cannot have this weight, if it cannot."""
        return None

    def offer(self) -> Any:
        """At the sender, when the link is due: the message to send, or None to send nothing."""
        raise NotImplementedError(f"{type(self).__name__} needs a method offer(self)")

    def accept(self, message: Any) -> None:
        """At the receiver, before its next cycle: use the message."""

    def bias(self) -> Factor | None:
        """At the receiver, in each cycle once a message has come: a factor on every edge's weight, or None."""
        return None

    def learn(self, harvest: Harvest) -> None:
        """At the receiver, in each cycle: see the tours before they deposit. Rows may be replaced."""
