"""What a second core gains, what the runner costs, 10,000 colonies, and traffic against its model."""

import argparse
import asyncio
import os
from pathlib import Path
from typing import Any

import swarm
from benchmarks.common import table
from benchmarks.speedup import gains, runner, tour_ring


def ring(colonies: int, cities: int, **defaults: Any) -> dict[str, Any]:
    link = {"from": "c", "to": "c", "pattern": "ring", "weight": -0.1}
    tables = {"problem": {"source": f"uniform:{cities}"}, "defaults": defaults}
    return tables | {"colony": [{"name": "c", "count": colonies}], "link": [link]}


def many() -> None:
    """Memory counts from that of 16 colonies."""
    rows, base = [], 0
    for colonies, cycles in [(16, 1), (1000, 100), (10_000, 40)]:
        result = swarm.run(tour_ring(colonies, cycles), workers=16)
        memory = sum(worker.peak_memory for worker in result.workers[1:])
        base = base or memory
        each = f"{1e6 * result.seconds / colonies / cycles:.0f}", f"{(memory - base) / colonies / 1e3:.0f}"
        rows.append((f"{colonies:,}", cycles, *each))
    table(["Colonies on 16 workers", "Cycles", "µs for each colony's cycle", "Workers' kB for each colony"], rows[1:])


async def memory() -> None:
    """The runner's, while it is read through `async for`. It holds the last snapshot, and the one that is coming."""
    rows = []
    async for report in swarm.Simulation(tour_ring(240, 3000), workers=2):
        if report.cycle % 500 == 0:
            pages = int(Path("/proc/self/statm").read_text().split()[1])
            rows.append((report.cycle, f"{pages * os.sysconf('SC_PAGE_SIZE') / 1e6:.0f}"))
    table(["Cycle of 240 colonies", "Runner, MB"], rows)


def traffic() -> None:
    """The model of docs/distributed.md, on trails that are still dense."""
    rows = []
    for colonies, workers, cities in [(8, 2, 48), (16, 4, 96)]:
        result = swarm.run(ring(colonies, cities, ants=500, candidates=0, beta=0), cycles=12, workers=workers)
        model = workers * (4 * cities * cities + 150) + colonies * (8 * 500 + 16)
        measured = sum(worker.bytes_sent for worker in result.workers) / 12
        rows.append((colonies, workers, cities, f"{model:,}", f"{measured:,.0f}", f"{measured / model:.2f}"))
    table(["Colonies", "Workers", "Cities", "Model, bytes a cycle", "Measured", "Ratio"], rows)


def main() -> None:
    parts = {part.__name__: part for part in (gains, runner, many, memory, traffic)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(parts)}; default: all")
    for name in parser.parse_args().parts or parts:
        if work := parts[name]():
            asyncio.run(work)


if __name__ == "__main__":
    main()
