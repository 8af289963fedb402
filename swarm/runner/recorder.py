"""Passes the reports and snapshots that the runner gathers on to a recording."""

import itertools
import json
import math
import sqlite3
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from agents.domains.overlap import EdgeUse
from agents.messages import MEASURES, RUNNER, Snapshot
from swarm.io.errors import InputError
from swarm.recording.writer import FlatRows, Writer
from swarm.runner.result import Result
from swarm.runner.runner import Runner
from swarm.runner.stretch import Stretch
from swarm.scenario import Scenario
from transport.actor import State

_SAVE_EVERY = 0.2  # seconds, at first; later a fiftieth of the time so far, up to
_RARELY = 10.0
_NOTE_EVERY = 0.5  # seconds between notes of how the processes spend their time
_SAVED_PER_SECOND = 5e6  # bytes


class Recorder:
    """Appends to a recording that has cycles up to `written`. A failure to write ends the recording, not the run."""

    def __init__(self, path: Path, scenario: Scenario, notify: Callable[[str], None], written: int = 0) -> None:
        self.path, self.scenario, self._notify, self._written = path, scenario, notify, written
        self.known: dict[int, list[tuple[int, int | None]]] = {}  # hashes of cycles that may be run again
        try:
            self._writer = Writer(path, lambda _: notify(f"{self.failure} The run goes on."))
        except (sqlite3.Error, OSError) as error:
            raise InputError(f"{path}: cannot be written: {error}") from None
        self._writer.note("scenario", scenario.to_toml())
        self._writer.note("result", None)
        self._numbers = {name: number for number, name in enumerate(scenario.plan.colonies)}
        self._next = 0  # the cycle that would follow on those seen

    @property
    def failure(self) -> str | None:
        cause = self._writer.failure
        return cause and f"{self.path}: recording stopped: {cause}. Its earlier cycles are kept."

    def follow(self, runner: Runner, trail_bytes: int, workers: Callable[[], list[State]] = list) -> None:
        """`workers` says how each process of the run has spent its time so far."""
        plan, self._runner, self._workers, self._noted_at = self.scenario.plan, runner, workers, -math.inf
        self._soonest = max(_SAVE_EVERY, trail_bytes * (len(plan.colonies) + len(plan.links)) / _SAVED_PER_SECOND)
        runner.snapshots.every, runner.snapshots.at_end, runner.recorded = self._soonest, True, True
        runner.listeners.append(self._enter)
        runner.snapshots.keepers.append(self._keep)

    def close(self, result: Result | None) -> None:
        if result and result.cycles >= self._written:
            self._note_workers()
            self._writer.note("result", json.dumps(result.as_dict()))
        self._writer.close()

    def _keep(self, snapshot: Snapshot) -> None:
        self._writer.keep(snapshot[RUNNER]["cycle"], snapshot)
        self._runner.snapshots.every = max(self._soonest, min(self._runner.seconds / 50, _RARELY))

    def _enter(self, stretch: Stretch) -> None:
        shared, first = self._shared_edges(stretch), self._first_new(stretch)
        if first <= stretch.last:
            shared, stretch = shared[first - stretch.first :], stretch.between(first, stretch.last)
            rows = dict(stretch.rows or {})
            tables = {"cycles": self._cycle_rows(stretch, shared, rows.pop("events", []))}
            tables |= {table: FlatRows.of_rows(some) for table, some in rows.items() if some}
            self._written = stretch.last
            self._writer.add(tables)
        if self._runner.seconds - self._noted_at > _NOTE_EVERY:
            self._note_workers()

    def _note_workers(self) -> None:
        self._noted_at = self._runner.seconds
        self._writer.note("workers", json.dumps(self._workers()))

    def _first_new(self, stretch: Stretch) -> int:
        """After a resume or a lost worker, cycles come again. Those that repeat their hashes stay as they are."""
        free = self.scenario.plan.free
        for row, cycle in enumerate(range(stretch.first, min(stretch.last, self._written) + 1)):
            marks = zip(_by_colony(stretch)[row, :, -1].tolist(), stretch.fingerprints[row].tolist(), strict=True)
            if free or self.known.get(cycle) != list(marks):
                if cycle in self.known and not free:
                    self._notify(f"Cycle {cycle:,} departs from {self.path}; its later cycles are recorded anew.")
                self._writer.cut(cycle - 1)
                self.known = {}
                return cycle
        return max(stretch.first, self._written + 1)

    def _shared_edges(self, stretch: Stretch) -> list[list[Any]]:
        """For each cycle, each colony's mean share of edges in common with the others."""
        if stretch.best.shape[1] == 1:
            return [[None]] * len(stretch.times)
        layout = self.scenario.problem.layout
        if stretch.first != self._next:
            self._edges = EdgeUse(layout.numbered(self._runner.bests.tours))
            self._shared = self._edges.mean_shares().tolist()
        self._next, shared = stretch.last + 1, []
        if not len(stretch.found):
            return [self._shared] * len(stretch.times)
        cells = layout.numbered(stretch.tours)
        starts = stretch.found[:, 0].searchsorted(np.arange(stretch.first, self._next + 1))
        for low, high in itertools.pairwise(starts.tolist()):
            if low < high:
                self._edges.put(stretch.found[low:high, 1], cells[low:high])
                self._shared = self._edges.mean_shares().tolist()
            shared.append(self._shared)
        return shared

    def _cycle_rows(self, stretch: Stretch, shared: list[list[Any]], events: list[Any]) -> FlatRows:
        names, (cycles, count) = self._runner.bests.names, stretch.best.shape
        *measures, checksums = _by_colony(stretch).reshape(cycles * count, -1).T
        words = [""] * (cycles * count)
        for cycle, name, text in events:
            words[(cycle - stretch.first) * count + self._numbers[name]] = text
        columns = (
            np.arange(stretch.first, stretch.last + 1).repeat(count).tolist(),
            names * cycles,
            stretch.times.repeat(count).tolist(),
            stretch.best.ravel().tolist(),
            *(measure.tolist() for measure in measures),
            [*itertools.chain.from_iterable(shared)],
            words,
            checksums.astype(np.int64).tolist(),
            stretch.fingerprints.ravel().tolist(),
        )
        return FlatRows.of_columns(columns)


def _by_colony(stretch: Stretch) -> Any:
    assert stretch.measures is not None
    return stretch.measures.reshape(*stretch.best.shape, len(MEASURES) + 1)
