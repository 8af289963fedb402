"""Carries a study out."""

import contextlib
import html
import logging
import re
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

from swarm.io.errors import InputError, RunFailed
from swarm.io.files import check_writable
from swarm.io.limits import cores
from swarm.io.tables import as_html
from swarm.recording.reader import Recording, load
from swarm.runner.host import Notify, compile_for
from swarm.scenario.scenario import Source
from swarm.scenario.used_parts import used_parts
from swarm.simulation import Simulation
from swarm.study.comparisons import Analysis
from swarm.study.design import Design, Trial
from swarm.study.findings import cautions, findings
from swarm.study.pools import Outcomes, Ranks, on_cores, on_executor
from swarm.study.results import Results
from swarm.study.rows import Row, trial_of
from swarm.study.summary import NAMING, Line, cells, summarise
from transport.actor import State


class Study:
    """Many seeded runs of several variants, with a CSV of their results. Trials in the CSV do not run again.

    Several studies, in any processes, may add to one CSV. Each reads it when it is made, and before and after `run`.

    Args:
        source: A study file, the name of a bundled one, or a dict of such a file's keys. In a dict, a problem may
            also be an `Objective`, an instance of a `Domain`, or a `Problem`.
        output: The CSV; by default the study's name with ".csv".
        quick: Use the shorter limits of the study's [quick] table.
        trials: Replaces the number of trials of each variant on each problem.
        only: The names of the problems or variants to keep.
        all_pairs: Compare every two variants, and not only each with the baseline.
    """

    def __init__(
        self,
        source: Source | Mapping[str, Any],
        output: Source | None = None,
        *,
        quick: bool = False,
        trials: int | None = None,
        only: list[str] | None = None,
        all_pairs: bool = False,
    ) -> None:
        self.design = design = Design(source, quick, trials, only)
        self.output = Path(output or f"{design.path.stem}{'-quick' * quick}.csv")
        check_writable(self.output)
        self._results = Results(design, self.output)
        self.trials = design.trials()
        self.failures: dict[tuple[str, str, int], str] = {}
        """Why each trial of the last `run` failed, by its problem, variant and number."""
        self._all_pairs = all_pairs or design.file.all_pairs

    @property
    def rows(self) -> list[Row]:
        """The CSV's rows for this study's trials, as `pandas.DataFrame` takes them."""
        order = {trial.key: k for k, trial in enumerate(self.trials)}
        rows = [row for row in self._results.counted.values() if trial_of(row) in order]
        return sorted(rows, key=lambda row: order[trial_of(row)])

    def pending(self) -> list[Trial]:
        return [trial for trial in self.trials if not self._results.has(trial)]

    def analysis(self) -> Analysis:
        """Every comparison of two variants, and their ranks over the problems."""
        return Analysis(self.design, self.rows, self._all_pairs)

    def summary(self) -> list[Line]:
        return summarise(self.design, self.rows, self.analysis())

    def findings(self) -> list[str]:
        """What the study shows and what it cannot, in sentences."""
        analysis = self.analysis()
        return [*cautions(analysis), *findings(analysis)]

    def run(
        self,
        workers: int | None = None,
        *,
        executor: Executor | None = None,
        ranks: Ranks | None = None,
        progress: Callable[[Trial, float], None] = lambda *_: None,
        notify: Notify | None = None,
    ) -> "Study":
        """Run what is pending: one trial on each of `workers` cores, or through any `executor`, such as Dask's.

        `progress` gets each trial with its seconds. If trials fail, all others still run, and then it raises RunFailed.
        """
        if executor is not None and not isinstance(executor, Executor):
            raise InputError("executor must be a concurrent.futures.Executor; for Dask, give client.get_executor()")
        self.failures = {}
        self._results.prepare(self.trials, notify or logging.getLogger("swarm").warning)
        if not (pending := self.pending()):
            self._results.read()
            return self
        for cell in self.design.cells:
            compile_for(cell.scenario, notify or (lambda _: None))
        try:
            with contextlib.closing(self._outcomes(pending, workers, executor, ranks)) as outcomes:
                for number, outcome in outcomes:
                    problem, variant, count = (trial := pending[number]).key
                    if "failure" in outcome:
                        place = f'trial {count} of "{variant}" on {problem} (seed {trial.seed})'
                        self.failures[trial.key] = f"{place}: {outcome['failure']}"
                        continue
                    self._results.add(trial, outcome["rows"])
                    progress(trial, outcome["rows"][-1]["seconds"])
        finally:
            self._results.read()
        if failed := list(self.failures.values()):
            total = f"{len(failed):,} of {len(pending):,} trials failed; the others are in {self.output}"
            raise RunFailed("\n".join([*failed[:5], total]))
        return self

    def record(self, row: Row | int, path: Source, overwrite: bool = False, notify: Notify | None = None) -> Recording:
        """Run the trial of a row again, and record it. A number is the row's in a spreadsheet, where the first is 2."""
        if isinstance(row, int):
            numbered = self._results.numbered
            if row not in numbered:
                raise InputError(f"{self.output}: has {len(numbered):,} rows below its headings, so no row {row}")
            row = numbered[row]
        cell = self._results.cell_of(row)
        if cell is None or self._results.is_outdated(row):
            raise InputError(f'{self.output}: "{row["variant"]}" on {row["problem"]} is no longer a part of this study')
        limit = (
            {"cycles": max(1, row["tours"] // cell.scenario.tours_per_cycle)} if row["stopped_by"] == "seconds" else {}
        )
        scenario = cell.scenario.changed(seed=row["seed"], **limit)
        result = Simulation(scenario, record=path, overwrite=overwrite, notify=notify).run()
        if result.digest != row["digest"]:
            cause = "it was cut off by the clock" if limit else "swarm, its libraries or the processor differ"
            if not re.fullmatch("[0-9a-f]{32}", row["digest"]):
                cause = f'the row has "{row["digest"]}", which is no digest, so the two cannot be compared'
            (notify or logging.getLogger("swarm").warning)(f"This run has another digest than the row: {cause}.")
        return load(path)

    def _repr_html_(self) -> str:
        heading = f"<b>{html.escape(self.design.file.title or 'Study')}</b>, {len(self.pending()):,} trials pending"
        if not self.rows:
            return f"<p>{heading}</p>"
        said = "".join(f"<li>{html.escape(sentence)}</li>" for sentence in self.findings()[:12])
        return f"<p>{heading}</p>{as_html(cells(self.summary()[:60]), NAMING)}<ul>{said}</ul>"

    def _outcomes(
        self, trials: list[Trial], workers: int | None, executor: Executor | None, ranks: Ranks | None
    ) -> Outcomes:
        # Jobs are made as they are wanted, so a trial that another process has added by then is passed over.
        jobs = ((number, self._job(trial)) for number, trial in enumerate(trials) if not self._results.has(trial))
        parts = {label: part for cell in self.design.cells for label, part in used_parts(cell.scenario.plan).items()}
        if executor is not None:
            return on_executor(jobs, executor, parts)
        return ranks.deal(jobs, parts) if ranks else on_cores(jobs, min(workers or cores(), len(trials)), parts)

    def _job(self, trial: Trial) -> State:
        scenario, colonies = trial.cell.scenario, self.design.file.colonies
        return {
            "tables": scenario.tables,
            "problem": scenario.problem.save(),
            "arrays": scenario.arrays,
            "seed": trial.seed,
            "colonies": colonies,
        }
