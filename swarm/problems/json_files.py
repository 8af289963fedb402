"""Reads JSON: GeoJSON, replies of distance services, records, rows, named points, and what pandas writes."""

import collections
import json
import re
from typing import Any

from swarm.io.errors import InputError, suggest
from swarm.io.limits import check_cities, check_depth
from swarm.problems import arrays, geojson, service_replies
from swarm.problems.costs import Found
from swarm.problems.reading import Reading
from swarm.problems.tables import records
from swarm.problems.tables.layout import read_table
from swarm.problems.ways_out import Unclear, either, read_or_offer

_CONTENT = re.compile(r"\S")


def read_json(text: str, where: str, name: str, reading: Reading) -> Found:
    check_cities((text.count("{") + text.count("[")) // 5, False, where)
    content = _parsed(text, where)
    if geojson.is_geojson(content):
        return geojson.read_geojson(content, where, name, reading.wanted_columns.get("name"))
    if service_replies.is_reply(content):
        return service_replies.read_reply(content, where, name, reading)
    if isinstance(content, dict) and {"columns", "data"} <= content.keys():  # as pandas writes it, split
        rows, columns = content["data"], content["columns"]
        index: Any = content.get("index", range(len(rows)) if isinstance(rows, list) else None)
        if (
            all(map(records.is_list, (rows, index, columns)))
            and len(index) == len(rows)
            and all(map(records.is_list, rows))
        ):
            labelled = ([label, *row] for label, row in zip(index, rows, strict=True))
            return read_table(records.grid_of(["", *columns], labelled, where), name, reading)
    if not isinstance(content, dict):
        return arrays.read_saved(content, where, name, reading)
    return read_or_offer(lambda options: _read_object(content, where, name, options), reading)


def _read_object(content: dict[str, Any], where: str, name: str, reading: Reading) -> Found:
    key = _inner_key(content, where, reading.sheet)
    found = arrays.read_saved(content if key is None else content[key], where, name, reading)
    if key is not None:
        others = [other for other in content if other != key]
        found.notes += [f'from "{key}"', *(f'left out "{other}"' for other in others[:5])]
    return found


def _parsed(text: str, where: str) -> Any:
    """One JSON value, or one on each line."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(table := dict(pairs)) < len(pairs):
            (key, _), *_ = collections.Counter(key for key, _ in pairs).most_common(1)
            raise InputError(f'{where}: the key "{key}" appears twice')
        return table

    decoder, values, at = json.JSONDecoder(object_pairs_hook=without_repeats), [], 0
    try:
        while found := _CONTENT.search(text, at):
            value, at = decoder.raw_decode(text, found.start())
            values.append(value)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        ends_early = error.msg.startswith("Unterminated") or not re.search(r"[,\]}]", text[error.pos :])
        advice = "is the file cut short?" if ends_early else f"mend it at column {error.colno}"
        raise InputError(f"{where}: line {error.lineno}: not valid JSON ({error.msg}); {advice}") from None
    except (ValueError, RecursionError):
        raise InputError(f"{where}: the JSON is nested too deeply, or holds a number that is too long") from None
    check_depth(values, where)
    return values[0] if len(values) == 1 else values


def _inner_key(content: dict[str, Any], where: str, wanted: str | None) -> str | None:
    """The key of an object that only wraps the problem, as in {"cities": […]}."""
    if wanted is not None:
        if wanted not in content:
            raise InputError(f'{where}: no key "{wanted}"; {suggest(wanted, content)}')
        return wanted
    tables = [
        key for key, value in content.items() if isinstance(value, list) and value and isinstance(value[0], list | dict)
    ]
    if len(tables) > 1:
        raise Unclear(f"{where}: several keys hold tables", either("sheet", *tables))
    return tables[0] if tables else None
