"""The [queen] table, and [[decree]] tables."""

from typing import Any

from agents.colony.actions import Action
from agents.colony.plan import AgentSettings, QueenSettings
from agents.queen import QUEENS
from agents.settings import Settings
from swarm.io.errors import InputError, suggest
from swarm.problems import Problem
from swarm.scenario.agent_tables import check_agent_ends
from swarm.scenario.checking import check, check_part
from swarm.scenario.colonies import check_settings
from swarm.scenario.links import check_carries
from swarm.scenario.variants import VariantReader


def read_queen(table: dict[str, Any] | None, where: str) -> QueenSettings | None:
    settings = None if table is None else check(QueenSettings, table, f"{where}: queen")
    if settings:
        check_part("kind", settings.kind, QUEENS, f"{where}: queen")
        if model := QUEENS[settings.kind].options_model:
            check(model, settings.options, f"{where}: queen: options")
    return settings


def read_action(
    table: dict[str, Any],
    colonies: dict[str, Settings],
    agents: dict[str, AgentSettings],
    problem: Problem,
    place: str,
    reader: VariantReader,
) -> Action:
    action = check(Action, table, place)
    if action.problem:
        action = action.model_copy(update={"problem": reader.change_of(action.problem, f"{place}: problem")})
    for name in (action.to, action.source or action.to):
        if name not in colonies and name not in agents:
            raise InputError(f'{place}: no colony "{name}"; {suggest(name, [*colonies, *agents])}')
    check_carries(action.carries, action.options, place)
    if action.do == "link":
        check_agent_ends([action.source, action.to], action.carries, agents, place)
    check_settings(action.set, place)
    try:
        action.check(colonies, problem.layout, agents)
    except ValueError as error:
        raise InputError(f"{place}: {error}") from None
    if action.do == "move":
        problem.check_valid(action.tour, place)
    return action
