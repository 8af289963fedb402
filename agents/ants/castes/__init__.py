"""Kinds of ant. Importing this package registers the built-in castes."""

from agents.ants.castes import cunning, focused, scout, tabu
from agents.ants.castes.caste import CASTES, Caste

__all__ = ["CASTES", "Caste", "cunning", "focused", "scout", "tabu"]
