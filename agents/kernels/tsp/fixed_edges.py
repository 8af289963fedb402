"""Puts the fixed edges into tours that ants have built without regard to them."""

from agents.arrays import Cities, Ints2, Reals, Tour
from agents.kernels.core.jit import kernel
from agents.kernels.tsp.distances import Distances, tour_length


@kernel
def insert_fixed_edges(
    distances: Distances, members: Tour, spans: Ints2, tours: Cities, lengths: Reals, rebates: float, scratch: Cities
) -> None:
    """Each chain goes where its first city was met.

    spans: for each city, where in `members` its chain begins, where it is, and where the chain ends.
    """
    old, placed = scratch[0], scratch[1]
    for ant in range(len(tours)):
        tour, at, shift = tours[ant], 0, 0
        while shift < len(tour) and spans[tour[shift], 0] == spans[tour[shift - 1], 0]:
            shift += 1  # a chain that is whole already must not be cut at the array's ends
        for step in range(len(tour)):
            old[step], placed[step] = tour[(step + shift) % len(tour)], 0
        for city in old:
            begin, own, end = spans[city, 0], spans[city, 1], spans[city, 2]
            backwards = distances.symmetric and own - begin > end - 1 - own
            for k in range(0 if placed[city] else end - begin):
                tour[at] = members[end - 1 - k if backwards else begin + k]
                placed[tour[at]] = 1
                at += 1
        lengths[ant] = tour_length(distances, tour) + rebates
