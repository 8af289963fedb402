"""Cuts a TSPLIB file, of a problem or of a tour, into its keywords."""

import re
from dataclasses import dataclass, field
from typing import NoReturn

import numpy as np

from agents.arrays import Reals
from swarm.io.errors import InputError, suggest
from swarm.io.limits import LARGEST

_KEYWORD = re.compile(r"\s*([A-Za-z][A-Za-z_]+)\b\s*[:=]?\s*(.*)")
_OTHERS = {"SOP": "sequential ordering", "CVRP": "vehicle routing", "HCP": "Hamiltonian cycle"}
_NOT_KEYWORDS = {"NAN", "INF", "INFINITY"}


@dataclass
class Entry:
    """A keyword, the text after it, and for a section the lines below it with their numbers."""

    line: int
    value: str
    rows: list[tuple[int, str]] = field(default_factory=list)


class Sheet:
    """A TSPLIB file cut into its keywords. `after_end` holds the lines below EOF, and is None without an EOF."""

    def __init__(self, text: str, where: str) -> None:
        self.where = where
        self.entries: dict[str, Entry] = {}
        self.after_end: list[str] | None = None
        section = None
        lines = re.split(r"\r\n|\r|\n", text)
        for number, line in enumerate(lines, 1):
            if line.lstrip().startswith(("#", "//")):
                continue
            match = _KEYWORD.match(line)
            if match and (key := match[1].upper()) not in _NOT_KEYWORDS:
                if key == "EOF":
                    self.after_end = lines[number:]
                    break
                if section and not key.endswith("_SECTION") and ":" not in line:
                    self.refuse(number, f'"{match[1]}" is not a number')
                if key in self.entries and (key.endswith(("_SECTION", "TYPE", "FORMAT")) or key == "DIMENSION"):
                    self.refuse(number, f"{key} appears twice (first on line {self.entries[key].line})")
                entry = self.entries[key] = Entry(number, match[2].strip())
                section = entry if key.endswith("_SECTION") else None
                if section and re.match(r"[-+.\d]", entry.value):
                    section.rows.append((number, entry.value))
            elif section and line.strip():
                section.rows.append((number, line))
            elif line.strip() and self.entries:  # before the first keyword, it is a title
                self.refuse(number, "expected a keyword such as DIMENSION or NODE_COORD_SECTION")

    def refuse(self, line: int | None, cause: str) -> NoReturn:
        raise InputError(f"{self.where}: line {line}: {cause}" if line else f"{self.where}: {cause}")

    def entry(self, key: str) -> Entry:
        if key not in self.entries:
            self.refuse(None, f"{key} is missing")
        return self.entries[key]

    def word(self, key: str, choices: list[str], default: str | None = None) -> str:
        """The first word after `key`, which must be one of `choices`."""
        if default and key not in self.entries:
            return default
        entry = self.entry(key)
        word = (re.findall(r"\w+", entry.value) or [""])[0].upper()
        if key == "TYPE" and word in _OTHERS:
            self.refuse(entry.line, f"this is a {_OTHERS[word]} problem ({word}); swarm solves TSP and ATSP")
        if word not in choices:
            self.refuse(entry.line, f'{key} "{word}" is not supported; {suggest(word, choices)}')
        return word

    def dimension(self) -> int:
        entry = self.entry("DIMENSION")
        word = (entry.value.split() or [""])[0]
        if not re.fullmatch(r"[0-9]{1,18}", word) or int(word) < 1:
            self.refuse(entry.line, f'DIMENSION must be a whole number above 0, not "{word}"')
        return int(word)

    def numbers(self, key: str, count: int | None = None) -> Reals:
        """All the numbers of a section, however they are spread over lines."""
        entry = self.entry(key)
        words = " ".join(text for _, text in entry.rows).split()
        if key == "EDGE_WEIGHT_SECTION" and words[-1:] == ["-1"] and count == len(words) - 1:
            words.pop()
        try:
            numbers = np.array(words, np.float64)
        except ValueError:
            numbers = np.array([as_number(word) for word in words])
        if not (fine := (np.abs(numbers) <= LARGEST) | ((numbers > 0) & (key == "EDGE_WEIGHT_SECTION"))).all():
            at = int(fine.argmin())
            self.refuse(self.line_of(key, at), f'"{words[at][:40]}" is not a finite number within ±{LARGEST:g}')
        if count is not None and len(numbers) != count:
            cause = "is DIMENSION right?"
            if len(numbers) < count:
                ends_here = self.after_end is None and key == list(self.entries)[-1]
                cause = "is the file cut short?" if ends_here else "add those that are missing, or mend DIMENSION"
            line = self.line_of(key, min(count, len(numbers) - 1))
            self.refuse(line, f"{key} has {len(numbers):,} numbers where {count:,} are needed; {cause}")
        return numbers

    def line_of(self, key: str, index: int) -> int:
        """The line that holds a section's `index`-th number."""
        for line, text in self.entries[key].rows:
            index -= len(text.split())
            if index < 0:
                return line
        return self.entries[key].line


def as_number(word: str) -> float:
    try:
        return float(
            word if re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", word) else word.replace(",", ".")
        )  # 1,234 is ambiguous
    except ValueError:
        return np.nan
