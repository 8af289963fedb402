"""The multidimensional knapsack problem as a domain: pack the most profit within several capacities.

python examples/knapsack.py
swarm run ring-and-hub --plugin examples/knapsack.py --problem knapsack:60
"""

import numba
import numpy as np

import swarm


@swarm.domain("knapsack")
class Knapsack(swarm.Domain):
    """A solution lists the items that are packed. `weights` has a row for each capacity."""

    pheromone = "components"  # it matters which items are packed, and not in which order
    nouns = ("place", "item")

    def __init__(self, profits, weights, capacities):
        super().__init__(len(profits), profits=profits, weights=weights, capacities=capacities)

    @classmethod
    def load(cls, argument):
        """`knapsack:60` has 60 random items, and room for about a third of them."""
        random = np.random.RandomState(int(argument))
        weights = random.randint(1, 100, (5, int(argument)))
        return cls(weights.sum(0) // 5 + random.randint(1, 50, int(argument)), weights, weights.sum(1) // 3)

    @staticmethod
    def cost(data, solution):
        return -data.profits[solution].sum()  # lower is better

    @staticmethod
    def options(data, solution, heuristic):
        """An item is open if it fits. It attracts by its profit for the share of the remaining room that it takes."""
        room = room_left(data, solution)
        for item in range(len(heuristic)):
            if fits(data, item, room):
                taken = 1e-9
                for row in range(len(room)):
                    taken += data.weights[row, item] / (room[row] + 1e-9)
                heuristic[item] = data.profits[item] / taken
        heuristic[solution] = 0

    @staticmethod
    def complete(data, solution):
        return best_addition(data, solution, room_left(data, solution)) < 0

    @staticmethod
    def improve(data, solution, key):
        """Exchange one item for a better one, and fill the room that this leaves, until that gains nothing."""
        place = 0
        while place < len(solution):
            room = room_left(data, solution) + data.weights[:, solution[place]]
            item = best_addition(data, solution, room)
            if item >= 0 and data.profits[item] > data.profits[solution[place]]:
                solution[place], place = item, 0
                while item >= 0:
                    item = best_addition(data, solution, room_left(data, solution))
                    if item >= 0:
                        solution = np.append(solution, item)
            else:
                place += 1
        return solution


@numba.njit
def room_left(data, solution):
    room = data.capacities.copy()
    for item in solution:
        for row in range(len(room)):
            room[row] -= data.weights[row, item]
    return room


@numba.njit
def fits(data, item, room):
    row = 0
    while row < len(room) and data.weights[row, item] <= room[row]:
        row += 1
    return row == len(room)


@numba.njit
def best_addition(data, solution, room):
    """The most profitable item that is not packed and fits into `room`, or -1."""
    profits, best = data.profits.copy(), -1
    profits[solution] = 0
    for item in range(len(profits)):
        if profits[item] > (profits[best] if best >= 0 else 0) and fits(data, item, room):
            best = item
    return best


if __name__ == "__main__":
    result = swarm.solve(Knapsack.load("60"), seconds=2)
    print(f"Profit {-result.cost} from the items {sorted(result.solution)}")
