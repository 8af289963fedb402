"""What is refused before any memory is taken for it. docs/problems.md states the numbers."""

import os
from typing import Any

from swarm.io.errors import InputError

MOST_CITIES, MOST_IN_MATRIX = 1_000_000, 20_000
MOST_FACILITIES = 2000
MOST_BYTES = 2**29  # of a file, unpacked
MOST_MARKUP_BYTES = 2**26  # of JSON, XML or TOML, whose parsers take many times that in memory
MOST_LINES, LONGEST_LINE = 3 * MOST_CITIES, 2**21  # of a table in text; the latter in bytes
MOST_CELLS = 50_000_000  # of a workbook
MOST_DEPTH = 64  # of lists and tables within each other
MOST_STUDY_CELLS, MOST_TRIALS = 10_000, 1_000_000
LARGEST = 1e30  # of a cost or a coordinate


def check_cities(count: int, matrix: bool, place: str) -> None:
    if count > (most := MOST_IN_MATRIX if matrix else MOST_CITIES):
        raise InputError(f"{place}: {count:,} cities, and the limit is {most:,}" + " for a matrix" * matrix)


def check_width(cells: int, place: str) -> None:
    if cells > MOST_IN_MATRIX + 100:
        raise InputError(f"{place}: {cells:,} columns, and the limit is {MOST_IN_MATRIX:,} cities for a matrix")


def check_depth(value: Any, place: str) -> None:
    """Refuse lists and dicts that are nested too deeply for the code that goes through them."""
    level = [value]
    for _ in range(MOST_DEPTH):
        inner = (each.values() if isinstance(each, dict) else each for each in level if isinstance(each, dict | list))
        if not (level := [item for items in inner for item in items if isinstance(item, dict | list)]):
            return
    raise InputError(f"{place}: it is nested too deeply; the limit is {MOST_DEPTH} levels")


def cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
