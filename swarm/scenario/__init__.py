"""Scenario files: read, changed by options, and checked in full before anything runs."""

from swarm.scenario.scenario import Scenario
from swarm.scenario.tables import Stop

__all__ = ["Scenario", "Stop"]
