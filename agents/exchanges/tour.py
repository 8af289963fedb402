"""The exchange of the island model: a colony passes on its best tour."""

from typing import ClassVar

from agents.exchanges.exchange import EXCHANGES, OF_TOURS, Exchange, Options
from agents.messages import TourShared


@EXCHANGES.add("tour")
class TourExchange(Exchange, guarantees=OF_TOURS):
    """The receiver lays `weight` shares on the sender's best tour, and keeps it if it beats its own."""

    reads = ()
    message = TourShared
    options_model: ClassVar[type[Options]] = Options
    broadcast = True
    reads_harvest = False

    def offer(self) -> TourShared | None:
        nest = self.nest
        if nest.best_tour is None:
            return None
        return TourShared(nest.name, nest.cycle, nest.best_tour, nest.best_length)

    def accept(self, message: TourShared) -> None:
        nest = self.nest
        if message.apart:
            nest.lay_on(*nest.own.numbering.cells(message.tour), self.link.weight)
        else:
            nest.admit(nest.own.numbering.own(message.tour), message.length, self.link.weight)
