"""One actor's ends of all its links."""

from collections.abc import Callable, Iterable

from agents.custom_messages import build, fields_of
from agents.domains.terrain import BaseTerrain
from agents.domains.variant import OwnProblem
from agents.exchanges import border
from agents.exchanges.checks import check_received
from agents.exchanges.exchange import Exchange
from agents.exchanges.inbox import Inbox, is_due
from agents.exchanges.link import Link, LinkKey, Links, as_state, restore_links
from agents.guarantees import Guarantee
from agents.messages import LinkMessage, NullMessage, TourShared, TrailShared
from agents.parts import PartError, guarantees
from agents.pheromone.factor import Factor, checked_factor
from agents.saving import from_plain, restore_part, save_part, to_plain
from transport.actor import State

_set = object.__setattr__  # on a frozen message


class LinkEnds:
    """Keeps an exchange for each link to or from the actor `name`. `make` builds the exchange of a link."""

    def __init__(
        self, name: str, links: Iterable[Link], inbox: Inbox, make: Callable[[Link], Exchange], own: OwnProblem
    ) -> None:
        self.name, self.inbox, self._make, self.own = name, inbox, make, own
        self.links: Links = {link.key: link for link in links}
        self.exchanges: dict[LinkKey, Exchange] = {}
        self.in_force: list[tuple[Link, Factor]] = []
        self.connect(0)

    @property
    def terrain(self) -> BaseTerrain:
        return self.own.terrain

    def follow_problem(self, own: OwnProblem) -> None:
        """Go on with the actor's new problem. A trail that was shared for other cells no longer counts."""
        self.own = own
        self.factors_changed = True
        for exchange in self._biased:
            if isinstance(exchange.last, TrailShared) and exchange.last.cells != own.cells:
                exchange.last = None

    def connect(self, cycle: int) -> None:
        """Follow a change to `links` that was made after `cycle`."""
        self.exchanges = {key: self.exchanges.get(key) or self._make(link) for key, link in self.links.items()}
        for key, exchange in self.exchanges.items():
            exchange.link = self.links[key]
        self.inbox.listen((link for link in self.links.values() if link.target == self.name), cycle)
        self._senders = [exchange for key, exchange in self.exchanges.items() if key[0] == self.name]
        receivers = [self.exchanges[link.key] for link in self.inbox.links]
        self._biased = [end for end in receivers if end.biased]
        self.learners = [end for end in receivers if end.learns]
        self.factors_changed = True
        self.factors_may_change = not all(guarantees(end, Guarantee.STEADY_BIAS) for end in self._biased)

    def offers(self, cycle: int, sent: bool) -> list[tuple[list[str], LinkMessage]]:
        """The messages that are due after `cycle`, each with its receivers.

        Where they are not `sent`, in a colony's other partitions, an exchange is asked all the same, unless it
        guarantees that this changes nothing.
        """
        offers: dict[object, tuple[list[str], LinkMessage]] = {}
        for exchange in self._senders:
            link = exchange.link
            if (
                cycle % link.every == link.phase
                and is_due(link, self.inbox.seed, cycle)
                and (sent or not guarantees(exchange, Guarantee.PURE_OFFER))
            ):
                shared = link.carries if exchange.broadcast else link.key
                if shared not in offers:
                    offers[shared] = [], self._offer(exchange, cycle)
                offers[shared][0].append(link.target)
        return list(offers.values()) if sent else []

    def quiet_until(self, cycle: int) -> int:
        """Return the last cycle, from `cycle` on, before one that may begin with an offer or a message."""
        last = self.inbox.quiet_until(cycle)
        for exchange in self._senders:
            link = exchange.link
            last = min(last, cycle + (link.phase - cycle) % link.every)
        return cycle if self.factors_may_change else last

    def accept(self, link: Link, message: LinkMessage) -> None:
        exchange = self.exchanges[link.key]
        if link.since and border.is_unfit_trail(message, self.own):
            return  # the queen who made this link could not foresee a change of stops
        message = border.incoming(message, link, self.own)
        if exchange.biased:
            exchange.last, self.factors_changed = message, True
        exchange.accept(message)

    def factors(self) -> list[tuple[Link, Factor]]:
        """The factors that incoming links put on the ants' choices, in a fixed order."""
        return [
            (end.link, factor if guarantees(end, Guarantee.VALID_OUTPUTS) else self._checked(end, factor))
            for end in self._biased
            if end.last is not None and (factor := end.bias()) is not None
        ]

    def renew_factors(self) -> None:
        """Set `in_force` to the factors of this cycle."""
        self.in_force = self.factors()

    def save(self, cycle: int) -> State:
        return {
            "links": [as_state(link) for link in self.links.values()],
            "exchanges": [save_part(exchange) for exchange in self.exchanges.values()],
            "in_force": to_plain([end.last for end in self._biased if end.last is not None]),
            "lagging": to_plain(self.inbox.lagging(cycle)),
        }

    def restore(self, state: State, cycle: int) -> None:
        self.links, self.exchanges = restore_links(state["links"]), {}
        self.inbox.clear()
        self.connect(cycle)
        for exchange, saved in zip(self.exchanges.values(), state["exchanges"], strict=True):
            restore_part(exchange, saved, self.terrain)
        in_force, lagging = from_plain([state["in_force"], state["lagging"]])
        for message in in_force + lagging:
            check_received(message, self.own.whole, message.header[1])
        for message in in_force:
            self.exchanges[message.header[0], self.name, message.header[1]].last = message
        for message in lagging:
            self.inbox.put(message)

    def copy_from(self, other: "LinkEnds", cycle: int) -> None:
        """Take the links of `other`, and make each exchange anew with the state that it has there."""
        self.links, originals, self.exchanges = dict(other.links), other.exchanges, {}
        self.connect(cycle)
        for key, exchange in self.exchanges.items():
            exchange.restore(originals[key].save())
            exchange.last = originals[key].last

    def _offer(self, exchange: Exchange, cycle: int) -> LinkMessage:
        message, carries = exchange.offer(), exchange.link.carries
        if message is None:
            message = NullMessage()
        elif not guarantees(exchange, Guarantee.VALID_OUTPUTS):
            try:
                message = border.checked(message, carries, self.own)
            except ValueError as error:
                raise PartError(exchange.author, "offer", error) from None
        elif type(message) not in (TourShared, TrailShared):
            message = build(type(message), fields_of(message))
        if self.own.variant:
            message = border.outgoing(message, self.own)
        _set(message, "header", (self.name, carries, cycle))
        return message

    def _checked(self, exchange: Exchange, factor: Factor) -> Factor:
        try:
            return checked_factor(factor, self.terrain)
        except ValueError as error:
            raise PartError(exchange, "bias", error) from None
