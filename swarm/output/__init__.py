"""Writes results to files, in the format that a file's name asks for."""

from swarm.output.results import check_output, write_result

__all__ = ["check_output", "write_result"]
