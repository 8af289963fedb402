"""The file that a recording's writer commits to, whatever its readers do.

SQLite's write-ahead log does not work on network file systems, and with a journal a reader blocks every commit. So
while one does, commits go to a copy beside the recording. The copy is written back once the reader has finished. If
the run ends first, the copy takes the recording's name, and the reader goes on seeing the old file.
"""

import os
import shutil
import sqlite3
from collections.abc import Callable
from pathlib import Path

from swarm.recording.format import connect

_PATIENCE = 1.0  # seconds that a commit waits for readers


class Target:
    """A connection to the recording at `path`, or to the copy that stands in for it."""

    def __init__(self, path: Path) -> None:
        self._path = path.resolve()
        self._copy_path = self._path.with_name(f".{self._path.name}.{os.getpid()}.part")
        self._original = self._open(self._path)
        self._copy: sqlite3.Connection | None = None
        self._writer: object = None  # the token that the recording had when it was copied

    def commit(self, write: Callable[[sqlite3.Connection], None]) -> None:
        """Call `write` in a transaction. If a reader is in the way, it is rolled back and called once more."""
        try:
            self._attempt(write)
        except sqlite3.OperationalError as error:
            if self._copy or error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY:
                raise
            self._divert()
            self._attempt(write)

    def write_back(self) -> None:
        """If there is a copy, and no reader is in the way any more."""
        if self._copy:
            if _writer_of(self._original) != self._writer:
                raise OSError("another process has resumed it")
            self._original.execute("PRAGMA busy_timeout = 0")
            try:
                self._copy.backup(self._original, progress=_give_up_if_busy)
            except _Busy:
                return
            finally:
                self._original.execute(f"PRAGMA busy_timeout = {1000 * _PATIENCE:.0f}")
            self._drop_copy()

    def close(self) -> None:
        """Raises OSError if the copy has to stay under its own name."""
        self._original.close()
        if self._copy:
            self._copy.close()
            try:
                self._copy_path.replace(self._path)
            except OSError as error:  # Windows replaces no file that is open
                raise OSError(f"a reader holds it ({error.strerror}); all cycles are in {self._copy_path}") from None

    def _attempt(self, write: Callable[[sqlite3.Connection], None]) -> None:
        database = self._copy or self._original
        try:
            database.execute("BEGIN IMMEDIATE")
            write(database)
            database.commit()
        except BaseException:
            database.rollback()
            raise

    def _divert(self) -> None:
        self._writer = _writer_of(self._original)
        self._copy_path.touch()
        shutil.copymode(self._path, self._copy_path)
        self._copy = self._open(self._copy_path)
        try:
            self._original.backup(self._copy)
        except BaseException:
            self._drop_copy()
            raise

    def _drop_copy(self) -> None:
        assert self._copy is not None
        self._copy.close()
        self._copy = None
        self._copy_path.unlink()

    @staticmethod
    def _open(path: Path) -> sqlite3.Connection:
        database = connect(path, _PATIENCE)
        database.execute("PRAGMA synchronous = NORMAL")
        database.execute("PRAGMA cache_spill = OFF")  # else each statement of a large commit would wait for readers
        return database


class _Busy(Exception):
    """A reader is in the way."""


def _give_up_if_busy(status: int, *_: int) -> None:
    if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
        raise _Busy


def _writer_of(database: sqlite3.Connection) -> object:
    return database.execute("SELECT value FROM meta WHERE key = 'writer'").fetchone()
