"""Reads a recording. Nothing here runs a colony."""

import bisect
import functools
import json
import re
import sqlite3
import tomllib
from collections import defaultdict
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from agents.arrays import Cities, Tour
from agents.domains.tsp.changes import Change, last_change
from agents.domains.variant import Variant, as_change, is_apart, merged
from agents.exchanges.inbox import Key
from agents.messages import RUNNER, Snapshot
from swarm.io.errors import InputError, suggest
from swarm.plugins import difference, fingerprints, own_parts
from swarm.problems import Problem
from swarm.recording.format import reading, unseal
from swarm.recording.migrations import message_columns, upgrade_snapshot, version_of
from swarm.recording.own_problems import sketch_in_scenario
from swarm.scenario import Scenario

Table = dict[str, NDArray[Any]]
"""Columns by name, as `pandas.DataFrame` takes them."""

_TEXT = {"colony", "events", "receiver", "sender", "kind", "giver", "action", "source", "target", "carries"}
_TEXT |= {"summary", "reason", "from", "to"}
_OBJECTIVE = re.compile(r'domain ".*-[0-9a-f]{12}(-\w+)?"')
_WHOLE = {"cycle", "sent", "bytes", "distinct_tours", "lengths_hash", "trail_hash", "messages", "later"}


def as_table(names: list[str], rows: list[tuple[Any, ...]]) -> Table:
    columns = list(zip(*rows, strict=True)) or [()] * len(names)
    kinds = [object if name in _TEXT else np.int64 if name in _WHOLE else np.float64 for name in names]
    return {name: np.array(column, kind) for name, column, kind in zip(names, columns, kinds, strict=True)}


def _as_column(name: str, values: tuple[Any, ...]) -> NDArray[Any]:
    """A query may give a column any name, so its values decide its type."""
    kinds = set(map(type, values))
    if kinds & {str, bytes} or name in _TEXT:
        return np.array(values, object)
    return np.array(values, np.int64 if name in _WHOLE and kinds <= {int} else np.float64)


class Recording:
    """A recorded run, as far as it had been written when it was opened. Tables are read on first use.

    Without `checked`, opening does not read the whole file to look for damage.
    """

    def __init__(self, path: str | PathLike[str], checked: bool = True) -> None:
        self.path = Path(path)
        self._indices: dict[str, dict[str, list[tuple[int, int]]]] = {}
        with reading(self.path) as database:
            if checked and (verdict := database.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
                raise ValueError(verdict.splitlines()[-1])
            self.version = version_of(database)
            self.meta = meta = dict(database.execute("SELECT key, value FROM meta"))
            self.layout = layout = json.loads(meta["layout"])
            self.title: str = layout["title"]
            self.colonies: list[str] = list(layout["colonies"])
            self.agents: dict[str, str] = layout.get("agents", {})
            """Each agent's kind, by its name."""
            self.plugins: dict[str, str] = json.loads(meta.get("plugins", "{}"))
            """The fingerprint of each part of the user's that the run had."""
            self.problem = Problem.restore(unseal(meta["problem"]))
            self.versions: dict[str, str] = json.loads(meta["versions"])
            self.result: dict[str, Any] | None = json.loads(meta.get("result") or "null")
            """What `--json` printed; None if the run was killed, or is still going."""
            self.scenario_text: str = meta["scenario"]
            self._tables = tomllib.loads(self.scenario_text)
            last, rows = database.execute("SELECT coalesce(max(cycle), 0), count(*) FROM cycles").fetchone()
            self.last_cycle: int = last
            if rows != last * len(self.colonies):
                raise ValueError("cycles are missing")
            self.snapshot_cycles = [at for (at,) in database.execute("SELECT DISTINCT cycle FROM snapshots ORDER BY 1")]

    def __repr__(self) -> str:
        return f"<Recording {self.path}: {self.problem.name}, {len(self.colonies)} colonies, {self.last_cycle} cycles>"

    @functools.cached_property
    def scenario(self) -> Scenario:
        """Needs the plugins that the run had."""
        return Scenario.restored(
            self._tables, self.problem, self._unsealed(self.meta.get("arrays")) or {}, str(self.path)
        )

    @functools.cached_property
    def cycles(self) -> Table:
        """A row for each cycle and colony."""
        return self.read("SELECT * FROM cycles WHERE cycle <= :last")

    @functools.cached_property
    def messages(self) -> Table:
        """A row for each message between colonies, partitions, agents and the queen, by the cycle of its effect."""
        return self.read(f"SELECT {message_columns(self.version)} FROM messages WHERE cycle <= :last")

    @functools.cached_property
    def decrees(self) -> Table:
        return self.read("SELECT * FROM decrees WHERE cycle <= :last")

    @functools.cached_property
    def influences(self) -> Table:
        return self.read("SELECT * FROM influences WHERE cycle <= :last")

    @functools.cached_property
    def improvements(self) -> Table:
        """A row for each new best tour of a colony."""
        return self.read("SELECT cycle, colony, length FROM tours WHERE cycle <= :last")

    @functools.cached_property
    def proposals(self) -> Table:
        """A row for each solution that an agent, or a colony with a problem of its own, has proposed."""
        if self.version < 3:
            return as_table(["cycle", "source", "length"], [])
        return self.read("SELECT cycle, source, length FROM proposals WHERE cycle <= :last")

    @functools.cached_property
    def variants(self) -> dict[str, list[tuple[int, Variant]]]:
        """For each colony that has had a problem of its own: each cycle that changed it, with its keys from then on."""
        found: dict[str, list[tuple[int, Variant]]] = {}
        with reading(self.path) as database:
            query = "SELECT cycle, colony, data FROM variants WHERE cycle <= ? ORDER BY cycle, rowid"
            for cycle, colony, data in database.execute(query, (self.last_cycle,)) if self.version >= 3 else ():
                known = found.setdefault(colony, [])
                known.append((cycle, merged(known[-1][1] if known else {}, as_change(unseal(data)))))
        return found

    def variant(self, colony: str, cycle: int | None = None) -> Variant:
        """Return the keys of a colony's own problem in `cycle` or at the end, with cities as indices; else nothing."""
        changes = self.variants.get(colony, [])
        count = len(changes) if cycle is None else bisect.bisect_right(changes, cycle, key=lambda change: change[0])
        return changes[count - 1][1] if count else {}

    @property
    def has_own_best(self) -> bool:
        """Whether the run's best may be another than its colonies' best, because of own problems or proposals."""
        return bool(self.variants or len(self.proposals["cycle"]))

    @functools.cached_property
    def best_lengths(self) -> NDArray[np.float64]:
        """The run's best length in the scenario's problem after each cycle; infinite while there is none."""
        own = self._judged.min(1, initial=np.inf)
        np.minimum.at(own, self.proposals["cycle"] - 1, self.proposals["length"])
        changes = [cycle - 1 for cycle in range(2, self.last_cycle + 1) if self._last_change(cycle) == cycle]
        return np.concatenate([np.minimum.accumulate(part) for part in np.split(own, changes)])

    @functools.cached_property
    def sketched_cycles(self) -> list[int]:
        return self.read("SELECT DISTINCT cycle FROM sketches WHERE cycle <= :last ORDER BY 1")["cycle"].tolist()

    def remark_on_plugins(self) -> str | None:
        """A warning, if the parts that are loaded now are not those that made the recording."""
        # An objective's name holds its hash, so one that is found at all is the same.
        wanted = {label: mark for label, mark in self.plugins.items() if not _OBJECTIVE.fullmatch(label)}
        cause = difference(wanted, fingerprints(own_parts()))
        return cause and f"{self.path}: {cause} than when it was recorded, so the run may go differently from here."

    def select(self, query: str, **values: Any) -> Table:
        """The answer to an SQL query. `:last` stands for `last_cycle`. Raises InputError for a faulty query."""
        with reading(self.path) as database:
            database.execute("PRAGMA query_only = ON")
            try:
                cursor = database.execute(query, {"last": self.last_cycle} | values)
                rows = cursor.fetchall()
            except (sqlite3.OperationalError, sqlite3.ProgrammingError) as error:
                if getattr(error, "sqlite_errorname", "").startswith(
                    ("SQLITE_IOERR", "SQLITE_BUSY", "SQLITE_CANTOPEN")
                ):
                    raise
                raise InputError(f'{self.path}: cannot answer the query "{query}": {error}') from None
            names = [column[0] for column in cursor.description or ()]
        columns = list(zip(*rows, strict=True)) or [()] * len(names)
        return {name: _as_column(name, column) for name, column in zip(names, columns, strict=True)}

    def read(self, query: str, **values: Any) -> Table:
        """Like `select`, for swarm's own queries: if one fails or gives the wrong type, the file is damaged."""
        with reading(self.path) as database:
            cursor = database.execute(query, {"last": self.last_cycle} | values)
            return as_table([column[0] for column in cursor.description], cursor.fetchall())

    def series(self, measure: str) -> NDArray[Any]:
        """One column of `cycles`, with a row for each cycle and a column for each colony."""
        if measure not in self.cycles:
            raise InputError(f'no measure "{measure}"; {suggest(measure, self.cycles)}')
        return self.cycles[measure].reshape(self.last_cycle, len(self.colonies))

    def tours(self, colony: str, cycles: list[int] | None = None) -> dict[int, Tour]:
        """The colony's best tours as city indices, by the cycle of their finding; or those that it held at `cycles`."""
        tours = self._arrays("tours", colony, cycles)
        return {cycle: self._order_of(tour, colony, self.variant(colony, cycle)) for cycle, tour in tours.items()}

    def tour(self, colony: str | None = None, cycle: int | None = None) -> Tour:
        """Return the best tour of a colony, or of the run, after `cycle` or at the end; empty if there is none."""
        cycle = self.last_cycle if cycle is None else min(cycle, self.last_cycle)
        if cycle < 1:
            raise InputError(f"{self.path}: there is no tour before the first cycle has ended")
        if colony is None:
            colony, proposed_at = self.finder(cycle)
            if proposed_at:
                with reading(self.path) as database:
                    query = "SELECT data FROM proposals WHERE cycle = ? AND source = ?"
                    tour = unseal(database.execute(query, (proposed_at, colony)).fetchone()[0])
                return self._order_of(tour, str(colony), {})
        tours = {} if colony is None else self.tours(colony, [cycle])
        if not tours or self.series("best")[cycle - 1, self.colonies.index(str(colony))] == np.inf:
            return np.empty(0, np.uint32)
        return next(iter(tours.values()))

    def finder(self, cycle: int) -> tuple[str | None, int | None]:
        """Return who first had the run's best length after `cycle`, and the cycle of the proposal if it was one."""
        found = self.read("SELECT colony, max(cycle) AS cycle FROM tours WHERE cycle <= :at GROUP BY 1", at=cycle)
        found_at = dict(zip(found["colony"], found["cycle"], strict=True))
        lengths = zip(self.colonies, self._judged[cycle - 1], strict=True)
        rivals = [(length, found_at.get(name, cycle), name, None) for name, length in lengths if length < np.inf]
        since = max(self._last_change(cycle), 1)
        for at, source, length in zip(*(column.tolist() for column in self.proposals.values()), strict=True):
            if since <= at <= cycle:
                rivals.append((length, self._first_held(source, length, since, at), source, at))
        places = {name: place for place, name in enumerate([*self.colonies, *self.agents])}
        return min(rivals, key=lambda rival: (*rival[:2], places[rival[2]]))[2:] if rivals else (None, None)

    def _first_held(self, source: str, length: float, since: int, proposed_at: int) -> int:
        """Return when a proposal was found. A colony proposes its earlier best as it takes up a problem of its own."""
        cycle = proposed_at
        if source in self.variants:
            lengths = self._judged[:, self.colonies.index(source)]
            while cycle > since and lengths[cycle - 2] == length:
                cycle -= 1
        return cycle

    @functools.cached_property
    def _judged(self) -> NDArray[np.float64]:
        """Return `series("best")`, with inf wherever a colony had a problem of its own."""
        best = self.series("best").copy()
        for colony, changes in self.variants.items():
            ends = [cycle for cycle, _ in changes[1:]] + [self.last_cycle + 1]
            for (first, variant), end in zip(changes, ends, strict=True):
                if is_apart(variant):
                    best[first - 1 : end - 1, self.colonies.index(colony)] = np.inf
        return best

    def _last_change(self, cycle: int) -> int:
        return last_change([Change(*change[:3]) for change in self.layout.get("changes", ())], cycle)

    def _order_of(self, tour: Tour, owner: str, variant: Variant) -> Tour:
        layout = self.problem.layout
        try:
            (layout.require_parts if is_apart(variant) else layout.require)(tour[None])
        except ValueError:
            raise InputError(f"{self.path}: the recording is damaged (a tour of {owner} is no tour)") from None
        return self.problem.order_of(tour, variant)

    def _unsealed(self, blob: bytes | None) -> Any:
        with reading(self.path):
            return blob and unseal(blob)

    def sketches(self, colony: str, cycles: list[int] | None = None) -> dict[int, Cities]:
        """Each city's strongest edges, as 256 × the other city + a level up to 255, by cycle."""
        found = self._arrays("sketches", colony, cycles)
        return {at: sketch_in_scenario(cells, self.problem, self.variant(colony, at)) for at, cells in found.items()}

    def snapshot(self, cycle: int) -> Snapshot:
        """The last one taken after `cycle` or before; empty if there is none."""
        at = max((at for at in self.snapshot_cycles if at <= cycle), default=0)
        with reading(self.path) as database:
            rows = database.execute("SELECT actor, data FROM snapshots WHERE cycle = ?", (at,)).fetchall()
            snapshot = {actor: unseal(data) for actor, data in rows}
            if snapshot and not snapshot.keys() >= {RUNNER, *self.colonies, *self.agents}:
                raise ValueError(f"the snapshot of cycle {at} lacks a colony")
            return upgrade_snapshot(snapshot)

    def hashes(self, after: int = 0) -> dict[int, list[tuple[int, int | None]]]:
        """For each later cycle, each colony's hashes of its tour lengths and of its trail."""
        known: dict[int, list[tuple[int, int | None]]] = {}
        table = self.read("SELECT cycle, lengths_hash, trail_hash FROM cycles WHERE cycle > :after", after=after)
        for cycle, lengths, trail in zip(*(column.tolist() for column in table.values()), strict=True):
            known.setdefault(cycle, []).append((lengths, trail))
        return known

    def script(self) -> dict[str, list[list[Key]]]:
        """What each colony took in from the others, cycle by cycle."""
        script: dict[str, list[list[Key]]] = {name: [[] for _ in range(self.last_cycle)] for name in self.colonies}
        columns = (self.messages[name].tolist() for name in ("cycle", "receiver", "sender", "carries", "sent"))
        for cycle, receiver, sender, carries, sent in zip(*columns, strict=True):
            if carries and receiver in script:
                script[receiver][cycle - 1].append((sender, carries, sent))
        return script

    def _arrays(self, table: str, colony: str, cycles: list[int] | None) -> dict[int, Any]:
        if colony not in self.colonies:
            raise InputError(f'{self.path}: no colony "{colony}"; {suggest(colony, self.colonies)}')
        with reading(self.path) as database:
            if table not in self._indices:
                index, query = (
                    defaultdict(list),
                    f"SELECT colony, cycle, rowid FROM {table} WHERE cycle <= ? ORDER BY 2",
                )
                for name, cycle, row in database.execute(query, (self.last_cycle,)):
                    index[name].append((cycle, row))
                self._indices[table] = index
            rows = self._indices[table][colony]
            if cycles is not None:
                places = np.searchsorted([cycle for cycle, _ in rows], cycles, "right") - 1
                rows = [rows[place] for place in np.unique(places[places >= 0])]
            query = f"SELECT data FROM {table} WHERE rowid = ?"
            return {cycle: unseal(database.execute(query, (row,)).fetchone()[0]) for cycle, row in rows}


def load(path: "str | PathLike[str] | Recording") -> Recording:
    """Open a recording. Raises `InputError` if the file is damaged, foreign or of a newer format."""
    return path if isinstance(path, Recording) else Recording(path)
