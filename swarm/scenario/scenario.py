"""A checked scenario: its problem, its colonies and links, and when to stop."""

import contextlib
import copy
import dataclasses
import functools
from collections.abc import Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import tomli_w

from agents.colony.auditing import Audit
from swarm.io.bundled import bundled
from swarm.io.errors import InputError
from swarm.io.limits import check_depth
from swarm.problems import Problem
from swarm.problems.reading import Reading
from swarm.scenario.changes import changed_problem
from swarm.scenario.checking import check, find_file, read_toml
from swarm.scenario.contents import read_contents
from swarm.scenario.overrides import Override, overridden, overrides_of, problem_keys
from swarm.scenario.overrides import plain as plain
from swarm.scenario.planning import affordable_evaluations, plan_of, target_of
from swarm.scenario.problem_options import Origin, find_problem, keys_for_other, with_keys
from swarm.scenario.tables import ProblemTable
from swarm.scenario.variants import Arrays, VariantReader

Source = str | PathLike[str]


class Scenario:
    """A checked scenario. It never changes. Raises `InputError` for anything wrong.

    Args:
        tables: The tables of a scenario file, as a dict. `load` reads a file instead.
        problem: Replaces the scenario's own: a file or a name, points, a `Problem` or a `Domain`.
        seed, cycles, seconds, target, cost_calls: Replace the scenario's own, as on the command line.
        set: Keys and values, as `--set` takes them.
        where: What errors call the tables.
        folder: What paths in the tables are relative to.
        of_problem: Keys of [problem], such as `start`.
    """

    def __init__(
        self,
        tables: Mapping[str, Any],
        *,
        problem: Any = None,
        seed: int | None = None,
        cycles: int | None = None,
        seconds: float | None = None,
        target: float | None = None,
        cost_calls: int | None = None,
        set: Mapping[str, Any] | None = None,
        where: str = "scenario",
        folder: Path = Path(),
        **of_problem: Any,
    ) -> None:
        self.where, self.folder = where, folder
        self.arrays: Arrays = {}
        check_depth([tables, set], where)
        overrides = overrides_of(
            set=set, seed=seed, cycles=cycles, seconds=seconds, target=target, cost_calls=cost_calls, **of_problem
        )
        self._read(tables, overrides)
        self._find_problem(problem, _source_of(tables), overrides)
        self._plan()

    @classmethod
    def load(cls, source: Source, **options: Any) -> "Scenario":
        """Read a file, or the bundled scenario of that name."""
        path = find_file(source, bundled(), "scenario")
        return cls(read_toml(path), where=str(source), folder=path.parent, **options)

    @classmethod
    def restored(
        cls, tables: Mapping[str, Any], problem: Problem, arrays: Arrays, where: str = "scenario"
    ) -> "Scenario":
        """Return the scenario that had these attributes, as a recording or a worker gets them."""
        scenario = cls.__new__(cls)
        scenario.where, scenario.folder = where, Path()
        scenario.problem, scenario._origin = problem, None
        scenario.arrays = arrays
        scenario._read(tables, [])
        scenario._plan()
        return scenario

    def changed(self, **options: Any) -> "Scenario":
        """Return this scenario with options applied. It keeps its problem, unless they name another."""
        given = options.pop("problem", None)
        check_depth(options.get("set"), self.where)
        overrides = overrides_of(**options)
        twin = copy.copy(self)
        twin._read(self.tables, overrides)
        if given is not None or _source_of(twin.tables) != _source_of(self.tables):
            twin._find_problem(given, _source_of(self.tables), overrides)
        elif twin.tables["problem"] != self.tables["problem"]:
            twin._apply_keys(self._origin_for(twin.tables["problem"]))
        twin._plan()
        return twin

    def measuring(self) -> "Scenario":
        """Return the same run, with colonies that report their measures."""
        return self._with_plan(measured=True)

    def auditing(self, level: Audit) -> "Scenario":
        """Return the same run, with its parts watched that closely."""
        return self._with_plan(audit=level)

    def problem_at(self, cycle: int) -> Problem:
        """Return the problem with the costs of that cycle."""
        if not self.plan.changes:
            return self.problem
        return changed_problem(self.problem, self.plan.changes, self.seed, cycle)

    def to_toml(self) -> str:
        return tomli_w.dumps(self.tables)

    @functools.cached_property
    def tours_per_cycle(self) -> int:
        return sum(settings.size for settings in self.plan.colonies.values())

    def _with_plan(self, **changes: Any) -> "Scenario":
        twin = copy.copy(self)
        twin.plan = dataclasses.replace(self.plan, **changes)
        return twin

    def _read(self, tables: Mapping[str, Any], overrides: list[Override]) -> None:
        try:
            self.tables = overridden(tables, overrides)
            self._contents = contents = read_contents(self.tables, self.where)
        except Exception:
            if overrides:
                read_contents(plain(tables), self.where)  # so that a fault of the file is not blamed on an option
            raise
        self.title, self.seed = contents.document.title, contents.document.seed
        self.stop, self.groups, self.given = contents.stop, contents.groups, contents.given

    def _find_problem(self, given: Any, written_for: str | None, overrides: list[Override]) -> None:
        """`written_for` is the source that the keys of [problem] had before any option."""
        keys = self.tables.get("problem", {})
        if given is None and not keys:
            raise InputError(f'{self.where}: no problem; add [problem] with source = "…", or give --problem')
        check(ProblemTable, keys if given is None else {"source": "given"} | keys, f"{self.where}: problem")
        with self._naming_problem():
            origin = find_problem(given, keys, self.folder)
        if given is None or (self.where == "solve" and written_for):
            source = keys["source"]
        else:
            source = str(given) if origin.folder else origin.problem.name
        if written_for and Path(written_for).stem.lower() != Path(source).stem.lower():
            keys = keys_for_other(keys, source, origin.problem, problem_keys(overrides))
        self.tables["problem"] = keys | {"source": source}
        self._apply_keys(origin)

    def _origin_for(self, keys: dict[str, Any]) -> Origin:
        """Return the problem to which these keys are to be applied, in the place of this scenario's own."""
        own = self.tables["problem"]
        differing = {key for key in own.keys() | keys.keys() if own.get(key) != keys.get(key)}
        origin = self._origin
        if origin and not (origin.folder and differing & Reading.model_fields.keys()):
            return origin
        if origin is None and not differing & own.keys():
            return Origin(self.problem, None, own)
        with self._naming_problem():
            found = find_problem(None, keys, (origin and origin.folder) or self.folder)
            if origin is None and found.problem.name != self.problem.name:
                raise InputError(f"{min(differing)} cannot change without the original of {self.problem.name}")
        return found

    def _apply_keys(self, origin: Origin) -> None:
        keys = self.tables["problem"]
        self._origin: Origin | None = origin
        with self._naming_problem():
            self.problem = with_keys(origin, keys, self.folder)

    @contextlib.contextmanager
    def _naming_problem(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            if self.where == "solve":
                raise
            raise type(error)(f"{self.where}: problem: {error}") from None

    def _plan(self) -> None:
        vars(self).pop("tours_per_cycle", None)
        if self._contents.document.change:
            self.problem = self.problem.replace(optimum=None)
        self.target = target_of(self.stop, self.problem, self.where)
        reader = VariantReader(self.problem, self.folder, self.arrays)
        self.plan = plan_of(self._contents, self.problem, reader, self.where)
        self.arrays = reader.arrays
        if most := affordable_evaluations(self.plan, self.stop):
            self._limit_evaluations(most)

    def _limit_evaluations(self, most: int) -> None:
        """The tables keep the limit, so that a recording goes on in the same way under another [stop]."""
        defaults = self.tables.setdefault("defaults", {})
        defaults.setdefault("evaluations", most)
        for table in [defaults, *self.tables.get("colony", [])]:
            if "evaluations" in table:
                table["evaluations"] = min(table["evaluations"], most)
        self._read(self.tables, [])
        self._plan()


def _source_of(tables: Mapping[str, Any]) -> str | None:
    keys = tables.get("problem")
    return str(keys["source"]) if isinstance(keys, Mapping) and "source" in keys else None
