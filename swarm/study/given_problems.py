"""The problems that a study is given as Python objects, and not by their sources."""

from collections.abc import Mapping
from typing import Any

from agents.domains.domain import Domain
from agents.domains.objective import Objective
from agents.user_code.references import plain_function
from swarm.problems import Problem
from swarm.problems.domains import DomainProblem


def named_problems(tables: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Problem]]:
    """Return a study's tables with a name in the place of each object among its problems, and the objects by name."""
    entries = tables.get("problems")
    if not isinstance(entries, list | tuple):
        return dict(tables), {}
    subjects = [dict(entry) if isinstance(entry, Mapping) else {"source": entry} for entry in entries]
    names = [subject.get("name") or subject.get("source") for subject in subjects]
    taken = {name for name in names if isinstance(name, str)}
    listed = []
    given = {}
    for entry, subject in zip(entries, subjects, strict=True):
        source = subject.get("source")
        if not isinstance(source, Domain | Problem):
            listed.append(entry)
            continue
        name = str(subject.get("name") or _unused(_name_of(source), taken))
        taken.add(name)
        given[name] = DomainProblem.of(source, name) if isinstance(source, Domain) else source
        listed.append(subject | {"source": name})
    return {**tables, "problems": listed}, given


def _name_of(source: Domain | Problem) -> str:
    """Return a name that stays when the code or the data change, so that the CSV's rows are checked against them."""
    if isinstance(source, Problem):
        return source.name
    named: object = plain_function(source.function) if isinstance(source, Objective) else type(source)
    return str(getattr(named, "__name__", type(named).__name__)).strip("<>").lower()


def _unused(stem: str, taken: set[str]) -> str:
    name = stem
    number = 1
    while name in taken:
        number += 1
        name = f"{stem}-{number}"
    return name
