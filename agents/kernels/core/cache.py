"""Where compiled kernels are kept, and how processes that share that folder take turns."""

import contextlib
import functools
import hashlib
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core.caching import FunctionCache

_ROOT = Path(__file__).parents[3]  # the folder that holds the package
_IMPORT = re.compile(r"^(?:from|import) (agents[\w.]*)(?: import (\([^)]*\)|.*))?", re.MULTILINE)
_LONGEST_WAIT = 120.0  # seconds for another process's compiler, which may have been stopped


class NotCached(Exception):
    """A kernel that was only to be loaded has to be compiled."""


class KernelCache(FunctionCache):  # type: ignore[misc]
    """numba's cache, but what cannot be read is compiled again, and what cannot be written is not kept."""

    only_loading = False

    def load_overload(self, signature: Any, context: Any) -> Any:
        """numba would first import all of its compiler, which takes longer than a short run."""
        try:
            loaded = self._load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            loaded = None
            with contextlib.suppress(OSError):
                self.flush()
        if loaded is None and self.only_loading:
            raise NotCached
        return loaded

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(signature, compiled)


def cache_for(function: Any) -> KernelCache | None:
    """None if there is nowhere to write."""
    before = numba.config.CACHE_DIR
    try:
        # numba's cache misses edits to a callee's file, so the folder is named after them all.
        numba.config.CACHE_DIR = str(cache_folder() / _stamp(Path(function.__code__.co_filename)))
        return KernelCache(function)
    except (OSError, RuntimeError):
        return None
    finally:
        numba.config.CACHE_DIR = before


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
