"""How ants get a tour. Importing this package registers the built-in constructions."""

from agents.ants.constructions import edit, steps, walk
from agents.ants.constructions.construction import CONSTRUCTIONS, Construction, construction_of

__all__ = ["CONSTRUCTIONS", "Construction", "construction_of", "edit", "steps", "walk"]
