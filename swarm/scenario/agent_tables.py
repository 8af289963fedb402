"""From [[agent]] tables to each agent's settings."""

from collections.abc import Iterable
from typing import Any

from agents.agent import AGENTS
from agents.colony.plan import AgentSettings
from agents.exchanges import EXCHANGES
from swarm.io.errors import InputError
from swarm.scenario.checking import check, check_part
from swarm.scenario.colonies import check_names


def read_agents(tables: list[dict[str, Any]], groups: dict[str, list[str]], where: str) -> dict[str, AgentSettings]:
    """`groups` holds the names that colonies have taken."""
    agents: dict[str, AgentSettings] = {}
    for number, table in enumerate(tables, 1):
        place = f"{where}: agent {number}"
        agent = check(AgentSettings, table, place)
        check_names([agent.name], groups | {name: [] for name in agents}, place)
        check_part("kind", agent.kind, AGENTS, place)
        if model := AGENTS[agent.kind].options_model:
            check(model, agent.options, f"{place}: options")
        agents[agent.name] = agent
    return agents


def check_agent_ends(ends: Iterable[str | None], carries: str, agents: dict[str, AgentSettings], place: str) -> None:
    """Refuse a link that carries what an agent at one of its `ends` cannot handle."""
    for agent in (agents[end] for end in ends if end in agents):
        wanted = AGENTS[agent.kind].message
        if wanted and EXCHANGES[carries].message not in (wanted, None):
            names = [name for name, kind in sorted(EXCHANGES.items()) if kind.message is wanted]
            fitting = min(names, key=len, default="…")  # the plainest has the shortest name
            cause = f'the agent "{agent.name}" handles only {wanted.__name__}, and this link carries "{carries}"'
            raise InputError(f'{place}: {cause}; write carries = "{fitting}"')
