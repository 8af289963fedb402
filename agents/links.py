"""Links between colonies, and which shared trails and tours a colony is owed at each cycle."""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from time import perf_counter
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
    phase: int = 0  # s modulo `every`
    since: int = 0  # the first s
    dropped: tuple[int, ...] = ()
    held: tuple[tuple[int, int], ...] = ()  # an s, and by how many cycles it is late; later ones queue behind it

    @property
    def key(self) -> tuple[str, str, Cargo]:
        return self.source, self.target, self.carries

    def delivers(self, seed: int, cycle: int) -> bool:
        """Whether anything is sent after `cycle`. Both ends can tell, so nobody waits for a loss."""
        if (
            cycle < (self.carries == "tour")
            or cycle % self.every != self.phase
            or cycle < self.since
            or cycle in self.dropped
        ):
            return False
        return not self.loss or stream_key(seed, *self.key, cycle) >= self.loss * 2**63

    def taken_by(self, cycle: int) -> int:
        """The last s that has taken effect in `cycle` or before."""
        due = cycle - 1 - self.lag
        return min([due, *(sent - 1 for sent, late in self.held if sent <= due < sent + late)])


Links = dict[tuple[str, str, Cargo], Link]


def as_state(item: Link | Shared) -> State:
    return {field.name: getattr(item, field.name) for field in fields(item)}


def restore_links(states: Iterable[State]) -> Links:
    links = [replace(Link(**s), dropped=tuple(s["dropped"]), held=tuple(map(tuple, s["held"]))) for s in states]
    return {link.key: link for link in links}


class Inbox:
    """Holds what other colonies have shared until it is due, whatever order it arrives in."""

    def __init__(self, seed: int) -> None:
        self.seed = seed
        self.links: list[Link] = []
        self.trails: dict[str, TrailShared] = {}  # the one in force, by sender
        self.waited: dict[Key, float] = {}  # seconds, for what this cycle is owed and had not come
        self._early: dict[Key, Shared] = {}
        self._owed: dict[Key, Link] = {}
        self._asked = 0.0

    def listen(self, links: Iterable[Link], cycle: int) -> None:
        """From after `cycle` on, these are the links. Forget what came over any other."""
        self.links = sorted(links, key=lambda link: link.key)
        since = {(link.source, link.carries): link.since for link in self.links}
        self._early = {key: early for key, early in self._early.items() if key[2] >= since.get(key[:2], cycle)}
        self.trails = {k: trail for k, trail in self.trails.items() if trail.cycle >= since.get((k, "trail"), 2**63)}

    def put(self, message: Shared) -> None:
        self._early[key := key_of(message)] = message
        if key in self._owed:
            self.waited[key] = perf_counter() - self._asked

    def __contains__(self, key: Key) -> bool:
        return key in self._early

    def owed(self, cycle: int) -> dict[Key, Link]:
        """What takes effect at `cycle`."""
        self._owed, self.waited, self._asked = self._due(cycle), {}, perf_counter()
        return self._owed

    def missing(self) -> list[Key]:
        return [key for key in self._owed if key not in self._early]

    def take(self) -> list[tuple[Link, Shared]]:
        """What was last `owed`, in a fixed order."""
        taken, self._owed = [(link, self._early.pop(key)) for key, link in self._owed.items()], {}
        for link, message in taken:
            if isinstance(message, TrailShared):
                self.trails[link.source] = message
        return taken

    def under_way(self, cycle: int) -> list[Key]:
        """What was sent before `cycle` ended but is due later, and has not come."""
        return [key for key in self._lagging(cycle) if key not in self._early]

    def save(self, cycle: int) -> State:
        """Whatever is sent after `cycle` is left out: its restored sender will send it again."""
        return {
            "trails": [as_state(message) for _, message in sorted(self.trails.items())],
            "lagging": [as_state(self._early[key]) for key in self._lagging(cycle)],
        }

    def restore(self, state: State) -> None:
        self.trails = {entry["colony"]: TrailShared(**entry) for entry in state["trails"]}
        self._early, self._owed = {}, {}
        for entry in state["lagging"]:
            self.put(TrailShared(**entry) if "trail" in entry else TourShared(**entry))

    def _due(self, cycle: int) -> dict[Key, Link]:
        due: dict[Key, Link] = {}
        for link in self.links:
            last = cycle - 1 - link.lag
            for sent in range(link.taken_by(cycle - 1) + 1, link.taken_by(cycle) + 1) if link.held else (last,):
                if link.delivers(self.seed, sent):
                    due[link.source, link.carries, sent] = link
        return due

    def _lagging(self, cycle: int) -> list[Key]:
        return [
            (link.source, link.carries, sent)
            for link in self.links
            for sent in range(max(link.taken_by(cycle) + 1, 0), cycle)
            if link.delivers(self.seed, sent)
        ]


class FreeInbox(Inbox):
    """Owes a colony only what has come already: the newest from each link. `lag` has no meaning here.

    A replay gives it a `script`: what was taken in each of the first cycles.
    """

    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self._newest: dict[tuple[str, Cargo], Key] = {}
        self._script: list[list[Key]] = []
        self._scripted: set[Key] = set()

    def follow(self, script: list[list[Key]]) -> None:
        self._script, self._scripted = script, {key for keys in script for key in keys}

    def put(self, message: Shared) -> None:
        key = key_of(message)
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


def key_of(message: Shared) -> Key:
    return message.colony, "trail" if isinstance(message, TrailShared) else "tour", message.cycle
