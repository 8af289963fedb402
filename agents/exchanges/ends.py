"""One actor's ends of all its links."""

from collections.abc import Callable, Iterable

from agents.exchanges.exchange import Exchange
from agents.exchanges.inbox import Inbox, is_due
from agents.exchanges.link import Link, LinkKey, Links, as_state, restore_links
from agents.messages import LinkMessage, TourShared, TrailShared
from agents.pheromone.trail import Factor
from transport.actor import State


class LinkEnds:
    """Keeps an exchange for each link to or from the actor `name`. `make` builds the exchange of a link."""

    def __init__(self, name: str, links: Iterable[Link], inbox: Inbox, make: Callable[[Link], Exchange]) -> None:
        self.name, self.inbox, self._make = name, inbox, make
        self.links: Links = {link.key: link for link in links}
        self.exchanges: dict[LinkKey, Exchange] = {}
        self.connect(0)

    def connect(self, cycle: int) -> None:
        """Follow a change to `links` that was made after `cycle`."""
        self.exchanges = {key: self.exchanges.get(key) or self._make(link) for key, link in self.links.items()}
        for key, exchange in self.exchanges.items():
            exchange.link = self.links[key]
        self.inbox.listen((link for link in self.links.values() if link.target == self.name), cycle)
        self._senders = [exchange for key, exchange in self.exchanges.items() if key[0] == self.name]
        self._biased = [end for link in self.inbox.links if (end := self.exchanges[link.key]).biased]
        self.factors_changed = True

    def offers(self, cycle: int) -> list[tuple[list[str], LinkMessage]]:
        """The messages that are due after `cycle`, each with its receivers."""
        offers: dict[object, tuple[list[str], LinkMessage]] = {}
        for exchange in self._senders:
            link = exchange.link
            if is_due(link, self.inbox.seed, cycle):
                shared = link.carries if exchange.broadcast else link.key
                if shared not in offers:
                    offers[shared] = [], exchange.offer()
                offers[shared][0].append(link.target)
        return list(offers.values())

    def accept(self, link: Link, message: LinkMessage) -> None:
        exchange = self.exchanges[link.key]
        if exchange.biased:
            exchange.last, self.factors_changed = message, True
        exchange.accept(message)

    def factors(self) -> list[tuple[Link, Factor]]:
        """The factors that incoming links put on the ants' choices, in a fixed order."""
        return [(end.link, factor) for end in self._biased if end.last is not None and (factor := end.bias())]

    def save(self, cycle: int) -> State:
        in_force = [as_state(end.last) for end in self._biased if end.last is not None]
        lagging = [as_state(message) for message in self.inbox.lagging(cycle)]
        links = [as_state(link) for link in self.links.values()]
        return {"links": links, "inbox": {"trails": in_force, "lagging": lagging}}

    def restore(self, state: State, cycle: int) -> None:
        self.links, self.exchanges = restore_links(state["links"]), {}
        self.inbox.clear()
        self.connect(cycle)
        for message in map(_message_from, state["inbox"]["trails"]):
            self.exchanges[message.colony, self.name, message.carries].last = message
        for message in map(_message_from, state["inbox"]["lagging"]):
            self.inbox.put(message)

    def copy_from(self, other: "LinkEnds", cycle: int) -> None:
        """Take the links of `other`, and make each exchange anew with the state that it has there."""
        self.links, originals, self.exchanges = dict(other.links), other.exchanges, {}
        self.connect(cycle)
        for key, exchange in self.exchanges.items():
            exchange.restore(originals[key].save())
            exchange.last = originals[key].last


def _message_from(state: State) -> LinkMessage:
    return TrailShared(**state) if "trail" in state else TourShared(**state)
