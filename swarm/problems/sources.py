"""Finds the problem that a source names: a generator, a file, or a TSPLIB instance."""

import dataclasses
import os
from os import PathLike
from pathlib import Path

import platformdirs

from swarm.errors import InputError, suggest
from swarm.files import read_bytes
from swarm.problems.catalog import catalog, identify
from swarm.problems.generators import generate
from swarm.problems.problem import Problem
from swarm.problems.tsplib import parse_tsplib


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


def load_problem(source: str | PathLike[str], metric: str | None = None, folder: Path = Path()) -> Problem:
    """`source` is a path (relative to `folder`), a TSPLIB name, or a generator such as "uniform:400"."""
    problem = generate(source) if isinstance(source, str) else None
    problem = problem or _read(_locate(os.fspath(source), folder))
    return problem.measured(metric) if metric else problem


def _locate(source: str, folder: Path) -> Path:
    path = folder / os.path.expanduser(source)
    if os.path.exists(path) and not os.path.isdir(path):
        return path
    if source != Path(source).name:
        raise InputError(f"{path}: " + ("is a folder, not a problem" if os.path.isdir(path) else "no such file"))
    if found := find_instance(source):
        return found
    if source in catalog():
        raise MissingInstance(f"{source} is not on this machine; run `swarm download {source}`, or set SWARM_DATA")
    hint = suggest(source, [*catalog(), "doughnut"])
    hint = hint if hint.endswith("?") else "`swarm list` shows the generators"
    raise MissingInstance(f'"{source}" is no file, TSPLIB name or generator; {hint}')


def _read(path: Path) -> Problem:
    content = read_bytes(path)
    name = Path(path.name.removesuffix(".gz")).stem
    problem = parse_tsplib(content.decode("utf-8-sig", errors="replace"), str(path), name)
    known = identify(problem, content)
    return dataclasses.replace(problem, optimum=known.optimum) if known else problem
