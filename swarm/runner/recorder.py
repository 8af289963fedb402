"""Passes the reports and snapshots that the runner gathers on to a recording."""

import json
import sqlite3
from collections.abc import Callable
from pathlib import Path

from agents.messages import RUNNER, CycleReport, Snapshot
from swarm.io.errors import InputError
from swarm.recording.format import hashes
from swarm.recording.rows import RowBuilder
from swarm.recording.writer import Writer
from swarm.runner.result import Result
from swarm.runner.runner import Runner
from swarm.scenario import Scenario

_SAVE_EVERY = 0.2  # seconds, at first; later a fiftieth of the time so far, up to
_RARELY = 10.0
_SAVED_PER_SECOND = 5e6  # bytes


class Recorder:
    """Appends to a recording that has cycles up to `written`. A failure to write ends the recording, not the run."""

    def __init__(self, path: Path, scenario: Scenario, notify: Callable[[str], None], written: int = 0) -> None:
        self.path, self.scenario, self._notify, self._written = path, scenario, notify, written
        self.known: dict[int, list[tuple[int, int | None]]] = {}  # hashes of cycles that may be run again
        try:
            self._writer = Writer(path, lambda _: notify(f"{self.failure} The run goes on."))
        except sqlite3.Error as error:
            raise InputError(f"{path}: cannot be written: {error}") from None
        self._writer.note("scenario", scenario.to_toml())
        self._writer.note("result", None)
        self._rows = RowBuilder(scenario)

    @property
    def failure(self) -> str | None:
        cause = self._writer.failure
        return cause and f"{self.path}: recording stopped: {cause}. Its earlier cycles are kept."

    def follow(self, runner: Runner, trail_bytes: int) -> None:
        plan, self._runner = self.scenario.plan, runner
        self._soonest = max(_SAVE_EVERY, trail_bytes * (len(plan.colonies) + len(plan.links)) / _SAVED_PER_SECOND)
        runner.save_every, runner.save_last = self._soonest, True
        runner.listeners.append(self._enter)
        runner.keepers.append(self._keep)

    def close(self, result: Result | None) -> None:
        if result and result.cycles >= self._written:
            self._writer.note("result", json.dumps(result.as_dict()))
        self._writer.close()

    def _keep(self, snapshot: Snapshot) -> None:
        self._writer.keep(snapshot[RUNNER]["cycle"], snapshot)
        self._runner.save_every = max(self._soonest, min(self._runner.seconds / 50, _RARELY))

    def _enter(self, reports: list[CycleReport]) -> None:
        cycle, marks = reports[0].cycle, [hashes(report) for report in reports]
        if cycle <= self._written:  # after a resume, or a lost worker
            if self.known.get(cycle) == marks and not self.scenario.plan.free:
                return
            if cycle in self.known and not self.scenario.plan.free:
                self._notify(f"Cycle {cycle:,} departs from {self.path}; its later cycles are recorded anew.")
            self._writer.cut(cycle - 1)
            self.known = {}
        self._written, runner = cycle, self._runner
        self._writer.add(self._rows.build(reports, marks, runner.seconds, runner.best_tours, runner.agent_reports))
