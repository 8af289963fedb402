"""One small domain for each place where pheromone can lie."""

import numpy as np

import swarm


def table(size):
    rows, columns = np.indices((size, size))
    return (rows * rows * 31 + columns * 57 + rows * columns * 13) % 97 + 1


@swarm.domain("chain")
class Chain(swarm.Domain):
    pheromone = "successors"

    @classmethod
    def load(cls, argument):
        costs = table(int(argument))
        return cls(len(costs), heuristic=1 / costs, costs=costs)

    @staticmethod
    def cost(data, solution):
        total = 0
        for step in range(1, len(solution)):
            total += data.costs[solution[step - 1], solution[step]]
        return total


@swarm.domain("seating")
class Seating(swarm.Domain):
    pheromone = "positions"
    any_order = True

    @classmethod
    def load(cls, argument):
        return cls(int(argument), costs=table(int(argument)) / 7)

    @staticmethod
    def cost(data, solution):
        total = 0.0
        for seat in range(len(solution)):
            total += data.costs[seat, solution[seat]]
        return total


@swarm.domain("team")
class Team(swarm.Domain):
    pheromone = "components"

    @classmethod
    def load(cls, argument):
        return cls(int(argument), 6, gains=table(int(argument)))

    @staticmethod
    def cost(data, solution):
        total = 0
        for first in solution:
            for second in solution:
                total -= data.gains[first, second]
        return total

    @staticmethod
    def options(data, solution, heuristic):
        for member in range(len(heuristic)):
            heuristic[member] = 1
        for member in solution:
            heuristic[member] = 0
