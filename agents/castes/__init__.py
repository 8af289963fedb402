"""How ants choose. Importing this package registers the built-in castes."""

from agents.castes import cunning, focused, scout, tabu
from agents.castes.caste import CASTES, Caste

__all__ = ["CASTES", "Caste", "cunning", "focused", "scout", "tabu"]
