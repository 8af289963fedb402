"""Cuts a sheet of an .xlsx workbook into a grid of cells."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from swarm.io.errors import InputError, suggest
from swarm.io.limits import MOST_BYTES, MOST_CELLS
from swarm.problems.tables.degrees import pair_of
from swarm.problems.tables.grid import Grid, Rows, Uncomputed, cell_of
from swarm.problems.tables.numbers import is_number


def from_workbook(content: bytes, where: str, wanted: str | None) -> Grid:
    """The sheet that is `wanted`, or else the only visible one that holds a table."""
    sheets, hidden = _sheets(content, where, wanted)
    if wanted is not None and wanted not in sheets:
        raise InputError(f'{where}: no sheet "{wanted}"; {suggest(wanted, [*sheets, *hidden])}')
    if wanted is None:
        tables = [title for title, rows in sheets.items() if _holds_table(rows, 2)]
        tables = tables or [title for title, rows in sheets.items() if _holds_table(rows, 1)]
        if len(tables) > 1:
            raise InputError(f"{where}: several sheets hold tables; say --sheet, and choose from {', '.join(tables)}")
        if not tables and hidden:
            raise InputError(
                f"{where}: no visible sheet holds a table; --sheet reads a hidden one: {', '.join(hidden)}"
            )
        if not sheets:
            raise InputError(f"{where}: it is empty")
        wanted = (tables or list(sheets))[0]
    notes = [f'sheet "{wanted}"', *(f'left out the hidden sheet "{title}"' for title in hidden)]
    return Grid(where, sheets[wanted], notes=notes)


def _holds_table(rows: Rows, numbers: int) -> bool:
    """Whether two rows have that many numbers each."""

    def count(cell: str) -> int:
        return 1 if is_number(cell) or isinstance(cell, Uncomputed) else 2 if pair_of(cell) else 0

    return sum(sum(map(count, row.cells)) >= numbers and len(row.cells) > 1 for row in rows.head(50)) > 1


def _sheets(content: bytes, where: str, wanted: str | None) -> tuple[dict[str, Rows], list[str]]:
    """The rows of each sheet that has any, and the titles of the hidden sheets that were not read."""
    import openpyxl

    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        if (size := sum(entry.file_size for entry in archive.infolist())) > MOST_BYTES:
            raise InputError(f"{where}: unpacks to {size:,} bytes, and the limit is {MOST_BYTES:,}")
        # A program that computes nothing may store 0 for each formula, and ask for all to be computed on opening.
        stale = "xl/workbook.xml" in archive.namelist() and bool(
            re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml"))
        )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions that it skips
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(content), True, data_only=only) for only in (True, False)
            )
            hidden = [s.title for s in values.worksheets if s.sheet_state != "visible" and s.title != wanted]
            shown = [sheet for sheet in values.worksheets if sheet.title not in hidden]
            sheets = {sheet.title: Rows.of(_rows(sheet, formulas[sheet.title], stale, where)) for sheet in shown}
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise InputError(f"{where}: not a readable .xlsx workbook ({error}); save it as .xlsx or CSV") from None
    return {title: rows for title, rows in sheets.items() if rows}, hidden


def _rows(values: Any, formulas: Any, stale: bool, where: str) -> Iterator[tuple[int, list[str]]]:
    values.reset_dimensions()  # what a file claims may be wrong
    formulas.reset_dimensions()
    count = 0
    for line, (shown, written) in enumerate(zip(values.rows, formulas.rows, strict=True), 1):
        if (count := count + 1 + len(shown)) > MOST_CELLS or line > 2**20:
            raise InputError(f"{where}: line {line}: the limit is {2**20:,} rows and {MOST_CELLS:,} cells")
        cells = [""] * len(shown)
        for k in [k for k, cell in enumerate(written) if cell.value is not None]:
            cells[k] = _cell(shown[k], written[k], stale)
        yield line, cells


def _cell(shown: Any, written: Any, stale: bool) -> str:
    lacks_value = (shown.value is None and shown.data_type not in ("s", "str")) or (stale and shown.value == 0)
    if written.data_type == "f" and lacks_value:
        return Uncomputed(getattr(written.value, "text", written.value))
    if isinstance(shown.value, datetime.datetime) and shown.value < datetime.datetime(1900, 2, 28):
        return cell_of(shown.value - datetime.datetime(1899, 12, 31))  # a day or more, in the format of a clock
    return cell_of(shown.value)
