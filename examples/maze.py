"""A domain whose ants may fail: the shortest path through a grid with walls, from the top left to the bottom right.

python examples/maze.py
"""

import numpy as np

import swarm


class Maze(swarm.Domain):
    """A solution lists the cells that follow the start. Cells are numbered row by row."""

    compiled = False
    may_fail = True  # an ant may walk into a dead end

    def __init__(self, walls):
        super().__init__(walls.size, walls=walls)

    @staticmethod
    def options(data, solution, heuristic):
        """Open are the free neighbours that the ant has not visited. Those nearer to the goal attract more."""
        height, width = data.walls.shape
        row, column = divmod(int(solution[-1]) if len(solution) else 0, width)
        for y, x in ((row + 1, column), (row - 1, column), (row, column + 1), (row, column - 1)):
            if 0 <= y < height and 0 <= x < width and not data.walls[y, x]:
                heuristic[y * width + x] = 2 if y > row or x > column else 1
        heuristic[0] = heuristic[solution] = 0

    @staticmethod
    def complete(data, solution):
        return len(solution) > 0 and solution[-1] == data.walls.size - 1

    @staticmethod
    def cost(data, solution):
        return len(solution)


PLAN = """
    ....#.......
    .##.#.####..
    .#..#....#..
    .#.####.##.#
    .#......#...
    .####.###.#.
    ....#...#.#.
    ##.####.#.#.
    ...#....#.#.
    .###.####.#.
    ........#...
"""
WALLS = np.array([[sign == "#" for sign in line] for line in PLAN.split()])

if __name__ == "__main__":
    result = swarm.solve(Maze(WALLS), cost_calls=1000)
    picture = np.where(WALLS, "#", ".")
    picture.flat[[0, *result.solution]] = "o"
    print(*map("".join, picture), f"{result.cost} steps", sep="\n")
