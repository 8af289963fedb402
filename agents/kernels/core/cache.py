"""Where compiled kernels are kept, and how processes that share that folder take turns."""

import contextlib
import functools
import hashlib
import os
import re
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba
import platformdirs

_ROOT = Path(__file__).parents[3]  # the folder that holds the package
_IMPORT = re.compile(r"^ *(?:from|import) (agents[\w.]*)(?: import (\([^)]*\)|.*))?", re.MULTILINE)
_LONGEST_WAIT = 120.0  # seconds for another process's compiler, which may have been stopped


def folder_of(function: Callable[..., Any]) -> Path:
    """Return the folder for a kernel. numba's cache misses edits to a callee's file, so it is named after them all."""
    return cache_folder() / f"numba-{numba.__version__}" / _stamp(Path(function.__code__.co_filename))


def is_writable(folder: Path) -> bool:
    """Tell whether files can be made in the folder, which is made if it is missing."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def turn_with(function: Callable[..., Any], wait: bool) -> contextlib.AbstractContextManager[bool]:
    """Return `turn_at` for the compilation of a kernel."""
    return turn_at(f"{function.__module__}.{function.__name__}", wait)


@contextlib.contextmanager
def turn_at(name: str, wait: bool) -> Iterator[bool]:
    """Whether this process may go ahead with `name` now. Where files cannot be locked, every process may."""
    import filelock

    lock = filelock.FileLock(cache_folder() / "locks" / name)
    try:
        lock.acquire(_LONGEST_WAIT if wait else 0, 0.02)
    except (OSError, NotImplementedError) as error:
        yield wait or not isinstance(error, filelock.Timeout)
        return
    try:
        yield True
    finally:
        lock.release()


def cache_folder() -> Path:
    return Path(os.environ.get("SWARM_CACHE") or platformdirs.user_cache_dir("swarm-aco")) / "kernels"


@functools.cache
def _stamp(path: Path) -> str:
    """A hash of a kernel file, and of every file of this package that it imports, however indirectly."""
    source = path.read_bytes()
    imported = "".join(map(_stamp, _imported_files(source)))
    return hashlib.blake2b(source + imported.encode(), digest_size=8).hexdigest()


def _imported_files(source: bytes) -> list[Path]:
    """A pattern finds the imports, since parsing every kernel file would slow each start."""
    files = []
    for module, names in _IMPORT.findall(source.decode()):
        stem = _ROOT.joinpath(*module.split("."))
        submodules = [stem / name for name in re.findall(r"\w+", names)] if stem.is_dir() else []
        files += [file for each in [stem, *submodules] if (file := each.with_suffix(".py")).is_file()]
    return files
