"""Who steers a run. Importing this package registers the default queen."""

from agents.queen import organiser
from agents.queen.queen import QUEENS, Queen, Standing

__all__ = ["QUEENS", "Queen", "Standing", "organiser"]
