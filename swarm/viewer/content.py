"""What the page is told of its recordings. Whatever exceeds a budget is sampled, and a note says so."""

import json
import math
from typing import Any

import numpy as np

from agents.colony.measures import SKETCHED
from swarm.io.errors import InputError
from swarm.recording import interaction
from swarm.recording.forking import compare
from swarm.recording.migrations import message_columns
from swarm.recording.reader import Recording, Table
from swarm.viewer.packing import numbers, problem_facts, spread, tour_entry, trail_changes

SERIES = ("best", "cycle_best", "mean", "branching", "entropy", "distinct_tours", "shared_edges")
# Budgets, shared among the recordings of a page.
_SERIES_ROWS, _SKETCH_NUMBERS, _TOUR_NUMBERS, _MESSAGES, _EVENTS = 40_000, 1_200_000, 400_000, 40_000, 20_000
_SKETCHES, _ORIGIN_ROWS, _LINKS = 12_000, 2000, 20_000
_LIVE_SHARE = 0.05
_MOST_BESTS = 60
_OF_RESULT = ("digest", "offline_performance", "outputs")


def content(recordings: list[Recording], live: bool = False) -> dict[str, Any]:
    """A run that is still `live` is sampled more thinly, and the origins of its edges are left out."""
    problem, parted = recordings[0].problem, None
    for recording in recordings:
        if not recording.last_cycle:
            raise InputError(f"{recording.path}: holds no cycle yet")
    if len(recordings) > 1 and set(recordings[0].colonies) & set(recordings[1].colonies):
        parted = min(filter(None, compare(*recordings).departs.values()), default=0)
    elif recordings[-1].problem.content_hash() != problem.content_hash():
        raise InputError(f"{recordings[1].path}: is a run on another problem than {recordings[0].path}")
    share = _LIVE_SHARE if live else 1 / len(recordings)
    runs = [_run(recording, share, not live) for recording in recordings]
    return {"problem": problem_facts(problem), "parted": parted, "runs": runs}


def outline(layout: dict[str, Any]) -> dict[str, Any]:
    """What follows from a run's scenario alone."""
    numbered = {name: name.rpartition("-")[0] for name in layout["colonies"] if name.rpartition("-")[2].isdigit()}
    groups = {name: group for group, names in layout.get("groups", {}).items() for name in names} or numbered
    colonies = [
        {"name": name, "group": groups.get(name, name), "algorithm": own["algorithm"], "parts": own["partitions"]}
        for name, own in layout["colonies"].items()
    ]
    return {
        "title": layout["title"],
        "seed": str(layout["seed"]),
        "queen": layout["queen"],
        "colonies": colonies,
        "agents": layout.get("agents", {}),
        "changes": layout.get("changes", []),
        "links": layout["links"][:_LINKS],
        "notes": [f"the first {_LINKS:,} of {len(layout['links']):,} links"] * (len(layout["links"]) > _LINKS),
    }


def sampled_series(recording: Recording, share: float) -> tuple[list[int], Table]:
    """Some cycles, and each measure with a row for each of those and a column for each colony."""
    cycles = spread(range(1, recording.last_cycle + 1), share * _SERIES_ROWS / len(recording.colonies))
    query = f"SELECT {', '.join(SERIES)} FROM cycles WHERE cycle IN ({','.join(map(str, cycles))}) ORDER BY rowid"
    shape = len(cycles), len(recording.colonies)
    return cycles, {name: column.reshape(shape) for name, column in recording.read(query).items()}


def _run(recording: Recording, share: float, with_origins: bool) -> dict[str, Any]:
    run, last, (cycles, series) = outline(recording.layout), recording.last_cycle, sampled_series(recording, share)
    notes = run["notes"] + [f"curves and their numbers at {len(cycles):,} of {last:,} cycles"] * (len(cycles) < last)
    _add_tours(recording, run["colonies"], share * _TOUR_NUMBERS, notes)
    _add_trails(recording, run["colonies"], share, notes)
    restarts = recording.read("SELECT cycle, colony FROM cycles WHERE cycle <= :last AND events LIKE '%restart%'")
    run |= {
        "file": str(recording.path),
        "last": last,
        "result": recording.result and {key: recording.result.get(key) for key in _OF_RESULT},
        "workers": json.loads(recording.meta.get("workers", "[]")),
        "plugins": list(recording.plugins),
        "cycles": cycles,
        "series": {name: [numbers(column) for column in table.T] for name, table in series.items()},
        "messages": _messages(recording, share * _MESSAGES, notes),
        "restarts": _rows(restarts, _EVENTS, "restarts", notes),
        "decrees": _rows(recording.decrees, _EVENTS, "decrees", notes),
        "traffic": _rows(interaction.links(recording), _LINKS, "links in the table", notes),
        "notes": notes,
    }
    if recording.has_own_best:
        run["whole"] = _whole(recording, cycles, share * _TOUR_NUMBERS / 4)
    if with_origins:
        uptake = interaction.uptake(recording)
        run["firsts"] = (uptake == np.where(uptake > 0, uptake, last + 1).min(0)).sum(1).tolist()
        run["origins"] = _rows(interaction.origins(recording, uptake), _ORIGIN_ROWS, "rows on origins", notes)
        run["stagnation"] = _rows(interaction.stagnation(recording), len(run["colonies"]), "colonies", notes)
    return run


def _add_tours(recording: Recording, colonies: list[dict[str, Any]], most: float, notes: list[str]) -> None:
    lengths: dict[str, dict[int, float]] = {name: {} for name in recording.colonies}
    for cycle, name, length in zip(*(column.tolist() for column in recording.improvements.values()), strict=True):
        lengths[name][cycle] = length
    kept = 0
    for colony in colonies:
        own = lengths[colony["name"]]
        tours = recording.tours(colony["name"], spread(list(own), most / (len(colonies) * recording.problem.stops)))
        kept += len(tours)
        bests = {cycle: (own[cycle], tour.tolist()) for cycle, tour in tours.items()}
        for cycle in _losses(recording, colony["name"], list(own)):
            bests[cycle] = math.inf, []
        colony["tours"] = [
            tour_entry(cycle, *bests[cycle], recording.problem, recording.variant(colony["name"], cycle))
            for cycle in sorted(bests)
        ]
    if kept < (found := sum(map(len, lengths.values()))):
        notes.append(f"{kept:,} of {found:,} best tours")


def _losses(recording: Recording, colony: str, found: list[int]) -> list[int]:
    """Return the cycles from which a colony had no best: the first, or one that changed its problem."""
    changes = {1, *(cycle for cycle, _ in recording.variants.get(colony, ()))}.difference(found)
    if not changes:
        return []
    best = recording.series("best")[:, recording.colonies.index(colony)]
    return [cycle for cycle in changes if best[cycle - 1] == math.inf]


def _whole(recording: Recording, cycles: list[int], most: float) -> dict[str, Any]:
    """Return the run's best solutions in the scenario's problem, and its best length at `cycles`."""
    problem = recording.problem
    lengths = recording.best_lengths
    tours = [tour_entry(0, math.inf, [], problem, {})]
    for cycle in spread(interaction.best_cycles(recording), min(_MOST_BESTS, most / problem.stops)):
        order = recording.tour(cycle=cycle).tolist()
        tours.append(tour_entry(cycle, float(lengths[cycle - 1]), order, problem, {}, recording.finder(cycle)[0]))
    return {"tours": tours, "best": numbers(lengths[np.array(cycles) - 1])}


def _add_trails(recording: Recording, colonies: list[dict[str, Any]], share: float, notes: list[str]) -> None:
    """The first colony shows how many sketches fit."""
    problem, room = recording.problem, share * _SKETCH_NUMBERS / len(colonies)
    cycles = spread(recording.sketched_cycles, min(share * _SKETCHES / len(colonies), 4 * room / problem.cities))
    while True:
        first = trail_changes(recording.sketches(colonies[0]["name"], cycles), problem)
        if len(cycles) <= 2 or (size := sum(len(changes) for _, changes in first)) <= room:
            break
        cycles = spread(cycles, len(cycles) * min(0.8, room / size))
    for colony in colonies:
        own = first if colony is colonies[0] else trail_changes(recording.sketches(colony["name"], cycles), problem)
        colony["sketches"] = own
    notes.append(f"the {SKETCHED} strongest cells in each row of a trail, at {len(cycles):,} cycles")


def _messages(recording: Recording, most: float, notes: list[str]) -> list[list[Any]]:
    """[cycle, sender, receiver, kind, sent, weight, bytes, waited, carries]; a partition's once for each other one."""
    parts = {name: settings["partitions"] for name, settings in recording.layout["colonies"].items()}
    total = int(recording.read("SELECT count(*) FROM messages")["count(*)"][0])
    stride = max(1, math.ceil(total * max(1, max(parts.values()) - 1) / most))
    ordered = "kind != 'Decree' OR cycle IN (SELECT cycle FROM decrees WHERE giver = 'queen')"  # not the empty ones
    chosen = f"cycle <= :last AND ((cycle - 1) % :k = 0 OR cycle = :last) AND ({ordered})"
    query = f"SELECT {message_columns(recording.version)} FROM messages WHERE {chosen}"
    table = recording.read(query, k=stride)
    if stride > 1:
        notes.append(f"the messages of one cycle in {stride:,}")
    columns = [table[name].tolist() for name in ("cycle", "sender", "receiver", "kind", "sent")]
    columns += [numbers(table["weight"]), table["bytes"].tolist(), numbers(table["waited"].round(6))]
    columns.append(table["carries"].tolist())
    rows = []
    for cycle, sender, receiver, kind, *rest in zip(*columns, strict=True):
        receivers = [receiver]
        if kind in ("LengthsShared", "DepositShared"):
            receivers += [f"{receiver}#{part}" for part in range(2, parts[receiver] + 1)]
        rows += [[cycle, sender, each, kind, *rest] for each in receivers if each != sender]
    return rows[: 2 * _MESSAGES]


def _rows(table: Table, most: int, what: str, notes: list[str]) -> list[dict[str, Any]]:
    if (count := len(next(iter(table.values())))) > most:
        notes.append(f"the first {most:,} of {count:,} {what}")
    columns = (numbers(column[:most]) for column in table.values())
    return [dict(zip(table, row, strict=True)) for row in zip(*columns, strict=True)]
