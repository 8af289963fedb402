"""The QAP beside `acoqap` at equal search time on one core, and a jitted objective beside a plain one.

python -m benchmarks.qap [peer] [small] [objective]
"""

import re
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator

import numba

import swarm
from benchmarks.common import instance, peer, table
from examples import scheduling
from swarm.problems.qaplib import qap_catalog
from swarm.problems.sources import find_instance

SECONDS, SEEDS = 3, range(1, 6)


def acoqap(program: str, name: str, search: int, seed: int) -> float:
    line = [program, "--mmas", "-l", search, "-i", instance(name), "-r", 1, "-t", SECONDS, "--seed", seed, "--quiet"]
    with tempfile.TemporaryDirectory() as folder:
        said = subprocess.run(list(map(str, line)), cwd=folder, capture_output=True, text=True, check=True).stdout
    return float(re.findall(r"Best (\d+)", said)[0])


def beside_peer() -> Iterator[list[str]]:
    program = peer("acoqap")
    for name in ("sko42", "sko100a", "tai40a", "tai80a", "tai60b", "tai100b"):
        costs = [[swarm.solve(instance(name), seconds=SECONDS, threads=1, seed=seed).cost for seed in SEEDS]]
        costs += [[acoqap(program, name, search, seed) for seed in SEEDS] if program else [] for search in (2, 3)]
        best = qap_catalog()[name].best_known
        yield [name, *(f"{100 * (statistics.fmean(each) / best - 1):.3f}%" if each else "" for each in costs)]


def small() -> Iterator[list[object]]:
    for name, known in qap_catalog().items():
        if known.size <= 30 and find_instance(name):
            options = {"seconds": 10, "target": known.best_known, "threads": 1}
            results = [swarm.solve(instance(name), seed=seed, **options) for seed in range(1, 11)]
            hits = sum(result.cost <= known.best_known for result in results)
            yield [name, f"{hits} of 10", f"{max(result.seconds for result in results):.2f} s"]


def objective() -> None:
    costs = scheduling.tardiness, numba.njit(scheduling.tardiness)
    plain, jitted = (swarm.solve(objective=cost, size=scheduling.JOBS, cycles=8, threads=1) for cost in costs)
    assert plain.digest == jitted.digest
    print(f"Plain {plain.seconds:.2f} s, jitted {jitted.seconds:.3f} s, {plain.seconds / jitted.seconds:.0f}×")


if __name__ == "__main__":
    chosen = sys.argv[1:] or ["peer", "small", "objective"]
    if "peer" in chosen:
        table(["Instance", "swarm", "`acoqap -l 2`", "`acoqap -l 3`"], beside_peer())
    if "small" in chosen:
        table(["Instance", "Best known cost reached", "Slowest"], small())
    if "objective" in chosen:
        objective()
