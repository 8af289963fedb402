"""What improves tours. Importing this package registers the built-in local searches."""

from agents.search import annealing, exact, lk, opt
from agents.search.local_search import SEARCHES, LocalSearch

__all__ = ["SEARCHES", "LocalSearch", "annealing", "exact", "lk", "opt"]
