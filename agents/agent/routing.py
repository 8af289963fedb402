"""Agents that pass the best tour of all on to some of the colonies."""

import math

from agents.agent.agent import AGENTS, Agent
from agents.arrays import Tour
from agents.exchanges.exchange import Options
from agents.exchanges.link import Link
from agents.guarantees import Guarantee
from agents.messages import TourShared
from transport.actor import State


@AGENTS.add("global-best")
class GlobalBest(Agent, guarantees=Guarantee.COMPLETE_STATE):
    """Whenever tours have come, every colony gets the best of all so far (Middendorf, Reischle, Schmeck)."""

    message = TourShared
    options_model = Options
    remembers = ("tour", "length", "tours", "lengths", "heard", "answered")
    remembered_tours = ("tour",)

    def __init__(self) -> None:
        self.tour: Tour | None = None
        self.length = math.inf
        self.tours: dict[str, Tour] = {}  # each sender's last
        self.lengths: dict[str, float] = {}  # of those
        self.heard = 0  # the last cycle in which a tour came
        self.answered: dict[str, int] = {}  # for each receiver, `heard` as it was at its last offer

    def accept(self, link: Link, message: TourShared) -> None:
        if message.apart:
            return
        self.tours[link.source] = message.tour
        self.lengths[link.source] = message.length
        self.heard = self.cycle
        if message.length < self.length:
            self.tour, self.length = message.tour, message.length

    def offer(self, link: Link) -> TourShared | None:
        if self.tour is None or self.answered.get(link.target) == self.heard:
            return None
        self.answered[link.target] = self.heard
        return TourShared(self.name, self.cycle, self.tour, self.length) if self.is_for(link.target) else None

    def is_for(self, colony: str) -> bool:
        return True

    def costs_changed(self) -> None:
        if self.tour is not None:
            self.length = self.terrain.length(self.tour)
        for sender, tour in self.tours.items():
            self.lengths[sender] = self.terrain.length(tour)

    def restore(self, state: State) -> None:
        super().restore({"tours": {}} | state)  # older recordings have only the senders' lengths


@AGENTS.add("replace-worst")
class ReplaceWorst(GlobalBest, guarantees=Guarantee.COMPLETE_STATE):
    """Whenever tours have come, the colony that sent the longest gets the best of all (Manfrin and others)."""

    def is_for(self, colony: str) -> bool:
        return colony == max(self.lengths, key=self.lengths.__getitem__) and self.lengths[colony] > self.length
