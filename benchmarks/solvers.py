"""`swarm solve` beside LKH, GA-EAX, linkern and Focused ACO at equal time, and with its own parts taken away.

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

# Seconds. No setting was chosen on these; a name with a colon is generated.
BUDGETS = {"pr2392": 10, "uniform:3000": 10, "fl3795": 10, "rl5934": 10, "clustered:8000": 20, "d15112": 30}
LARGE = {"pla85900": 50}
KICKING = ["focus=0", "bridges=1"]
ABLATIONS = {
    "one colony, double bridges": ["colony.colony.count=1", "link=[]", "restart_after=0", "ants=100", *KICKING],
    "many colonies, double bridges": KICKING,
}
Run = Callable[[Path, int, float], tuple[float, float]]  # file, seed, amount of work → length, seconds
Fit = Callable[[Run, Path, float], float]  # file, seconds → amount of work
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


def gaeax(path: Path, seed: int, seconds: float) -> tuple[float, float]:
    """Its population is as large as can about converge in that time, but at least 30."""
    text = re.sub(r"DIMENSION *:", "DIMENSION :", path.read_text())
    population = min(100, max(30, int(1e4 * seconds / int(re.findall(r"DIMENSION : *(\d+)", text)[0]))))
    said, took = timed(["gaeax", "p.tsp", population, 30, 0, max(1, round(seconds)), seed], {"p.tsp": text})
    return float(re.findall(r"bestval = (\d+)", said)[-1]), took


def by_clock(run: Run, path: Path, budget: float) -> float:
    """Its limit leaves out start-up."""
    return max(0.5, budget - (run(path, 1, 0.5)[1] - 0.5))


def by_count(least: int, run: Run, path: Path, budget: float) -> float:
    """The first steps are the slowest, so the count is corrected by a whole run."""
    start, some = run(path, 1, 1)[1], run(path, 1, least)[1]
    count = least * (budget - start) / max(some - start, 0.01)
    return count * (budget - start) / (run(path, 1, count)[1] - start)


def file_of(name: str, folder: str) -> Path:
    if ":" not in name:
        return instance(name).resolve()
    points = swarm.load_problem(name).data
    lines = (f"{k} {x:.0f} {y:.0f}\n" for k, (x, y) in enumerate(points * (1e5 / points.max()), 1))
    heading = f"NAME : generated\nTYPE : TSP\nDIMENSION : {len(points)}\n"
    heading += "EDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n"
    (path := Path(folder, f"{name.replace(':', '')}.tsp")).write_text(f"{heading}{''.join(lines)}EOF\n")
    return path


def trials(path: Path, budget: float, run: Run, fit: Fit, seeds: int) -> list[tuple[float, float]]:
    work = fit(run, path, budget)
    return [run(path, seed, work) for seed in range(1, seeds + 1)]


def row(name: str, cells: list[list[tuple[float, float]]]) -> list[str]:
    """Gaps to the optimum, or else to the best tour of the row."""
    best = swarm.load_problem(name).optimum or min(length for cell in cells for length, _ in cell)
    means = (map(statistics.mean, zip(*cell, strict=True)) for cell in cells)
    return [name, *(f"{100 * (length / best - 1):.3f}% in {seconds:.0f} s" for length, seconds in means)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help="of peers (the default), ablation and large")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--cores", type=int, nargs="+", default=[0], help="one run at a time on each")
    parser.add_argument("--peers", nargs="+", default=["LKH", "gaeax", "linkern", "faco"])
    given = parser.parse_args()
    for core in given.cores:
        CORES.put(core)
    os.environ["OMP_NUM_THREADS"] = "1"
    swarm.solve("uniform:50", cycles=1)  # compiles
    peers: dict[str, tuple[Run, Fit]] = {"LKH": (lkh, by_clock), "gaeax": (gaeax, lambda _, __, budget: budget - 1)}
    peers |= {"linkern": (linkern, partial(by_count, 1000)), "faco": (faco, partial(by_count, 50))}
    parts, columns = given.parts or ["peers"], {"swarm": (partial(ours, []), by_clock)}
    wanted = ["linkern"] if "large" in parts else given.peers if "peers" in parts else []
    columns |= {name: peers[name] for name in wanted if peer(name)}
    columns |= {name: (partial(ours, changes), by_clock) for name, changes in ABLATIONS.items() if "ablation" in parts}
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(len(given.cores)) as pool:
        cells = {
            name: [pool.submit(trials, path, budget, *how, given.seeds) for how in columns.values()]
            for name, budget in (LARGE if "large" in parts else BUDGETS).items()
            for path in [file_of(name, folder)]
        }
        table(["Instance", *columns], (row(name, [each.result() for each in own]) for name, own in cells.items()))


if __name__ == "__main__":
    main()
