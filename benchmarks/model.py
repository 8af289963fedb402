"""A model of a distributed run's speed: its costs measured on this machine, checked on slow lines, and projected."""

import math
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from typing import Any

import swarm
from benchmarks import network
from benchmarks.common import table
from benchmarks.speedup import Tables, outcome, start, tour_ring


@dataclass(frozen=True)
class Costs:
    """Seconds of processor time."""

    frame: float  # to send one frame and to receive one
    byte: float  # the same for each byte in them
    runner_per_worker: float  # in each second of a run
    runner_per_cycle: float  # for each cycle of each colony


@dataclass(frozen=True)
class Layout:
    """A scenario as it is dealt to its workers. Counts are for one worker and one cycle."""

    workers: int
    colonies: int
    cycle: float  # seconds that one colony's cycle takes alone
    frames: int  # other workers that it sends to
    messages: int  # that it sends to them
    size: int  # bytes of each
    loop: tuple[int, int]  # the loop of links with the most crossings for each colony: its colonies and its crossings
    lag: int = 0


def cycle_times(costs: Costs, layout: Layout, latency: float, bandwidth: float) -> dict[str, float]:
    """Four lower bounds on the seconds of a cycle. The model takes the largest."""
    sent, (around, crossings) = layout.messages * layout.size, layout.loop
    crossing = latency + costs.frame + layout.size * (8 / bandwidth + costs.byte)
    left_to_runner = max(1e-9, 1 - layout.workers * costs.runner_per_worker)
    return {
        "work": layout.colonies * layout.cycle + layout.frames * costs.frame + sent * costs.byte,
        "bandwidth": 8 * sent / bandwidth,
        "latency": (layout.cycle + crossing * crossings / around) / (1 + layout.lag),
        "runner": layout.workers * layout.colonies * costs.runner_per_cycle / left_to_runner,
    }


def trails(colonies: int, pattern: str, cities: int = 96, ants: int = 100, lag: int = 0) -> Tables:
    """Ants that ignore the trail keep it dense, so that every message has its full size."""
    link = {"from": "c", "to": "c", "pattern": pattern, "weight": 0.01, "lag": lag}
    defaults = {"ants": ants, "candidates": 0, "alpha": 0, "beta": 0, "evaporation": 0.01}
    tables = {"problem": {"source": f"uniform:{cities}"}, "colony": [{"name": "c", "count": colonies}]}
    return tables | {"defaults": defaults, "link": [link]}


def cycle_alone(tables: Tables) -> float:
    runs = [swarm.run(tables, seconds=0.5, threads=1) for _ in range(3)]
    return statistics.median(run.seconds / run.cycles / len(run.colonies) for run in runs)


def measure_costs() -> Costs:
    def usage(tables: Tables) -> tuple[float, float, float]:
        """A worker's time beside computing, for each cycle; the runner's share of a core; colonies' cycles a second."""
        runs = [swarm.run(tables, seconds=3, workers=2, threads=1) for _ in range(3)]
        extra = statistics.median(sum(w.cpu - w.computing for w in r.workers[1:]) / 2 / r.cycles for r in runs)
        share = statistics.median(run.workers[0].cpu / run.seconds for run in runs)
        return extra, share, statistics.median(run.cycles * len(run.colonies) / run.seconds for run in runs)

    small, large = usage(trails(2, "ring", 16, 1000)), usage(trails(2, "ring", 256, 50))
    byte = (large[0] - small[0]) / (4 * (256**2 - 16**2))
    few = usage(tour_ring(2, 1) | {"link": [], "defaults": {"local_search": "3-opt"}})  # few cycles, and
    many = usage(tour_ring(240, 1))  # many
    return Costs(small[0], byte, few[1] / 2, max(0.0, many[1] - few[1]) / (many[2] - few[2]))


def measured_cycle(tables: Tables, workers: int, latency: float, bandwidth: float) -> float:
    address = f"{network.address_of(0)}:5555"
    with network.hosts(1 + workers, latency, bandwidth) as (first, *others), tempfile.TemporaryDirectory() as folder:
        line = [sys.executable, "-m", "swarm", "worker", address, "--insecure"]
        started = [subprocess.Popen([*host, *line], stderr=subprocess.DEVNULL) for host in others]
        options = "--listen", address, "--workers", workers, "--insecure", "--seconds", 8
        result = outcome(start(folder, tables, *options, before=first))
        for worker in started:
            worker.wait()
    return result["seconds"] / result["cycles"]


def check(costs: Costs) -> None:
    trail, tour = 4 * 96 * 96, 4 * 60
    cases: list[tuple[str, Tables, tuple[Any, ...], float, float]] = [
        ("ring of 8, trails", trails(8, "ring"), (2, 4, 1, 1, trail, (8, 2)), 0.0001, 10e9),
        ("ring of 8, trails", trails(8, "ring"), (2, 4, 1, 1, trail, (8, 2)), 0.001, 1e9),
        ("ring of 8, trails", trails(8, "ring"), (2, 4, 1, 1, trail, (8, 2)), 0.02, 1e9),
        ("the same, `lag = 4`", trails(8, "ring", lag=4), (2, 4, 1, 1, trail, (8, 2), 4), 0.02, 1e9),
        ("ring of 8, trails", trails(8, "ring"), (2, 4, 1, 1, trail, (8, 2)), 0.001, 30e6),
        ("two colonies, both ways", trails(2, "ring"), (2, 1, 1, 1, trail, (2, 2)), 0.002, 1e9),
        ("torus of 16, trails", trails(16, "torus"), (2, 8, 1, 8, trail, (2, 2)), 0.001, 100e6),
        ("ring of 8 on 4 workers", trails(8, "ring"), (4, 2, 1, 1, trail, (8, 4)), 0.02, 100e6),
        ("ring of 240, tours", tour_ring(240, 1), (2, 120, 1, 1, tour, (240, 2)), 0.02, 100e6),
    ]

    def row(name: str, tables: Tables, counts: tuple[Any, ...], latency: float, bandwidth: float) -> list[str]:
        layout = Layout(*counts[:2], cycle_alone(tables), *counts[2:])
        limit, model = max(cycle_times(costs, layout, latency, bandwidth).items(), key=lambda bound: bound[1])
        measured = measured_cycle(tables, layout.workers, latency, bandwidth)
        line = f"{1000 * latency:g} ms, {bandwidth / 1e6:,.0f} Mbit/s"
        return [name, line, limit, f"{1000 * model:.2f}", f"{1000 * measured:.2f}", f"{model / measured - 1:+.0%}"]

    table(["Scenario", "Line", "Limit", "Model, ms a cycle", "Measured", "Error"], (row(*case) for case in cases))


def project(costs: Costs) -> None:
    """The speed against one thread, of 10,000 colonies."""
    small, large = cycle_alone(tour_ring(240, 1)), cycle_alone(trails(8, "ring"))
    print(f"A small colony's cycle takes {1e6 * small:.0f} µs, and a large one's {1e6 * large:.0f} µs.\n")

    def layout(kind: str, workers: int, lag: int) -> Layout:
        each = 10_000 // workers
        if kind == "small colonies, ring of tours":
            return Layout(workers, each, small, 1, 1, 4 * 60, (10_000, workers), lag)
        if kind == "large colonies, ring of trails":
            return Layout(workers, each, large, 1, 1, 4 * 96 * 96, (10_000, workers), lag)
        return Layout(workers, each, large, 4, round(4 * math.sqrt(each)), 4 * 96 * 96, (2, 2), lag)

    def cell(kind: str, workers: int, lag: int, line: tuple[float, float]) -> str:
        dealt = layout(kind, workers, lag)
        limit, seconds = max(cycle_times(costs, dealt, *line).items(), key=lambda bound: bound[1])
        return f"{10_000 * dealt.cycle / seconds:,.0f}×" + f" ({limit})" * (limit != "work")

    lines = {"0.05 ms, 10 Gbit/s": (50e-6, 10e9), "20 ms, 1 Gbit/s": (0.02, 1e9)}
    kinds = [("small colonies, ring of tours", 0), ("large colonies, ring of trails", 0)]
    kinds += [("large colonies, torus of trails", 0), ("large colonies, torus of trails", 4)]
    rows = [
        [kind + f", `lag = {lag}`" * bool(lag), name, *(cell(kind, count, lag, line) for count in (10, 100, 1000))]
        for kind, lag in kinds
        for name, line in lines.items()
    ]
    table(["10,000 colonies", "Line", "10 workers", "100", "1,000"], rows)


def main() -> None:
    costs = measure_costs()
    figures = 1e6 * costs.frame, 1e9 * costs.byte, 1e3 * costs.runner_per_worker, 1e6 * costs.runner_per_cycle
    headings = ["Frame, µs", "Byte, ns", "Runner, ms for each worker and second", "Runner, µs for each colony's cycle"]
    table(headings, [[f"{figure:.3g}" for figure in figures]])
    project(costs)
    try:
        check(costs)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"The check needs iproute2, TUN devices and the privilege to make network namespaces: {error}")


if __name__ == "__main__":
    main()
