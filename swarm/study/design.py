"""A study file, checked in full and laid out as trials."""

import hashlib
import itertools
import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import Field

from agents.seeds import stream_key
from swarm.io.bundled import bundled
from swarm.io.errors import InputError, suggest
from swarm.io.limits import MOST_STUDY_CELLS, MOST_TRIALS, check_depth
from swarm.problems import Problem
from swarm.problems.sources import MissingInstance
from swarm.scenario import Scenario
from swarm.scenario.checking import check, find_file, read_toml, show
from swarm.scenario.scenario import Source, plain
from swarm.scenario.tables import Table
from swarm.study.given_problems import named_problems
from transport.wires.packing import pack

Figures = dict[str, float | list[float]]


class Variant(Table):
    """One of the things that a study compares: changes to its scenario, and any published results."""

    name: str = Field(min_length=1)
    set: dict[str, Any] = {}
    published: Figures = {}  # by "problem" or "problem/colony": a mean, or [mean, deviation]
    published_best: dict[str, float] = {}
    published_shared: dict[str, float] = {}


class Subject(Table):
    """One entry of a study's `problems`."""

    source: str
    name: str | None = None
    set: dict[str, Any] = {}
    trials: int | None = Field(None, ge=1, le=10**6)
    optional: bool = False  # left out, with a remark, where it cannot be found


class Quick(Table):
    """The keys of [quick], which shorten a study."""

    trials: int = Field(3, ge=1, le=10**6)
    budget: float = Field(1.0, gt=0, le=1)  # the share of each limit on cycles, tours, seconds and cost calls
    problems: list[str] | None = None


class StudyFile(Table):
    """The top level of a study file."""

    title: str = ""
    seed: int = Field(1, ge=0, lt=2**63)
    trials: int = Field(10, ge=1, le=10**6)
    scenario: Any = {}
    problems: list[Any] = []
    variant: list[dict[str, Any]] = []
    grid: dict[str, Any] = {}
    baseline: str | None = None
    paired: bool = False  # every variant gets the same seeds
    all_pairs: bool = False
    target_gap: float | None = Field(None, ge=0)  # percent
    colonies: bool = False
    published_trials: int | None = Field(None, ge=1)
    quick: dict[str, Any] = {}


@dataclass(frozen=True, slots=True)
class Cell:
    """One variant on one problem."""

    problem: str
    variant: Variant
    point: dict[str, Any]  # its place in the grid
    scenario: Scenario
    trials: int
    stamp: str  # changes with anything that would change its results


@dataclass(frozen=True, slots=True)
class Trial:
    """One run of a cell, with its seed."""

    cell: Cell
    number: int
    seed: int

    @property
    def key(self) -> tuple[str, str, int]:
        return self.cell.problem, self.cell.variant.name, self.number


class Design:
    """A checked study file, with a cell for each variant on each problem."""

    def __init__(
        self,
        source: Source | Mapping[str, Any],
        quick: bool = False,
        trials: int | None = None,
        only: list[str] | None = None,
    ) -> None:
        """`only` names the problems or variants to keep."""
        self.given: dict[str, Problem] = {}
        """The problems that came as objects, by name."""
        if isinstance(source, Mapping):
            check_depth(source, "study")
            source, self.given = named_problems(source)
            self.path, where, tables = Path("study.toml"), "study", plain(source)  # paths count from the working folder
        else:
            self.path, where = find_file(source, bundled("studies") | bundled("papers"), "study"), str(source)
            tables = read_toml(self.path)
        self.where, self.tables = where, tables
        self.file = file = check(StudyFile, tables, where)
        self.skipped: list[str] = []
        self.flags = ["--quick"] * quick + ["--trials", str(trials)] * bool(trials)
        self.flags += [word for name in only or () for word in ("--only", name)]  # as the command line would say it
        self._quick = check(Quick, file.quick, f"{where}: quick") if quick else None
        self._trials = trials or (self._quick.trials if self._quick else None)
        subjects, variants = subjects_of(file, self.path), self._variants()
        names = [variant.name for variant, _ in variants]
        self._require_distinct([subject.name or subject.source for subject in subjects], "problem")
        self._require_distinct(names, "variant")
        self.baseline = file.baseline or names[0]
        if self.baseline not in names:
            raise InputError(f'{where}: baseline: no variant "{self.baseline}"; {suggest(self.baseline, names)}')
        problems = [subject.name or subject.source for subject in subjects]
        self.problem_names = set(problems)  # with those that `only` leaves out
        self.variant_names = set(names)
        for variant, _ in variants:
            for key in [*variant.published, *variant.published_best, *variant.published_shared]:
                if key not in problems and key.rpartition("/")[0] not in problems:
                    raise InputError(f'{where}: variant "{variant.name}": no problem "{key}"; {suggest(key, problems)}')
        for name in only or ():
            if name not in [*names, *problems]:
                raise InputError(f'--only: no problem or variant "{name}"; {suggest(name, [*problems, *names])}')
        kept = set(problems) & set(only or ()) or (self._quick and self._quick.problems) or problems
        variants = [pair for pair in variants if pair[0].name in (set(names) & set(only or ()) or names)]
        count = len(variants) * sum(
            self._trials or s.trials or file.trials for s in subjects if (s.name or s.source) in kept
        )
        if count > MOST_TRIALS:
            raise InputError(f"{where}: it has {count:,} trials in all, and the limit is {MOST_TRIALS:,}")
        self.cells = [cell for s in subjects if (s.name or s.source) in kept for cell in self._cells(s, variants)]

    def trials(self) -> list[Trial]:
        """Every cell's first trial, then every second one: a study cut short is still balanced."""
        numbers = range(1, max((cell.trials for cell in self.cells), default=0) + 1)
        return [
            Trial(cell, number, self.seed_of(cell, number))
            for number in numbers
            for cell in self.cells
            if number <= cell.trials
        ]

    def seed_of(self, cell: Cell, number: int) -> int:
        """Return the seed of the cell's trial with that number."""
        return stream_key(self.file.seed, cell.problem, "" if self.file.paired else cell.variant.name, number) % 10**15

    def _variants(self) -> list[tuple[Variant, dict[str, Any]]]:
        listed: list[Variant | None] = [
            check(Variant, table, f"{self.where}: variant {k}") for k, table in enumerate(self.file.variant, 1)
        ]
        grid = flatten(self.file.grid)
        for key, values in grid.items():
            if not isinstance(values, list) or not values:
                raise InputError(f"{self.where}: grid: {key} must be a list of values, not {show(values)}")
        count = len(listed or [None]) * math.prod(map(len, grid.values())) * max(1, len(self.file.problems))
        if count > MOST_STUDY_CELLS:
            cause = (
                f"its variants, grid and problems make {count:,} combinations, and the limit is {MOST_STUDY_CELLS:,}"
            )
            raise InputError(f"{self.where}: {cause}")
        variants = []
        for variant, *values in itertools.product(listed or [None], *grid.values()):
            point = dict(zip(grid, values, strict=True))
            name = ", ".join([*([variant.name] if variant else []), *(f"{k}={v}" for k, v in point.items())])
            base = variant or Variant(name="as written")
            variants.append(
                (base.model_copy(update={"name": name or base.name, "set": flatten(base.set) | point}), point)
            )
        return variants

    def _cells(self, subject: Subject, variants: list[tuple[Variant, dict[str, Any]]]) -> list[Cell]:
        name, (tables, folder), cells = subject.name or subject.source, base_of(self.file, self.path), []
        given = self.given.get(name)
        changes = {"problem.source": subject.source} | flatten(subject.set)
        folder = self.path.parent if self.file.problems else folder
        for variant, point in variants:
            where = f'{self.where}: "{variant.name}" on {name}'
            try:
                scenario = Scenario(tables, problem=given, set=changes | variant.set, where=where, folder=folder)
            except MissingInstance as error:
                if not subject.optional:
                    raise InputError(f"{error}\n`swarm download {self.where}` gets all that this study needs") from None
                self.skipped.append(name)
                return []
            except InputError as error:
                text = str(error).replace("--set ", "")
                raise InputError(text if text.startswith(where) else f"{where}: {text}") from None
            scenario = self._shortened(scenario)
            decisive = {key: value for key, value in scenario.tables.items() if key not in ("title", "seed", "problem")}
            facts = repr((decisive, scenario.problem.content_hash(), self.file.seed, self.file.colonies))
            if scenario.arrays:
                facts += hashlib.blake2b(pack(scenario.arrays)).hexdigest()
            facts += "paired" * self.file.paired
            stamp = "s" + hashlib.blake2b(facts.encode(), digest_size=5).hexdigest()
            cells.append(
                Cell(name, variant, point, scenario, self._trials or subject.trials or self.file.trials, stamp)
            )
        return cells

    def _shortened(self, scenario: Scenario) -> Scenario:
        if self._quick is None:
            return scenario
        stop, share = scenario.stop.model_dump(exclude_none=True), self._quick.budget
        stop |= {
            key: math.ceil(stop[key] * share) for key in ("cycles", "tours", "seconds", "cost_calls") if key in stop
        }
        return scenario.changed(set={"stop": stop})

    def _require_distinct(self, names: list[str], kind: str) -> None:
        if twice := [name for name, count in Counter(names).items() if count > 1]:
            raise InputError(f'{self.where}: two {kind}s are called "{twice[0]}"; give one another name')


def base_of(file: StudyFile, path: Path) -> tuple[dict[str, Any], Path]:
    """The tables of the scenario that all variants change, and the folder of its paths."""
    if isinstance(file.scenario, dict):
        return file.scenario, path.parent
    beside = path.parent / str(file.scenario)
    found = find_file(beside if beside.is_file() else str(file.scenario), bundled(), "scenario")
    return read_toml(found), found.parent


def subjects_of(file: StudyFile, path: Path) -> list[Subject]:
    own = base_of(file, path)[0].get("problem")
    entries = file.problems or ([own["source"]] if isinstance(own, dict) and "source" in own else [])
    if not entries:
        raise InputError(f'{path}: no problem; add problems = ["…"]')
    tables = [{"source": entry} if isinstance(entry, str) else entry for entry in entries]
    return [check(Subject, table, f"{path}: problem {k}") for k, table in enumerate(tables, 1)]


def flatten(changes: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """TOML reads `stop.cycles = 5` as nested tables; `--set` wants the dotted key."""
    flat: dict[str, Any] = {}
    for key, value in changes.items():
        nested = isinstance(value, dict) and value and key not in ("castes", "options")
        flat |= flatten(value, f"{prefix}{key}.") if nested else {prefix + key: value}
    return flat
