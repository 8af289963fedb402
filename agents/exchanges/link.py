"""A link from one colony to another, and when it delivers."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields, replace
from typing import Any

from agents.seeds import stream_key
from transport.actor import State

DEFAULT_CARRIES = "trail"
LinkKey = tuple[str, str, str]  # source, target, carries


@dataclass(frozen=True, slots=True)
class Link:
    """A one-way link. What `source` offers after cycle s, `target` uses from cycle s + 1 + `lag` on.

    `carries` names its exchange, which interprets `weight` and `options`. It delivers every `every` cycles,
    and loses a message with the probability `loss`.
    """

    source: str
    target: str
    weight: float
    carries: str = DEFAULT_CARRIES
    every: int = 1
    lag: int = 0
    loss: float = 0.0
    phase: int = 0  # s modulo `every`
    since: int = 0  # the first s
    dropped: tuple[int, ...] = ()
    held: tuple[tuple[int, int], ...] = ()  # an s, and by how many cycles it is late; later ones queue behind it
    options: dict[str, Any] = field(default_factory=dict, hash=False)

    @property
    def key(self) -> LinkKey:
        return self.source, self.target, self.carries

    def delivers(self, seed: int, cycle: int) -> bool:
        """Whether anything is sent after `cycle`. Both ends can tell, so nobody waits for a loss."""
        if cycle % self.every != self.phase or cycle < self.since or cycle in self.dropped:
            return False
        return not self.loss or stream_key(seed, *self.key, cycle) >= self.loss * 2**63

    def taken_by(self, cycle: int) -> int:
        """The last s that has taken effect in `cycle` or before."""
        due = cycle - 1 - self.lag
        return min([due, *(sent - 1 for sent, late in self.held if sent <= due < sent + late)])


Links = dict[LinkKey, Link]


def as_state(link: Link) -> State:
    return {each.name: getattr(link, each.name) for each in fields(link)}


def restore_links(states: Iterable[State]) -> Links:
    links = [replace(Link(**s), dropped=tuple(s["dropped"]), held=tuple(map(tuple, s["held"]))) for s in states]
    return {link.key: link for link in links}


def describe_link(source: str | None, target: str, carries: str) -> str:
    return f"{source} → {target}" + f" ({carries})" * (carries != DEFAULT_CARRIES)
