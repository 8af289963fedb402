"""Who deposits, within what limits, and when to restart. Importing this registers the built-in rules."""

from agents.pheromone.rules import acs, adaptive, ant_system, best_worst, cunning, focused, max_min, population
from agents.pheromone.rules.rule import RULES, TrailRule

__all__ = [
    "RULES",
    "TrailRule",
    "acs",
    "adaptive",
    "ant_system",
    "best_worst",
    "cunning",
    "focused",
    "max_min",
    "population",
]
