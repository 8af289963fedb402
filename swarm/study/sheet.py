"""A study's CSV: a row for each trial, written as it ends, so that a study can go on where it stopped."""

import csv
import io
import os
from pathlib import Path
from typing import Any

from swarm.io.errors import InputError
from swarm.io.files import read_text, write_text
from swarm.io.spreadsheets import csv_text, unmarked

Row = dict[str, Any]
HISTORY, IMPROVEMENTS, OFFLINE = "history", "improvements", "offline_performance"
_TEXT = (HISTORY, IMPROVEMENTS, "problem", "variant", "colony", "stopped_by", "digest", "stamp")
COLUMNS = [
    *("problem", "variant", "trial", "seed", "colony", "length", "gap_percent", "shared_percent"),
    *("tours_to_best", "seconds_to_best", "tours", "seconds", "stopped_by", "digest", "stamp"),
]


def outcome(row: Row) -> float:
    """What trials are compared by: the best length, or where costs change the offline performance."""
    return row["length"] if row.get(OFFLINE) is None else row[OFFLINE]


def read_rows(path: Path) -> tuple[list[str], list[Row]]:
    """The header and the rows. A trial that was cut off while being written is left out."""
    text = read_text(path)
    try:
        header, *lines = list(csv.reader(io.StringIO(text, newline=""))) or [[]]
    except csv.Error:
        header, lines = [], []
    if header[: len(COLUMNS)] != COLUMNS:
        raise InputError(f"{path}: not the CSV of a study; choose another file with --output")
    rows = []
    for number, line in enumerate(lines if text.endswith("\n") else lines[:-1], 2):
        try:
            rows += [{key: _cell(key, cell) for key, cell in zip(header, line, strict=True)}] if line else []
        except ValueError:
            raise InputError(f"{path}: line {number} is damaged; delete it, and its trial will run again") from None
    while rows and rows[-1]["colony"]:  # a trial's own row comes after those of its colonies
        rows.pop()
    return header, rows


def _cell(key: str, text: str) -> Any:
    if key in _TEXT:
        return unmarked(text)
    try:
        return int(text) if text.lstrip("-").isdigit() else float(text) if text else None
    except ValueError:
        if key in COLUMNS:
            raise
        return unmarked(text)


class Sheet:
    """A study's CSV file, and the rows that it holds."""

    def __init__(self, path: Path, more: list[str]) -> None:
        header, self.rows = read_rows(path) if path.is_file() and path.stat().st_size else ([], [])
        self.path, self.columns = path, list(dict.fromkeys([*COLUMNS, *header, *more, HISTORY, IMPROVEMENTS]))

    def tidy(self) -> None:
        write_text(self.path, csv_text([self.columns]) + self._lines(self.rows))

    def set_aside(self, rows: list[Row]) -> Path:
        """Add rows that no longer count to a second file, and return its path."""
        other = Sheet(self.path.with_name(f"{self.path.stem}-outdated.csv"), self.columns)
        other.rows += rows
        other.tidy()
        return other.path

    def add(self, rows: list[Row]) -> None:
        try:
            with self.path.open("a", encoding="utf-8", newline="") as file:
                file.write(self._lines(rows))
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise InputError(f"{self.path}: cannot be written: {error.strerror}; earlier trials are kept") from None
        self.rows += rows

    def _lines(self, rows: list[Row]) -> str:
        return csv_text([row.get(key) for key in self.columns] for row in rows)
