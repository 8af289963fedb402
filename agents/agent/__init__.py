"""Agents: actors without ants, which sit on links as colonies do. Importing this registers the built-in ones."""

from agents.agent import archive, districts, routing
from agents.agent.agent import AGENTS, Agent

__all__ = ["AGENTS", "Agent", "archive", "districts", "routing"]
