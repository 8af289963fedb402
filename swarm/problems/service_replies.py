"""Reads the reply of a distance matrix service in Google's form: `rows` of `elements`, between lists of addresses."""

from typing import Any

from swarm.io.errors import InputError, suggest
from swarm.io.limits import check_cities
from swarm.problems.costs import Found
from swarm.problems.reading import Reading
from swarm.problems.tables.layout import read_table
from swarm.problems.tables.records import grid_of


def is_reply(content: Any) -> bool:
    return isinstance(content, dict) and {"origin_addresses", "destination_addresses", "rows"} <= content.keys()


def read_reply(reply: dict[str, Any], where: str, name: str, reading: Reading) -> Found:
    """Read the distances, or the cost that `--columns cost=…` names. An element without it is a missing road."""
    if reply.get("status", "OK") != "OK":
        raise InputError(f"{where}: the service answered {reply['status']!s:.60}; repeat the request")
    origins = reply["origin_addresses"]
    destinations = reply["destination_addresses"]
    try:
        rows = [[_costs(element) for element in row["elements"]] for row in reply["rows"]]
        is_whole = len(rows) == len(origins) and all(len(row) == len(destinations) for row in rows)
        same_places = sorted(origins) == sorted(destinations)
    except (AttributeError, LookupError, TypeError):
        is_whole = False
    if not is_whole:
        raise InputError(f"{where}: it needs a row for each origin, with an element for each destination")
    if not same_places:
        raise InputError(f"{where}: its origins and destinations differ; request the same places as both")
    check_cities(len(rows), True, where)
    kinds = list(dict.fromkeys(kind for row in rows for costs in row for kind in costs))
    if not kinds:
        raise InputError(f"{where}: no element has a distance or a duration; check the addresses in the request")
    wanted = reading.wanted_columns.get("cost")
    kind = wanted or ("distance" if "distance" in kinds else kinds[0])
    if kind not in kinds:
        raise InputError(f'{where}: no element has a "{kind}"; {suggest(kind, kinds)}')
    body = ([origin, *(costs.get(kind, "inf") for costs in row)] for origin, row in zip(origins, rows, strict=True))
    as_matrix = reading.model_copy(update={"layout": "matrix", "columns": None, "comments": "keep"})
    found = read_table(grid_of(["", *destinations], body, where), name, as_matrix)
    found.notes.append(f'costs from "{kind}"')
    if not wanted and len(kinds) > 1:
        others = " or ".join(f"--columns cost={other}" for other in kinds if other != kind)
        found.cautions.append(f'The costs are its values of "{kind}". For another cost, say {others}.')
    return found


def _costs(element: dict[str, Any]) -> dict[str, Any]:
    return {kind: item["value"] for kind, item in element.items() if isinstance(item, dict) and "value" in item}
