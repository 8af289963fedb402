import numpy as np
import pytest

from agents.domains.layout import Layout
from agents.domains.overlap import Overlaps
from agents.queen.ranking import Ranking

CITIES = 6


def share(first, second):
    edges = [{frozenset(pair) for pair in zip(tour, np.roll(tour, 1), strict=True)} for tour in (first, second)]
    return len(edges[0] & edges[1]) / CITIES


def filled(random, colonies):
    distinct = [random.permutation(CITIES).astype(np.uint32) for _ in range(4)]
    tours = [np.roll(distinct[random.integers(4)], colony) for colony in range(colonies)]
    overlaps = Overlaps(colonies, Layout(CITIES, CITIES, "edges", symmetric=True))
    for colony, tour in enumerate(tours):
        overlaps.put(colony, tour)
    return tours, overlaps


@pytest.mark.parametrize("colonies", [1, 2, 3, 7, 30])
def test_the_most_alike_is_the_one_that_a_look_at_every_pair_finds(colonies):
    random = np.random.default_rng(colonies)
    tours, overlaps = filled(random, colonies)
    numbers = {f"c{number}": number for number in random.permutation(colonies).tolist()}
    ranking = Ranking(numbers, overlaps)
    for name, number in numbers.items():
        others = [other for other in numbers if other != name]
        shares = {other: share(tours[numbers[other]], tours[number]) for other in others[1:]}
        assert ranking.best_other(name) == next(iter(others), None)
        assert ranking.most_alike(name) == max(shares, key=shares.get, default=None)


def test_the_table_of_shares_follows_new_tours():
    random = np.random.default_rng(1)
    tours, overlaps = filled(random, 5)
    for colony in (3, 0, 3):
        tours[colony] = random.permutation(CITIES).astype(np.uint32)
        overlaps.put(colony, tours[colony])
        expected = [[share(first, second) for second in tours] for first in tours]
        assert [[overlaps.share(first, second) for second in range(5)] for first in range(5)] == expected
        assert overlaps.shares.tolist() == expected
