"""Refuses an unclear input, and offers only those options with which it has been read on trial."""

import shlex
from collections.abc import Callable, Iterable
from typing import NamedTuple

from swarm.io.errors import InputError
from swarm.problems.costs import Found
from swarm.problems.reading import Reading
from swarm.problems.roads import Roads

_MOST_QUESTIONS = 3  # that may follow each other in one trial
_MOST_WAYS = 8


class Way(NamedTuple):
    """A field of `Reading` with a value that may settle an input, and perhaps some words on what that does."""

    option: str
    value: str
    purpose: str = ""

    def __str__(self) -> str:
        joint = "=" if self.option == "no_road" else " "  # its value may begin with a minus
        return f"--{self.option.replace('_', '-')}{joint}{shlex.quote(self.value)} {self.purpose}".rstrip()


def either(option: str, *values: str) -> list[Way]:
    """Return a way for each of these values."""
    return [Way(option, value) for value in values]


class Unclear(InputError):
    """A reader's refusal, whose `ways` are still to be tried. `otherwise` is the advice if none of them works."""

    def __init__(self, cause: str, ways: Iterable[Way] = (), otherwise: str = "") -> None:
        super().__init__(cause)
        self.ways = list(dict.fromkeys(ways))[:_MOST_WAYS]
        self.otherwise = otherwise


class Answerable(InputError):
    """A refusal whose text offers at least one option that works."""


def read_or_offer(read: Callable[[Reading], Found], reading: Reading, questions: int = _MOST_QUESTIONS) -> Found:
    """Return `read(reading)`. If that raises `Unclear`, read again in each of its ways, and offer those that work."""
    try:
        return read(reading)
    except Unclear as unclear:
        cause = str(unclear)
        ways = unclear.ways if questions else []
        otherwise = unclear.otherwise
    faults = {way: _fault(read, reading, way, questions - 1) for way in ways}
    if working := [str(way) for way, fault in faults.items() if fault is None]:
        raise Answerable(f"{cause}; say {' or '.join(working).removesuffix(',')}")
    if otherwise:
        raise InputError(f"{cause}; {otherwise}")
    raise InputError(next(filter(None, faults.values()), cause))  # this has to be mended first


def _fault(read: Callable[[Reading], Found], reading: Reading, way: Way, questions: int) -> str | None:
    """Return None if the way works, and else the error that it leads to, which is empty if it has no words."""
    if way.option != "columns" and getattr(reading, way.option) is not None:
        return ""
    try:
        content = read_or_offer(read, reading.model_copy(update={way.option: way.value}), questions).content
    except Answerable:
        return None
    except InputError as error:
        return str(error)
    makes_edges = way.value == "edges" or way.value.startswith("from=")
    if makes_edges and isinstance(content, Roads) and not content.connected():
        return ""
    return None
