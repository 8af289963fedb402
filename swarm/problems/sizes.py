"""Refuses a large file by its beginning and its count of lines, before it is held in memory."""

import contextlib
import re

from swarm.io.errors import InputError
from swarm.io.files import Extent, decode
from swarm.io.limits import LONGEST_LINE, MOST_CITIES, MOST_LINES, MOST_MARKUP_BYTES, check_cities
from swarm.problems import tsplib
from swarm.problems.reading import Reading
from swarm.problems.tables.headings import ends_of
from swarm.problems.tables.outline import outline
from swarm.problems.tables.text import from_text
from swarm.problems.ways_out import Unclear


def format_of(text: str) -> str:
    """ "xml", "json", "tsplib" or "table", by how the text begins."""
    start = text[:20_000].lstrip()
    if re.match(r"<(\?xml|!--|!DOCTYPE|(\w+:)?(gpx|kml|travelling\w+)\b)", start):
        return "xml"
    if re.match(r'\{\s*["}]|\[\s*[\[{]|\[[-+\d\s.,eE]*(\]\s*$|\]\s*\[|$)', start):
        return "json"
    return "tsplib" if tsplib.is_tsplib(text) else "table"


def check_size(extent: Extent, where: str, reading: Reading) -> None:
    """`extent` is what has been seen of the file so far."""
    if extent.head.startswith(b"PK\x03\x04"):
        return
    if extent.head.startswith(b"\x93NUMPY"):
        if shape := re.search(rb"'shape': \((\d{1,18}), (\d{1,18})", extent.head[:1000]):
            check_cities(int(shape[1]), int(shape[2]) > 1000, where)
        return
    text = _beginning(extent.head, where, reading)
    kind = format_of(text)
    if kind in ("xml", "json") and extent.size > MOST_MARKUP_BYTES:
        raise InputError(f"{where}: holds more than {MOST_MARKUP_BYTES:,} bytes, which is the limit for {kind.upper()}")
    if kind == "tsplib":
        tsplib.check_size(text, extent.size, where)
    if kind == "table":
        _check_table(text, extent, where, reading)


def _beginning(head: bytes, where: str, reading: Reading) -> str:
    for cut in range(4):  # the head may end within a character
        with contextlib.suppress(InputError):
            return decode(head[: len(head) - cut] + b"\n\n\n\n" * head.endswith(b"\0\0\0\0"), where, reading.encoding)[
                0
            ]
    return decode(head, where, reading.encoding)[0]


def _check_table(text: str, extent: Extent, where: str, reading: Reading) -> None:
    if extent.longest > LONGEST_LINE:
        raise InputError(f"{where}: a line has more than {LONGEST_LINE:,} bytes, which is the limit")
    if extent.lines > MOST_LINES:
        raise InputError(f"{where}: more than {MOST_LINES:,} lines, and the limit is {MOST_CITIES:,} cities")
    if extent.filled_lines > 1.01 * MOST_CITIES or extent.size > 2**26:
        try:
            table = outline(from_text(text.rpartition("\n")[0] or text, where), reading)
        except Unclear:
            return  # the ways out are tried on the whole table
        edges = reading.layout == "edges" or "from" in reading.wanted_columns or ends_of(table.headings)
        firsts = table.sample(0)
        if (
            extent.filled_lines > 1.01 * MOST_CITIES
            and not edges
            and not (table.body.width == 3 and 1 < len(set(firsts)) < len(firsts))
        ):
            raise InputError(f"{where}: more than {MOST_CITIES:,} rows, and the limit is {MOST_CITIES:,} cities")
