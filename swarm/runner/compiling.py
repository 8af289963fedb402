"""Compiles kernels on all cores. As a program, it compiles those that its arguments name, into the cache."""

import contextlib
import functools
import importlib
import logging
import os
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numba

from agents.kernels.core.cache import cache_folder, is_writable, turn_at
from agents.kernels.core.jit import MISSING_NAME, as_tuple, compile_in_turn, load, prepare, require_jit
from swarm.io.errors import InputError
from swarm.io.limits import cores
from transport.errors import Explained

_KERNELS_PER_HELPER, _MOST_HELPERS = 3, 7  # each one has to start numba, and to lower what kernels share


@dataclass
class Progress:
    """How far this process is with the kernels that it is compiling or waiting for."""

    done: int = 0
    total: int = 0

    def advance(self) -> None:
        self.done += 1


PROGRESS = Progress()


def compile_kernels(kernels: Iterable[Any], notify: Callable[[str], None]) -> None:
    """This process begins with the last, which are the largest, and its helpers with the first."""
    try:
        require_jit()
    except Explained as error:
        raise InputError(str(error)) from None
    _remark_on_numba()
    if missing := load(kernels):
        kept = is_writable(cache_folder())
        if kept:
            notify("Compiling kernels; later runs start at once.")
        else:
            notify(_unwritable_remark())
        PROGRESS.done, PROGRESS.total = 0, len(missing)
        with _helped_with(missing if kept else []):  # helpers hand over their work through the cache
            prepare(reversed(missing), on_each=PROGRESS.advance)


@functools.cache
def _remark_on_numba() -> None:
    """Warn, once in a process, if kernels are compiled with plain `njit`."""
    if MISSING_NAME:
        logging.getLogger("swarm").warning(
            f"numba {numba.__version__} has no {MISSING_NAME}, so swarm uses plain njit. The results are the same, "
            "but it compiles and runs more slowly; a newer swarm or an older numba avoids that."
        )
        if not is_writable(cache_folder()):
            logging.getLogger("swarm").warning(_unwritable_remark())


def _unwritable_remark() -> str:
    way_out = "set SWARM_CACHE to a folder that can"
    return f"Compiling kernels, as every run must while {cache_folder()} cannot be written; {way_out}."


@contextlib.contextmanager
def _helped_with(kernels: list[Any]) -> Iterator[None]:
    """Of the processes that share a cache, only one starts helpers."""
    names = [":".join([each.__module__, each.__name__, *absent]) for each, *absent in map(as_tuple, kernels)]
    names, helpers = [name for name in names if name.startswith("agents.")], []
    count = min(cores() - 1, _MOST_HELPERS, len(names) // _KERNELS_PER_HELPER)
    with turn_at("helpers", wait=False) as ours:
        try:
            with contextlib.suppress(OSError):
                for start in (k * len(names) // count for k in range(count if ours else 0)):
                    line = [sys.executable, "-P", "-m", __name__, *names[start:], *names[:start]]
                    quiet: Any = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.DEVNULL)
                    helpers.append(subprocess.Popen(line, **quiet))
            yield
        finally:
            for helper in helpers:
                helper.kill()
                helper.wait()


def _help(names: list[str]) -> None:
    parent = os.getppid()
    for module, function, *absent in (name.split(":") for name in names):
        if os.getppid() == parent:
            compile_in_turn((getattr(importlib.import_module(module), function), *absent), wait=False)


if __name__ == "__main__":
    _help(sys.argv[1:])
