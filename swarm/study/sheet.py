"""A study's CSV file, which several processes may add to at once.

A writer holds a lock, and either appends a trial's rows or replaces the whole file. A reader needs no lock, since
the worst that it can meet is a last trial that is not all there yet.
"""

import contextlib
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from swarm.io.errors import InputError
from swarm.io.files import read_bytes, write_text
from swarm.io.spreadsheets import csv_text
from swarm.study.rows import COLUMNS, HISTORY, IMPROVEMENTS, Row, finished, parse, trial_of

_REMEMBERED = 4096  # bytes at the file's end, by which it is recognised


def read_rows(path: Path) -> tuple[list[str], list[Row]]:
    """Return the headings and the rows of finished trials. Of a row that is there twice, the first counts."""
    header, rows = parse(read_bytes(path), path)
    distinct: dict[object, Row] = {}
    for row in finished(rows.values()):
        distinct.setdefault((trial_of(row), row["colony"]), row)
    return header, list(distinct.values())


class Sheet:
    """A study's CSV file, with columns for `more` beside the usual ones. Only `read` works without `locked`."""

    def __init__(self, path: Path, more: list[str]) -> None:
        self.path = path
        self._columns = self._more = more
        self._size = 0  # of the file, when this object last knew all of it
        self._end = b""

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        """Keep other writers out. The system frees the lock of a process that is killed."""
        import filelock  # slow to import

        file = self.path.resolve()
        try:
            with filelock.FileLock(file.with_name(f".{file.name[:100]}.lock")):
                yield
        except NotImplementedError:
            raise InputError(f"{self.path}: its file system has no locks; choose another with --output") from None
        except OSError as error:
            raise InputError(f"{self.path}: cannot be written: {error.strerror}; earlier trials are kept") from None

    def read(self) -> dict[int, Row]:
        """Return all rows, by their numbers in a spreadsheet."""
        content = read_bytes(self.path) if self.path.is_file() else b""
        header, rows = parse(content, self.path) if content.strip() else ([], {})
        first = [
            name for name in dict.fromkeys([*COLUMNS, *header, *self._more]) if name not in (HISTORY, IMPROVEMENTS)
        ]
        self._columns = [*first, HISTORY, IMPROVEMENTS]
        return rows

    def replace(self, rows: Iterable[Row]) -> None:
        """Write the file anew in swarm's own form. The rows must come from a `read` under the same lock."""
        text = csv_text([self._columns]) + self._lines(rows)
        content = text.encode()
        if not self.path.is_file() or self.path.read_bytes() != content:
            write_text(self.path, text)
        self._size = 0
        self._end = b""
        self._remember(content)

    def added_by_others(self) -> list[Row] | None:
        """Return the rows that were appended since this object last wrote.

        Return None if anything else has happened to the file, which must then be read and replaced.
        """
        header = csv_text([self._columns]).encode()
        if not self.path.is_file():
            return None
        with self.path.open("rb") as file:
            if file.read(len(header)) != header:
                return None
            file.seek(self._size - len(self._end))
            if file.read(len(self._end)) != self._end:
                return None
            added = file.read()
        if not added:
            return []
        try:
            rows = list(parse(header + added, self.path)[1].values())
        except InputError:  # reading the whole file will name the right line
            return None
        if not added.endswith(b"\n") or finished(rows) != rows:  # a writer was killed
            return None
        self._remember(added)
        return rows

    def append(self, rows: list[Row]) -> None:
        """Add a trial's rows, after `replace` or `added_by_others` under the same lock."""
        content = self._lines(rows).encode()
        with self.path.open("ab") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        self._remember(content)

    def set_aside(self, rows: list[Row]) -> Path:
        """Add rows that no longer count to a second file, and return its path."""
        other = Sheet(self.path.with_name(f"{self.path.stem}-outdated.csv"), self._columns)
        other.replace([*other.read().values(), *rows])
        return other.path

    def _remember(self, added: bytes) -> None:
        self._size += len(added)
        self._end = (self._end + added)[-_REMEMBERED:]

    def _lines(self, rows: Iterable[Row]) -> str:
        return csv_text([row.get(key) for key in self._columns] for row in rows)
