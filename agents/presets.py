"""Algorithms by name. Each is a choice of settings, with the values of its paper."""

from dataclasses import dataclass, field
from typing import Any

from agents.settings import Settings


@dataclass(frozen=True, slots=True)
class Preset:
    summary: str
    values: dict[str, Any]
    searching: dict[str, Any] = field(default_factory=dict)  # what changes with a local search


_MMAS = {"trail_rule": "mmas", "evaporation": 0.02, "p_best": 0.05, "depositor": "schedule"}
_ACS = {
    "trail_rule": "acs",
    "ants": 10,
    "evaporation": 0.1,
    "greed": 0.9,
    "local_update": "initial",
    "candidates": 15,
    "beyond": "rule",
}
_ACS_SEARCHING = {"greed": 0.98, "candidates": 20, "beyond": "nearest"}

PRESETS = {
    "ant-system": Preset("Every ant deposits (Dorigo, Maniezzo, Colorni)", {}),
    "elitist": Preset("Ant System, and the best tour so far deposits many shares", {"trail_rule": "elitist"}),
    "rank-based": Preset(
        "The best few ants deposit by rank (Bullnheimer, Hartl, Strauss)",
        {"trail_rule": "rank-based", "evaporation": 0.1},
    ),
    "best-worst": Preset(
        "The best tour deposits, the worst is punished, trails mutate (Cordón and others)",
        {"trail_rule": "best-worst", "evaporation": 0.2, "ants": 25},
    ),
    "mmas": Preset(
        "MAX-MIN Ant System: bounded trails and restarts (Stützle, Hoos)",
        _MMAS | {"choices": "candidates"},
        {"ants": 25, "evaporation": 0.2, "p_best": None},
    ),
    "acs": Preset("Ant Colony System: greedy ants wear the trail (Dorigo, Gambardella)", _ACS, _ACS_SEARCHING),
}


def settle(given: dict[str, Any]) -> Settings:
    """The settings of `given`'s algorithm, with `given` laid over them."""
    preset = PRESETS[given.get("algorithm", "ant-system")]
    searching = (preset.values | given).get("local_search", "none") != "none"
    return Settings.model_validate(preset.values | (preset.searching if searching else {}) | given)
