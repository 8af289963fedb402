"""Reads a scenario's tables, as far as that needs no problem."""

from dataclasses import dataclass
from typing import Any

from agents.colony.plan import AgentSettings, QueenSettings
from agents.exchanges.link import Link
from agents.settings import Settings
from swarm.scenario.agent_tables import read_agents
from swarm.scenario.checking import check
from swarm.scenario.colonies import read_colonies
from swarm.scenario.decrees import read_queen
from swarm.scenario.links import read_links
from swarm.scenario.tables import Document, Stop

DEFAULT_CYCLES = 1000


@dataclass(frozen=True, slots=True)
class Contents:
    """A scenario's checked tables.

    Attributes:
        groups: The colonies that each name stands for.
        given: The keys that each colony was given.
        problems: The table `problem` of each colony that has one.
    """

    document: Document
    stop: Stop
    colonies: dict[str, Settings]
    groups: dict[str, list[str]]
    given: dict[str, dict[str, Any]]
    problems: dict[str, dict[str, Any]]
    agents: dict[str, AgentSettings]
    links: tuple[Link, ...]
    queen: QueenSettings | None


def read_contents(tables: dict[str, Any], where: str) -> Contents:
    """Raises `InputError` for anything wrong in `tables`."""
    document = check(Document, tables, where)
    stop = check(Stop, document.stop or {"cycles": DEFAULT_CYCLES}, f"{where}: stop")
    colonies, groups, given, problems = read_colonies(document.defaults, document.colony, where)
    agents = read_agents(document.agent, groups, where)
    links = tuple(read_links(document.link, groups, agents, document.seed, where))
    return Contents(document, stop, colonies, groups, given, problems, agents, links, read_queen(document.queen, where))
