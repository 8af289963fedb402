"""Tours a second and tour quality beside ACOTSP 1.03: same parameters and tours, one thread.

Both clocks leave out reading the problem. Ours runs over the whole simulator with its actors.
"""

import argparse
import math
import re
import shutil
import statistics
import subprocess
import tempfile
from dataclasses import dataclass
from typing import Any

import swarm
from benchmarks.common import instance, peer, table


@dataclass(frozen=True)
class Case:
    algorithm: str
    problem: str
    ants: int
    tours: int
    evaporation: float
    search: str = "none"

    @property
    def label(self) -> str:
        search = "" if self.search == "none" else f" + {self.search}"
        return f"{self.algorithm}{search}, {self.ants} ants, {self.problem}"


CASES = [
    Case("mmas", "kroA100", 25, 100_000, 0.02),
    Case("mmas", "d198", 25, 50_000, 0.02),
    Case("mmas", "lin318", 25, 25_000, 0.02),
    Case("mmas", "rat783", 25, 7_500, 0.02),
    Case("ant-system", "eil101", 101, 101_000, 0.5),
    Case("acs", "d198", 10, 50_000, 0.1),
    Case("acs", "pcb442", 10, 20_000, 0.1),
    Case("mmas", "lin318", 25, 15_000, 0.2, "2-opt"),
    Case("mmas", "rat783", 25, 5_000, 0.2, "2-opt"),
    Case("mmas", "lin318", 25, 5_000, 0.2, "3-opt"),
    Case("mmas", "rat783", 25, 2_500, 0.2, "3-opt"),
]


def ours(case: Case, seed: int) -> tuple[float, float]:
    settings: dict[str, Any] = {"algorithm": case.algorithm, "ants": case.ants, "evaporation": case.evaporation}
    settings |= {"alpha": 1, "beta": 2, "candidates": 20, "beyond": "best", "local_search": case.search}
    tables = {"problem": {"source": case.problem}, "stop": {"tours": case.tours}, "defaults": settings}
    result = swarm.run(tables, seed=seed, threads=1)
    return result.length, result.seconds


def theirs(program: str, case: Case, seed: int) -> tuple[float, float]:
    search = {"none": 0, "2-opt": 1, "3-opt": 3}[case.search]
    flags = f"--{case.algorithm.replace('ant-system', 'as')} -m {case.ants} -e {case.evaporation} -l {search}"
    flags += f" -q {0.9 if case.algorithm == 'acs' else 0} -a 1 -b 2 -g 20 -k 20"
    flags += f" -r 1 -t 0.0001 -s {case.tours} --seed {seed} -i problem.tsp"
    with tempfile.TemporaryDirectory() as folder:  # it writes reports where it runs
        shutil.copy(instance(case.problem), f"{folder}/problem.tsp")
        text = subprocess.run([program, *flags.split()], cwd=folder, capture_output=True, text=True).stdout
    length, seconds = re.search(r"try 0, Best (\d+)", text), re.search(r"t_avgtotal = ([\d.]+)", text)
    if not length or not seconds:
        raise SystemExit(f"acotsp gave no result for {case.label}:\n{text[-500:]}")
    return float(length[1]), float(seconds[1])


def row(case: Case, program: str | None, seeds: int) -> list[str]:
    mine, others = [], []
    for seed in range(1, seeds + 1):  # in turns, so that both meet the same machine
        mine.append(ours(case, seed))
        others += [theirs(program, case, seed)] if program else []
    rates, qualities = [], []
    for runs in filter(None, (mine, others)):
        lengths, seconds = zip(*runs, strict=True)
        rates.append(case.tours / statistics.median(seconds))
        error = statistics.stdev(lengths) / math.sqrt(seeds) if seeds > 1 else math.nan
        qualities.append(f"{statistics.mean(lengths):,.1f} ± {error:.1f}")
    speeds = [f"{rate:,.0f}" for rate in rates] + ([f"{rates[0] / rates[1]:.1f}×"] if program else ["", ""])
    return [case.label, f"{case.tours:,}", *speeds, *qualities, *([] if program else [""])]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--only", default="", help="cases whose label holds this text")
    given, program = parser.parse_args(), peer("acotsp")
    headings = ["Case", "Tours", "swarm, tours/s", "ACOTSP, tours/s", "Ratio", "swarm, length", "ACOTSP, length"]
    table(headings, (row(case, program, given.seeds) for case in CASES if given.only in case.label))


if __name__ == "__main__":
    main()
