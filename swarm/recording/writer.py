"""The thread that writes a recording. Each commit holds whole cycles, so a crash loses only the last moments."""

import contextlib
import functools
import itertools
import secrets
import sqlite3
import threading
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from agents.messages import Snapshot
from swarm.recording.format import BY_CYCLE, seal
from swarm.recording.migrations import upgrade_tables
from swarm.recording.target import Target

_PERIOD = 0.25  # seconds between commits
_BATCH = 64  # rows in one statement: each statement has to win the GIL back
_SNAPSHOT_BYTES = 32_000_000  # older snapshots are thinned out to this, but at least `_FEWEST` stay
_FEWEST, _MOST = 4, 100


class FlatRows(NamedTuple):
    """Rows of `width` values, one after another in a single list, which is how a statement takes them."""

    width: int
    values: list[Any]

    @classmethod
    def of_rows(cls, rows: Sequence[Sequence[Any]]) -> "FlatRows":
        return cls(len(rows[0]), [*itertools.chain.from_iterable(rows)])

    @classmethod
    def of_columns(cls, columns: Sequence[list[Any]]) -> "FlatRows":
        """Interleave the columns, without making a tuple of each row."""
        width = len(columns)
        values: list[Any] = [None] * (width * len(columns[0]))
        for place, column in enumerate(columns):
            values[place::width] = column
        return cls(width, values)


class Writer:
    """Appends to a recording, from any thread. After a failure, `failure` says why and nothing more is written."""

    def __init__(self, path: Path, failed: Callable[[str], None]) -> None:
        self.failure: str | None = None
        self._failed, self._target, self._token = failed, Target(path), secrets.token_hex(8)
        self._target.commit(self._take_over)
        self._work: deque[tuple[str, Any]] = deque()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._serve, name="recording", daemon=True)
        self._thread.start()

    def add(self, tables: Mapping[str, FlatRows]) -> None:
        """Append the rows of some whole cycles to these tables."""
        self._hand("rows", tables)

    def keep(self, cycle: int, snapshot: Snapshot) -> None:
        self._hand("snapshot", (cycle, snapshot))

    def cut(self, cycle: int) -> None:
        """Forget everything after `cycle`."""
        self._hand("cut", cycle)

    def note(self, key: str, value: Any) -> None:
        self._hand("note", (key, value))

    def close(self) -> None:
        self._closing.set()
        self._thread.join()

    def _hand(self, kind: str, what: Any) -> None:
        if not self.failure:
            self._work.append((kind, what))

    def _take_over(self, database: sqlite3.Connection) -> None:
        self._database = database
        self._note("writer", self._token)
        upgrade_tables(database)

    def _serve(self) -> None:
        try:
            with contextlib.closing(self._target):
                while not self._closing.wait(_PERIOD):
                    self._commit()
                self._commit()
        except (sqlite3.Error, OSError, TypeError, OverflowError) as error:
            self.failure = str(error)
            self._work.clear()
            self._failed(self.failure)

    def _commit(self) -> None:
        if work := [self._work.popleft() for _ in range(len(self._work))]:
            self._target.commit(functools.partial(self._write, work))
        self._target.write_back()

    def _write(self, work: list[tuple[str, Any]], database: sqlite3.Connection) -> None:
        self._database, snapshots = database, [what for kind, what in work if kind == "snapshot"]
        if database.execute("SELECT value FROM meta WHERE key = 'writer'").fetchone() != (self._token,):
            raise OSError("another process has resumed it")
        for kind, group in itertools.groupby(work, lambda item: item[0]):
            items = [what for _, what in group]
            if kind == "rows":
                self._insert(items)
            elif kind == "cut":
                self._cut(min(items))
            elif kind == "note":
                for key, value in items:
                    self._note(key, value)
            elif items[-1] is snapshots[-1] or len(snapshots) < 3:  # a slow disk gets only the newest
                self._store(*items[-1])

    def _insert(self, stretches: list[Mapping[str, FlatRows]]) -> None:
        joined: dict[str, FlatRows] = {}
        for tables in stretches:
            for table, (width, values) in tables.items():
                joined.setdefault(table, FlatRows(width, [])).values.extend(values)
        for table, (width, values) in joined.items():
            first = 0
            count = _BATCH
            while count:
                last = first + count * width
                if last <= len(values):
                    self._database.execute(_insertion(table, width, count), values[first:last])
                    first = last
                else:
                    count //= 2  # so that there are few statements, and all stay compiled

    def _store(self, cycle: int, snapshot: Snapshot) -> None:
        rows = [(cycle, actor, state if isinstance(state, bytes) else seal(state)) for actor, state in snapshot.items()]
        sizes = dict(self._database.execute("SELECT cycle, sum(length(data)) FROM snapshots GROUP BY cycle"))
        sizes[cycle] = sum(len(data) for _, _, data in rows)
        while len(sizes) > (_FEWEST if sum(sizes.values()) > _SNAPSHOT_BYTES else _MOST):
            kept = [0, *sorted(sizes)]
            _, victim = min((after - before, at) for before, at, after in zip(kept, kept[1:], kept[2:], strict=False))
            self._database.execute("DELETE FROM snapshots WHERE cycle = ?", (victim,))
            del sizes[victim]
        self._database.executemany("INSERT OR REPLACE INTO snapshots VALUES (?, ?, ?)", rows)

    def _cut(self, cycle: int) -> None:
        for table in BY_CYCLE:
            self._database.execute(f"DELETE FROM {table} WHERE cycle > ?", (cycle,))

    def _note(self, key: str, value: Any) -> None:
        self._database.execute("INSERT OR REPLACE INTO meta VALUES (?, ?)", (key, value))


@functools.cache
def _insertion(table: str, width: int, count: int) -> str:
    """Return the statement that inserts `count` rows."""
    row = f"({','.join('?' * width)})"
    return f"INSERT INTO {table} VALUES {','.join([row] * count)}"
