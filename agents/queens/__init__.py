"""Who steers a run. Importing this package registers the default queen."""

from agents.queens import organiser
from agents.queens.queen import QUEENS, Queen, Standing

__all__ = ["QUEENS", "Queen", "Standing", "organiser"]
