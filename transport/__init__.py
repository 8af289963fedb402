"""Actors and how their messages travel. Knows nothing of ants."""
