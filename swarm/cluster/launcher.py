"""What a launcher of MPI ranks says of itself in the environment, and how one rank has it end them all."""

import functools
import os
import signal
import sys
from collections.abc import Callable
from typing import Any

SIZES = {"OMPI_COMM_WORLD_SIZE": "OMPI_COMM_WORLD_RANK", "PMI_SIZE": "PMI_RANK", "SLURM_STEP_NUM_TASKS": "SLURM_PROCID"}
"""The variables that hold the number of ranks, each with the one that holds a process's own rank."""


def launched() -> tuple[int, int] | None:
    """This process's rank and the number of ranks, if a launcher has started several. It needs no MPI library."""
    for size, own in SIZES.items():
        if os.environ.get(size, "").isdecimal() and int(os.environ[size]) > 1:
            return int(os.environ.get(own, "0")), int(os.environ[size])
    return None


@functools.cache
def end_all_on_exception() -> None:
    """After an uncaught exception, end every rank. Else this one would exit, and the others wait for it for ever."""
    sys.excepthook = functools.partial(_report_and_abort, sys.excepthook)


def _report_and_abort(report: Callable[..., object], *exception: Any) -> None:
    report(*exception)
    sys.stdout.flush()
    sys.stderr.flush()
    mpi = sys.modules.get("mpi4py.MPI")
    if mpi and mpi.Is_initialized():
        if not mpi.Is_finalized():
            mpi.COMM_WORLD.Abort(1)
    elif "PMI_SIZE" in os.environ:  # before MPI has begun, MPICH's launcher heeds only a death by a signal
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        signal.raise_signal(signal.SIGTERM)
