"""What recording costs, and how soon the debugger answers: the ring and hub over eil101, 3,000 cycles."""

import random
import statistics
import tempfile
from collections.abc import Callable
from pathlib import Path
from time import perf_counter

import swarm
from benchmarks.common import instance, table

REPEATS = 3


def timed(work: Callable[..., object], *arguments: object, **options: object) -> float:
    began = perf_counter()
    work(*arguments, **options)
    return perf_counter() - began


def main() -> None:
    scenario = swarm.Scenario.load("ring-and-hub", problem=instance("eil101"), cycles=3000)
    with tempfile.TemporaryDirectory() as folder:
        path, rows = Path(folder, "run.db"), []
        swarm.run(scenario, cycles=5, record=path)
        for threads in (1, 2):
            pairs = [
                [timed(swarm.run, scenario, threads=threads, record=to, overwrite=True) for to in (None, path)]
                for _ in range(REPEATS)
            ]
            plain, recorded = map(statistics.median, zip(*pairs, strict=True))
            cost, size = f"{100 * (recorded / plain - 1):.1f}%", f"{path.stat().st_size / 1e6:.1f}"
            rows.append((threads, f"{plain:.2f}", f"{recorded:.2f}", cost, size))
        table(["Threads", "Plain, s", "Recorded, s", "Added", "File, MB"], rows)
        debugger, chance = swarm.Debugger(path), random.Random(1)
        waits = [(timed(debugger.goto, chance.randint(2, 3000)), timed(debugger.back)) for _ in range(30)]
        columns = zip(("goto", "back"), zip(*waits, strict=True), strict=True)
        rows = [(name, f"{statistics.median(times):.2f}", f"{max(times):.2f}") for name, times in columns]
        table(["Command", "Median of 30, s", "Longest, s"], rows)
        page = swarm.view(path).html.encode()
        print(f"Its page takes {len(page) / 1e6:.1f} MB.")


if __name__ == "__main__":
    main()
