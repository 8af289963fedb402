"""A fork begins as a copy of its original, and can be compared with it afterwards."""

import contextlib
import math
import sqlite3
from dataclasses import dataclass
from pathlib import Path

from swarm.io.errors import InputError
from swarm.recording.format import BY_CYCLE, SINCE_3, connect, uri_of
from swarm.recording.migrations import message_columns
from swarm.recording.reader import Recording


@dataclass(frozen=True, slots=True)
class Comparison:
    """Two recordings, over the cycles that both have."""

    cycles: int
    departs: dict[str, int | None]  # for each colony of both, the first cycle in which it differs
    lengths: dict[str, tuple[float, float]]  # and its best in each, after `cycles`, in its own problem
    best: tuple[float, float] = (math.inf, math.inf)  # the runs' best lengths, in the scenario's problem


def compare(first: Recording, second: Recording) -> Comparison:
    """Where two runs part, and what became of each colony."""
    cycles, names = min(first.last_cycle, second.last_cycle), [n for n in first.colonies if n in second.colonies]
    if first.problem.content_hash() != second.problem.content_hash():
        raise InputError(f"{second.path}: is a run on another problem than {first.path}")
    if not cycles or not names:
        raise InputError(f"{first.path} and {second.path} have no {'colony' if cycles else 'cycle'} in common")
    bests = float(first.best_lengths[cycles - 1]), float(second.best_lengths[cycles - 1])
    comparison = Comparison(cycles, {}, {}, bests)
    for name in names:
        best, lengths, trail = (
            [run.series(column)[:cycles, run.colonies.index(name)] for run in (first, second)]
            for column in ("best", "lengths_hash", "trail_hash")
        )
        differs = (lengths[0] != lengths[1]) | (trail[0] != trail[1])
        comparison.departs[name] = int(differs.argmax()) + 1 if differs.any() else None
        comparison.lengths[name] = float(best[0][-1]), float(best[1][-1])
    return comparison


def copy_until(old: Recording, path: Path, cycle: float) -> None:
    """Add to the empty recording at `path` all that `old` has up to `cycle`."""
    try:
        with contextlib.closing(connect(path)) as database:
            database.execute("ATTACH ? AS old", (uri_of(old.path.resolve(), "ro"),))
            for table in (table for table in BY_CYCLE if old.version >= 3 or table not in SINCE_3):
                columns = message_columns(old.version) if table == "messages" else "*"
                database.execute(
                    f"INSERT INTO main.{table} SELECT {columns} FROM old.{table} WHERE cycle <= ?", (cycle,)
                )
            database.commit()
    except sqlite3.Error as error:
        raise InputError(f"{path}: cannot be written: {error}") from None
