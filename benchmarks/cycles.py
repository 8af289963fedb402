"""The speed of whole cycles, as ratios of runs that alternate: beside another checkout of swarm, and on two threads.

python -m benchmarks.cycles CHECKOUT [colony] [ring] [hub]
"""

import json
import statistics
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import tomli_w

from benchmarks.common import table
from benchmarks.speedup import Tables, ring_and_hub
from benchmarks.startup import ROOT, run

PAIRS = 5
RULES = ("ant-system", "elitist", "rank-based", "mmas", "acs", "best-worst", "focused", "cas", "population")
_PRESETS = {"population": "p-aco", "focused": "ant-system"}
Side = tuple[Path, list[object]]  # a checkout, and the options of `swarm run`
Rows = Iterator[list[str]]


def small(cycles: int, **settings: object) -> Tables:
    return {"problem": {"source": "uniform:50"}, "stop": {"cycles": cycles}, "defaults": {"ants": 10, **settings}}


def compared(case: str, folder: Path, tables: Tables, ours: Side, theirs: Side) -> list[str]:
    """Return a row with both sides' seconds and the median speed-up. Both must give one digest."""
    scenario = folder / "scenario.toml"
    scenario.write_text(tomli_w.dumps(tables))

    def result(checkout: Path, options: list[object]) -> Any:
        return json.loads(run(checkout, folder, "-m", "swarm", "run", scenario, "--json", *options)[1])

    pairs = [(result(*ours), result(*theirs)) for _ in range(PAIRS)]
    if len({each["digest"] for pair in pairs for each in pair}) > 1:
        sys.exit(f"{case}: the digests differ")
    seconds = [(first["seconds"], second["seconds"]) for first, second in pairs]
    medians = (f"{statistics.median(side):.2f} s" for side in zip(*seconds, strict=True))
    return [case, *medians, f"{statistics.median(second / first for first, second in seconds):.2f}×"]


def beside(other: Path, *options: object) -> tuple[Side, Side]:
    return (ROOT, ["--threads", 1, *options]), (other, ["--threads", 1, *options])


_TWO_THREADS: tuple[Side, Side] = (ROOT, ["--threads", 2]), (ROOT, ["--threads", 1])


def colony(other: Path, folder: Path) -> Rows:
    for rule in RULES:
        tables = small(10_000, algorithm=_PRESETS.get(rule, rule), trail_rule=rule)
        yield compared(f"10 ants on 50 cities, `{rule}`", folder, tables, *beside(other))


def ring(other: Path, folder: Path) -> Rows:
    link = {"from": "c", "to": "c", "pattern": "ring", "carries": "tour", "every": 10}
    tables = small(1000, algorithm="mmas") | {"colony": [{"name": "c", "count": 60}], "link": [link]}
    recording = "--record", folder / "run.db", "--overwrite"
    yield compared("60 such colonies on a ring of tours", folder, tables, *beside(other))
    yield compared("The same, recorded", folder, tables, *beside(other, *recording))
    yield compared("The same on two threads, beside one", folder, tables, *_TWO_THREADS)


def hub(other: Path, folder: Path) -> Rows:
    tables = ring_and_hub(1000)
    yield compared("`ring-and-hub`", folder, tables, *beside(other))
    yield compared("The same on two threads, beside one", folder, tables, *_TWO_THREADS)
    yield compared("The same on two ZeroMQ workers", folder, tables, *beside(other, "--workers", 2))


def main(other: str, *chosen: str) -> None:
    parts = [part for part in (colony, ring, hub) if part.__name__ in chosen or not chosen]
    with tempfile.TemporaryDirectory() as folder:
        rows = (each for part in parts for each in part(Path(other).resolve(), Path(folder)))
        table(["Case", "swarm", "Beside", "Speed"], rows)


if __name__ == "__main__":
    main(*sys.argv[1:]) if sys.argv[1:] else sys.exit(__doc__)
