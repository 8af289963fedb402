"""Partitions on two workers, memory with 64 colonies, traffic against its model, and lost workers."""

import argparse
import asyncio
import json
import os
import random
import signal
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import tomli_w

import swarm
from benchmarks.common import peer, table


def children() -> list[int]:
    return [int(pid) for path in Path("/proc/self/task").glob("*/children") for pid in path.read_text().split()]


def ring(colonies: int, cities: int, **defaults: Any) -> dict[str, Any]:
    link = {"from": "c", "to": "c", "pattern": "ring", "weight": -0.1}
    tables = {"problem": {"source": f"uniform:{cities}"}, "defaults": defaults}
    return tables | {"colony": [{"name": "c", "count": colonies}], "link": [link]}


def partitions() -> None:
    tables = {"problem": {"source": "uniform:400"}, "defaults": {"ants": 400, "candidates": 0}}

    def start(path: str, transport: str, parts: int, *more: str) -> "subprocess.Popen[bytes]":
        line = [sys.executable, "-m", "swarm", "run", path, "--cycles", "150", "--threads", "1", "--json", *more]
        line += ["--set", f"partitions={parts}", "--transport", transport]
        line = {"zmq": [*line, "--workers", str(parts)], "mpi": ["mpiexec", "-n", str(parts), *line]}.get(
            transport, line
        )
        return subprocess.Popen(line, stdout=subprocess.PIPE)

    def seconds(*runs: "subprocess.Popen[bytes]") -> float:
        return max(json.loads(run.communicate()[0])["seconds"] for run in runs)

    def pair(path: str, transport: str) -> tuple[float, float]:
        if transport == "local":  # the most that a second core gives: two halves that share nothing
            return seconds(start(path, transport, 1)), seconds(
                *[start(path, transport, 1, "--set", "ants=200") for _ in "ab"]
            )
        return seconds(start(path, transport, 1)), seconds(start(path, transport, 2))

    with tempfile.TemporaryDirectory() as folder:
        Path(path := f"{folder}/colony.toml").write_text(tomli_w.dumps(tables))
        rows = []
        for transport in ["zmq", *(["mpi"] if peer("mpiexec") else []), "local"]:
            one, two = map(statistics.median, zip(*(pair(path, transport) for _ in range(5)), strict=True))
            rows.append(
                (transport.replace("local", "two unconnected halves"), f"{one:.2f}", f"{two:.2f}", f"{one / two:.2f}×")
            )
    table(["Transport", "One part, s", "Two parts, s", "Gain"], rows)


async def memory() -> None:
    rows = []
    async for report in swarm.Simulation(ring(64, 50, ants=10), cycles=1000, workers=8):
        if report.cycle in (100, 400, 700, 990):
            pages = [int(Path(f"/proc/{pid}/statm").read_text().split()[1]) for pid in [os.getpid(), *children()]]
            runner, *workers = (count * os.sysconf("SC_PAGE_SIZE") / 1e6 for count in pages)
            rows.append((report.cycle, f"{runner:.0f}", f"{max(workers):.0f}"))
    table(["Cycle", "Runner, MB", "Largest worker, MB"], rows)


def traffic() -> None:
    """The model of docs/distributed.md, on trails that are still dense."""
    rows = []
    for colonies, workers, cities in [(8, 2, 48), (16, 4, 96)]:
        result = swarm.run(ring(colonies, cities, ants=500, candidates=0, beta=0), cycles=12, workers=workers)
        model = workers * (4 * cities * cities + 150) + colonies * (8 * 500 + 200)
        measured = sum(worker.bytes_sent for worker in result.workers) / 12
        rows.append((colonies, workers, cities, f"{model:,}", f"{measured:,.0f}", f"{measured / model:.2f}"))
    table(["Colonies", "Workers", "Cities", "Model, bytes a cycle", "Measured", "Ratio"], rows)


async def failures() -> None:
    cycles, rows = 1500, []
    expected = swarm.run("doughnut", cycles=cycles).digest
    for harm in (signal.SIGKILL, signal.SIGSTOP):
        same = noticed = 0
        for trial in range(20):
            chance, said = random.Random(trial), []
            moment = chance.randrange(1, cycles - 300)
            simulation = swarm.Simulation("doughnut", cycles=cycles, workers=2, timeout=1, notify=said.append)
            async for report in simulation:
                if report.cycle == moment:
                    os.kill(chance.choice(children()), harm)
            same += simulation.result is not None and simulation.result.digest == expected
            noticed += any(text.startswith("Lost") for text in said)
        rows.append((harm.name, f"{noticed} of 20", f"{same} of 20"))
    table(["Signal", "Worker lost", "Undisturbed digest"], rows)


def main() -> None:
    parts = {part.__name__: part for part in (partitions, memory, traffic, failures)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(parts)}; default: all")
    for name in parser.parse_args().parts or parts:
        if work := parts[name]():
            asyncio.run(work)


if __name__ == "__main__":
    main()
