"""A model of a distributed run's speed: its costs measured on this machine, checked on slow lines, and projected."""

import math
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from time import process_time
from typing import Any

import numpy as np

import swarm
from benchmarks import network
from benchmarks.common import table
from benchmarks.speedup import Tables, outcome, start, tour_ring
from swarm.cluster.control import control_codec
from swarm.cluster.host import AHEAD, AHEAD_PER_WORKER
from swarm.cluster.wire_validation import register_travelling, validate
from swarm.runner.host import build_terrain
from swarm.runner.relay import relay_in
from swarm.runner.runner import Runner
from swarm.runner.stretch import Stretch
from transport.wires.codec import Frame
from transport.wires.wire import HOLD


@dataclass(frozen=True)
class Costs:
    """Seconds of processor time."""

    frame: float  # to send one frame and to receive one
    byte: float  # the same for each byte in them
    stretch: float  # for the runner to take one worker's stretch, and to answer it
    length: float  # for the runner to take in one ant's length, with the colony's share of the rest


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
    ants: int = 100


def cycle_times(costs: Costs, layout: Layout, latency: float, bandwidth: float) -> dict[str, float]:
    """Four lower bounds on the seconds of a cycle. The model takes the largest."""
    sent, (around, crossings) = layout.messages * layout.size, layout.loop
    crossing = latency + costs.frame + layout.size * (8 / bandwidth + costs.byte) + HOLD * (layout.colonies > 1)
    stretches = layout.workers * 2 / max(AHEAD, AHEAD_PER_WORKER * layout.workers)  # a second
    lengths = layout.workers * layout.colonies * (layout.ants + 2)  # a colony's best and its fingerprint count too
    return {
        "work": layout.colonies * layout.cycle + layout.frames * costs.frame + sent * costs.byte,
        "bandwidth": 8 * sent / bandwidth,
        "latency": (layout.cycle + crossing * crossings / around) / (1 + layout.lag),
        "runner": max(lengths * costs.length / (1 - stretches * costs.stretch), 64 * lengths / bandwidth),
    }


def trails(colonies: int, pattern: str, cities: int = 96, ants: int = 100, lag: int = 0) -> Tables:
    """Ants that ignore the trail keep it dense, so that every message has its full size."""
    link = {"from": "c", "to": "c", "pattern": pattern, "weight": 0.01, "lag": lag}
    defaults = {"ants": ants, "candidates": 0, "alpha": 0, "beta": 0, "evaporation": 0.01}
    tables = {"problem": {"source": f"uniform:{cities}"}, "colony": [{"name": "c", "count": colonies}]}
    return tables | {"defaults": defaults, "link": [link]}


def cycle_alone(tables: Tables) -> float:
    """Of one colony. It is the least of several runs, since noise only adds time."""
    runs = [swarm.run(tables, seconds=1, threads=1) for _ in range(3)]
    return min(run.seconds / run.cycles / len(run.colonies) for run in runs)


def measure_costs() -> Costs:
    def beside_computing(tables: Tables) -> float:
        """A worker's processor time in each cycle, in which it sends one trail and receives one."""
        runs = [swarm.run(tables, seconds=2, workers=2, threads=1) for _ in range(3)]
        return statistics.median(sum(w.cpu - w.computing for w in run.workers[1:]) / 2 / run.cycles for run in runs)

    def runner_share(workers: int) -> float:
        run = swarm.run(tour_ring(24, 1) | {"link": []}, seconds=5, workers=workers, threads=1)
        return run.workers[0].cpu / run.seconds

    small, large = beside_computing(trails(2, "ring", 16, 1000)), beside_computing(trails(2, "ring", 256, 50))
    byte = (large - small) / (4 * (256**2 - 16**2))
    stretch = (runner_share(8) - runner_share(2)) / (6 * 2 / AHEAD)
    return Costs(small, byte, stretch, cost_of_a_length() + 8 * byte / 2)


def cost_of_a_length() -> float:
    """The runner's own work on stretches so large that their number does not count."""
    scenario, codec, cycles = swarm.Scenario(tour_ring(1000, 10**6)), register_travelling(control_codec()), 50
    runner, terrain, names = Runner(scenario, 1), build_terrain(scenario), list(scenario.plan.colonies)
    runner.spread([], {"a": names[:500], "b": names[500:]})
    arrays = np.ones((cycles, 6000)), np.ones((cycles, 500)), np.ones((cycles, 500), np.int64)
    arrays += np.empty((0, 2), np.int64), np.empty((0, 0), np.uint32), np.ones(cycles), np.ones(cycles, np.int64)
    arrays += [], False
    stretches = [Stretch(source, 1 + cycles * k, np.zeros(cycles), *arrays) for k in range(20) for source in "ab"]
    frames = [codec.encode(Frame("", 0, [("", [relay_in("")], stretch)])) for stretch in stretches]
    began = process_time()
    for frame in frames:
        ((_, to, message),) = codec.decode(frame).parcels
        validate(scenario.plan, terrain, runner, list(to), message)
        runner.receive(message)
    return (process_time() - began) / (runner.cycle * 1000 * 14)


def measured_cycle(tables: Tables, workers: int, latency: float, bandwidth: float) -> float:
    address = f"{network.address_of(0)}:5555"
    with network.hosts(1 + workers, latency, bandwidth) as (first, *others), tempfile.TemporaryDirectory() as folder:
        line = [sys.executable, "-m", "swarm", "worker", address, "--insecure"]
        started = [subprocess.Popen(["ip", "netns", "exec", host, *line], stderr=subprocess.DEVNULL) for host in others]
        options = "--listen", address, "--workers", workers, "--insecure", "--seconds", 8
        result = outcome(start(folder, tables, *options, before=["ip", "netns", "exec", first]))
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
        ("ring of 240, tours", tour_ring(240, 1), (2, 120, 1, 1, tour, (240, 2), 0, 12), 0.02, 100e6),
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

    def layouts(workers: int) -> dict[str, Layout]:
        each, trail, ring = 10_000 // workers, 4 * 96 * 96, (10_000, workers)
        return {
            "small colonies, ring of tours": Layout(workers, each, small, 1, 1, 4 * 60, ring, ants=12),
            "large colonies, ring of trails": Layout(workers, each, large, 1, 1, trail, ring),
            "large colonies, torus of trails": Layout(
                workers, each, large, 4, round(4 * math.sqrt(each)), trail, (2, 2)
            ),
        }

    def cell(layout: Layout, line: tuple[float, float]) -> str:
        limit, seconds = max(cycle_times(costs, layout, *line).items(), key=lambda bound: bound[1])
        return f"{10_000 * layout.cycle / seconds:,.0f}×" + f" ({limit})" * (limit != "work")

    lines = {"0.05 ms, 10 Gbit/s": (50e-6, 10e9), "20 ms, 1 Gbit/s": (0.02, 1e9)}
    rows = [
        [kind, name, *(cell(layouts(count)[kind], line) for count in (10, 100, 1000))]
        for kind in layouts(10)
        for name, line in lines.items()
    ]
    table(["10,000 colonies", "Line", "10 workers", "100", "1,000"], rows)


def main() -> None:
    costs = measure_costs()
    figures = 1e6 * costs.frame, 1e9 * costs.byte, 1e6 * costs.stretch, 1e9 * costs.length
    headings = ["Frame, µs", "Byte, ns", "Stretch at the runner, µs", "Length at the runner, ns"]
    table(headings, [[f"{figure:.3g}" for figure in figures]])
    project(costs)
    try:
        check(costs)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"The check needs iproute2, TUN devices and the privilege to make network namespaces: {error}")


if __name__ == "__main__":
    main()
