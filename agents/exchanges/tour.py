"""The exchange of the island model: a colony passes on its best tour."""

from agents.exchanges.exchange import EXCHANGES, Exchange
from agents.messages import TourShared


@EXCHANGES.add("tour")
class TourExchange(Exchange):
    """The receiver lays `weight` shares on the sender's best tour, and keeps it if it beats its own."""

    broadcast = True

    def offer(self) -> TourShared:
        nest = self.nest
        assert nest.best_tour is not None
        return TourShared(nest.name, nest.cycle, nest.best_tour, nest.best_length)

    def accept(self, message: TourShared) -> None:
        self.nest.take_tour(message.tour, message.length, self.link.weight)
