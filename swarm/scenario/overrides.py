"""Options and `--set KEY=VALUE`: changes to a scenario's tables, made before they are read."""

import copy
import os
import re
from collections.abc import Mapping
from collections.abc import Set as AbstractSet
from os import PathLike
from typing import Any, NamedTuple

import numpy as np
from pydantic import BaseModel

from agents.colony.plan import AgentSettings, QueenSettings
from agents.settings import Settings
from swarm.io.errors import InputError, suggest
from swarm.problems.array_files import named, with_names
from swarm.problems.reading import Reading
from swarm.scenario.checking import check, keys_of, parse_toml
from swarm.scenario.colonies import check_settings
from swarm.scenario.tables import ChangeTable, Document, Group, LinkTable, ProblemTable, Stop, VariantTable

_TABLES: dict[str, type[BaseModel]] = {"problem": ProblemTable, "stop": Stop, "queen": QueenSettings}
_NUMBERED: dict[str, type[BaseModel]] = {"link": LinkTable, "change": ChangeTable}
_LIMITS = ("cycles", "seconds", "cost_calls", "target")
_OF_PROBLEM = ("metric", "start", "end", "open", "fixed_edges", "initial", "data", "heuristic", *Reading.model_fields)


class Override(NamedTuple):
    """One change to a scenario's tables. `place` is what errors call it."""

    place: str
    key: str
    value: Any


def overrides_of(set: Mapping[str, Any] | None = None, **options: Any) -> list[Override]:
    """Return the changes that the options of a run ask for, in the order in which they apply."""
    overrides = [Override(f"--set {key}", key, value) for key, value in (set or {}).items()]
    if any(options.get(key) is not None for key in _LIMITS if key != "target"):  # a target might never be reached
        overrides.insert(0, Override("options", "stop", {}))
    for key, value in options.items():
        if key in ("seed", *_LIMITS):
            if value is not None:
                overrides.append(Override(f"--{key.replace('_', '-')}", key, value))
        elif key not in _OF_PROBLEM:
            raise InputError(f'no option "{key}"; {suggest(key, [*_OF_PROBLEM, *_LIMITS, "seed", "set", "threads"])}')
        elif value is not None and value is not False:
            is_file = key in ("initial", "heuristic") and isinstance(value, str | PathLike)
            overrides.append(Override(f"--{key}", f"problem.{key}", os.path.abspath(value) if is_file else value))
    return overrides


def overridden(tables: Mapping[str, Any], overrides: list[Override]) -> dict[str, Any]:
    """Return a copy of `tables` with these changes."""
    data = plain({key: _with_names(key, value) for key, value in tables.items()})
    for place, key, value in overrides:
        assign(data, key, plain(_with_names(key, value)), place)
    return data


def _with_names(key: str, value: Any) -> Any:
    """Return the value of this key, with names in the place of the problem's large arrays."""
    if key in ("colony", "decree") and isinstance(value, list | tuple):
        return [{k: _with_names(k, v) for k, v in t.items()} if isinstance(t, Mapping) else t for t in value]
    key = re.sub(r"^colony[.].*?[.](?=problem\b)", "", str(key))
    if key == "problem.heuristic" or key.startswith("problem.data."):
        return named(value)
    if key == "problem.data":
        return with_names({"data": value})["data"]
    return with_names(value) if key == "problem" and isinstance(value, Mapping) else value


def problem_keys(overrides: list[Override]) -> set[str]:
    """Return the keys of [problem] that these changes set."""
    keys = {key.split(".")[1] for _, key, _ in overrides if key.startswith("problem.")}
    return keys.union(*(value for _, key, value in overrides if key == "problem"))


def plain(value: Any) -> Any:
    """Return a deep copy made of the types that TOML has, so that numpy's numbers pass for Python's."""
    if isinstance(value, set | frozenset):
        value = sorted(value, key=str)
    if isinstance(value, AbstractSet):  # such as a graph's nodes, which are a mapping too
        value = list(value)
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple | range) or (isinstance(value, np.ndarray) and value.ndim):
        return [plain(item) for item in value]
    if isinstance(value, PathLike):
        return str(value)
    return value.item() if isinstance(value, np.generic) else copy.copy(value)


def parse_assignment(text: str) -> tuple[str, Any]:
    """The value is read as TOML, or else as plain text."""
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise InputError(f"--set {text}: write KEY=VALUE, such as beta=2 or colony.hub.beta=2")
    try:
        return key.strip(), parse_toml(f"value = {value}", f"--set {key[:60]}")["value"]
    except InputError:
        raise
    except ValueError:
        return key.strip(), value.strip()


def assign(data: dict[str, Any], key: str, value: Any, place: str) -> None:
    """Change `data`, a scenario's valid tables, in place."""
    head, _, rest = key.partition(".")
    if head == "colony" and rest:
        _assign_colony(data, rest, value, place)
    elif head in _NUMBERED and rest:
        number, _, name = rest.partition(".")
        tables = data.get(head, [])
        if number not in map(str, range(1, len(tables) + 1)) or not name:
            raise InputError(f"{place}: write {head}.NUMBER.KEY; the scenario has {len(tables)} [[{head}]] tables")
        _put_in_table(_NUMBERED[head], tables[int(number) - 1], name, value, place)
    elif head == "agent" and rest:
        agents = {agent["name"]: agent for agent in data.get("agent", [])}
        if not (name := max((name for name in agents if rest.startswith(f"{name}.")), key=len, default="")):
            raise InputError(f"{place}: write agent.NAME.KEY; the scenario's agents are: {', '.join(agents) or 'none'}")
        _put_in_table(AgentSettings, agents[name], rest[len(name) + 1 :], value, place)
    elif key.startswith("problem.data."):
        data.setdefault("problem", {}).setdefault("data", {})[rest.partition(".")[2]] = value
    elif key.startswith("queen.options."):
        data.setdefault("queen", {}).setdefault("options", {})[rest.partition(".")[2]] = value
    elif head in _TABLES and rest:
        data.setdefault(head, {})[rest] = value
        check(_TABLES[head], {"source": "given"} | data[head] if head == "problem" else data[head], place)
    elif head == "defaults" and rest:
        _put(data.setdefault("defaults", {}), rest, value, place)
    elif key in keys_of(Document):
        check(Document, {key: value}, place)
        data[key] = value
    elif key in keys_of(Stop):
        assign(data, f"stop.{key}", value, place)
    else:
        _put(data.setdefault("defaults", {}), key, value, place)
        for table in data.get("colony", []):
            if head in table:
                _put(table, key, value, place)


def _put_in_table(model: type[BaseModel], table: dict[str, Any], key: str, value: Any, place: str) -> None:
    if key.startswith("options."):
        table.setdefault("options", {})[key.partition(".")[2]] = value
    else:
        table[key] = value
    check(model, table, place)


def _assign_colony(data: dict[str, Any], path: str, value: Any, place: str) -> None:
    tables = data["colony"] = data.get("colony") or [{"name": "colony"}]
    members = {f"{t['name']}-{k + 1}": t["name"] for t in tables for k in range(t.get("count", 0))}
    names = [table["name"] for table in tables] + list(members)
    name = max((name for name in names if path.startswith(f"{name}.")), key=len, default=None)
    if name is None:
        wrong = path.partition(".")[0]
        cause = "write colony.NAME.KEY" if wrong in names else f'no colony "{wrong}"; {suggest(wrong, names)}'
        raise InputError(f"{place}: {cause}")
    key = path[len(name) + 1 :]
    if all(table["name"] != name for table in tables):
        tables.append({"name": name})
    for table in tables:
        if key == "count" and table["name"] == name:
            table[key] = check(Group, {"name": name, key: value}, place).count
        elif key.partition(".")[0] == "problem":
            if name in (table["name"], members.get(table["name"])):
                _put_in_problem(table, key, value, place)
        elif key != "count" and name in (table["name"], members.get(table["name"])):
            _put(table, key, value, place)


def _put_in_problem(colony: dict[str, Any], key: str, value: Any, place: str) -> None:
    *path, last = key.split(".", 2)
    table = colony
    for step in path:
        table = table.setdefault(step, {})
    table[last] = value
    check(VariantTable, colony["problem"], place)


def _put(table: dict[str, Any], key: str, value: Any, place: str) -> None:
    head, _, inner = key.partition(".")
    if inner and head == "castes":
        raise InputError(f'{place}: give all shares at once, as in castes="{{worker=0.8,tabu=0.2}}"')
    if inner and head in keys_of(Settings):
        key, value = head, dict(table.get(head, {}) if head == "options" else {}) | {inner: value}
    check_settings({key: value}, place)
    table[key] = value
