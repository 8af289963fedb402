"""Whole-process times of first and later starts, beside another checkout of swarm.

python -m benchmarks.startup CHECKOUT [first] [later] [plugin]
"""

import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.common import table

ROOT = Path(__file__).parents[1]
ONE_FUNCTION = "import numba\n\n@numba.njit(cache=True)\ndef double(x):\n    return 2 * x\n\ndouble(1)\n"
Rows = Iterator[list[str]]


def run(checkout: Path, cache: Path, *arguments: object) -> tuple[float, str]:
    environment = os.environ | {"SWARM_CACHE": str(cache), "PYTHONPATH": str(checkout)}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    began, line = time.perf_counter(), [sys.executable, "-P", *map(str, arguments)]
    printed = subprocess.run(line, env=environment, check=True, capture_output=True, text=True).stdout
    return time.perf_counter() - began, printed


def row(case: str, pairs: list[list[float]], beside: str = "the other checkout") -> list[str]:
    """The two sides of each pair ran one after the other, so the median of their ratios follows the machine's drift."""
    ours, theirs = (f"{statistics.median(side):.2f} s" for side in zip(*pairs, strict=True))
    return [case, ours, f"{theirs}, {beside}", f"{statistics.median(a / b for a, b in pairs):.2f}"]


def first(other: Path, folder: Path) -> Rows:
    for command in ("run doughnut", "solve uniform:200", "solve uniform:15"):
        rounds = [[(each, Path(tempfile.mkdtemp(dir=folder))) for each in (ROOT, other)] for _ in range(2)]
        yield row(
            f"first `{command}`",
            [[run(*side, "-m", "swarm", *command.split())[0] for side in sides] for sides in rounds],
        )


def later(other: Path, folder: Path) -> Rows:
    (folder / "one.py").write_text(ONE_FUNCTION)
    lines = ("-m", "swarm", "run", "doughnut", "--cycles", 1), (folder / "one.py",)
    pairs = [[run(ROOT, folder, *line)[0] for line in lines] for _ in range(12)][1:]
    yield row("later `run doughnut --cycles 1`", pairs, "one cached numba function")


def plugin(other: Path, folder: Path) -> Rows:
    """By processor time. Each run has an instance of its own, and the first pair fills the cache."""

    def seconds(*arguments: object) -> float:
        before = os.times()
        run(ROOT, folder, "-m", "swarm", "solve", *arguments, "--cycles", 1)
        after = os.times()
        return after.children_user + after.children_system - before.children_user - before.children_system

    qap = folder / "twelve.dat"
    qap.write_text(" ".join(map(str, [12, *(random.Random(cell).randrange(10) for cell in range(2 * 12 * 12))])))
    knapsack = "--plugin", ROOT / "examples/knapsack.py"
    pairs = [[seconds(f"knapsack:{items}", *knapsack), seconds(qap)] for items in range(60, 70)][1:]
    yield row("later `solve knapsack:N --cycles 1`, a plugin's domain", pairs, "a QAP of 12 facilities")


def main(other: str, *chosen: str) -> None:
    parts = [part for part in (first, later, plugin) if part.__name__ in chosen or not chosen]
    with tempfile.TemporaryDirectory() as folder:
        rows = (each for part in parts for each in part(Path(other).resolve(), Path(folder)))
        table(["Case", "swarm", "Beside", "Ratio of times"], rows)


if __name__ == "__main__":
    main(*sys.argv[1:]) if sys.argv[1:] else sys.exit(__doc__)
