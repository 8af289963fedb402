"""The exchange that hands a colony a stretch of a tour to improve."""

import numpy as np

from agents.domains.domain import TOURS
from agents.domains.tsp.terrain import ROUTE_KERNELS, of_tours
from agents.exchanges.exchange import EXCHANGES
from agents.exchanges.tour import TourExchange
from agents.messages import TourShared


@EXCHANGES.add("district")
class DistrictExchange(TourExchange):
    """The receiver takes the cities of a path as its stops, keeps the path's ends, and starts from the path itself.

    A path may begin or end with the city that closes an open route, and that end is then free. A colony sends its best
    tour, so that the receiver works on the sender's stops.
    """

    kernels = ROUTE_KERNELS
    works_on = TOURS
    first_cycle = 0
    reads_harvest = False

    def accept(self, message: TourShared) -> None:
        whole = of_tours(self.nest.own.whole)
        path = message.tour
        if len(path) == whole.cities:
            self.nest.change_problem(stops=None, start=None, end=None, open=None)
        else:
            is_stop = path < whole.cities - whole.route.open
            start = path[0] if is_stop[0] else None
            end = path[-1] if is_stop[-1] else None
            path = path[is_stop]
            self.nest.change_problem(stops=np.sort(path), start=start, end=end, open=True)
        self.nest.take_tour(path, message.length, self.link.weight)
