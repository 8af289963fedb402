"""What improves tours. Importing this package registers the built-in local searches."""

from agents.search import annealing, exact, hooked, lk, opt, swaps
from agents.search.local_search import SEARCHES, LocalSearch

__all__ = ["SEARCHES", "LocalSearch", "annealing", "exact", "hooked", "lk", "opt", "swaps"]
