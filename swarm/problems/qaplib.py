"""Reads QAPLIB's .dat files."""

import csv
import dataclasses
import functools
import hashlib
import re
from dataclasses import dataclass
from importlib import resources

import numpy as np

from agents.domains.qap import Qap
from swarm.io.errors import InputError
from swarm.io.limits import MOST_FACILITIES
from swarm.problems.problem import Problem
from swarm.problems.qap import NUMBER, QapProblem


@dataclass(frozen=True, slots=True)
class QapInstance:
    """What the catalogue knows of one QAPLIB instance (Burkard, Karisch, Rendl)."""

    file: str
    size: int
    best_known: int
    proven: bool
    sha256: str  # of the file as published
    content: str  # `Problem.content_hash`, where we have taken it


@functools.cache
def qap_catalog() -> dict[str, QapInstance]:
    text = resources.files("swarm.problems").joinpath("qap_catalog.csv").read_text(encoding="utf-8")
    rows = list(csv.reader(text.splitlines()))[1:]
    return {
        file.removesuffix(".dat"): QapInstance(file, int(n), int(best), proven == "yes", *hashes)
        for file, n, best, proven, *hashes in rows
    }


def size_of(text: str) -> int | None:
    """The n that a QAPLIB file would begin with."""
    found = re.match(r"\s*([0-9]{1,9})\s", text)
    return int(found[1]) if found and int(found[1]) > 1 else None


def is_qaplib(text: str) -> bool:
    """Whether it holds n and 2n² numbers, with at most two more on the first line, and is no table with even rows."""
    if (size := size_of(text)) is None or len(text) < 4 * size * size or "," in text:
        return False
    widths = [width for line in text.split("\n") if (width := len(line.split()))]
    extra = sum(widths) - 1 - 2 * size * size
    return 0 <= extra < min(3, widths[0]) and (len(widths) == 1 or len(set(widths)) > 1 or widths[0] == 1)


def read_qaplib(text: str, content: bytes, where: str, name: str) -> Problem:
    size, words = size_of(text) or 0, text.split()
    if size > MOST_FACILITIES:
        raise InputError(f"{where}: {size:,} facilities, and the limit is {MOST_FACILITIES:,}")
    for at in (at for at, word in enumerate(words) if not word.isdecimal() and not NUMBER.fullmatch(word)):
        line = int(np.searchsorted(np.cumsum([len(line.split()) for line in text.split("\n")]), at, "right")) + 1
        raise InputError(f'{where}: line {line}: "{words[at][:40]}" is not a number')
    if not is_qaplib(text):
        cause = f"a QAP of size {size:,} has {2 * size * size:,} numbers after that, and this has {len(words) - 1:,}"
        advice = "is the file cut short?" if len(words) <= 2 * size * size else "is its size right?"
        raise InputError(f"{where}: {cause}; {advice}")
    try:
        qap = Qap(*np.array(words[-2 * size * size :], np.float64).reshape(2, size, size))
    except ValueError as error:
        raise InputError(f"{where}: {error}") from None
    problem, published = QapProblem.of(qap, name, 1), hashlib.sha256(content).hexdigest()
    for known in (
        each for each in qap_catalog().values() if published == each.sha256 or problem.content_hash() == each.content
    ):
        return dataclasses.replace(problem, optimum=known.best_known, proven=known.proven)
    return dataclasses.replace(
        problem, remark=f"Read {where} as QAPLIB: {size:,} facilities, flows first and then distances."
    )
