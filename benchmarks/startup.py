"""Whole-process time of `swarm run doughnut`, with an empty kernel cache and then a full one."""

import os
import statistics
import subprocess
import sys
import tempfile
import time

from benchmarks.common import table


def seconds(cache: str, *arguments: str) -> float:
    began = time.perf_counter()
    command, environment = [sys.executable, "-m", "swarm", *arguments], os.environ | {"SWARM_CACHE": cache}
    subprocess.run(command, env=environment, check=True, capture_output=True)
    return time.perf_counter() - began


def main() -> None:
    with tempfile.TemporaryDirectory() as cache:
        rows = [("first `swarm run doughnut`", seconds(cache, "run", "doughnut"))]
        rows += [("later ones", statistics.median(seconds(cache, "run", "doughnut") for _ in range(5)))]
        rows += [("`swarm --help`", statistics.median(seconds(cache, "--help") for _ in range(5)))]
    table(["Command", "Seconds"], [(name, f"{taken:.2f}") for name, taken in rows])


if __name__ == "__main__":
    main()
