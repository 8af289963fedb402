"""The rows of a study's CSV, read as swarm wrote them or as a spreadsheet has saved them again."""

import codecs
import contextlib
import csv
import io
import math
import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from swarm.io.errors import InputError
from swarm.io.files import decode
from swarm.io.spreadsheets import unmarked

Row = dict[str, Any]
HISTORY, IMPROVEMENTS, OFFLINE = "history", "improvements", "offline_performance"
COLUMNS = [
    *("problem", "variant", "trial", "seed", "colony", "length", "gap_percent", "shared_percent"),
    *("tours_to_best", "seconds_to_best", "tours", "seconds", "stopped_by", "digest", "stamp"),
]
_TEXT = (HISTORY, IMPROVEMENTS, "problem", "variant", "colony", "stopped_by", "digest", "stamp")
_COUNTS = ("trial", "tours_to_best", "tours")
_MEASURES = ("length", "gap_percent", "shared_percent", "seconds_to_best", "seconds", OFFLINE)
_NEEDED = ("problem", "variant", "length", "seconds_to_best", "seconds", "stopped_by", "stamp", *_COUNTS)
_NUMBER = r"[-+]?(?:\d+(?:\.\d*)?(?:[eE][-+]?\d+)?|\.\d+|inf)"
_STEPS = re.compile(rf"(?:\d+(?:/{_NUMBER})?={_NUMBER}(?: +|$))*")
_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}[.,]\d{3}")


def outcome(row: Row) -> float:
    """What trials are compared by: the best length, or where costs change the offline performance."""
    return row["length"] if row.get(OFFLINE) is None else row[OFFLINE]


def trial_of(row: Row) -> tuple[str, str, int]:
    """Return the problem, the variant and the number of a row's trial."""
    return row["problem"], row["variant"], row["trial"]


def finished(rows: Iterable[Row]) -> list[Row]:
    """Leave out the colonies' rows of a trial that lacks its own row, which is written last."""
    rows = list(rows)
    ended = {(trial_of(row), row["stamp"]) for row in rows if not row["colony"]}
    return [row for row in rows if (trial_of(row), row["stamp"]) in ended]


def parse(content: bytes, path: Path) -> tuple[list[str], dict[int, Row]]:
    """Return the headings, and the rows by their numbers in a spreadsheet.

    A last line that was cut off while being written is left out. Any other fault raises an InputError with its line.
    """
    text = _text(content, path)
    delimiter = max(",;\t|", key=text.partition("\n")[0].count)
    header, lines = _split(text, delimiter, path)
    mark = _decimal_mark(header, lines.values())
    rows = {}
    for number, (line, cells) in enumerate(lines.items(), 2):
        if not any(map(str.strip, cells)):
            continue
        unended = number == len(lines) + 1 and not text.endswith("\n")
        try:
            row = _row(header, cells, mark)
        except ValueError as error:
            if unended and (len(cells) < len(header) or _ends_in_half_a_step(header, cells)):
                break
            raise _damaged(path, line, str(error)) from None
        if not (unended and _is_cut_off(row, header[-1])):
            rows[number] = row
    changing = {trial_of(row)[:2] for row in rows.values() if row[OFFLINE] is not None}
    for number, row in rows.items():
        if row[OFFLINE] is None and not row["colony"] and trial_of(row)[:2] in changing:
            raise _damaged(path, list(lines)[number - 2], f"{OFFLINE} is blank")
    return [name for name in header if name], rows


def _damaged(path: Path, line: int, cause: str) -> InputError:
    way_out = "mend it, or delete the line and its trial will run again"
    return InputError(f"{path}: line {line} is damaged: {cause}; {way_out}")


def _text(content: bytes, path: Path) -> str:
    with contextlib.suppress(UnicodeError):  # this drops the half of a character at the end of a cut-off line
        content = codecs.getincrementaldecoder("utf-8")().decode(content).encode()
    return decode(content, str(path))[0]


def _split(text: str, delimiter: str, path: Path) -> tuple[list[str], dict[int, list[str]]]:
    """Return the headings, and the cells of each record by its first line."""
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=True)
    lines = {}
    line = 1
    try:
        for cells in reader:
            lines[line] = cells
            line = reader.line_num + 1
    except csv.Error:
        if 1 < line <= text.count("\n"):
            raise _damaged(path, line, "its quotation marks do not match") from None
    header = [unmarked(name.strip()) for name in lines.pop(1, [])]
    missing = [name for name in COLUMNS if name not in header]
    if len(missing) > len(COLUMNS) / 2:
        raise InputError(f"{path}: not the CSV of a study; choose another file with --output")
    if missing:
        raise InputError(f'{path}: line 1: no column "{missing[0]}"; put it back, or choose another file with --output')
    if twice := [name for name, count in Counter(header).items() if name and count > 1]:
        raise InputError(f'{path}: line 1: two columns are called "{twice[0]}"; rename one')
    for place, name in enumerate(header):
        if not name and any(place < len(cells) and cells[place] for cells in lines.values()):
            header[place] = f"column {place + 1}"
    return header, lines


def _decimal_mark(header: list[str], lines: Iterable[list[str]]) -> str:
    """Return the mark that the seconds use, since they nearly always have decimals."""
    place = header.index("seconds")
    seconds = "".join(cells[place] for cells in lines if place < len(cells))
    return max(".,", key=seconds.count)


def _row(header: list[str], cells: list[str], mark: str) -> Row:
    """Raise a ValueError that says what is wrong with the line."""
    if len(cells) < len(header) or any(cells[len(header) :]):
        raise ValueError(f"it has {len(cells)} cells, and there are {len(header)} headings")
    row = {key: _cell(key, text, mark) for key, text in zip(header, cells, strict=False) if key}
    for key in (*_NEEDED, "shared_percent") if row["colony"] else _NEEDED:
        if row[key] in (None, ""):
            raise ValueError(f"{key} is blank")
    if not row["colony"] and row["shared_percent"] is not None:
        raise ValueError("colony is blank, although the row has a colony's shared_percent")
    for key, blank in ((OFFLINE, None), (HISTORY, ""), (IMPROVEMENTS, "")):
        row.setdefault(key, blank)
    return row


def _cell(key: str, text: str, mark: str) -> Any:
    if key in (HISTORY, IMPROVEMENTS) and not _STEPS.fullmatch(text):
        raise ValueError(f"{key} is not a list of tours and lengths")
    if key in _TEXT:
        return unmarked(text)
    if not text.strip():
        return None
    number = _number(text.strip(), mark)
    if key in _COUNTS:
        if number is None or number % 1 != 0:
            raise ValueError(f'{key} is "{text}", and not a plain whole number')
        return int(number)
    if key in _MEASURES:
        if number is None:
            raise ValueError(f'{key} is "{text}", and not a plain number')
        return number
    if text in ("TRUE", "FALSE"):
        return text.title()
    # A shortened seed, or a note such as 007, stays the text that it is.
    return number if str(number) == text.replace(mark, ".") else unmarked(text)


def _number(text: str, mark: str) -> float | None:
    """Return None for what is no number, and for one that may have a separator of thousands."""
    if _THOUSANDS.fullmatch(text) and mark not in text:
        return None
    text = text.replace(",", ".")
    if not re.fullmatch(_NUMBER, text):
        return None
    return int(text) if text.lstrip("-").isdigit() else float(text)


def _is_cut_off(row: Row, last_column: str) -> bool:
    """Tell whether a last line without a line end stops within its last cell. An editor may leave a whole one so."""
    if last_column not in (HISTORY, IMPROVEMENTS):  # swarm writes these last
        return False
    best = row[last_column].rpartition("=")[2]
    if last_column == IMPROVEMENTS:
        return best != row[HISTORY].rpartition("=")[2]
    return not (best and math.isclose(float(best), row["length"], rel_tol=1e-9))


def _ends_in_half_a_step(header: list[str], cells: list[str]) -> bool:
    return header[-1] in (HISTORY, IMPROVEMENTS) and not _STEPS.fullmatch(cells[-1])
