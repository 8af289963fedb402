"""An objective: order jobs on one machine so that their weighted tardiness is least.

python examples/scheduling.py
"""

import numba
import numpy as np

import swarm

JOBS = 40
random = np.random.RandomState(1)
durations, weights = random.randint(1, 100, JOBS), random.randint(1, 10, JOBS)
deadlines = random.randint(0, durations.sum() * 2 // 3, JOBS)


def tardiness(order):
    time = total = 0
    for job in order:
        time += durations[job]
        total += weights[job] * max(0, time - deadlines[job])
    return total


if __name__ == "__main__":
    result = swarm.solve(objective=numba.njit(tardiness), size=JOBS, seconds=2)
    print(result.cost, result.solution)
