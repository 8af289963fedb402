"""From [[link]] tables to links between pairs of colonies."""

import math
from typing import Any

from agents.colony.plan import AgentSettings
from agents.exchanges import EXCHANGES
from agents.exchanges.link import Link
from agents.seeds import stream_key
from swarm.io.errors import InputError, suggest
from swarm.scenario.agent_tables import check_agent_ends
from swarm.scenario.checking import check, plugin_hint
from swarm.scenario.tables import LinkTable

MOST_LINKS = 1_000_000


def read_links(
    tables: list[dict[str, Any]], groups: dict[str, list[str]], agents: dict[str, AgentSettings], seed: int, where: str
) -> list[Link]:
    groups = groups | {name: [name] for name in agents}
    links: dict[tuple[str, str, str], tuple[int, Link]] = {}
    for number, given in enumerate(tables, 1):
        place = f"{where}: link {number}"
        table = check(LinkTable, given, place)
        check_carries(table.carries, table.options, place)
        weight = EXCHANGES[table.carries].default_weight if table.weight is None else table.weight
        if weight is None:
            raise InputError(f'{place}: the key "weight" is missing; try 0.2 to attract or -0.1 to repel')
        if objection := EXCHANGES[table.carries].objection_to_weight(weight):
            raise InputError(f"{place}: {objection}")
        sources, targets = (_members(names, groups, place) for names in (table.source, table.target))
        check_agent_ends([*sources, *targets], table.carries, agents, place)
        if table.pattern in ("all", "rotation") and len(links) + len(sources) * (len(targets) - 1) > MOST_LINKS:
            raise InputError(f"{place}: more than {MOST_LINKS:,} links; choose a sparser pattern")
        pairs = [(a, b) for a, b in _pairs(table, sources, targets, (seed, number), place) if a != b]
        if not pairs and isinstance(table.source, str) and groups[table.source] == [table.source]:
            raise InputError(f"{place}: a colony cannot link to itself; alpha weighs its own trail")
        places = {source: place for place, source in enumerate(sources)}
        for source, target in dict.fromkeys(pairs):
            every, phase = table.every, 0
            if table.pattern == "rotation":  # each listener hears one sender after another
                turns = len(sources) - (target in places)
                phase = every * ((places[source] - places.get(target, -1) - 1) % len(sources))
                every *= turns
            link = Link(
                source, target, weight, table.carries, every, table.lag, table.loss, phase, options=table.options
            )
            if link.key in links:
                earlier = f"link {links[link.key][0]} already carries the {link.carries}"
                raise InputError(f'{place}: {earlier} from "{source}" to "{target}"; keep one of the two')
            links[link.key] = number, link
    return [link for _, link in links.values()]


def check_carries(name: str, options: dict[str, Any] | None, place: str) -> None:
    if name not in EXCHANGES:
        raise InputError(f'{place}: carries cannot be "{name}"; {plugin_hint(name, EXCHANGES)}')
    if options is not None and (model := EXCHANGES[name].options_model):
        if options and not model.model_fields:
            raise InputError(f'{place}: a link that carries "{name}" takes no options; leave them out')
        check(model, options, f"{place}: options")


def _members(names: str | list[str], groups: dict[str, list[str]], place: str) -> list[str]:
    members = []
    for name in [names] if isinstance(names, str) else names:
        if name not in groups:
            raise InputError(f'{place}: no colony "{name}"; {suggest(name, groups)}')
        members += groups[name]
    if not members:
        raise InputError(f"{place}: from and to must each name a colony")
    return list(dict.fromkeys(members))


def _pairs(
    table: LinkTable, sources: list[str], targets: list[str], key: tuple[int, int], place: str
) -> list[tuple[str, str]]:
    if table.pattern in ("all", "rotation"):
        return [(a, b) for a in sources for b in targets]
    if table.pattern == "random":
        pairs = []
        for target in targets:
            others = sorted((a for a in sources if a != target), key=lambda a: stream_key(*key, a, target))
            if table.degree > len(others):
                raise InputError(f'{place}: degree is {table.degree}, but "{target}" has {len(others)} to hear')
            pairs += [(source, target) for source in others[: table.degree]]
        return pairs
    count = len(sources)
    if count != len(targets):
        sizes = f"not {count} and {len(targets)}"
        raise InputError(f'{place}: the pattern "{table.pattern}" needs as many colonies in from as in to, {sizes}')
    if table.pattern == "hypercube" and count & (count - 1):
        raise InputError(f"{place}: a hypercube needs 2, 4, 8, 16, … colonies, not {count}")
    return [(sources[a], targets[b]) for a in range(count) for b in _neighbours(table.pattern, a, count)]


def _neighbours(pattern: str, at: int, count: int) -> list[int]:
    if pattern == "ring":
        return [(at + 1) % count]
    if pattern == "chain":
        return [at + 1] if at + 1 < count else []
    if pattern == "hypercube":
        return [at ^ (1 << bit) for bit in range(count.bit_length() - 1)]
    rows = max(rows for rows in range(1, math.isqrt(count) + 1) if count % rows == 0)
    columns = count // rows
    row, column = divmod(at, columns)
    steps = ((0, 1), (0, -1), (1, 0), (-1, 0))
    return [(row + down) % rows * columns + (column + right) % columns for down, right in steps]
