"""Carries a study out."""

import contextlib
import hashlib
import logging
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from swarm.io.errors import InputError, RunFailed
from swarm.io.files import check_writable
from swarm.io.limits import cores
from swarm.plugins import fingerprints
from swarm.runner.host import Notify, compile_for
from swarm.scenario.scenario import Source
from swarm.scenario.used_parts import used_parts
from swarm.study.design import Cell, Design, Trial
from swarm.study.pools import Ranks, on_cores
from swarm.study.sheet import OFFLINE, Row, Sheet
from swarm.study.summary import Line, summarise
from transport.actor import State


class Study:
    """Many seeded runs of several variants, with a CSV of their results. Trials in the CSV do not run again.

    Args:
        source: A study file, the name of a bundled one, or a dict of such a file's keys.
        output: The CSV; by default the study's name with ".csv".
        quick: Use the shorter limits of the study's [quick] table.
        trials: Replaces the number of trials of each variant on each problem.
        only: The names of the problems or variants to keep.
    """

    def __init__(
        self,
        source: Source | Mapping[str, Any],
        output: Source | None = None,
        *,
        quick: bool = False,
        trials: int | None = None,
        only: list[str] | None = None,
    ) -> None:
        self.design = design = Design(source, quick, trials, only)
        self.output = Path(output or f"{design.path.stem}{'-quick' * quick}.csv")
        check_writable(self.output)
        self._sheet = Sheet(
            self.output,
            [key for cell in design.cells[:1] for key in cell.point]
            + [OFFLINE] * any(cell.scenario.plan.changes for cell in design.cells),
        )
        self.trials = design.trials()
        self._stamps = stamps = {(cell.problem, cell.variant.name): _stamp(cell) for cell in design.cells}
        self._stale: str | None = None
        for row in self._sheet.rows:
            wanted = stamps.get((row["problem"], row["variant"]), had := str(row["stamp"]))
            what = f'{self.output}: "{row["variant"]}" on {row["problem"]} was run with other'
            if wanted.partition("-")[0] != had.partition("-")[0]:
                raise InputError(f"{what} settings; delete the file, or choose another with --output")
            if "-" in had and wanted != had:
                self._stale = f"{what} code in your parts, and those rows are kept. Delete the file to run them again."

    @property
    def rows(self) -> list[Row]:
        """The CSV's rows for this study's trials, as `pandas.DataFrame` takes them."""
        order = {trial.key: k for k, trial in enumerate(self.trials)}
        rows = [row for row in self._sheet.rows if (row["problem"], row["variant"], row["trial"]) in order]
        return sorted(rows, key=lambda row: order[row["problem"], row["variant"], row["trial"]])

    def pending(self) -> list[Trial]:
        done = {(row["problem"], row["variant"], row["trial"]) for row in self._sheet.rows if not row["colony"]}
        return [trial for trial in self.trials if trial.key not in done]

    def summary(self) -> list[Line]:
        return summarise(self.design, self.rows)

    def run(
        self,
        workers: int | None = None,
        *,
        ranks: Ranks | None = None,
        progress: Callable[[Trial, float], None] = lambda *_: None,
        notify: Notify | None = None,
    ) -> "Study":
        """Run what is pending, one trial on each of `workers` cores. `progress` gets each with its seconds."""
        if self._stale:
            (notify or logging.getLogger("swarm").warning)(self._stale)
        if not (pending := self.pending()):
            return self
        for cell in self.design.cells:
            compile_for(cell.scenario, notify or (lambda _: None))
        self._sheet.tidy()
        jobs = enumerate(map(self._job, pending))
        parts = {label: part for cell in self.design.cells for label, part in used_parts(cell.scenario.plan).items()}
        outcomes = ranks.deal(jobs, parts) if ranks else on_cores(jobs, min(workers or cores(), len(pending)), parts)
        with contextlib.closing(outcomes):
            for number, outcome in outcomes:
                trial = pending[number]
                problem, variant, count = trial.key
                if "failure" in outcome:
                    raise RunFailed(
                        f'trial {count} of "{variant}" on {problem} (seed {trial.seed}): {outcome["failure"]}'
                    )
                own = {
                    "problem": problem,
                    "variant": variant,
                    "trial": count,
                    "seed": trial.seed,
                    "stamp": self._stamps[problem, variant],
                }
                self._sheet.add([trial.cell.point | own | row for row in outcome["rows"]])
                progress(trial, outcome["rows"][-1]["seconds"])
        return self

    def _job(self, trial: Trial) -> State:
        scenario, colonies = trial.cell.scenario, self.design.file.colonies
        return {"tables": scenario.tables, "problem": scenario.problem.save(), "seed": trial.seed, "colonies": colonies}


def _stamp(cell: Cell) -> str:
    """The stamp of the cell's settings, and after a dash one of the user's parts, if it has any."""
    marks = fingerprints(used_parts(cell.scenario.plan))
    return cell.stamp + f"-{hashlib.blake2b(repr(sorted(marks.items())).encode(), digest_size=4).hexdigest()}" * bool(
        marks
    )
