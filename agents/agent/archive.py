"""An agent that keeps good tours which differ from each other, and hands them back."""

import numpy as np
from pydantic import Field

from agents.agent.agent import AGENTS, Agent
from agents.arrays import Tour
from agents.exchanges.exchange import Options
from agents.exchanges.link import Link
from agents.guarantees import Guarantee
from agents.messages import TourShared


class ArchiveOptions(Options):
    """The options of an archive."""

    size: int = Field(10, ge=1, le=10_000)
    difference: float = Field(0.1, gt=0, le=1)


@AGENTS.add("archive")
class Archive(Agent, guarantees=Guarantee.COMPLETE_STATE):
    """Keeps the best `size` tours of which any two differ in at least the share `difference` of their edges.

    A tour that is too like some kept ones replaces them if it beats them all. A colony that has sent a tour gets a
    random one back, of those that differ from it. One that never sends gets a random one whenever its link is due.
    """

    message = TourShared
    options_model = ArchiveOptions
    remembers = ("tours", "unanswered")
    remembered_tours = ("tours",)

    def __init__(self) -> None:
        self._limits = ArchiveOptions(**self.options)
        self.tours = np.empty((0, self.terrain.cities), np.uint32)  # the best first
        self.unanswered: dict[str, Tour | None] = {}  # each sender's last tour, until it has had one back

    def accept(self, link: Link, message: TourShared) -> None:
        if message.apart:
            return
        self.unanswered[link.source] = message.tour
        lengths, unlike = np.array([*map(self.terrain.length, self.tours)]), self._unlike(message.tour)
        if (message.length < lengths[~unlike]).all():
            order = np.append(lengths[unlike], message.length).argsort(kind="stable")
            self.tours = np.vstack([self.tours[unlike], message.tour])[order[: self._limits.size]]

    def offer(self, link: Link) -> TourShared | None:
        choices = self.tours
        if link.target in self.unanswered:
            own, self.unanswered[link.target] = self.unanswered[link.target], None
            choices = choices[:0] if own is None else choices[self._unlike(own)]
        if not len(choices):
            return None
        tour = choices[self.random(link.target).integers(len(choices))]
        return TourShared(self.name, self.cycle, tour, self.terrain.length(tour))

    def _unlike(self, tour: Tour) -> np.ndarray[tuple[int, ...], np.dtype[np.bool_]]:
        differences = np.array([1 - self.terrain.overlap(tour, kept) for kept in self.tours])
        return differences.round(12) >= self._limits.difference
