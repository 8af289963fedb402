"""Tours a second and tour quality beside ACOTSP 1.03 and the MMAS of faco: same parameters and tours, one thread.

All clocks leave out reading the problem. Ours runs over the whole simulator with its actors. A ratio is the median of
pairs of runs, which follow each other so that both meet the same machine.
"""

import argparse
import math
import re
import statistics
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import swarm
from benchmarks.common import peer, table

SIDE_SCALE = 100  # the generator's square has a side of 100, which is too coarse for whole distances


class Run(NamedTuple):
    length: float
    seconds: float


@dataclass(frozen=True)
class Case:
    algorithm: str
    cities: int
    ants: int
    tours: int
    evaporation: float
    search: str = "none"

    @property
    def label(self) -> str:
        search = "" if self.search == "none" else f" + {self.search}"
        return f"{self.algorithm}{search}, {self.ants} ants, {self.cities} cities"


CASES = [
    Case("mmas", 260, 25, 25_000, 0.02),
    Case("mmas", 720, 25, 5_000, 0.02),
    Case("ant-system", 100, 100, 100_000, 0.5),
    Case("acs", 570, 10, 12_000, 0.1),
    Case("mmas", 720, 25, 4_000, 0.2, "2-opt"),
    Case("mmas", 720, 25, 2_000, 0.2, "3-opt"),
]
Solver = Callable[[Case, Path, int], Run]


def write_instance(cities: int, folder: Path) -> Path:
    """Write uniform cities as a TSPLIB file, and return its path."""
    points = swarm.load_problem(f"uniform:{cities}").data * SIDE_SCALE
    lines = [f"NAME : uniform{cities}", "TYPE : TSP", f"DIMENSION : {cities}", "EDGE_WEIGHT_TYPE : EUC_2D"]
    lines += ["NODE_COORD_SECTION", *(f"{city} {x:.0f} {y:.0f}" for city, (x, y) in enumerate(points, 1)), "EOF", ""]
    path = folder / f"uniform{cities}.tsp"
    path.write_text("\n".join(lines))
    return path


def ours(case: Case, path: Path, seed: int) -> Run:
    settings: dict[str, Any] = {"algorithm": case.algorithm, "ants": case.ants, "evaporation": case.evaporation}
    settings |= {"alpha": 1, "beta": 2, "candidates": 20, "beyond": "best", "local_search": case.search}
    tables = {"problem": {"source": str(path)}, "stop": {"tours": case.tours}, "defaults": settings}
    result = swarm.run(tables, seed=seed, threads=1)
    return Run(result.length, result.seconds)


def acotsp(program: str, case: Case, path: Path, seed: int) -> Run:
    search = {"none": 0, "2-opt": 1, "3-opt": 3}[case.search]
    flags = f"--{case.algorithm.replace('ant-system', 'as')} -m {case.ants} -e {case.evaporation} -l {search}"
    flags += f" -q {0.9 if case.algorithm == 'acs' else 0} -a 1 -b 2 -g 20 -k 20"
    flags += f" -r 1 -t 0.0001 -s {case.tours} --seed {seed} -i {path.name}"
    return run_peer(program, flags, path.parent, r"try 0, Best (\d+)", r"t_avgtotal = ([\d.]+)")


def faco(program: str, case: Case, path: Path, seed: int) -> Run:
    flags = f"--alg mmas --local-search 0 --ants {case.ants} --rho {1 - case.evaporation} --beta 2 --cand-list-size 20"
    flags += f" -i {case.tours // case.ants} --seed {seed} --threads 1 --picture=false -p {path.name}"
    return run_peer(program, flags, path.parent, r"final cost: (\S+)", r"execution time: (\S+)")


def run_peer(program: str, flags: str, folder: Path, length_pattern: str, seconds_pattern: str) -> Run:
    """Run a peer in `folder`, where it writes its reports, and read the result from what it prints."""
    ended = subprocess.run([program, *flags.split()], cwd=folder, capture_output=True, text=True)
    length = re.search(length_pattern, ended.stdout)
    seconds = re.search(seconds_pattern, ended.stdout)
    if not length or not seconds:
        raise SystemExit(f"`{program} {flags}` gave no result:\n{(ended.stdout + ended.stderr)[-500:]}")
    return Run(float(length[1]), float(seconds[1]))


def quality(runs: list[Run]) -> str:
    lengths = [run.length for run in runs]
    error = f" ± {statistics.stdev(lengths) / math.sqrt(len(runs)):,.0f}" if len(runs) > 1 else ""
    return f"{statistics.mean(lengths):,.0f}{error}"


def row(case: Case, peers: dict[str, Solver], folder: Path, seeds: int) -> list[str]:
    solvers = {"swarm": ours} | peers
    if case.algorithm != "mmas" or case.search != "none":
        solvers.pop("faco", None)
    path = write_instance(case.cities, folder)
    runs: dict[str, list[Run]] = {name: [] for name in solvers}
    for seed in range(1, seeds + 1):
        for name, solver in solvers.items():
            runs[name].append(solver(case, path, seed))
    rate = case.tours / statistics.median(run.seconds for run in runs["swarm"])
    cells = [case.label, f"{case.tours:,}", f"{rate:,.0f}"]
    for name in ("acotsp", "faco"):
        ratios = [theirs.seconds / own.seconds for theirs, own in zip(runs.get(name, []), runs["swarm"], strict=False)]
        cells.append(f"{statistics.median(ratios):.1f}×" if ratios else "")
    return cells + [quality(runs[name]) if name in runs else "" for name in ("swarm", "acotsp", "faco")]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--only", default="", help="cases whose label holds this text")
    given = parser.parse_args()
    cases = [case for case in CASES if given.only in case.label]
    if not cases:
        parser.error(f"no case holds {given.only!r}; the cases are: {'; '.join(case.label for case in CASES)}")
    if given.seeds < 1:
        parser.error("--seeds must be at least 1")
    peers: dict[str, Solver] = {}
    for solver in (acotsp, faco):
        if program := peer(solver.__name__):
            peers[solver.__name__] = partial(solver, program)
    headings = ["Case", "Tours", "swarm, tours/s", "Against ACOTSP", "Against faco"]
    headings += ["swarm, length", "ACOTSP, length", "faco, length"]
    with tempfile.TemporaryDirectory() as folder:
        table(headings, (row(case, peers, Path(folder), given.seeds) for case in cases))


if __name__ == "__main__":
    main()
