"""What a second core gains, by threads, ZeroMQ workers and MPI ranks, and what the runner costs.

`benchmarks.distributed` runs these.
"""

import json
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import tomli_w

import swarm
from benchmarks.common import instance, peer, table
from swarm.api import solving

PAIRS = 5
Tables = dict[str, Any]


def tour_ring(colonies: int, cycles: int) -> Tables:
    link = {"from": "c", "to": "c", "pattern": "ring", "carries": "tour"}
    tables = {"problem": {"source": "uniform:60"}, "stop": {"cycles": cycles}, "defaults": {"ants": 12}}
    return tables | {"colony": [{"name": "c", "count": colonies}], "link": [link]}


def ring_and_hub(cycles: int) -> Tables:
    return swarm.Scenario.load("ring-and-hub", cycles=cycles).tables


def start(
    folder: str, tables: Tables, *options: object, ranks: int = 0, before: Sequence[str] = ()
) -> "subprocess.Popen[bytes]":
    with tempfile.NamedTemporaryFile("w", suffix=".toml", dir=folder, delete=False) as file:
        file.write(tomli_w.dumps(tables))
    line = [sys.executable, "-m", "swarm", "run", file.name, "--json", "--threads", "1", *map(str, options)]
    line = ["mpiexec", "-n", str(ranks), *line, "--transport", "mpi"] if ranks else line
    return subprocess.Popen([*before, *line], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)


def outcome(run: "subprocess.Popen[bytes]") -> dict[str, Any]:
    return json.loads(run.communicate()[0])


def gains() -> None:
    """Each round runs one thread and then every other way, so that each ratio comes from one stretch of time."""
    solve = solving(instance("pr2392"), cycles=60).scenario.tables
    colony = {"problem": {"source": "uniform:400"}, "stop": {"cycles": 200}}
    cases = {
        "`ring-and-hub`": ring_and_hub(1200),
        "240 colonies of 12 ants on a tour ring": tour_ring(240, 130),
        "`solve pr2392`": solve,
        "one colony of 400 ants, in 2 partitions": colony | {"defaults": {"ants": 400, "candidates": 0}},
    }
    ranks = 2 if peer("mpiexec") else 0

    def one_round(folder: str, tables: Tables) -> Iterator[float]:
        split = [] if "colony" in tables else ["--set", "partitions=2"]
        alone = outcome(start(folder, tables))
        for options, count in [(["--threads", 2], 0), (["--workers", 2, *split], 0), (split, ranks)][: 2 + bool(ranks)]:
            spread = outcome(start(folder, tables, *options, ranks=count))
            if spread["digest"] != alone["digest"]:
                sys.exit(f"{options} changed the digest")
            yield alone["seconds"] / spread["seconds"]
        yield sum(alone["seconds"] / outcome(run)["seconds"] for run in [start(folder, tables), start(folder, tables)])

    def row(folder: str, name: str) -> list[str]:
        ways = zip(*(list(one_round(folder, cases[name])) for _ in range(PAIRS)), strict=True)
        return [name, *(f"{statistics.median(ratios):.2f}×" for ratios in ways)]

    with tempfile.TemporaryDirectory() as folder:
        headings = ["Run", "2 threads", "2 ZeroMQ workers", *["2 MPI ranks"] * bool(ranks), "2 unconnected processes"]
        table(headings, (row(folder, name) for name in cases))


def runner() -> None:
    """Processor time of the runner's whole process against that of its two workers, while the run goes on."""

    def share(folder: str, tables: Tables, *options: object) -> str:
        runs = (outcome(start(folder, tables, "--workers", 2, *options))["workers"] for _ in range(3))
        return f"{statistics.median(own['cpu'] / sum(w['cpu'] for w in workers) for own, *workers in runs):.1%}"

    cases = {"240 colonies of 12 ants on 60 cities": tour_ring(240, 400), "`ring-and-hub`": ring_and_hub(3000)}
    with tempfile.TemporaryDirectory() as folder:
        recording = "--record", Path(folder, "run.db"), "--overwrite"
        rows = ((name, share(folder, tables), share(folder, tables, *recording)) for name, tables in cases.items())
        table(["Run", "Runner's share", "When recording"], rows)
