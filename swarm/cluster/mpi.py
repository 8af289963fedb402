"""Runs over MPI. Rank 0 leads and has colonies too. A failure ends every rank."""

import asyncio
import functools
import os
import re
import signal
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from time import monotonic
from typing import TYPE_CHECKING, Any

from swarm.cluster.control import (
    OUR_VERSION,
    Dismiss,
    Hello,
    Join,
    control_codec,
    libraries,
    library_mismatch,
    version_mismatch,
)
from swarm.cluster.host import ClusterHost
from swarm.cluster.launcher import SIZES, end_all_on_exception
from swarm.cluster.wire_validation import register_travelling
from swarm.cluster.worker import Worker
from swarm.io.errors import InputError, RunFailed
from swarm.runner.result import Result
from swarm.runner.runner import Runner
from transport.wires.wire import Control

if TYPE_CHECKING:
    from transport.wires.mpi import MpiWire

_GREETING = 20.0  # seconds from the moment at which all ranks have joined
_REMEDY = 'pip install ".[mpi]" in swarm\'s folder; where the machine has no MPI, also pip install mpich'


@functools.cache
def library() -> Any:
    """mpi4py's MPI module, once it is known to match the launcher. An uncaught exception then ends all ranks."""
    try:
        import mpi4py

        if "mpi4py.MPI" not in sys.modules:  # under the wrong launcher, initialising may abort
            mpi4py.rc(initialize=False, finalize=True)
        from mpi4py import MPI
    except (ImportError, RuntimeError, OSError) as error:
        cause = (str(error).splitlines() or [""])[0]
        raise InputError(f"--transport mpi needs mpi4py and an MPI library ({cause}): {_REMEDY}") from None
    version = MPI.Get_library_version()
    ours = " ".join(version.splitlines()[0].split())
    way_out = f"another MPI than mpi4py's ({ours}). Use that MPI's mpiexec, or reinstall mpi4py for the launcher's."
    if not MPI.Is_initialized():
        if "OMPI_COMM_WORLD_SIZE" in os.environ and not re.search(r"Open MPI|Spectrum|with-pmix?=(?!no)", version):
            raise InputError(f"Open MPI has started this process, and is {way_out}")
        MPI.Init_thread()
    started = next((name for name in SIZES if os.environ.get(name, "1") != "1"), None)
    if started and MPI.COMM_WORLD.Get_size() == 1:
        alone = f"{started} says that {os.environ[started]} ranks were started, but each is alone"
        raise InputError(f"{alone}: the launcher is from {way_out}")
    if MPI.COMM_WORLD.Get_size() > 1:
        end_all_on_exception()
    return MPI


def rank() -> int:
    return int(library().COMM_WORLD.Get_rank())


def join() -> "MpiWire":
    library()
    from transport.wires.mpi import MpiWire

    return MpiWire(register_travelling(control_codec()))


@contextmanager
def or_abort() -> Iterator[None]:
    """An exception that the other ranks know nothing of would leave them waiting for ever."""
    try:
        yield
    except BaseException:
        traceback.print_exc()
        sys.stderr.flush()
        library().COMM_WORLD.Abort(1)


def follow() -> Result:
    """Serve rank 0 for one run, and return its result."""
    with or_abort():
        wire = join()
        wire.tell("rank-0", Hello("", None, OUR_VERSION))
        wire.tell("rank-0", Join("", None, {}, None, 1, libraries()))
        worker = Worker(wire, "rank-0", None, lambda _: None)
        control = asyncio.run(worker.serve())
        wire.close()
    if control.failure or worker.setting is None:
        raise RunFailed(control.failure)
    runner = Runner(worker.setting[0], 1)
    runner.restore(control.ledger)
    runner.stopped_by = control.stopped_by
    return runner.result()  # rank 0 has checked it


def call_off(cause: str) -> None:
    """On rank 0: let the ranks go that wait for a run."""
    MpiHost.joined, wire = True, join()
    for other in range(1, wire.size):
        wire.tell(f"rank-{other}", Dismiss(None, {}, cause))
    wire.close()


def leave_signals_to_rank_0() -> None:
    """It gets them too, and ends the run."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)


@contextmanager
def command() -> Iterator[bool]:
    """For the command line: True on rank 0. The others have served it when they get False."""
    mpi = library()
    try:
        if rank():
            leave_signals_to_rank_0()
            with suppress(RunFailed):  # rank 0 says why
                follow()
        yield not rank()
    finally:
        if not rank() and not MpiHost.joined:  # bad input
            call_off("no run")
        mpi.Finalize()


class MpiHost(ClusterHost):
    """The host on MPI rank 0."""

    joined = False
    shares_result = True

    def connect(self, cancelled: Callable[[], bool]) -> None:
        MpiHost.joined = True
        self.wire = wire = join()
        self.workers = [f"rank-{other}" for other in range(1, wire.size)]
        self._silent, deadline = set(self.workers), monotonic() + _GREETING
        while self._silent and monotonic() < deadline:
            self.listen(0.01)
        if self._silent:  # ranks with wire format 1 say no Hello
            self._failure = f"{min(self._silent)} does not answer; it may have another version than {OUR_VERSION}"
            raise RunFailed(self._failure)

    def hear(self, process: str, control: Control) -> None:
        if isinstance(control, Hello):
            self._failure = self._failure or ((cause := version_mismatch(control.version)) and f"{process}: {cause}")
        elif isinstance(control, Join):
            self._silent.discard(process)
            if remark := library_mismatch(process, control.libraries):
                self.notify(remark)
        super().hear(process, control)

    def hosts(self) -> list[str]:
        return [self.wire.name, *self.workers]

    def threads(self) -> int:
        return self.placement.threads or 1
