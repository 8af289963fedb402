"""The JSON Schema of scenario files, made from the models that check them."""

from typing import Any

from pydantic import BaseModel

from agents.colony.actions import Action
from agents.colony.plan import AgentSettings, QueenSettings
from agents.presets import PRESETS
from agents.search import SEARCHES
from agents.settings import Settings
from swarm.scenario.tables import ChangeTable, Document, Group, LinkTable, ProblemTable, Stop, VariantTable


def json_schema() -> dict[str, Any]:
    settings, group, document = _of(Settings), _of(Group), _of(Document)
    settings["properties"]["algorithm"]["enum"] = list(PRESETS)
    settings["properties"]["local_search"]["examples"] = list(SEARCHES)  # a plugin may add more
    colony = group | {"properties": group["properties"] | settings["properties"] | {"problem": _of(VariantTable)}}
    document["properties"] |= {
        "problem": _of(ProblemTable),
        "stop": _of(Stop),
        "defaults": settings,
        "queen": _of(QueenSettings),
    }
    lists = {"colony": colony, "agent": _of(AgentSettings), "link": _of(LinkTable), "decree": _of(Action)}
    lists["change"] = _of(ChangeTable)
    for key, table in lists.items():
        document["properties"][key] = {"type": "array", "items": table}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema"} | document | {"title": "swarm scenario"}


def _of(model: type[BaseModel]) -> dict[str, Any]:
    return model.model_json_schema(by_alias=True)
