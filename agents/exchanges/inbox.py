"""Which link messages a colony is owed in each cycle, and those that have come early."""

from collections.abc import Iterable
from time import perf_counter

from agents.exchanges.exchange import EXCHANGES
from agents.exchanges.link import Link
from agents.messages import Header, LinkMessage, NullMessage

Key = Header  # a message is known by its header
NEVER = 2**62  # a cycle that no run reaches


def is_due(link: Link, seed: int, cycle: int) -> bool:
    """Whether `link` has a message after `cycle`."""
    return link.delivers(seed, cycle) and cycle >= EXCHANGES[link.carries].first_cycle


class Inbox:
    """Holds what other colonies have shared until it is due, whatever order it arrives in."""

    def __init__(self, seed: int) -> None:
        self.seed = seed
        self.links: list[Link] = []
        self.waited: dict[Key, float] = {}  # seconds, for what this cycle is owed and had not come
        self._early: dict[Key, LinkMessage] = {}
        self._owed: dict[Key, Link] = {}
        self._asked = 0.0

    def listen(self, links: Iterable[Link], cycle: int) -> None:
        """From after `cycle` on, these are the links. Forget what came over any other."""
        self.links = sorted(links, key=lambda link: link.key)
        since = {(link.source, link.carries): link.since for link in self.links}
        self._early = {key: early for key, early in self._early.items() if key[2] >= since.get(key[:2], cycle)}

    def put(self, message: LinkMessage) -> None:
        self._early[key := message.header] = message
        if key in self._owed:
            self.waited[key] = perf_counter() - self._asked

    def __contains__(self, key: Key) -> bool:
        return key in self._early

    def owed(self, cycle: int) -> dict[Key, Link]:
        """What takes effect at `cycle`."""
        self._owed, self.waited, self._asked = self._due(cycle), {}, perf_counter()
        return self._owed

    def quiet_until(self, cycle: int) -> int:
        """Return the last cycle, from `cycle` on, before one in which a message may take effect."""
        last = NEVER
        for link in self.links:
            last = min(last, cycle if link.held else cycle + (link.phase + link.lag - cycle) % link.every)
        return last

    def missing(self) -> list[Key]:
        return [key for key in self._owed if key not in self._early]

    def take(self) -> list[tuple[Link, LinkMessage]]:
        """What was last `owed`, in a fixed order and without null messages."""
        owed, self._owed, pop = self._owed, {}, self._early.pop
        return [(link, message) for key, link in owed.items() if type(message := pop(key)) is not NullMessage]

    def under_way(self, cycle: int) -> list[Key]:
        """What was sent before `cycle` ended but is due later, and has not come."""
        return [key for key in self._lagging(cycle) if key not in self._early]

    def lagging(self, cycle: int) -> list[LinkMessage]:
        """What a snapshot after `cycle` must hold. Whatever is sent later, its restored sender will send again."""
        return [self._early[key] for key in self._lagging(cycle)]

    def clear(self) -> None:
        self._early, self._owed = {}, {}

    def _due(self, cycle: int) -> dict[Key, Link]:
        due: dict[Key, Link] = {}
        for link in self.links:
            last = cycle - 1 - link.lag
            if last % link.every != link.phase and not link.held:  # the usual case, without a call
                continue
            for sent in range(link.taken_by(cycle - 1) + 1, link.taken_by(cycle) + 1) if link.held else (last,):
                if is_due(link, self.seed, sent):
                    due[link.source, link.carries, sent] = link
        return due

    def _lagging(self, cycle: int) -> list[Key]:
        return [
            (link.source, link.carries, sent)
            for link in self.links
            for sent in range(max(link.taken_by(cycle) + 1, 0), cycle)
            if is_due(link, self.seed, sent)
        ]


class FreeInbox(Inbox):
    """Owes a colony only what has come already: the newest from each link. `lag` has no meaning here.

    A replay gives it a `script`: what was taken in each of the first cycles.
    """

    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self._newest: dict[tuple[str, str], Key] = {}
        self._script: list[list[Key]] = []
        self._scripted: set[Key] = set()

    def quiet_until(self, cycle: int) -> int:
        return cycle if self.links else NEVER

    def follow(self, script: list[list[Key]]) -> None:
        self._script, self._scripted = script, {key for keys in script for key in keys}

    def put(self, message: LinkMessage) -> None:
        if isinstance(message, NullMessage):  # nobody waits, and it must not displace a real one
            return
        key = message.header
        if (older := self._newest.get(key[:2])) and older not in self._scripted:
            self._early.pop(older, None)
        self._newest[key[:2]], self._early[key] = key, message

    def _due(self, cycle: int) -> dict[Key, Link]:
        links = {(link.source, link.carries): link for link in self.links}
        if cycle <= len(self._script):
            return {key: links[key[:2]] for key in self._script[cycle - 1] if key[:2] in links}
        return {key: link for end, link in links.items() if (key := self._newest.get(end)) and key in self._early}

    def _lagging(self, cycle: int) -> list[Key]:
        return []
