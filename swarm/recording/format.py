"""The tables of a recording, how it is opened, and how its blobs are sealed."""

import contextlib
import os
import sqlite3
import urllib.parse
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from agents.messages import CycleReport
from swarm.io.errors import InputError
from transport.wires.packing import pack, unpack

VERSION = 3
APPLICATION = 0x5357524D  # "SWRM"
_LIMIT = 2**34  # bytes of arrays in one blob
SINCE_3 = {
    "variants": "(cycle INTEGER, colony TEXT, data BLOB)",
    "proposals": "(cycle INTEGER, source TEXT, length REAL, data BLOB)",
}
SCHEMA = f"""
PRAGMA application_id = {APPLICATION};
PRAGMA user_version = {VERSION};
CREATE TABLE meta (key TEXT PRIMARY KEY, value);
CREATE TABLE cycles (
    cycle INTEGER, colony TEXT, seconds REAL, best REAL, cycle_best REAL, mean REAL, deviation REAL, branching REAL,
    entropy REAL, distinct_tours INTEGER, shared_edges REAL, events TEXT, lengths_hash INTEGER, trail_hash INTEGER
);
CREATE TABLE messages (
    cycle INTEGER, receiver TEXT, sender TEXT, kind TEXT, sent INTEGER, weight REAL, bytes INTEGER, waited REAL,
    carries TEXT
);
CREATE TABLE decrees (
    cycle INTEGER, giver TEXT, action TEXT, colony TEXT, source TEXT, carries TEXT, weight REAL,
    summary TEXT, reason TEXT
);
CREATE TABLE influences (cycle INTEGER, source TEXT, target TEXT, carries TEXT, influence REAL);
CREATE TABLE tours (cycle INTEGER, colony TEXT, length REAL, data BLOB);
CREATE TABLE sketches (cycle INTEGER, colony TEXT, data BLOB);
CREATE TABLE snapshots (cycle INTEGER, actor TEXT, data BLOB, PRIMARY KEY (cycle, actor));
CREATE TABLE variants {SINCE_3["variants"]};
CREATE TABLE proposals {SINCE_3["proposals"]};
"""
BY_CYCLE = ("cycles", "messages", "decrees", "influences", "tours", "sketches", "snapshots", *SINCE_3)


def seal(value: Any) -> bytes:
    data = pack(value)
    return zlib.crc32(data).to_bytes(4, "little") + data


def unseal(blob: Any) -> Any:
    """Raises ValueError if the blob is damaged."""
    if not isinstance(blob, bytes) or zlib.crc32(blob[4:]).to_bytes(4, "little") != blob[:4]:
        raise ValueError("a checksum is wrong")
    return unpack(memoryview(blob)[4:], _LIMIT)


def opened(state: Any) -> Any:
    """A state of a snapshot, which may still be sealed."""
    return unseal(state) if isinstance(state, bytes) else state


def hashes(report: CycleReport) -> tuple[int, int | None]:
    """Of a cycle's tour lengths, and of the trail that it left."""
    return zlib.crc32(np.ascontiguousarray(report.lengths, "<f8").data), report.fingerprint


def is_recording(source: object) -> bool:
    """Whether `source` is meant as one: an SQLite file, or named like one."""
    path = Path(str(source))
    with contextlib.suppress(OSError, ValueError), path.open("rb") as file:
        if file.read(15) == b"SQLite format 3":
            return True
    return path.suffix.lower() in (".db", ".sqlite", ".sqlite3", ".swarm")


def uri_of(path: PurePath, mode: str) -> str:
    """Of an absolute path. `as_uri` would make a Windows share's server the URI's authority, which SQLite refuses."""
    text = path.as_posix()
    return f"file://{'/' * (not text.startswith('/'))}{urllib.parse.quote(os.fsencode(text), safe='/:')}?mode={mode}"


def connect(path: Path, patience: float = 60.0) -> sqlite3.Connection:
    """Opened for writing where that is allowed, since a killed writer's journal has to be rolled back."""
    database = sqlite3.connect(uri_of(path.resolve(), "rw"), patience, uri=True, check_same_thread=False)
    database.execute("PRAGMA trusted_schema = OFF")
    return database


@contextlib.contextmanager
def reading(path: Path) -> Iterator[sqlite3.Connection]:
    """Whatever goes wrong with what is read inside becomes a refusal of the file."""
    if not path.is_file():
        raise InputError(f"{path}: " + ("is a folder, not a recording" if path.is_dir() else "no such file"))
    try:
        with contextlib.closing(connect(path)) as database:
            database.execute("BEGIN")
            if database.execute("PRAGMA application_id").fetchone()[0] != APPLICATION:
                raise InputError(f"{path}: not a swarm recording; `swarm run … --record FILE` makes one")
            if (version := database.execute("PRAGMA user_version").fetchone()[0]) > VERSION:
                raise InputError(f"{path}: has format {version}, and this swarm reads up to {VERSION}; upgrade swarm")
            yield database
    except InputError:
        raise
    except (sqlite3.Error, ValueError, TypeError, LookupError, AttributeError) as error:
        if getattr(error, "sqlite_errorname", "") == "SQLITE_NOTADB":
            raise InputError(f"{path}: not a swarm recording; `swarm run … --record FILE` makes one") from None
        if getattr(error, "sqlite_errorname", "").startswith(("SQLITE_CANTOPEN", "SQLITE_BUSY", "SQLITE_READONLY")):
            raise InputError(f"{path}: cannot be read: {error}") from None
        raise InputError(f"{path}: the recording is damaged ({error})") from None
