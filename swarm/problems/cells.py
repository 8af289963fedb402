"""Cuts text and workbooks into rows of cells."""

import csv
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple, NoReturn

from swarm.io.errors import InputError
from swarm.io.limits import MOST_BYTES, MOST_CITIES
from swarm.problems.numbers import Exact, is_number

_DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_MOST_CELLS = 50_000_000  # of a workbook


class Row(NamedTuple):
    """One line of a table, cut into cells."""

    line: int
    cells: list[str]


@dataclass
class Grid:
    """Rows that are not empty, all padded to one width; and what is to be said of how they were read."""

    where: str
    rows: list[Row]
    delimiter: str = ""
    notes: list[str] = field(default_factory=list)
    widths: dict[int, int] = field(default_factory=dict)  # of each line, before padding

    def __post_init__(self) -> None:
        rows = [row for row in self.rows if any(row.cells)]
        if not rows:
            self.refuse(None, "it is empty")
        width = max(len(row.cells) for row in rows)
        if width * len(rows) > 8 * _MOST_CELLS:
            self.refuse(None, f"{len(rows):,} rows of up to {width:,} cells are too many")
        self.widths = {row.line: len(row.cells) for row in rows}
        self.rows = [Row(line, cells + [""] * (width - len(cells))) for line, cells in rows]

    def refuse(self, row: Row | None, cause: str) -> NoReturn:
        raise InputError(f"{self.where}: line {row.line}: {cause}" if row else f"{self.where}: {cause}")


def from_text(text: str, where: str) -> Grid:
    lines = text.split("\n")
    if len(lines) > 3 * MOST_CITIES:
        raise InputError(f"{where}: {len(lines):,} lines, and the limit is {MOST_CITIES:,} cities")
    if declared := re.fullmatch(r'"?sep=([^"])"?', lines[0], re.IGNORECASE):
        lines[0], delimiter = "", declared[1]
    else:
        sample = list(itertools.islice(filter(str.strip, lines), 60))
        delimiter = max(_DELIMITERS, key=lambda each: _fit(sample, each))
    rows = []
    try:
        for row in _split(lines, delimiter):
            remark = (
                row.cells[:1] and row.cells[0].startswith(("#", "//", "```")) and sum(map(is_number, row.cells)) < 2
            )
            commented = row.cells[:1] in (["#"], ["//"]) and delimiter == " "
            rows += [] if (remark and sum(map(bool, row.cells)) < 2) or commented else [row]
    except csv.Error as error:
        raise InputError(f"{where}: line {rows[-1].line + 1 if rows else 1}: {error}; is a quote left open?") from None
    return Grid(where, rows, delimiter, [_DELIMITERS.get(delimiter, repr(delimiter))])


def _split(lines: list[str], delimiter: str) -> Iterator[Row]:
    spaced = delimiter == " "
    texts = (" ".join(line.split()) + "\n" if spaced else line + "\n" for line in lines)
    reader = csv.reader(texts, delimiter=delimiter, skipinitialspace=True)
    for cells in reader:
        cells = [cell.strip().strip("\u200b\ufeff") for cell in cells]
        if spaced and len(cells) > 3 and is_number(cells[-1]):  # a name of several words
            words = len(list(itertools.takewhile(lambda cell: cell != "-" and not is_number(cell), cells)))
            cells[:words] = [" ".join(cells[:words])] * (words > 0)
        yield Row(reader.line_num, cells)


def _fit(sample: list[str], delimiter: str) -> tuple[int, int]:
    """Most rows with two numbers; then the fewest cells that mix digits with what might be another delimiter."""
    try:
        rows = [row.cells[:50] for row in _split(sample, delimiter)]
    except csv.Error:
        return 0, 0
    mixed = sum(bool(re.search(r"\d[;,|\s]", cell)) and not is_number(cell) for row in rows for cell in row)
    return sum(sum(map(is_number, row)) >= 2 for row in rows), -mixed


def from_workbook(content: bytes, where: str) -> dict[str, list[Row]]:
    """The rows of each sheet that has any."""
    import openpyxl

    try:
        if (size := sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(content)).infolist())) > MOST_BYTES:
            raise InputError(f"{where}: unpacks to {size:,} bytes, and the limit is {MOST_BYTES:,}")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions that it skips
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(content), True, data_only=only) for only in (True, False)
            )
            sheets = {sheet.title: _sheet_rows(sheet, formulas[sheet.title], where) for sheet in values.worksheets}
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise InputError(f"{where}: not a readable .xlsx workbook ({error}); save it as .xlsx or CSV") from None
    return {name: rows for name, rows in sheets.items() if rows}


def _sheet_rows(values: Any, formulas: Any, where: str) -> list[Row]:
    rows, count = [], 0
    values.reset_dimensions()  # what a file claims may be wrong
    formulas.reset_dimensions()
    for line, (shown, written) in enumerate(zip(values.values, formulas.values, strict=True), 1):
        if (count := count + 1 + len(shown)) > _MOST_CELLS:
            raise InputError(f"{where}: over {_MOST_CELLS:,} cells")
        cells = [cell_of(formula if value is None else value) for value, formula in zip(shown, written, strict=True)]
        rows += [Row(line, cells)] if any(cells) else []
    return rows


def cell_of(value: Any) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Exact(str(value).removesuffix(".0"))
    return "" if value is None else str(value).strip()
