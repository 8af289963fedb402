"""`swarm solve` on large and on asymmetric problems, its promptness, and its choice of candidate edges."""

import argparse
import json
import os
import signal
import subprocess
import sys
import time
from time import perf_counter

import numpy as np

import swarm
from agents.domains.tsp.terrain import Terrain
from benchmarks.common import instance, table

SOLVE = [sys.executable, "-m", "swarm", "solve", "--threads", "1", "--json"]
ASYMMETRIC = ("br17", "p43", "ry48p", "ft70", "kro124p", "ftv170", "rbg323")
KINDS = ("nearest", "quadrant", "delaunay", "alpha")


def solve(*arguments: str) -> tuple[dict[str, float], float, float]:
    """The result, and the whole process's seconds and megabytes."""
    began, process = perf_counter(), subprocess.Popen([*SOLVE, *arguments], stdout=subprocess.PIPE)
    assert process.stdout is not None
    result = json.loads(process.stdout.read())
    return result, perf_counter() - began, os.wait4(process.pid, 0)[2].ru_maxrss / 1e3


def large() -> None:
    rows = []
    for cities in (10_000, 100_000):
        result, seconds, memory = solve(f"uniform:{cities}", "--cycles", "1", "--set", "colony.colony.count=2")
        rows.append((f"{cities:,}", f"{seconds - result['seconds']:.1f}", f"{result['seconds']:.2f}", f"{memory:.0f}"))
    table(["Uniform cities, two colonies", "Set-up, s", "First cycle, s", "MB"], rows)


def promptness() -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job would pass on that it ignores it
    rows = []
    for cities in (1000, 10_000, 100_000):
        result, _, _ = solve(f"uniform:{cities}", "--seconds", "3")
        _, first_tour, _ = solve(f"uniform:{cities}", "--cycles", "1")  # before it, Ctrl-C waits up to 2 s for a tour
        process = subprocess.Popen([*SOLVE, f"uniform:{cities}", "--cycles", "99999"], stdout=subprocess.PIPE)
        time.sleep(first_tour + 2)
        began = perf_counter()
        process.send_signal(signal.SIGINT)
        printed, ended = process.communicate()[0], perf_counter()
        stopped = json.loads(printed)["stopped_by"]
        rows.append((f"{cities:,}", f"{result['seconds'] - 3:.2f}", f"{ended - began:.2f} ({stopped})"))
    table(["Cities", "Over `--seconds 3`, s", "From Ctrl-C to exit, s"], rows)


def asymmetric() -> None:
    def row(name: str) -> tuple[str, str, str]:
        problem = swarm.load_problem(instance(name))
        runs = [swarm.solve(problem, seed=seed, seconds=10, target=problem.optimum, threads=1) for seed in range(1, 11)]
        return name, f"{sum(run.gap_percent == 0 for run in runs)} of 10", f"{max(run.seconds for run in runs):.1f}"

    table(["Instance", "Optimum within 10 s", "Longest, s"], map(row, ASYMMETRIC))


def candidates() -> None:
    def missed(name: str, kind: str) -> int:
        problem = swarm.load_problem(instance(name))
        tour = np.array(swarm.read_tour(instance(f"{name}.opt.tour"), problem))
        near, after = Terrain(problem.metric, problem.data, dense=False).graph(kind, 8).near, np.roll(tour, -1)
        return int((~(near[tour] == after[:, None]).any(1) & ~(near[after] == tour[:, None]).any(1)).sum())

    def gap(name: str, kind: str) -> str:
        return f"{swarm.solve(instance(name), seconds=5, threads=1, set={'search_edges': kind}).gap_percent:.3f}%"

    rows = [
        [f"{name}: optimal edges missed", *(missed(name, kind) for kind in KINDS)]
        for name in ("gr666", "pr1002", "pr2392")
    ]
    rows += [
        [f"{name}: gap after 5 s", *(gap(name, kind) for kind in KINDS)] for name in ("dsj1000ceil", "fl1577", "fl3795")
    ]
    table(["8 neighbours", *KINDS], rows)


def main() -> None:
    parts = {part.__name__: part for part in (large, promptness, asymmetric, candidates)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(parts)}; default: all")
    names = parser.parse_args().parts or parts
    swarm.solve("uniform:50", cycles=1)  # compiles
    for name in names:
        parts[name]()


if __name__ == "__main__":
    main()
