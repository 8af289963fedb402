"""What the finer grains cost, on the ring and hub over eil101."""

import statistics

import swarm
from benchmarks.common import instance, table

REPEATS = 5
CYCLES = {"squad": 600, "ant": 20, "move": 1}


def rate(grain: str) -> float:
    result = swarm.run("ring-and-hub", problem=instance("eil101"), cycles=CYCLES[grain], grain=grain, threads=1)
    return result.tours / result.seconds


def main() -> None:
    rounds = [[rate(grain) for grain in CYCLES] for _ in range(REPEATS)]
    rates = [statistics.median(column) for column in zip(*rounds, strict=True)]
    rows = [
        (f"`{grain}`", f"{each:,.0f}", f"{each / rates[0]:.2g}×") for grain, each in zip(CYCLES, rates, strict=True)
    ]
    table(["Grain", "Tours/s on one thread", "Against the first row"], rows)


if __name__ == "__main__":
    main()
