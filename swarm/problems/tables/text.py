"""Cuts text into a grid of cells."""

import array
import csv
import itertools
import operator
import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from swarm.io.errors import InputError
from swarm.io.limits import check_width
from swarm.problems.tables.degrees import pair_of
from swarm.problems.tables.grid import JOINT, Grid, Packed, Rows
from swarm.problems.tables.numbers import is_absent, is_number

_DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_RUN_TOGETHER = re.compile(r"[-+\d.eE]++(?:[;,|\s]++[-+\d.eE]*+)++")
_SPACE_IN_ANGLE = re.compile(r"""(?<=[°′″'"]) (?=[\d.]{1,12}['′"″]|[NSEW]\b)""")
_NETWORKX_EDGE = re.compile(r"([^\s,;]+)[\s,;]([^\s,;]+)[\s,;]\{(|'.*)\}\s*")
_NETWORKX_VALUE = re.compile(r"'([^']*)': (?:np\.\w+\()?'?([^,')]*)")


def from_text(text: str, where: str) -> Grid:
    if "\u200b" in text or "\ufeff" in text:
        text = re.sub(r"(?<!\w)[\u200b\ufeff]|[\u200b\ufeff](?!\w)", "", text)
    sample = list(itertools.islice(filter(str.strip, _lines(text)), 60))
    if sample and all(map(_NETWORKX_EDGE.fullmatch, sample)):
        return Grid(where, Rows.of(_networkx_edges(text, where)), notes=["networkx's edge list"])
    lines: Iterable[str] = _lines(text)
    if declared := re.match(r'"?sep=([^"\n])"?(\n|$)', text, re.IGNORECASE):
        lines, delimiter = itertools.chain([""], itertools.islice(lines, 1, None)), declared[1]
    else:
        delimiter = choose_delimiter(sample)
    if delimiter == " " and "°" in text:
        lines = (_SPACE_IN_ANGLE.sub("", line) if "°" in line else line for line in lines)
    quotes_first = bool(sample and re.fullmatch(r'".*[^"\s]\s*', sample[-1]))
    notes = [_DELIMITERS.get(delimiter, repr(delimiter))]
    open_line = None if text.endswith("\n") else text.count("\n") + 1
    return Grid(where, _rows(lines, delimiter, where), delimiter, quotes_first, notes, open_line=open_line)


def choose_delimiter(sample: list[str]) -> str:
    sample = [line[:2000] for line in sample[(len(sample) + 1) // 3 :]]  # titles and headings would mislead
    return max(_DELIMITERS, key=lambda delimiter: _fit(sample, delimiter))


def _fit(sample: list[str], delimiter: str) -> tuple[int, bool, int]:
    """Most rows that look like data; then tabs that make even rows; then the fewest numbers run together."""
    try:
        rows = [
            [cell.strip() for cell in cells[:50]]
            for cells in csv.reader(_prepared(sample, delimiter), **_dialect(delimiter))
        ]
    except csv.Error:
        return 0, False, 0
    data = [row for row in rows if _looks_like_data(row)]
    even = delimiter == "\t" and len(set(map(len, data))) == 1
    mixed = sum(
        bool(_RUN_TOGETHER.fullmatch(cell)) and not is_number(cell) and not ("," in cell and pair_of(cell))
        for row in rows
        for cell in row
    )
    return len(data), even, -mixed


def _looks_like_data(cells: list[str]) -> bool:
    numbers = sum(map(is_number, cells))
    if numbers > 1 or (numbers == 1 and (len(cells) > 2 or any(map(is_absent, cells)))):
        return True
    return len(cells) > 1 and any(
        pair_of(cell) and not _RUN_TOGETHER.fullmatch(cell.replace(",", "x")) for cell in cells
    )


def _lines(text: str) -> Iterator[str]:
    """As `text.split("\\n")`, without holding all lines at once."""
    start = 0
    while (stop := text.find("\n", start + 2**20)) >= 0:
        yield from text[start:stop].split("\n")
        start = stop + 1
    yield from text[start:].split("\n")


def _prepared(lines: Iterable[str], delimiter: str) -> Iterator[str]:
    return (" ".join(line.split()) + "\n" for line in lines) if delimiter == " " else (line + "\n" for line in lines)


def _dialect(delimiter: str) -> dict[str, Any]:
    return {"delimiter": delimiter, "skipinitialspace": True}


def _rows(lines: Iterable[str], delimiter: str, where: str) -> Rows:
    reader = csv.reader(_prepared(lines, delimiter), **_dialect(delimiter))
    packed, line_numbers, written, widest = list[Packed](), array.array("q"), array.array("q"), 0
    try:
        for cells in reader:
            if row := JOINT.join(map(str.strip, cells)).rstrip(JOINT):
                packed.append(row)
                line_numbers.append(reader.line_num)
                written.append(len(cells))
                if len(cells) > widest and (width := row.count(JOINT) + 1) > widest:
                    check_width(widest := width, f"{where}: line {reader.line_num}")
    except csv.Error as error:
        line = line_numbers[-1] + 1 if line_numbers else 1
        raise InputError(f"{where}: line {line}: {error}; is a quote left open?") from None
    widths = np.fromiter(map(operator.methodcaller("count", JOINT), packed), np.int64, len(packed)) + 1
    return Rows(packed, np.array(line_numbers, np.int64), np.array(written, np.int64), widths)


def _networkx_edges(text: str, where: str) -> Iterator[tuple[int, list[str]]]:
    """Lines such as `a b {'weight': 5}`. The first edge's attributes become the headings."""
    keys = None
    for number, line in enumerate(_lines(text), 1):
        if edge := _NETWORKX_EDGE.fullmatch(line):
            values = dict(_NETWORKX_VALUE.findall(edge[3]))
            if keys is None:
                yield 0, ["from", "to", *(keys := list(values))]
            yield number, [edge[1], edge[2], *(values.get(key, "?") for key in keys)]
        elif line.strip():
            raise InputError(f"{where}: line {number}: expected two places and their attributes, as on the lines above")
