"""Algorithms by name. Each is a choice of settings, with the values of its paper."""

from dataclasses import dataclass, field
from typing import Any

from agents.search import SEARCHES
from agents.settings import LK_NEIGHBOURS, NO_SEARCH, Settings


@dataclass(frozen=True, slots=True)
class Preset:
    """An algorithm: a one-line summary, and the settings that make it."""

    summary: str
    values: dict[str, Any]
    searching: dict[str, Any] = field(default_factory=dict)  # what changes with a local search
    by_search: dict[str, dict[str, Any]] = field(default_factory=dict)  # and further with a particular one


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
_ACS_SEARCHING = {"greed": 0.98, "candidates": 20, "beyond": "nearest", "reversals": False}
_REINFOR = {
    "trail_rule": "elitist",
    "depositor": "cycle-best",
    "elite": 100,
    "beta": 5,
    "deposit": 100,
    "candidates": 0,
}
_TABU = _REINFOR | {"castes": {"worker": 0.8, "tabu": 0.2}}
_SCACO = {
    "castes": {"worker": 0.75, "scout": 0.25},
    "alpha": 4,
    "beta": 5,
    "evaporation": 0.05,
    "local_search": "2-opt",
}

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
    "acs": Preset("Ant Colony System: greedy ants and a local update (Dorigo, Gambardella)", _ACS, _ACS_SEARCHING),
    "ant-q": Preset(
        "ACS whose local update looks one step ahead (Dorigo, Gambardella)",
        _ACS | {"local_update": "ant-q"},
        _ACS_SEARCHING,
    ),
    "ant-reinfor": Preset("Ant System, and the cycle's best deposits many shares (Kaji)", _REINFOR),
    "ant-tabu": Preset("Ant-Reinfor, and a fifth of the ants shun well-used edges (Kaji)", _TABU),
    "ant-tsl": Preset(
        "Ant-Tabu, and the best ants search locally (Kaji)",
        _TABU | {"ants": 100, "local_search": "3-opt", "search_share": 0.3},
    ),
    "scaco": Preset(
        "MMAS with scouts that vary the best tour (Gan, Guo, Chang, Yang)",
        _SCACO | {"trail_rule": "mmas", "depositor": "cycle-best"},
    ),
    "cas": Preset(
        "Cunning ants copy a part of their own best tour (Tsutsui)",
        {"castes": {"cunning": 1.0}, "trail_rule": "cas", "evaporation": 0.02, "p_best": 0.005},
        {"ants": 5, "evaporation": 0.5, "p_best": None},
        {"lk": {"kicks": 1, "search_edges": "quadrant", "search_neighbours": 12, "lk_depth": 25}},  # like Concorde
    ),
    "p-aco": Preset(
        "The trail is laid anew from the last few cycle-best tours (Guntsch, Middendorf)",
        {"trail_rule": "population", "ants": 25, "beta": 5},
    ),
    "focused": Preset(
        "Ants change a few edges of one tour, and search around them (Skinderowicz)",
        {"castes": {"focused": 1.0}, "trail_rule": "focused", "candidates": 8, "beta": 1, "evaporation": 0.2}
        | {"local_search": "lk", "search_neighbours": LK_NEIGHBOURS, "restart_after": 60},
    ),
}


def settle(given: dict[str, Any]) -> Settings:
    """The settings of `given`'s algorithm, with `given` laid over them."""
    preset = PRESETS[given.get("algorithm", "ant-system")]
    search = (preset.values | given).get("local_search", NO_SEARCH)
    searching = {} if search == NO_SEARCH else preset.searching | preset.by_search.get(search, {})
    return Settings.model_validate(SEARCHES[search].defaults | preset.values | searching | given)
