"""Carries a study out."""

import contextlib
import html
import logging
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
from swarm.runner.simulation import Simulation
from swarm.scenario.scenario import Source
from swarm.scenario.used_parts import used_parts
from swarm.study.comparisons import Analysis
from swarm.study.design import Design, Trial
from swarm.study.findings import cautions, findings
from swarm.study.pools import Outcomes, Ranks, on_cores, on_executor
from swarm.study.sheet import OFFLINE, Row, Sheet
from swarm.study.stamps import stamp_of
from swarm.study.summary import NAMING, Line, cells, summarise
from transport.actor import State


class Study:
    """Many seeded runs of several variants, with a CSV of their results. Trials in the CSV do not run again.

    Args:
        source: A study file, the name of a bundled one, or a dict of such a file's keys.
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
        self._sheet = Sheet(
            self.output,
            [key for cell in design.cells[:1] for key in cell.point]
            + [OFFLINE] * any(cell.scenario.plan.changes for cell in design.cells),
        )
        self.trials = design.trials()
        self.failures: dict[tuple[str, str, int], str] = {}
        """Why each trial of the last `run` failed, by its problem, variant and number."""
        self._all_pairs = all_pairs or design.file.all_pairs
        self._stamps = {(cell.problem, cell.variant.name): stamp_of(cell) for cell in design.cells}
        self._in_file = list(self._sheet.rows)
        self._outdated = [row for row in self._in_file if self._is_outdated(row)]
        self._sheet.rows = [row for row in self._in_file if not self._is_outdated(row)]

    @property
    def rows(self) -> list[Row]:
        """The CSV's rows for this study's trials, as `pandas.DataFrame` takes them."""
        order = {trial.key: k for k, trial in enumerate(self.trials)}
        rows = [row for row in self._sheet.rows if (row["problem"], row["variant"], row["trial"]) in order]
        return sorted(rows, key=lambda row: order[row["problem"], row["variant"], row["trial"]])

    def pending(self) -> list[Trial]:
        done = {(row["problem"], row["variant"], row["trial"]) for row in self._sheet.rows if not row["colony"]}
        return [trial for trial in self.trials if trial.key not in done]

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
        self._renew_stamps(notify or logging.getLogger("swarm").warning)
        if not (pending := self.pending()):
            return self
        for cell in self.design.cells:
            compile_for(cell.scenario, notify or (lambda _: None))
        self._sheet.tidy()
        with contextlib.closing(self._outcomes(pending, workers, executor, ranks)) as outcomes:
            for number, outcome in outcomes:
                problem, variant, count = (trial := pending[number]).key
                if "failure" in outcome:
                    place = f'trial {count} of "{variant}" on {problem} (seed {trial.seed})'
                    self.failures[trial.key] = f"{place}: {outcome['failure']}"
                    continue
                own = {"problem": problem, "variant": variant, "trial": count, "seed": trial.seed}
                own["stamp"] = self._stamps[problem, variant]
                self._sheet.add([trial.cell.point | own | row for row in outcome["rows"]])
                progress(trial, outcome["rows"][-1]["seconds"])
        self._in_file = list(self._sheet.rows)
        if failed := list(self.failures.values()):
            total = f"{len(failed):,} of {len(pending):,} trials failed; the others are in {self.output}"
            raise RunFailed("\n".join([*failed[:5], total]))
        return self

    def record(self, row: Row | int, path: Source, overwrite: bool = False, notify: Notify | None = None) -> Recording:
        """Run the trial of a row again, and record it. A number is the row's in a spreadsheet, where the first is 2."""
        if isinstance(row, int):
            if not 2 <= row <= len(self._in_file) + 1:
                raise InputError(f"{self.output}: has {len(self._in_file):,} rows below its headings, so no row {row}")
            row = self._in_file[row - 2]
        cell = next(
            (c for c in self.design.cells if (c.problem, c.variant.name) == (row["problem"], row["variant"])), None
        )
        if cell is None or self._is_outdated(row):
            raise InputError(f'{self.output}: "{row["variant"]}" on {row["problem"]} is no longer a part of this study')
        limit = (
            {"cycles": max(1, row["tours"] // cell.scenario.tours_per_cycle)} if row["stopped_by"] == "seconds" else {}
        )
        scenario = cell.scenario.changed(seed=row["seed"], **limit)
        result = Simulation(scenario, record=path, overwrite=overwrite, notify=notify).run()
        if result.digest != row["digest"]:
            cause = "it was cut off by the clock" if limit else "swarm, its libraries or the processor differ"
            (notify or logging.getLogger("swarm").warning)(f"This run has another digest than the row: {cause}.")
        return load(path)

    def _repr_html_(self) -> str:
        heading = f"<b>{html.escape(self.design.file.title or 'Study')}</b>, {len(self.pending()):,} trials pending"
        if not self.rows:
            return f"<p>{heading}</p>"
        said = "".join(f"<li>{html.escape(sentence)}</li>" for sentence in self.findings()[:12])
        return f"<p>{heading}</p>{as_html(cells(self.summary()[:60]), NAMING)}<ul>{said}</ul>"

    def _is_outdated(self, row: Row) -> bool:
        """Whether the user's code has changed since. A row with other settings is refused."""
        had = str(row["stamp"])
        wanted = self._stamps.get((row["problem"], row["variant"]), had)
        if wanted.partition("-")[0] != had.partition("-")[0]:
            what = f'"{row["variant"]}" on {row["problem"]} was run with other settings, or on other data'
            raise InputError(f"{self.output}: {what}; delete the file, or choose another with --output")
        return "-" in had and had != wanted

    def _renew_stamps(self, notify: Notify) -> None:
        """Move outdated rows out of the file. Those of an older swarm get a whole stamp, so that later edits show."""
        own = {(cell.problem, cell.variant.name) for cell in self.design.cells if used_parts(cell.scenario.plan)}
        older = [row for row in self._sheet.rows if (row["problem"], row["variant"]) in own and "-" not in row["stamp"]]
        for row in older:
            row["stamp"] = self._stamps[row["problem"], row["variant"]]
        if older:
            notify(
                f"{self.output}: {len(older):,} rows do not say which code of yours made them. They count as today's."
            )
        if self._outdated:
            moved = f"Its {len(self._outdated):,} earlier rows are now in {self._sheet.set_aside(self._outdated)}"
            notify(
                f"{self.output}: the study has other code in your parts, or another initial tour or optimum. {moved}."
            )
        if older or self._outdated:
            self._sheet.tidy()
            self._outdated, self._in_file = [], list(self._sheet.rows)

    def _outcomes(
        self, trials: list[Trial], workers: int | None, executor: Executor | None, ranks: Ranks | None
    ) -> Outcomes:
        jobs = enumerate(map(self._job, trials))
        parts = {label: part for cell in self.design.cells for label, part in used_parts(cell.scenario.plan).items()}
        if executor is not None:
            return on_executor(jobs, executor, parts)
        return ranks.deal(jobs, parts) if ranks else on_cores(jobs, min(workers or cores(), len(trials)), parts)

    def _job(self, trial: Trial) -> State:
        scenario, colonies = trial.cell.scenario, self.design.file.colonies
        return {"tables": scenario.tables, "problem": scenario.problem.save(), "seed": trial.seed, "colonies": colonies}
