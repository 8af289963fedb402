"""Links between colonies, and which shared trails and tours a colony is owed at each cycle."""

import dataclasses
from dataclasses import dataclass
from typing import Literal

from agents.messages import TourShared, TrailShared
from agents.nest import stream_key
from transport.actor import State

Cargo = Literal["trail", "tour"]
Shared = TrailShared | TourShared
Key = tuple[str, Cargo, int]  # who shared what after which cycle


@dataclass(frozen=True, slots=True)
class Link:
    """What `source` shares after cycle s, `target` uses from cycle s + 1 + `lag` on."""

    source: str
    target: str
    weight: float
    carries: Cargo = "trail"
    every: int = 1
    lag: int = 0
    loss: float = 0.0

    @property
    def key(self) -> tuple[str, str, Cargo]:
        return self.source, self.target, self.carries

    def delivers(self, seed: int, cycle: int) -> bool:
        """Whether anything is sent after `cycle`. Both ends can tell, so nobody waits for a loss."""
        if cycle < (self.carries == "tour") or cycle % self.every:
            return False
        return not self.loss or stream_key(seed, *self.key, cycle) >= self.loss * 2**63


class Inbox:
    """Holds what other colonies have shared until it is due, whatever order it arrives in."""

    def __init__(self, seed: int, links: list[Link]) -> None:
        self.seed = seed
        self.links = sorted(links, key=lambda link: link.key)
        self.trails: dict[str, TrailShared] = {}  # the one in force, by sender
        self._early: dict[Key, Shared] = {}
        self._owed: dict[Key, Link] = {}
        self.read: tuple[Key, ...] = ()  # what the last cycle took in, where the links do not tell

    def put(self, message: Shared) -> None:
        self._early[_key(message)] = message

    def __contains__(self, key: Key) -> bool:
        return key in self._early

    def owed(self, cycle: int) -> dict[Key, Link]:
        """What takes effect at `cycle`."""
        self._owed = {}
        for link in self.links:
            if link.delivers(self.seed, cycle - 1 - link.lag):
                self._owed[link.source, link.carries, cycle - 1 - link.lag] = link
        return self._owed

    def take(self) -> list[tuple[Link, Shared]]:
        """What was last `owed`, in a fixed order."""
        taken = [(link, self._early.pop(key)) for key, link in self._owed.items()]
        for link, message in taken:
            if isinstance(message, TrailShared):
                self.trails[link.source] = message
        return taken

    def under_way(self, cycle: int) -> list[Key]:
        """What was sent before `cycle` ended but is due later, and has not come."""
        return [key for key in self._lagging(cycle) if key not in self._early]

    def save(self, cycle: int) -> State:
        """Whatever is sent after `cycle` is left out: its restored sender will send it again."""
        lagging = [self._early[key] for key in self._lagging(cycle)]
        return {
            "trails": [dataclasses.asdict(message) for _, message in sorted(self.trails.items())],
            "lagging": [dataclasses.asdict(message) for message in lagging],
        }

    def restore(self, state: State) -> None:
        self.trails = {fields["colony"]: TrailShared(**fields) for fields in state["trails"]}
        self._early = {}
        for fields in state["lagging"]:
            self.put(TrailShared(**fields) if "trail" in fields else TourShared(**fields))

    def _lagging(self, cycle: int) -> list[Key]:
        return [
            (link.source, link.carries, sent)
            for link in self.links
            for sent in range(max(cycle - link.lag, 0), cycle)
            if link.delivers(self.seed, sent)
        ]


class FreeInbox(Inbox):
    """Owes a colony only what has come already: the newest from each link. `lag` has no meaning here."""

    def __init__(self, seed: int, links: list[Link]) -> None:
        super().__init__(seed, links)
        self._newest: dict[tuple[str, Cargo], Key] = {}

    def put(self, message: Shared) -> None:
        key = _key(message)
        if older := self._newest.get(key[:2]):
            self._early.pop(older, None)
        self._newest[key[:2]], self._early[key] = key, message

    def owed(self, cycle: int) -> dict[Key, Link]:
        self._owed = {key: link for link in self.links if (key := self._newest.pop((link.source, link.carries), None))}
        self.read = tuple(self._owed)
        return self._owed

    def _lagging(self, cycle: int) -> list[Key]:
        return []


def _key(message: Shared) -> Key:
    return message.colony, "trail" if isinstance(message, TrailShared) else "tour", message.cycle
