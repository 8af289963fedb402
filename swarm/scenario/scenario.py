"""A checked scenario: its problem, its colonies and links, and when to stop."""

import copy
import dataclasses
import functools
import os
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from agents.agent import AGENTS
from agents.ants.constructions import construction_of
from agents.ants.constructions.construction import with_ants
from agents.colony.algorithm import parts_of
from agents.colony.auditing import Audit
from agents.colony.plan import Plan
from agents.domains.domain import Domain
from agents.exchanges import EXCHANGES
from agents.parts import Part, label_of
from agents.queen import QUEENS
from agents.search import SEARCHES
from swarm.io.bundled import bundled
from swarm.io.errors import InputError, suggest
from swarm.io.limits import check_depth
from swarm.problems import Problem, load_problem
from swarm.problems.costs import with_options
from swarm.problems.domains import DomainProblem
from swarm.problems.reading import Reading
from swarm.scenario.agent_tables import read_agents
from swarm.scenario.changes import changed_problem, read_changes
from swarm.scenario.checking import check, find_file, read_toml
from swarm.scenario.colonies import read_colonies
from swarm.scenario.decrees import read_action, read_queen
from swarm.scenario.links import read_links
from swarm.scenario.objections import check_objections
from swarm.scenario.overrides import assign
from swarm.scenario.shaping import shaped
from swarm.scenario.tables import Document, ProblemTable, Stop

Source = str | PathLike[str]
DEFAULT_CYCLES = 1000
OF_PROBLEM = ("metric", "start", "end", "open", "fixed_edges", "initial", *Reading.model_fields)


class Scenario:
    """A checked scenario. It never changes. Raises `InputError` for anything wrong.

    Args:
        tables: The tables of a scenario file, as a dict. `load` reads a file instead.
        problem, seed, cycles, seconds, target: Replace the scenario's own, as on the command line.
        set: Keys and values, as `--set` takes them.
        where: What errors call the tables.
        folder: What paths in the tables are relative to.
        of_problem: Keys of [problem]: those in `OF_PROBLEM`.
    """

    def __init__(
        self,
        tables: Mapping[str, Any],
        *,
        problem: Source | Problem | Domain | None = None,
        seed: int | None = None,
        cycles: int | None = None,
        seconds: float | None = None,
        target: float | None = None,
        set: Mapping[str, Any] | None = None,
        where: str = "scenario",
        folder: Path = Path(),
        **of_problem: Any,
    ) -> None:
        self.where, self.folder = where, folder
        check_depth([tables, set], where)
        self.tables = data = plain(tables)
        limits = {"cycles": cycles, "seconds": seconds, "target": target}
        changes = [(f"--set {key}", key, value) for key, value in (set or {}).items()]
        changes += [(f"--{k}", k, value) for k, value in ({"seed": seed} | limits).items() if value is not None]
        for key, value in of_problem.items():
            if key not in OF_PROBLEM:
                raise InputError(f'no option "{key}"; {suggest(key, [*OF_PROBLEM, *limits, "seed", "set", "threads"])}')
            if value is not None and value is not False:
                value = os.path.abspath(value) if key == "initial" and isinstance(value, str | PathLike) else value
                changes.append((f"--{key}", f"problem.{key}", value))
        if changes:
            self._read()  # so that a fault of the file is not blamed on an option
        if cycles is not None or seconds is not None:  # a target alone might never be reached
            data["stop"] = {}
        for place, key, value in changes:
            assign(data, key, plain(value), place)
        self._read()
        self.problem = self._find_problem(DomainProblem.of(problem) if isinstance(problem, Domain) else problem)
        domain, changing = self.problem.domain, read_changes(data.get("change", []), self.problem, self._free, where)
        if changing:
            self.problem = dataclasses.replace(self.problem, optimum=None)
        self.target = self._target()
        distinct = {id(settings): settings for settings in self._colonies.values()}
        self._check_domain(domain)
        sized = {key: with_ants(domain.fit(settings), self.problem.cities) for key, settings in distinct.items()}
        colonies = {name: sized[id(settings)] for name, settings in self._colonies.items()}
        slack = 0 if self.target is None else 1e-10 * abs(self.target)  # for the kernels' rounded distances
        goal = None if self.target is None else self.target + slack
        actions = tuple(
            read_action(table, colonies, self._agents, self.problem.layout, f"{self.where}: decree {number}")
            for number, table in enumerate(self.tables.get("decree", []), 1)
        )
        queen = self._queen
        self.plan = Plan(self.seed, colonies, self._links, goal, self._free, queen, actions, bool(queen), self._agents)
        self.plan = dataclasses.replace(self.plan, changes=changing, domain=type(domain))
        self._check_fit()
        check_objections(self.plan, self.problem, where)

    @classmethod
    def load(cls, source: Source, **options: Any) -> "Scenario":
        """Read a file, or the bundled scenario of that name."""
        path = find_file(source, bundled(), "scenario")
        return cls(read_toml(path), where=str(source), folder=path.parent, **options)

    def changed(self, **options: Any) -> "Scenario":
        """This scenario with options applied."""
        rereads = any(key.startswith("problem") for key in options.get("set") or ()) or any(
            options.get(key) is not None and options[key] is not False for key in Reading.model_fields
        )
        if options.get("problem") is None and not rereads:
            options["problem"] = self.problem
        return Scenario(self.tables, where=self.where, folder=self.folder, **options)

    def measuring(self) -> "Scenario":
        """The same run, with colonies that report their measures."""
        return self._with_plan(measured=True)

    def auditing(self, level: Audit) -> "Scenario":
        """The same run, with its parts watched that closely."""
        return self._with_plan(audit=level)

    def problem_at(self, cycle: int) -> Problem:
        """The problem with the costs of that cycle."""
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

    def _read(self) -> None:
        document = check(Document, self.tables, self.where)
        self.title, self.seed, self._free = document.title, document.seed, document.sync == "free"
        self.stop = check(Stop, document.stop or {"cycles": DEFAULT_CYCLES}, f"{self.where}: stop")
        self._colonies, self.groups, self.given = read_colonies(document.defaults, document.colony, self.where)
        self._agents = read_agents(document.agent, self.groups, self.where)
        self._links = tuple(read_links(document.link, self.groups, self._agents, self.seed, self.where))
        self._queen = read_queen(document.queen, self.where)

    def _find_problem(self, given: Source | Problem | None) -> Problem:
        place, own = f"{self.where}: problem", self.tables.get("problem", {})
        if given is None and not own:
            raise InputError(f'{self.where}: no problem; add [problem] with source = "…", or give --problem')
        if isinstance(given, Problem):
            own = {"source": given.name} | own
        elif given is not None:
            own = own | {"source": str(given)}
        self.tables["problem"] = own
        table = check(ProblemTable, own, place)
        try:
            if isinstance(given, Problem):
                given = with_options(given, table)
            else:
                reading = table.model_dump(include=set(Reading.model_fields))
                given = load_problem(table.source, None, self.folder if given is None else Path(), **reading)
            problem = shaped(given, table, own, self.folder)
        except InputError as error:
            if self.where == "solve":
                raise
            raise type(error)(f"{place}: {error}") from None
        return problem if table.optimum is None else dataclasses.replace(problem, optimum=table.optimum)

    def _check_domain(self, domain: Domain) -> None:
        """Refuse a part that does not work on this kind of problem."""
        users = {
            id(settings): (f'colony "{name}"', parts_of(settings))
            for name, settings in reversed(self._colonies.items())
        }
        others: list[type[Part]] = [*(EXCHANGES[carries] for carries in {link.carries for link in self._links})]
        others += [AGENTS[agent.kind] for agent in self._agents.values()] + [
            QUEENS[queen.kind] for queen in [self._queen] if queen
        ]
        for place, parts in [*users.values(), ("it", others)]:
            for part in (part for part in parts if part.works_on and part.works_on not in domain.abilities):
                cause = f"the {label_of(part)} works only on {part.works_on}, and not on {self.problem.name}"
                fitting = [name for name, search in SEARCHES.items() if search.works_on in domain.abilities]
                hint = f"; local searches for it: {', '.join(fitting)}" * bool(fitting and part in SEARCHES.values())
                raise InputError(f"{self.where}: {f'{place}: ' * (place != 'it')}{cause}{hint}")

    def _check_fit(self) -> None:
        listeners = {link.target for link in self._links} | {
            action.to for action in self.plan.actions if action.do == "link"
        }
        for name, settings in self.plan.colonies.items():
            place = f'{self.where}: colony "{name}"'
            if objection := construction_of(settings).objection(settings):
                raise InputError(f"{place}: {objection}")
            if any(part.needs_symmetry for part in parts_of(settings)) and not self.problem.symmetric:
                raise InputError(f"{place}: its local search or a caste needs a symmetric problem")
            for part in parts_of(settings):
                if part.most_cities and self.problem.cities >= part.most_cities:
                    raise InputError(f"{place}: its local search takes at most {part.most_cities - 1} cities")
            if settings.partitions > settings.size:
                raise InputError(f"{place}: {settings.size} ants cannot make {settings.partitions} partitions")
            if settings.partitions > 1 and self._free and (name in listeners or self._queen):
                cause = 'with sync = "free" its partitions would read different trails and drift apart'
                raise InputError(f"{place}: {cause}; leave it whole, or link nothing to it")

    def _target(self) -> float | None:
        if self.stop.target != "optimum":
            return self.stop.target
        if self.problem.optimum is None:
            raise InputError(f"{self.where}: stop: the optimum of {self.problem.name} is unknown; give a length")
        return self.problem.optimum


def plain(value: Any) -> Any:
    """A deep copy made of the types that TOML has, so that numpy's numbers pass for Python's."""
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple | range) or (isinstance(value, np.ndarray) and value.ndim):
        return [plain(item) for item in value]
    if isinstance(value, PathLike):
        return str(value)
    return value.item() if isinstance(value, np.generic) else copy.copy(value)
