"""A domain in plain Python: choose the features for a least-squares fit, within a budget of fits.

python examples/features.py
"""

import numpy as np

import swarm


class Features(swarm.Domain):
    """A solution lists `count` columns of `table`. Its cost is the squared error of their fit to `target`."""

    compiled = False  # the hooks may call any library
    cache_costs = True  # a subset is fitted only once
    pheromone = "components"  # it matters which features are chosen, and not in which order

    def __init__(self, table, target, count):
        super().__init__(table.shape[1], count, table=table, target=target)

    @staticmethod
    def options(data, solution, heuristic):
        heuristic[:] = 1
        heuristic[solution] = 0

    @staticmethod
    def cost(data, solution):
        columns = data.table[:, solution]
        try:
            weights = np.linalg.solve(columns.T @ columns, columns.T @ data.target)
        except np.linalg.LinAlgError:
            return np.inf  # this fit has failed, and the run goes on
        return np.sum((columns @ weights - data.target) ** 2)


def planted(seed):
    """Return 30 correlated features, a target that depends on five of them, and those five."""
    random = np.random.default_rng(seed)
    table = random.normal(size=(100, 30)) + random.normal(size=(100, 1))
    table[:, 0] = 0  # no fit with this feature succeeds
    chosen = sorted(random.choice(range(1, 30), 5, replace=False).tolist())
    target = table[:, chosen] @ random.uniform(1, 2, 5) + random.normal(0, 0.3, 100)
    return table, target, chosen


if __name__ == "__main__":
    table, target, chosen = planted(1)
    result = swarm.solve(Features(table, target, 5), cost_calls=3000)
    print(f"Found {sorted(result.solution)} with {result.cost_calls} fits; planted were {chosen}")
