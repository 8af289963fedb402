"""CSV whose text stays text when a spreadsheet opens it."""

import csv
import io
import re
from collections.abc import Iterable

# What a spreadsheet would take for a formula, a number or a date; and our own mark.
_MISREAD = re.compile(r"^\s*[=+\-@']|^[\t\r]|^[\d\s.,/:%eE-]*\d[\d\s.,/:%eE-]*$")


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """Text that would be misread gets a leading apostrophe."""
    text = io.StringIO()
    marked = (["'" + c if isinstance(c, str) and _MISREAD.search(c) else c for c in row] for row in rows)
    csv.writer(text).writerows(marked)
    return text.getvalue()


def unmarked(cell: str) -> str:
    """Without the apostrophe that `csv_text` adds. That of 's-Hertogenbosch stays."""
    return cell[1:] if cell.startswith("'") and _MISREAD.search(cell[1:200]) else cell
