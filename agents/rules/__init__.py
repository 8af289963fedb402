"""Who deposits, within what limits, and when to restart. Importing this registers the built-in rules."""

from agents.rules import acs, ant_system, best_worst, cunning, focused, max_min
from agents.rules.rule import RULES, TrailRule

__all__ = ["RULES", "TrailRule", "acs", "ant_system", "best_worst", "cunning", "focused", "max_min"]
