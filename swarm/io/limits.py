"""What is refused before any memory is taken for it. docs/problems.md states the numbers."""

import os

from swarm.io.errors import InputError

MOST_CITIES, MOST_IN_MATRIX = 1_000_000, 20_000
MOST_BYTES = 2**29  # of a file, unpacked
LARGEST = 1e30  # of a cost or a coordinate


def check_cities(count: int, matrix: bool, place: str) -> None:
    if count > (most := MOST_IN_MATRIX if matrix else MOST_CITIES):
        raise InputError(f"{place}: {count:,} cities, and the limit is {most:,}" + " for a matrix" * matrix)


def cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
