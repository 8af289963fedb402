"""Finds the problem that a source names: a generator, a file, or a TSPLIB instance."""

import os
from os import PathLike
from pathlib import Path
from typing import Any

import platformdirs

from agents.domains.domain import DOMAINS
from agents.parts import is_bundled
from swarm.io.errors import InputError, suggest
from swarm.problems.catalog import catalog
from swarm.problems.costs import with_options
from swarm.problems.domains import DomainProblem
from swarm.problems.formats import read_file
from swarm.problems.generators import generate
from swarm.problems.problem import Problem
from swarm.problems.qaplib import qap_catalog
from swarm.problems.reading import Reading
from swarm.problems.tsp import require_tsp
from transport.errors import describe


class MissingInstance(InputError):
    """A problem was named that is not on this machine."""


def known_names() -> list[str]:
    """Of the instances of TSPLIB and QAPLIB."""
    return [*catalog(), *qap_catalog()]


def download_folder() -> Path:
    return Path(os.environ.get("SWARM_CACHE") or platformdirs.user_cache_dir("swarm-aco")) / "tsplib"


def find_instance(name: str) -> Path | None:
    """The file of that name in the folders of SWARM_DATA, or else in the download cache."""
    folders = [Path(folder) for folder in os.environ.get("SWARM_DATA", "").split(os.pathsep) if folder]
    endings = ("", ".tsp", ".atsp", ".tsp.gz", ".atsp.gz", ".dat", ".dat.gz")
    paths = (folder / (name + ending) for folder in [*folders, download_folder()] for ending in endings)
    return next((path for path in paths if os.path.isfile(path)), None)


def load_problem(
    source: str | PathLike[str], metric: str | None = None, folder: Path = Path(), **reading: Any
) -> Problem:
    """`source` is a path (relative to `folder`), "-" for standard input, a TSPLIB name, or a generator.

    `reading` takes the fields of `Reading`, such as `layout` and `columns`, which settle what a file leaves open.
    """
    options = Reading.model_validate(reading)
    problem = generate(source.lower()) or _of_own_domain(source, folder) if isinstance(source, str) else None
    problem = with_options(problem, options) if problem else read_file(_locate(os.fspath(source), folder), options)
    return require_tsp(problem, "a metric works").measured(metric) if metric else problem


def _of_own_domain(source: str, folder: Path) -> Problem | None:
    """The source "NAME" or "NAME:argument", where a plugin has a domain of that name."""
    name, _, argument = source.partition(":")
    if name not in DOMAINS or is_bundled(DOMAINS[name]) or os.path.exists(folder / source):
        return None
    try:
        domain = DOMAINS[name].load(
            str(folder / argument) if argument and os.path.isfile(folder / argument) else argument
        )
    except Exception as error:
        raise InputError(f'"{source}": {describe(error)}') from error
    return DomainProblem.of(domain, source)


def _locate(source: str, folder: Path) -> Path:
    if source == "-":
        return Path(source)
    path = folder / os.path.expanduser(source)
    if os.path.exists(path) and not os.path.isdir(path):
        return path
    if source != Path(source).name:
        raise InputError(f"{path}: " + ("is a folder, not a problem" if os.path.isdir(path) else "no such file"))
    source = next((name for name in known_names() if name.lower() == source.lower()), source)
    if found := find_instance(source):
        return found
    if source in known_names():
        raise MissingInstance(f"{source} is not on this machine; run `swarm download {source}`, or set SWARM_DATA")
    hint = suggest(source, [*known_names(), "doughnut"])
    hint = hint if hint.endswith("?") else "`swarm list` shows the generators, and --plugin FILE adds domains"
    raise MissingInstance(f'"{source}" is no file, TSPLIB or QAPLIB name, or generator; {hint}')
