"""Finds the problem that a source names: a generator, a file, or a TSPLIB instance."""

import dataclasses
import os
from os import PathLike
from pathlib import Path

import platformdirs

from swarm.io.errors import InputError, suggest
from swarm.io.files import decode, read_bytes
from swarm.problems import cells
from swarm.problems.catalog import catalog, identify
from swarm.problems.generators import generate
from swarm.problems.numbers import is_number
from swarm.problems.problem import Problem
from swarm.problems.reading import Reading
from swarm.problems.tables import read_table
from swarm.problems.tsplib import is_tsplib, parse_tsplib


class MissingInstance(InputError):
    """A problem was named that is not on this machine."""


def download_folder() -> Path:
    return Path(os.environ.get("SWARM_CACHE") or platformdirs.user_cache_dir("swarm-aco")) / "tsplib"


def find_instance(name: str) -> Path | None:
    """The file of that name in the folders of SWARM_DATA, or else in the download cache."""
    folders = [Path(folder) for folder in os.environ.get("SWARM_DATA", "").split(os.pathsep) if folder]
    endings = ("", ".tsp", ".atsp", ".tsp.gz", ".atsp.gz")
    paths = (folder / (name + ending) for folder in [*folders, download_folder()] for ending in endings)
    return next((path for path in paths if os.path.isfile(path)), None)


def load_problem(
    source: str | PathLike[str], metric: str | None = None, folder: Path = Path(), **reading: str | None
) -> Problem:
    """`source` is a path (relative to `folder`), "-" for standard input, a TSPLIB name, or a generator.

    `layout`, `columns`, `decimal`, `encoding` and `sheet` settle what a file leaves open.
    """
    problem = generate(source.lower()) if isinstance(source, str) else None
    problem = problem or _read(_locate(os.fspath(source), folder), Reading.model_validate(reading))
    return problem.measured(metric) if metric else problem


def _locate(source: str, folder: Path) -> Path:
    if source == "-":
        return Path(source)
    path = folder / os.path.expanduser(source)
    if os.path.exists(path) and not os.path.isdir(path):
        return path
    if source != Path(source).name:
        raise InputError(f"{path}: " + ("is a folder, not a problem" if os.path.isdir(path) else "no such file"))
    source = next((name for name in catalog() if name.lower() == source.lower()), source)
    if found := find_instance(source):
        return found
    if source in catalog():
        raise MissingInstance(f"{source} is not on this machine; run `swarm download {source}`, or set SWARM_DATA")
    hint = suggest(source, [*catalog(), "doughnut"])
    hint = hint if hint.endswith("?") else "`swarm list` shows the generators"
    raise MissingInstance(f'"{source}" is no file, TSPLIB name or generator; {hint}')


def _read(path: Path, reading: Reading) -> Problem:
    content, where = read_bytes(path), "standard input" if str(path) == "-" else str(path)
    name = "input" if str(path) == "-" else Path(path.name.removesuffix(".gz")).stem
    if content.startswith(b"PK\x03\x04"):
        return _read_workbook(content, where, name, reading)
    text, encoding = decode(content, where, reading.encoding)
    if not is_tsplib(text):
        grid = cells.from_text(text, where)
        grid.notes.insert(0, encoding)
        return read_table(grid, name, reading)
    problem = parse_tsplib(text, where, name)
    if known := identify(problem, content):  # a listed optimum leaves fixed edges out, and our tours have them
        return dataclasses.replace(
            problem, optimum=known.optimum + sum(problem.length(e) // 2 for e in problem.fixed_edges)
        )
    rounding = "" if problem.matrix is not None else ", which rounds to whole numbers (--metric euclidean does not)"
    return dataclasses.replace(
        problem, remark=f"Read {where} as TSPLIB: {problem.cities:,} cities, {problem.metric}{rounding}."
    )


def _read_workbook(content: bytes, where: str, name: str, reading: Reading) -> Problem:
    sheets = cells.from_workbook(content, where)

    def read(sheet: str) -> Problem:
        return read_table(cells.Grid(where, sheets[sheet], notes=[f'sheet "{sheet}"']), name, reading)

    if not sheets:
        raise InputError(f"{where}: it is empty")
    if reading.sheet is not None and reading.sheet not in sheets:
        raise InputError(f'{where}: no sheet "{reading.sheet}"; {suggest(reading.sheet, sheets)}')
    if reading.sheet is not None:
        return read(reading.sheet)
    tables = [
        sheet for sheet, rows in sheets.items() if sum(sum(map(is_number, row.cells)) > 1 for row in rows[:50]) > 1
    ]
    if len(tables) > 1:
        raise InputError(f"{where}: several sheets hold tables; say --sheet, and choose from {', '.join(tables)}")
    return read((tables or list(sheets))[0])
