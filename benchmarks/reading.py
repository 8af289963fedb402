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
            seconds, megabytes = load(ROOT, file)
            line = f"{heading:10} {seconds:5.1f} s {megabytes:5.0f} MB"
            for other in sys.argv[1:]:
                theirs = load(Path(other), file)
                line += f"   {seconds / theirs[0]:.2f} of its time, {megabytes / theirs[1]:.2f} of its memory"
            print(line, flush=True)


if __name__ == "__main__":
    main()
