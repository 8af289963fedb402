"""Keeps users' compiled functions on disk. A file that cannot be read or written only costs a compilation."""

import contextlib
import hashlib
import inspect
import os
import sys
import uuid
from pathlib import Path
from typing import Any

import llvmlite
import msgpack
import numba
import numpy as np

from agents.kernels.core import object_code
from agents.kernels.core.cache import cache_folder, folder_of
from agents.user_code.fingerprints import fingerprint
from transport.errors import is_library_file

MOST_BYTES = 50_000_000
_CHECKSUM_BYTES = 16


def file_for(key: str, wrapper: Any) -> Path | None:
    """Return the file for `wrapper` around the user's code that `key` stands for, or None if it cannot be kept."""
    if not object_code.is_available():
        return None
    extensions = object_code.extensions()
    if not all(is_library_file(inspect.getfile(each)) for each in extensions):  # numba keeps their first globals
        return None
    versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
    settings = sorted(item for item in os.environ.items() if item[0].startswith("NUMBA_"))
    source = wrapper.__name__, folder_of(wrapper).name  # a hash of its file, and of all that this imports
    found = fingerprint(key, source, versions, settings, object_code.machine(), *extensions)
    return cache_folder() / "callbacks" / found.mark if found.whole else None


def load(file: Path) -> object_code.LoadedFunction | None:
    """Return the function in `file`, or None if that is missing or damaged."""
    try:
        stored = file.read_bytes()
        content = stored[_CHECKSUM_BYTES:]
        if stored[:_CHECKSUM_BYTES] != _checksum(file, content):
            return None
        loaded = object_code.LoadedFunction(*msgpack.unpackb(content))
    except (OSError, LookupError, RuntimeError):
        return None
    with contextlib.suppress(OSError):
        os.utime(file)  # so that it is among the last to be deleted
    return loaded


def save(file: Path, callback: Any) -> None:
    """Write a `numba.cfunc` to `file` in one step, so that other processes see all of it or nothing."""
    if not (extracted := object_code.extract(callback)):
        return
    code, needed = extracted
    content = msgpack.packb([code, callback.native_name, needed])
    unfinished = file.with_name(f"{file.name}.{uuid.uuid4().hex}")
    with contextlib.suppress(OSError):
        file.parent.mkdir(parents=True, exist_ok=True)
        try:
            unfinished.write_bytes(_checksum(file, content) + content)
            unfinished.replace(file)
        finally:
            unfinished.unlink(missing_ok=True)
        _trim(file.parent)


def _checksum(file: Path, content: bytes) -> bytes:
    return hashlib.blake2b(file.name.encode() + content, digest_size=_CHECKSUM_BYTES).digest()


def _trim(folder: Path) -> None:
    """Delete the files that have been unused for longest, down to `MOST_BYTES`."""
    facts = {file: file.stat() for file in folder.iterdir()}
    total = 0
    for file in sorted(facts, key=lambda file: facts[file].st_mtime, reverse=True):
        total += facts[file].st_size
        if total > MOST_BYTES:
            file.unlink(missing_ok=True)
