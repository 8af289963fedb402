"""Turns what the ledger hears into the rows of a recording."""

import contextlib
import dataclasses
import datetime
import json
import os
import platform
import sqlite3
from collections.abc import Callable
from pathlib import Path

import numba
import numpy as np

import swarm
from agents.messages import RUNNER, CycleReport
from agents.orders import ON_LINKS, Order
from agents.overlap import Overlaps
from swarm.errors import InputError
from swarm.files import check_writable
from swarm.ledger import Ledger, Snapshot
from swarm.recording.format import SCHEMA, hashes, seal
from swarm.recording.scribe import Rows, Scribe
from swarm.result import Result
from swarm.scenario import Scenario
from transport.actor import State

_SAVE_EVERY = 0.2  # seconds, at first; later a fiftieth of the time so far, up to
_RARELY = 10.0
_SAVED_PER_SECOND = 5e6  # bytes


def check_new(path: Path, overwrite: bool) -> None:
    check_writable(path)
    if path.exists() and not (overwrite and path.is_file()):
        raise InputError(f"{path}: exists already; choose another name, or add --overwrite")


def create(path: Path, scenario: Scenario, overwrite: bool = False, **notes: object) -> None:
    """An empty recording. It appears whole or not at all."""
    check_new(path, overwrite)
    versions = {"swarm": swarm.__version__, "python": platform.python_version(), "numpy": np.__version__}
    versions |= {"numba": numba.__version__, "system": f"{platform.system()} {platform.machine()}"}
    meta = {
        "scenario": scenario.to_toml(),
        "problem": seal(scenario.problem.save()),
        "layout": json.dumps(layout(scenario)),
        "versions": json.dumps(versions),
        "created": datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds"),
    }
    partial = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        with contextlib.closing(sqlite3.connect(partial)) as database:
            database.executescript(f"PRAGMA journal_mode = OFF; {SCHEMA}")
            database.executemany("INSERT INTO meta VALUES (?, ?)", (meta | notes).items())
            database.commit()
        Path(f"{path}-journal").unlink(missing_ok=True)  # it would be rolled back into the new file
        partial.replace(path)
    except (sqlite3.Error, OSError) as error:
        raise InputError(f"{path}: cannot be written: {error}") from None
    finally:
        partial.unlink(missing_ok=True)


def layout(scenario: Scenario) -> State:
    """What a reader needs of the scenario, even without the plugins that it names."""
    plan = scenario.plan
    links = [dataclasses.asdict(link) for link in plan.links]
    return {
        "title": scenario.title,
        "seed": scenario.seed,
        "free": plan.free,
        "queen": plan.queen and plan.queen.kind,
        "colonies": {name: settings.model_dump() for name, settings in plan.colonies.items()},
        "links": [{key: link[key] for key in ("source", "target", "carries", "weight", "every")} for link in links],
    }


class Recorder:
    """Appends to a recording that has cycles up to `written`. A failure to write ends the recording, not the run."""

    def __init__(self, path: Path, scenario: Scenario, notify: Callable[[str], None], written: int = 0) -> None:
        self.path, self.scenario, self._notify, self._written = path, scenario, notify, written
        self.known: dict[int, list[tuple[int, int | None]]] = {}  # hashes of cycles that may be run again
        try:
            self._scribe = Scribe(path, lambda _: notify(f"{self.failure} The run goes on."))
        except sqlite3.Error as error:
            raise InputError(f"{path}: cannot be written: {error}") from None
        self._scribe.note("scenario", scenario.to_toml())
        self._scribe.note("result", None)
        self._last = -1

    @property
    def failure(self) -> str | None:
        cause = self._scribe.failure
        return cause and f"{self.path}: recording stopped: {cause}. Its earlier cycles are kept."

    def follow(self, ledger: Ledger, trail_bytes: int) -> None:
        plan, self._ledger = self.scenario.plan, ledger
        self._soonest = max(_SAVE_EVERY, trail_bytes * (len(plan.colonies) + len(plan.links)) / _SAVED_PER_SECOND)
        ledger.save_every, ledger.save_last = self._soonest, True
        ledger.listeners.append(self._enter)
        ledger.keepers.append(self._keep)

    def close(self, result: Result | None) -> None:
        if result and result.cycles >= self._written:
            self._scribe.note("result", json.dumps(result.as_dict()))
        self._scribe.close()

    def _keep(self, snapshot: Snapshot) -> None:
        self._scribe.keep(snapshot[RUNNER]["cycle"], snapshot)
        self._ledger.save_every = max(self._soonest, min(self._ledger.seconds / 50, _RARELY))

    def _enter(self, reports: list[CycleReport]) -> None:
        cycle, marks = reports[0].cycle, [hashes(report) for report in reports]
        if cycle <= self._written:  # after a resume, or a lost worker
            if self.known.get(cycle) == marks and not self.scenario.plan.free:
                return
            if cycle in self.known and not self.scenario.plan.free:
                self._notify(f"Cycle {cycle:,} departs from {self.path}; its later cycles are recorded anew.")
            self._scribe.cut(cycle - 1)
            self.known = {}
        changed = [k for k, report in enumerate(reports) if report.best_tour is not None]
        if changed or cycle != self._last + 1:
            self._compare(changed if cycle == self._last + 1 else None)
        self._written = self._last = cycle
        self._scribe.add(self._rows(reports, marks))

    def _compare(self, changed: list[int] | None) -> None:
        """Each colony's mean share of edges in common with the others."""
        problem, names = self.scenario.problem, list(self.scenario.plan.colonies)
        if len(names) == 1:
            self._shared = [None]
            return
        if changed is None:
            self._overlaps = Overlaps(len(names), len(self._ledger.bests[names[0]].tour), problem.symmetric)
        for number in range(len(names)) if changed is None else changed:
            self._overlaps.put(number, self._ledger.bests[names[number]].tour)
        self._shared = ((self._overlaps.shares.sum(1) - 1) / (len(names) - 1)).tolist()

    def _rows(self, reports: list[CycleReport], marks: list[tuple[int, int | None]]) -> Rows:
        rows: Rows = {"cycles": [], "messages": []}
        seconds = self._ledger.seconds
        for report, shared, mark in zip(reports, self._shared, marks, strict=True):
            assert report.measures is not None
            at = report.cycle, report.colony
            measures, events = report.measures.tolist(), " ".join(report.events)
            rows["cycles"].append((*at, seconds, report.best_length, *measures, shared, events, *mark))
            rows["messages"] += [at + heard for heard in report.heard]
            if report.best_tour is not None:
                rows.setdefault("tours", []).append((*at, report.best_length, seal(report.best_tour)))
            if report.sketch is not None:
                rows.setdefault("sketches", []).append((*at, seal(report.sketch)))
            for link, shift in report.influence.items() if report.influence else ():
                carries, _, source = link.partition(":")
                rows.setdefault("influences", []).append((report.cycle, source, report.colony, carries, shift))
            for table in report.obeyed:
                order = Order.model_validate({key: value for key, value in table.items() if key != "giver"})
                cargo = order.carries if order.do in ON_LINKS else None
                weight = order.weight if order.do in ("link", "move") else None
                what = order.do, order.to, order.source, cargo, weight, str(order), order.reason
                rows.setdefault("decrees", []).append((order.cycle, table["giver"], *what))
        return rows
