"""What the page is told of its recordings. Whatever exceeds a budget is sampled, and a note says so."""

import math
from typing import Any

import numpy as np

from agents.colony.measures import SKETCHED
from swarm.io.errors import InputError
from swarm.recording import interaction
from swarm.recording.forking import compare
from swarm.recording.migrations import message_columns
from swarm.recording.reader import Recording, Table

SERIES = ("best", "cycle_best", "mean", "branching", "entropy", "distinct_tours", "shared_edges")
# Budgets, shared among the recordings of a page.
_SERIES_ROWS, _SKETCH_NUMBERS, _TOUR_NUMBERS, _MESSAGES, _EVENTS = 40_000, 500_000, 400_000, 50_000, 20_000
_ORIGIN_ROWS = 2000


def content(recordings: list[Recording]) -> dict[str, Any]:
    problem, parted = recordings[0].problem, None
    for recording in recordings:
        if not recording.last_cycle:
            raise InputError(f"{recording.path}: holds no cycle yet")
    if len(recordings) > 1 and set(recordings[0].colonies) & set(recordings[1].colonies):
        parted = min(filter(None, compare(*recordings).departs.values()), default=0)
    elif recordings[-1].problem.content_hash() != problem.content_hash():
        raise InputError(f"{recordings[1].path}: is a run on another problem than {recordings[0].path}")
    points = problem.positions
    if points is not None:
        points = np.rint((points - points.min(0)) / (np.ptp(points, axis=0).max() or 1) * 99_999).astype(np.int64)
    return {
        "problem": {
            "name": problem.name,
            "ids": list(problem.ids),
            "points": None if points is None else points.ravel().tolist(),
            "symmetric": problem.symmetric,
            "open": problem.open,
            "optimum": problem.optimum,
        },
        "parted": parted,
        "runs": [_run(recording, 1 / len(recordings)) for recording in recordings],
    }


def _run(recording: Recording, share: float) -> dict[str, Any]:
    names, last, cities, notes = recording.colonies, recording.last_cycle, recording.problem.cities, []
    cycles = _spread(list(range(1, last + 1)), share * _SERIES_ROWS / len(names))
    if len(cycles) < last:
        notes.append(f"curves and their numbers at {len(cycles):,} of {last:,} cycles")
    sketched = _spread(recording.sketched_cycles, share * _SKETCH_NUMBERS / (len(names) * cities * SKETCHED))
    notes.append(f"trails as each city's {SKETCHED} strongest edges, at {len(sketched):,} of {last:,} cycles")
    found, colonies = recording.improvements, []
    for name in names:
        own = found["colony"] == name
        improved = found["cycle"][own].tolist()
        lengths = dict(zip(improved, found["length"][own].tolist(), strict=True))
        tours = recording.tours(name, _spread(improved, share * _TOUR_NUMBERS / (len(names) * cities)))
        settings = recording.layout["colonies"][name]
        colonies.append(
            {
                "name": name,
                "algorithm": settings["algorithm"],
                "parts": settings["partitions"],
                "tours": [[cycle, lengths[cycle], tour.tolist()] for cycle, tour in tours.items()],
                "sketches": [[at, drawn.ravel().tolist()] for at, drawn in recording.sketches(name, sketched).items()],
            }
        )
    if (kept := sum(len(colony["tours"]) for colony in colonies)) < len(found["cycle"]):
        notes.append(f"{kept:,} of {len(found['cycle']):,} best tours")
    rows = np.array(cycles) - 1
    restarts = recording.select("SELECT cycle, colony FROM cycles WHERE cycle <= :last AND events LIKE '%restart%'")
    uptake = interaction.uptake(recording)
    first = np.where(uptake > 0, uptake, last + 1).min(0)
    return {
        "file": str(recording.path),
        "title": recording.title,
        "seed": str(recording.layout["seed"]),
        "last": last,
        "queen": recording.layout["queen"],
        "colonies": colonies,
        "agents": recording.agents,
        "plugins": list(recording.plugins),
        "links": recording.layout["links"],
        "cycles": cycles,
        "series": {name: [_numbers(column) for column in recording.series(name)[rows].T] for name in SERIES},
        "messages": _messages(recording, share * _MESSAGES, notes),
        "restarts": _rows(restarts, _EVENTS, "restarts", notes),
        "decrees": _rows(recording.decrees, _EVENTS, "decrees", notes),
        "traffic": _rows(interaction.links(recording), _ORIGIN_ROWS, "links in the table", notes),
        "origins": _rows(interaction.origins(recording), _ORIGIN_ROWS, "rows on the origin of edges", notes),
        "stagnation": _rows(interaction.stagnation(recording), len(names), "colonies", notes),
        "firsts": (uptake == first).sum(1).tolist(),
        "notes": notes,
    }


def _messages(recording: Recording, most: float, notes: list[str]) -> list[list[Any]]:
    """[cycle, sender, receiver, kind, sent, weight, bytes, waited, carries]; a partition's once for each other one."""
    parts = {name: settings["partitions"] for name, settings in recording.layout["colonies"].items()}
    total = int(recording.select("SELECT count(*) FROM messages")["count(*)"][0])
    stride = max(1, math.ceil(total * max(1, max(parts.values()) - 1) / most))
    query = f"SELECT {message_columns(recording.version)} FROM messages WHERE cycle <= :last AND (cycle - 1) % :k = 0"
    table = recording.select(query, k=stride)
    if stride > 1:
        notes.append(f"the messages of one cycle in {stride:,}")
    columns = [table[name].tolist() for name in ("cycle", "sender", "receiver", "kind", "sent")]
    columns += [_numbers(table["weight"]), table["bytes"].tolist(), _numbers(table["waited"].round(6))]
    columns.append(table["carries"].tolist())
    rows = []
    for cycle, sender, receiver, kind, *rest in zip(*columns, strict=True):
        receivers = [receiver]
        if kind in ("LengthsShared", "DepositShared"):
            receivers += [f"{receiver}#{part}" for part in range(2, parts[receiver] + 1)]
        rows += [[cycle, sender, each, kind, *rest] for each in receivers if each != sender]
    return rows[: 2 * _MESSAGES]


def _spread(items: list[int], most: float) -> list[int]:
    """At most that many, but at least two, evenly from the first to the last."""
    places = np.linspace(0, len(items) - 1, min(len(items), max(2, int(most))))
    return [items[place] for place in np.rint(places).astype(int).tolist()]


def _numbers(column: np.ndarray[Any, Any]) -> list[Any]:
    if column.dtype.kind != "f":
        return column.tolist()
    figures = (float(f"{x:.7g}") if abs(x) < 1e6 else round(x, 1) for x in column.tolist())
    return [(int(x) if x.is_integer() else x) if math.isfinite(x) else None for x in figures]


def _rows(table: Table, most: int, what: str, notes: list[str]) -> list[dict[str, Any]]:
    if (count := len(next(iter(table.values())))) > most:
        notes.append(f"the first {most:,} of {count:,} {what}")
    columns = (_numbers(column[:most]) for column in table.values())
    return [dict(zip(table, row, strict=True)) for row in zip(*columns, strict=True)]
