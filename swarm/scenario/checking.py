"""Reads TOML and checks tables, with errors that give the file, the key and a way out."""

import json
import os
import re
import tomllib
from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from agents.settings import keys_of as keys_of
from swarm.io.errors import InputError, suggest
from swarm.io.files import read_text
from swarm.io.limits import MOST_DEPTH, MOST_MARKUP_BYTES, check_depth

M = TypeVar("M", bound=BaseModel)

_EXPECTED = {
    "int_type": "a whole number",
    "float_type": "a number",
    "finite_number": "a finite number",
    "string_type": "text in quotes",
    "bool_type": "true or false",
    "dict_type": "a table",
    "list_type": "a list",
}
_OF_OUR_WORDS = {"algorithm", "local_search", "trail_rule", "pattern", "carries", "sync", "target", "beyond", "order"}
_OF_OUR_WORDS |= {"depositor", "choice", "choices", "local_update", "search_edges", "do", "kind", "layout", "decimal"}
_OF_OUR_WORDS |= {"header", "comments", "direction"}
_LONG_KEY = re.compile(r"""(?m)(?:^|[{,])[ \t\[]{0,99}+(?:(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+\.[ \t]*+){200}""")
_BOUNDS = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}
_ELSEWHERE = {"rho": "evaporation", "q0": "greed", "q": "deposit", "tau0": "initial_trail", "iterations": "cycles"}


def find_file(source: str | PathLike[str], bundled: dict[str, Path], kind: str) -> Path:
    """A path, or else the name of a bundled file."""
    path = Path(source)
    if os.path.exists(path) and not os.path.isdir(path):
        return path
    if str(source) in bundled:
        return bundled[str(source)]
    if os.path.isfile(f"{source}.toml"):
        return Path(f"{source}.toml")
    raise InputError(f"{source}: no such file or bundled {kind}; {suggest(path.stem, bundled)}")


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path, MOST_MARKUP_BYTES).replace("\u00a0", " ")
    try:
        return _lowered(parse_toml(text, str(path)), "")
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None


def parse_toml(text: str, place: str) -> dict[str, Any]:
    """Raises InputError if it is nested too deeply, and ValueError if it is no TOML."""
    too_deep = InputError(f"{place}: it is nested too deeply; the limit is {MOST_DEPTH} levels")
    if _LONG_KEY.search(text):  # the parser's time grows with the square of a key's parts
        raise too_deep
    try:
        tables = tomllib.loads(text)
    except RecursionError:
        raise too_deep from None
    check_depth(tables, place)
    return tables


def _lowered(value: Any, key: str) -> Any:
    """Our own keys and words in any letter case. Names that the user has chosen stay as they are."""
    if isinstance(value, list):
        return [_lowered(item, key) for item in value]
    if isinstance(value, str):
        return value.lower() if key in _OF_OUR_WORDS else value
    if not isinstance(value, dict) or key in ("options", "set", "grid", "data") or key.startswith("published"):
        return value
    if len(lowered := {name.lower(): _lowered(item, name.lower()) for name, item in value.items()}) < len(value):
        raise ValueError(f"two keys differ only in letter case among {', '.join(value)}")
    return lowered


def check(model: type[M], table: Any, place: str, also: Iterable[str] = ()) -> M:
    """`table` as a `model`. `also` names further keys that a misspelt one may have meant."""
    try:
        return model.model_validate(table)
    except ValidationError as failure:
        errors = sorted(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
        faults: dict[Any, str] = {}
        for error in errors:
            if error["type"] != "missing" or not faults:  # a misspelt key is missing as well
                faults.setdefault(error["loc"][:1], f"{place}: {_describe(model, error, also)}")
        raise InputError("\n".join(faults.values())) from None


def show(value: Any) -> str:
    text = json.dumps(value, default=str, ensure_ascii=False)
    return text if len(text) <= 60 else f"{text[:59]}…"


def _describe(model: type[BaseModel], error: Any, also: Iterable[str]) -> str:
    kind, value, key = error["type"], error["input"], str((error["loc"] or ("it",))[0])
    if kind == "extra_forbidden":
        keys = [*keys_of(model), *also]
        meant = _ELSEWHERE.get(key.lower())
        return f'unknown key "{key}"; {suggest(meant if meant in keys else key, keys)}'
    if kind == "missing":
        return f'the key "{key}" is missing'
    fields = {field.alias or name: field for name, field in model.model_fields.items()}
    if kind == "literal_error":
        words = re.findall(r"'([^']*)'", error["ctx"]["expected"])
        return f"{key} cannot be {show(value)}; {suggest(value, words)}"
    if kind == "list_type" and isinstance(value, dict):
        return f"write [[{key}]], with double brackets"
    if kind in _EXPECTED:
        quoted = isinstance(value, str) and value.lstrip("-").replace(".", "", 1).isdigit()
        return f"{key} must be {_EXPECTED[kind]}, not {show(value)}" + ("; leave out the quotes" * quoted)
    if kind.startswith(("greater_than", "less_than")):
        limits = [(name, getattr(rule, name, None)) for rule in fields[key].metadata for name in _BOUNDS]
        words = [f"{_BOUNDS[name]} {limit:,.15g}" for name, limit in limits if limit is not None]
        return f"{key} must be {' and '.join(words)}, not {show(value)}"
    return f"{key}: {error['msg'].lower()}"


def check_part(key: str, name: str, known: Iterable[str], place: str) -> None:
    """Refuse the name of a part that is not registered."""
    if name not in known:
        raise InputError(f'{place}: no {key} "{name}"; {plugin_hint(name, known)}')


def plugin_hint(name: str, known: Iterable[str]) -> str:
    hint = suggest(name, known)
    return (
        f"{hint} Or load your own with --plugin FILE"
        if hint.endswith("?")
        else f"{hint}; or load your own with --plugin FILE"
    )
