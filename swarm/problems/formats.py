"""Tells a file's format from its content, and hands it to that format's reader."""

import dataclasses
import io
import math
import re
import tokenize
import warnings
import zipfile
import zlib
from pathlib import Path

import numpy as np

from swarm.io.errors import InputError
from swarm.io.files import decode, read_bytes
from swarm.io.limits import MOST_MARKUP_BYTES
from swarm.problems import arrays, maps, qaplib, tsplib
from swarm.problems.catalog import identify
from swarm.problems.costs import Found, finished, with_options
from swarm.problems.json_files import read_json
from swarm.problems.problem import Problem
from swarm.problems.reading import Reading
from swarm.problems.sizes import check_size, format_of
from swarm.problems.tables.layout import read_table
from swarm.problems.tables.text import from_text
from swarm.problems.tables.workbook import from_workbook


def read_file(path: Path, reading: Reading) -> Problem:
    where = "standard input" if str(path) == "-" else str(path)
    name = "input" if str(path) == "-" else Path(path.name.removesuffix(".gz")).stem
    return read_content(read_bytes(path, check=lambda extent: check_size(extent, where, reading)), where, name, reading)


def read_content(content: bytes, where: str, name: str, reading: Reading) -> Problem:
    if content.startswith(b"\x93NUMPY"):
        return finished(_npy(content, where, name, reading), reading)
    if content.startswith(b"PK\x03\x04"):
        if (kml := _kml_in(content, where)) is None:
            return finished(read_table(from_workbook(content, where, reading.sheet), name, reading), reading)
        content = kml
    declared = re.match(rb"<\?xml[^>]*encoding=.([\w-]+)", content[:200])
    encoding = reading.encoding or (declared[1].decode() if declared and b"16" not in declared[1] else None)
    text, encoding = decode(content, where, encoding)
    kind = format_of(text)
    if kind == "tsplib":
        found = tsplib.read_tsplib(text, where, name)
        problem = found.content
        assert isinstance(problem, Problem)
        if known := identify(problem, content):  # a listed optimum leaves fixed edges out, and our tours have them
            optimum = known.optimum + sum(problem.length(edge) // 2 for edge in problem.fixed_edges)
            return with_options(dataclasses.replace(problem, optimum=optimum), reading)
    elif kind == "xml":
        found = maps.read_xml(text, where, name, reading.sheet)
    elif kind == "json":
        found = read_json(text, where, name, reading)
    elif not reading.layout and not reading.columns and qaplib.is_qaplib(text):
        return qaplib.read_qaplib(text, content, where, name)
    elif where.lower().removesuffix(".gz").endswith(".dat") and len(text) < 2**24:
        return _dat(text, content, where, name, reading)
    else:
        del content  # a large table needs the memory
        grid = from_text(text, where)
        del text
        found = read_table(grid, name, reading)
        found.notes.append(encoding)
    return finished(found, reading)


def _dat(text: str, content: bytes, where: str, name: str, reading: Reading) -> Problem:
    """A .dat file that is no whole QAP is a table; or, if it is too long for its count of cities, a damaged QAP."""
    try:
        return finished(read_table(from_text(text, where), name, reading), reading)
    except InputError:
        size = qaplib.size_of(text)
        if size and len(text.lstrip().partition("\n")[0].split()) == 1 and len(text.split()) > 1 + 4 * size:
            return qaplib.read_qaplib(text, content, where, name)
        raise


def _kml_in(content: bytes, where: str) -> bytes | None:
    """The KML in a .kmz archive. None for any other archive."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        for entry in (entry for entry in archive.infolist() if entry.filename.lower().endswith(".kml")):
            if entry.file_size > MOST_MARKUP_BYTES:
                raise InputError(
                    f"{where}: unpacks to {entry.file_size:,} bytes, and the limit is {MOST_MARKUP_BYTES:,}"
                )
            return archive.read(entry)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise InputError(f"{where}: not a readable .xlsx workbook or .kmz archive ({error})") from None
    return None


def _npy(content: bytes, where: str, name: str, reading: Reading) -> Found:
    file, formats = io.BytesIO(content), np.lib.format
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about headers of old versions
            read_header = (
                formats.read_array_header_1_0 if formats.read_magic(file)[0] == 1 else formats.read_array_header_2_0
            )
            shape, _, dtype = read_header(file)
            if not 0 < math.prod(shape) * dtype.itemsize <= len(content):
                raise ValueError("it is empty or cut short")
            array = np.load(io.BytesIO(content), allow_pickle=False)
    except (ValueError, TypeError, SyntaxError, EOFError, LookupError, OverflowError, tokenize.TokenError) as error:
        raise InputError(f"{where}: not a readable .npy file ({error})") from None
    return arrays.read_saved(array, where, name, reading)
