"""Decides which rows of a CSV count for a study, and adds each trial to it once."""

from collections.abc import Iterable
from pathlib import Path

from swarm.io.errors import InputError
from swarm.runner.host import Notify
from swarm.runner.result import gap_percent
from swarm.scenario.used_parts import used_parts
from swarm.study.design import Cell, Design, Trial
from swarm.study.rows import HISTORY, IMPROVEMENTS, OFFLINE, Row, finished, trial_of
from swarm.study.sheet import Sheet
from swarm.study.stamps import stamps_of


class Results:
    """The rows of a study's CSV, as they were when it was last read or added to.

    Attributes:
        numbered: Every row as of the last `read`, by its number in a spreadsheet.
        counted: The rows that are neither outdated nor repeated, by their trial and colony.
    """

    def __init__(self, design: Design, path: Path) -> None:
        self._design = design
        self._cells = {(cell.problem, cell.variant.name): cell for cell in design.cells}
        self._stamps = stamps_of(design)
        more = [key for cell in design.cells[:1] for key in cell.point]
        if any(cell.scenario.plan.changes for cell in design.cells):
            more.append(OFFLINE)
        self._sheet = Sheet(path, more)
        self.read()

    def read(self) -> None:
        """Read the whole file again."""
        self.numbered = self._sheet.read()
        self.counted: dict[tuple[tuple[str, str, int], str], Row] = {}
        self._outdated: list[Row] = []
        self._repeated: list[Row] = []
        for number, row in self.numbered.items():
            cell = self.cell_of(row)
            if cell and not self.is_outdated(row):
                self._restore(row, cell, number)
        self._count(finished(self.numbered.values()))

    def has(self, trial: Trial) -> bool:
        return (trial.key, "") in self.counted

    def cell_of(self, row: Row) -> Cell | None:
        return self._cells.get((row["problem"], row["variant"]))

    def is_outdated(self, row: Row) -> bool:
        """Tell whether the user's code has changed since. A row with other settings is refused."""
        had = str(row["stamp"])
        wanted = self._stamps.get((row["problem"], row["variant"]), had)
        if wanted.partition("-")[0] != had.partition("-")[0]:
            what = f'"{row["variant"]}" on {row["problem"]} was run with other settings, or on other data'
            raise InputError(f"{self._sheet.path}: {what}; delete the file, or choose another with --output")
        return "-" in had and had != wanted

    def prepare(self, trials: list[Trial], notify: Notify) -> None:
        """Make the file ready for `add`, and move out the rows that do not count. A complete file is left as it is."""
        if self._design.given:  # the data that an objective reads may have changed since
            self._stamps = stamps_of(self._design)
        self.read()
        self._remark_on_renamed(notify)
        if not (self._outdated or self._repeated or self._unstamped()) and all(map(self.has, trials)):
            return
        path = self._sheet.path
        with self._sheet.locked():
            self.read()
            if unstamped := self._unstamped():
                cause = f"{len(unstamped):,} rows do not say which code of yours made them"
                notify(f"{path}: {cause}. They count as today's.")
            for row in unstamped:
                row["stamp"] = self._stamps[row["problem"], row["variant"]]
            if self._outdated:
                cause = "the study has other code in your parts, another objective, or another initial tour or optimum"
                other = self._sheet.set_aside(self._outdated)
                notify(f"{path}: {cause}. Its {len(self._outdated):,} earlier rows are now in {other}.")
            if self._repeated:
                other = self._sheet.set_aside(self._repeated)
                notify(f"{path}: {len(self._repeated):,} rows repeat an earlier trial. They are now in {other}.")
            self._sheet.replace(self.counted.values())

    def add(self, trial: Trial, measured: list[Row]) -> None:
        """Write a trial's rows, unless another process has done so first."""
        problem, variant, number = trial.key
        own = {"problem": problem, "variant": variant, "trial": number, "seed": trial.seed}
        own |= {"stamp": self._stamps[problem, variant], OFFLINE: None, HISTORY: "", IMPROVEMENTS: ""}
        rows = [trial.cell.point | own | row for row in measured]
        with self._sheet.locked():
            added = self._sheet.added_by_others()
            if added is None:
                self.read()
                self._sheet.replace(finished(self.numbered.values()))
            else:
                self._count(added)
            if not self.has(trial):
                self._sheet.append(rows)
                self._count(rows)

    def _count(self, rows: Iterable[Row]) -> None:
        for row in rows:
            if self.is_outdated(row):
                self._outdated.append(row)
            elif self.counted.setdefault((trial_of(row), row["colony"]), row) is not row:
                self._repeated.append(row)

    def _restore(self, row: Row, cell: Cell, number: int) -> None:
        """Put back what follows from the design, since a spreadsheet may have shortened, translated or cleared it."""
        row.update({key: value for key, value in cell.point.items() if key != "seed"})
        row["seed"] = self._design.seed_of(cell, row["trial"])
        if row["gap_percent"] is None and not row["colony"]:  # a colony with a problem of its own has none
            row["gap_percent"] = gap_percent(row["length"], cell.scenario.problem.optimum)
        if cell.scenario.plan.changes and not row["colony"] and row[OFFLINE] is None:
            way_out = "mend it, or delete the line and its trial will run again"
            raise InputError(f"{self._sheet.path}: line {number} is damaged: {OFFLINE} is blank; {way_out}")

    def _unstamped(self) -> list[Row]:
        """Return the rows of version 1 that used the user's parts. With a whole stamp, later edits will show."""
        own = {place for place, cell in self._cells.items() if used_parts(cell.scenario.plan)}
        return [row for row in self.counted.values() if trial_of(row)[:2] in own and "-" not in row["stamp"]]

    def _remark_on_renamed(self, notify: Notify) -> None:
        """Name the first row that has a cell's stamp under other names, as when an encoding lacked their letters."""
        places = {stamp: place for place, stamp in self._stamps.items()}
        for number, row in self.numbered.items():
            known = row["problem"] in self._design.problem_names and row["variant"] in self._design.variant_names
            if not known and row["stamp"] in places:
                problem, variant = places[row["stamp"]]
                cause = f'"{row["variant"]}" on {row["problem"]} is not in this study, so its rows do not count'
                notify(f'{self._sheet.path}: line {number}: {cause}. It has the settings of "{variant}" on {problem}.')
                return
