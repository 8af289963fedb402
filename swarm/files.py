"""Reading and writing users' files, with errors that name the file."""

import contextlib
import gzip
import os
import zlib
from collections.abc import Sequence
from pathlib import Path

from swarm.errors import InputError


def read_bytes(path: Path) -> bytes:
    """A file's content, unpacked if it is gzipped."""
    try:
        content = path.read_bytes()
        return gzip.decompress(content) if content[:2] == b"\x1f\x8b" else content
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"{path}: damaged gzip file ({error})") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None


def read_text(path: Path) -> str:
    return read_bytes(path).decode("utf-8-sig", errors="replace")


def check_ending(path: Path, endings: Sequence[str]) -> str:
    if path.suffix.lower() not in endings:
        raise InputError(f"{path}: the name's ending says what to write; use {', '.join(endings)}")
    return path.suffix.lower()


def check_writable(path: Path, inputs: Sequence[Path | None] = ()) -> None:
    """Refuse now what could not be written after a long run, or would replace one of its `inputs`."""
    if os.path.isdir(path):
        raise InputError(f"{path}: is a folder; name a file")
    if not os.path.isdir(path.parent):
        raise InputError(f"{path}: there is no folder {path.parent}")
    if not os.access(path if os.path.exists(path) else path.parent, os.W_OK):
        raise InputError(f"{path}: no permission to write there")
    if os.path.isfile(path) and any(other and os.path.isfile(other) and path.samefile(other) for other in inputs):
        raise InputError(f"{path}: is also an input, and would be lost; choose another name")


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode())


def write_bytes(path: Path, content: bytes) -> None:
    """Write all of `content` or leave the file as it was."""
    partial = path.with_name(f".{path.name[:100]}.{os.getpid()}.part")
    try:
        if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
            path.write_bytes(content)
            return
        partial.write_bytes(content)
        partial.replace(path.resolve())
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()
