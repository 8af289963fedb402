"""Reading and writing users' files, with errors that name the file."""

import codecs
import contextlib
import gzip
import logging
import os
import sys
import tempfile
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from swarm.io.errors import InputError
from swarm.io.limits import MOST_BYTES

_PIECE, _SMALL = 2**20, 2**22  # bytes
_LINE_ENDS = bytes(10 if byte in b"\r\n" else ord("x") for byte in range(256))
_NOT_TEXT = "not a text file, or a damaged one; save a spreadsheet as .xlsx or CSV"
FIGURE_ENDINGS = (".png", ".svg", ".pdf")
REPORT_ENDINGS = (".html", ".md", ".tex")
GUESSED = "Windows-1252, a guess (--encoding sets another)"
_MARKS = {codecs.BOM_UTF32_LE: "UTF-32", codecs.BOM_UTF32_BE: "UTF-32", codecs.BOM_UTF8: "UTF-8"}
_MARKS |= {codecs.BOM_UTF16_LE: "UTF-16", codecs.BOM_UTF16_BE: "UTF-16"}


@dataclass
class Extent:
    """What has been seen of a file so far: its first bytes, its size, and its lines."""

    head: bytes
    size: int = 0
    lines: int = 0
    filled_lines: int = 0  # with more than spaces and delimiters
    longest: int = 0  # at least; only lines that are longer than a piece are measured
    _unbroken: int = 0

    def add(self, piece: bytes) -> None:
        lines = max(piece.count(b"\n"), piece.count(b"\r"))
        self.size, self.lines = self.size + len(piece), self.lines + lines
        self._unbroken = 0 if lines else self._unbroken + len(piece)
        self.longest = max(self.longest, self._unbroken)
        if lines > 100:
            self.filled_lines += piece.translate(_LINE_ENDS, b'\0 \t,;|"').count(b"x\n")


def read_bytes(path: Path, most: int | None = None, check: Callable[[Extent], None] | None = None) -> bytes:
    """A file's content, unpacked if it is gzipped. "-" is standard input.

    A large file is gone through once without keeping it, and `check` may refuse it by its `Extent` on the way.
    """
    most = min(most or MOST_BYTES, MOST_BYTES)
    try:
        with contextlib.ExitStack() as stack:
            file: Any = sys.stdin.buffer if str(path) == "-" else stack.enter_context(path.open("rb"))
            if file is getattr(sys.stdin, "buffer", None) or not file.seekable():
                file = _spooled(file, stack.enter_context(tempfile.SpooledTemporaryFile(_SMALL)), most)
            packed = file.read(2) == b"\x1f\x8b"
            file.seek(0)
            file = stack.enter_context(gzip.open(file)) if packed else file
            if len(content := file.read(min(_SMALL, most + 1))) < min(_SMALL, most + 1):
                return content
            file.seek(0)
            size = _measure(file, Extent(content[: 2**18]), path, most, check)
            file.seek(0)
            return file.read(size)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"{path}: damaged gzip file ({error})") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None


def _spooled(stream: IO[bytes], copy: IO[bytes], most: int) -> IO[bytes]:
    while copy.tell() <= most and (piece := stream.read(_PIECE)):
        copy.write(piece)
    copy.seek(0)
    return copy


def _measure(file: IO[bytes], extent: Extent, path: Path, most: int, check: Callable[[Extent], None] | None) -> int:
    due = _SMALL
    while piece := file.read(_PIECE):
        extent.add(piece)
        if extent.size > most:
            raise InputError(f"{path}: holds more than {most:,} bytes, which is the limit")
        if check and extent.size >= due:
            check(extent)
            due *= 2
    if check:
        check(extent)
    return extent.size


def decode(content: bytes, where: str, encoding: str | None = None) -> tuple[str, str]:
    """The text, with plain line ends, and its encoding in words."""
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    odd, even = content[1:400:2].count(0), content[:400:2].count(0)
    wide = None if 3 * max(odd, even) <= len(content[:400]) else "UTF-16-LE" if odd > even else "UTF-16-BE"
    name = said = marked or encoding or wide or "UTF-8"
    try:
        text = content.decode(name)
    except LookupError:
        raise InputError(f'{where}: no encoding "{name}"; try cp1252, cp1250, cp1251 or mac-roman') from None
    except UnicodeError as error:
        if name == wide:
            raise InputError(f"{where}: {_NOT_TEXT}") from None
        lenient = content.decode("UTF-8", "replace")
        mostly_valid = len(lenient) - len(lenient.encode("ascii", "ignore")) > 2 * lenient.count("\ufffd")
        if marked or encoding or mostly_valid:
            line = content[: getattr(error, "start", 0)].count(b"\n") + 1
            raise InputError(
                f"{where}: line {line}: not valid {name}; mend it, or name another with --encoding"
            ) from None
        text, said = content.decode("cp1252", "replace"), GUESSED
    text = text.lstrip("\ufeff").rstrip("\x1a\0").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise InputError(f"{where}: {_NOT_TEXT}")
    return text, said


def read_text(path: Path, most: int | None = None) -> str:
    text, encoding = decode(read_bytes(path, most), str(path))
    if encoding == GUESSED:
        logging.getLogger("swarm").warning("Read %s as Windows-1252; if names look wrong, save it as UTF-8.", path)
    return text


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
