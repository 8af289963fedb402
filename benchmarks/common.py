"""What the benchmarks share: finding peers and instances, and printing tables."""

import shutil
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from swarm.problems.sources import find_instance


def peer(command: str) -> str | None:
    """The peer's path; says so if it is missing."""
    path = shutil.which(command)
    if path is None:
        print(f"`{command}` is not on PATH, so its columns stay empty.", file=sys.stderr)
    return path


def instance(name: str) -> Path:
    return find_instance(name) or sys.exit(f"{name} is missing: set SWARM_DATA to a folder that has it")


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print Markdown, a row as soon as it is measured."""
    for row in [headings, ["---"] * len(headings)]:
        print("|", " | ".join(row), "|")
    for cells in rows:
        print("|", " | ".join(map(str, cells)), "|", flush=True)
