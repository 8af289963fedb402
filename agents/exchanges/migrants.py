"""The exchange of migrants (Middendorf, Reischle, Schmeck)."""

import numpy as np
from pydantic import Field

from agents.arrays import Cities, Tour
from agents.custom_messages import message
from agents.exchanges.exchange import EXCHANGES, OF_TOURS, Exchange, Options
from agents.pheromone.nest import Harvest
from agents.settings import MOST_ANTS


@message
class MigrantsShared:
    """The best tours of a colony's last cycle, best first."""

    tours: Cities
    apart: bool = False  # they are from a colony with a problem of its own, and may be padded


class MigrantOptions(Options):
    """The options of a link that carries migrants."""

    count: int = Field(3, ge=1, le=MOST_ANTS)


@EXCHANGES.add("migrants")
class Migrants(Exchange, guarantees=OF_TOURS):
    """The sender's `count` best tours of a cycle compete with the receiver's of the next, and the best deposit."""

    reads = ()
    message = MigrantsShared  # type: ignore[assignment]
    options_model = MigrantOptions
    remembers = ("arrived",)

    arrived: list[Tour] = []

    @classmethod
    def objection_to_weight(cls, weight: float) -> str | None:
        return None if weight == 1 else "migrants deposit as any ant does, and take no weight; set options.count"

    def offer(self) -> MigrantsShared | None:
        harvest, own = self.nest.harvest, self.nest.own
        if harvest is None:
            return None
        best = harvest.ranked()[: MigrantOptions(**self.link.options).count]
        tours = [own.numbering.reported(tour) for tour in harvest.tours[best[harvest.lengths[best] < np.inf]]]
        return MigrantsShared(np.array(tours), own.apart) if tours else None

    def accept(self, message: MigrantsShared) -> None:
        own = self.nest.own
        if message.apart or own.apart:
            own.whole.layout.require_parts(message.tours)
            self.arrived += [tour for tour in map(own.valid, message.tours) if tour is not None]
        else:
            self.arrived += map(own.terrain.as_tour, message.tours)

    def costs_changed(self) -> None:
        self.arrived = []

    def learn(self, harvest: Harvest) -> None:
        for tour in self.arrived:
            length, worst = self.nest.terrain.length(tour), np.argmax(harvest.lengths)
            if length < harvest.lengths[worst]:
                harvest.tours[worst], harvest.lengths[worst] = tour, length
                self.nest.keep(tour, length)
        self.arrived = []
