"""What a second thread gains, and what the finer grains cost, on the ring and hub over eil101."""

import multiprocessing
import statistics
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import swarm
from benchmarks.common import instance, table

REPEATS = 7


def rate(cycles: int, **options: Any) -> float:
    result = swarm.run("ring-and-hub", problem=instance("eil101"), cycles=cycles, **options)
    return result.tours / result.seconds


def main() -> None:
    pool = ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))

    def two_processes() -> float:
        """The most that a second core gives on this machine: two runs that share nothing."""
        return sum(pool.map(partial(rate, threads=1), [600, 600]))

    two_processes()
    ways: list[tuple[str, Any, int]] = [("squad", 1, 600), ("squad", 2, 600), ("ant", 1, 20), ("move", 1, 1)]
    rounds = [[*(rate(c, grain=g, threads=t) for g, t, c in ways), two_processes()] for _ in range(REPEATS)]
    ways.append(("squad", "1 in each of 2 separate runs", 600))
    rates = [statistics.median(column) for column in zip(*rounds, strict=True)]
    rows = [(g, t, f"{r:,.0f}", f"{r / rates[0]:.3g}×") for (g, t, _), r in zip(ways, rates, strict=True)]
    table(["Grain", "Threads", "Tours/s", "Against the first row"], rows)


if __name__ == "__main__":
    main()
