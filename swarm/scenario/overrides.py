"""`--set KEY=VALUE`: changes to a scenario's tables, made before it is checked again."""

from typing import Any

from pydantic import BaseModel

from agents.colony.plan import AgentSettings, QueenSettings
from agents.settings import Settings
from swarm.io.errors import InputError, suggest
from swarm.scenario.checking import check, keys_of, parse_toml
from swarm.scenario.colonies import check_settings
from swarm.scenario.tables import ChangeTable, Document, Group, LinkTable, ProblemTable, Stop

_TABLES: dict[str, type[BaseModel]] = {"problem": ProblemTable, "stop": Stop, "queen": QueenSettings}
_NUMBERED: dict[str, type[BaseModel]] = {"link": LinkTable, "change": ChangeTable}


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
        elif key != "count" and name in (table["name"], members.get(table["name"])):
            _put(table, key, value, place)


def _put(table: dict[str, Any], key: str, value: Any, place: str) -> None:
    head, _, inner = key.partition(".")
    if inner and head == "castes":
        raise InputError(f'{place}: give all shares at once, as in castes="{{worker=0.8,tabu=0.2}}"')
    if inner and head in keys_of(Settings):
        key, value = head, dict(table.get(head, {}) if head == "options" else {}) | {inner: value}
    check_settings({key: value}, place)
    table[key] = value
