"""`swarm solve` beside Focused ACO, linkern and LKH at equal time, and with its own parts taken away.

Every run is a whole process on one core. A short run first tells how to bound each program so that it ends on time.
"""

import argparse
import json
import os
import queue
import re
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from time import perf_counter

import swarm
from benchmarks.common import instance, peer, table

BUDGETS = {"d1291": 10, "pr2392": 10, "fl3795": 10, "fnl4461": 10, "rl5934": 10, "d15112": 30}  # seconds
ALONE = ["colony.colony.count=1", "link=[]", "restart_after=0", "ants=100"]
KICKING = ["focus=0", "bridges=1"]
ABLATIONS = {
    "Chained LK alone": ALONE + KICKING,
    "with pheromone": ALONE,
    "with exchange": KICKING,
}
Run = Callable[[Path, int, float], tuple[float, float]]  # file, seed, amount of work → length, seconds
CORES: queue.SimpleQueue[int] = queue.SimpleQueue()


def timed(line: list[object], files: dict[str, str] | None = None) -> tuple[str, float]:
    core = CORES.get()
    try:
        with tempfile.TemporaryDirectory() as folder:
            for name, text in (files or {}).items():
                Path(folder, name).write_text(text)
            began, line = perf_counter(), ["taskset", "-c", core, *line]
            done = subprocess.run(list(map(str, line)), cwd=folder, capture_output=True, text=True, check=True)
            return done.stdout, perf_counter() - began
    finally:
        CORES.put(core)


def ours(changes: list[str], path: Path, seed: int, seconds: float) -> tuple[float, float]:
    line = [sys.executable, "-m", "swarm", "solve", path, "--seed", seed, "--seconds", seconds, "--json"]
    text, took = timed(line + [f"--set={change}" for change in changes])
    return json.loads(text)["length"], took


def faco(path: Path, seed: int, iterations: float) -> tuple[float, float]:
    text, took = timed(["faco", "-p", path, "--seed", seed, "-i", int(iterations), "--threads", 1, "--picture=false"])
    return float(re.findall(r"final cost: (\S+)", text)[-1]), took


def linkern(path: Path, seed: int, kicks: float) -> tuple[float, float]:
    text, took = timed(["linkern", "-s", seed, "-R", int(kicks), path])
    return float(re.findall(r"Best cycle length: (\d+)", text)[-1]), took


def lkh(path: Path, seed: int, seconds: float) -> tuple[float, float]:
    settings = f"PROBLEM_FILE = {path}\nSEED = {seed}\nRUNS = 1\nMAX_TRIALS = 100000000\nTIME_LIMIT = {seconds}\n"
    text, took = timed(
        ["LKH", "run.par"], {"run.par": settings + "CANDIDATE_SET_TYPE = POPMUSIC\nINITIAL_PERIOD = 100\n"}
    )
    return float(re.findall(r"Cost.min = (\d+)", text)[-1]), took


def by_clock(run: Run, path: Path, budget: float) -> float:
    """Its limit leaves out start-up."""
    return max(0.5, budget - (run(path, 1, 0.5)[1] - 0.5))


def by_count(least: int, run: Run, path: Path, budget: float) -> float:
    """The first steps are the slowest, so the count is corrected by a whole run."""
    start, some = run(path, 1, 1)[1], run(path, 1, least)[1]
    count = least * (budget - start) / max(some - start, 0.01)
    return count * (budget - start) / (run(path, 1, count)[1] - start)


def cell(name: str, run: Run, fit: Callable[[Run, Path, float], float], seeds: int) -> str:
    path, optimum = instance(name).resolve(), swarm.load_problem(name).optimum or 0
    work = fit(run, path, BUDGETS[name])
    lengths, seconds = zip(*(run(path, seed, work) for seed in range(1, seeds + 1)), strict=True)
    return f"{100 * (statistics.mean(lengths) / optimum - 1):.3f}% in {statistics.mean(seconds):.0f} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", default="peers", choices=["peers", "ablation"])
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--cores", type=int, nargs="+", default=[0], help="one run at a time on each")
    given = parser.parse_args()
    for core in given.cores:
        CORES.put(core)
    os.environ["OMP_NUM_THREADS"] = "1"
    swarm.solve("uniform:50", cycles=1)  # compiles
    columns = {name: (partial(ours, changes), by_clock) for name, changes in ABLATIONS.items()}
    if given.part == "peers":
        others = {
            "faco": (faco, partial(by_count, 50)),
            "linkern": (linkern, partial(by_count, 1000)),
            "LKH": (lkh, by_clock),
        }
        columns = {"swarm": (partial(ours, []), by_clock)} | {name: how for name, how in others.items() if peer(name)}
    with ThreadPoolExecutor(len(given.cores)) as pool:
        cells = {name: [pool.submit(cell, name, *how, given.seeds) for how in columns.values()] for name in BUDGETS}
        table(["Instance", *columns], ([name, *(each.result() for each in row)] for name, row in cells.items()))


if __name__ == "__main__":
    main()
