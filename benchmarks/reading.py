"""Time and peak memory of loading a million points from CSV, beside another checkout of swarm if one is named.

python -m benchmarks.reading [CHECKOUT]
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parents[1]
ROUNDS = 5  # in each, every checkout loads the file once


def load(checkout: Path, file: Path) -> tuple[float, float]:
    """Seconds and megabytes of a whole process."""
    start, code = time.perf_counter(), f"import swarm; assert swarm.load_problem({str(file)!r}).cities == 10**6"
    process = subprocess.Popen([sys.executable, "-c", code], cwd=checkout)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{checkout} could not load {file}")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def main() -> None:
    points = np.random.default_rng(0).uniform(0, 1000, (10**6, 2))
    tables = {"x,y": "{1},{2}\n", "id,x,y": "{0},{1:.3f},{2:.3f}\n", "name,x,y": "stop {0},{1},{2}\n"}
    with tempfile.TemporaryDirectory() as folder:
        for heading, row in tables.items():
            with (file := Path(folder, "points.csv")).open("w") as out:
                out.write(heading + "\n")
                out.writelines(row.format(k, float(x), float(y)) for k, (x, y) in enumerate(points, 1))
            checkouts = [ROOT, *map(Path, sys.argv[1:])]
            ours, *others = np.stack([[load(checkout, file) for checkout in checkouts] for _ in range(ROUNDS)], 1)
            line = "{:10} {:5.1f} s {:5.0f} MB".format(heading, *np.median(ours, 0))
            for theirs in others:
                line += "   {:.2f} of its time, {:.2f} of its memory".format(*np.median(ours / theirs, 0))
            print(line, flush=True)


if __name__ == "__main__":
    main()
