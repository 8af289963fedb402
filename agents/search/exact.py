"""The shortest tour of a few cities, by Bellman, Held and Karp's dynamic programme."""

import numpy as np

from agents.arrays import Reals2, Tour
from agents.search.local_search import SEARCHES, TourSearch

MOST_CITIES = 16


def shortest_tour(costs: Reals2) -> list[int]:
    """From city 0. The others are bits of a set, and `best[set, last]` is the shortest way through them."""
    count = len(costs) - 1
    if not count:
        return [0]
    inner, sets = costs[1:, 1:], np.arange(1 << count)
    best, sizes = np.full((len(sets), count), np.inf), np.bitwise_count(sets)
    best[1 << np.arange(count), np.arange(count)] = costs[0, 1:]
    for size in range(1, count):
        layer = sets[sizes == size]
        for city in range(count):
            before = layer[layer >> city & 1 == 0]
            best[before | 1 << city, city] = (best[before] + inner[:, city]).min(1)
    backwards, left, onward = [], len(sets) - 1, costs[1:, 0]
    while left:
        backwards.append(city := int((best[left] + onward).argmin()))
        left, onward = left ^ 1 << city, inner[:, city]
    return [0, *(city + 1 for city in reversed(backwards))]


@SEARCHES.add("exact")
class Exact(TourSearch):
    """Replaces the tour by a shortest one."""

    reads = ()
    exact = True
    most_cities = MOST_CITIES

    def improve(self, tour: Tour, key: int) -> None:
        cities = np.arange(len(tour), dtype=np.uint32)
        tour[:] = shortest_tour(self.terrain.lengths(cities[:, None], cities))
