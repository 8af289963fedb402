"""Runs over MPI. Rank 0 leads and has colonies too. A failure ends every rank."""

import asyncio
import os
import signal
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from time import monotonic
from typing import TYPE_CHECKING, Any

from swarm.io.errors import InputError, RunFailed
from swarm.runner.cluster.control import OUR_VERSION, Dismiss, Hello, control_codec, version_mismatch
from swarm.runner.cluster.host import ClusterHost
from swarm.runner.cluster.launcher import SIZES
from swarm.runner.cluster.travelling import register_travelling
from swarm.runner.cluster.worker import Worker
from swarm.runner.result import Result
from swarm.runner.runner import Runner
from transport.wires.wire import Control

if TYPE_CHECKING:
    from transport.wires.mpi import MpiWire

_GREETING = 20.0  # seconds from the moment at which all ranks have joined
_REMEDY = 'pip install ".[mpi]" in swarm\'s folder; where the machine has no MPI, also pip install mpich'


def library() -> Any:
    """mpi4py's MPI module, once it is known to match the launcher."""
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError, OSError) as error:
        cause = (str(error).splitlines() or [""])[0]
        raise InputError(f"--transport mpi needs mpi4py and an MPI library ({cause}): {_REMEDY}") from None
    started = next((name for name in SIZES if os.environ.get(name, "1") != "1"), None)
    if started and MPI.COMM_WORLD.Get_size() == 1:
        ours = " ".join(MPI.Get_library_version().splitlines()[0].split())
        raise InputError(
            f"{started} says that {os.environ[started]} ranks were started, but each is alone: the launcher is from "
            f"another MPI than mpi4py's ({ours}). Use that MPI's mpiexec, or reinstall mpi4py for the launcher's."
        )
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
        worker = Worker(wire, "rank-0", None, lambda _: None)
        control = asyncio.run(worker.serve())
        wire.close()
    if control.failure or worker.setting is None:
        raise RunFailed(control.failure)
    runner = Runner(worker.setting[0], 1)
    runner.restore(control.ledger)
    runner.stopped_by = control.stopped_by
    return runner.result()


@contextmanager
def command() -> Iterator[bool]:
    """For the command line: True on rank 0. The others have served it when they get False."""
    mpi = library()
    try:
        if rank():
            signal.signal(signal.SIGINT, signal.SIG_IGN)  # rank 0 hears it too, and ends the run
            with suppress(RunFailed):  # rank 0 says why
                follow()
        yield not rank()
    finally:
        if not rank() and not MpiHost.joined:  # bad input: let the others go
            wire = join()
            for other in range(1, wire.size):
                wire.tell(f"rank-{other}", Dismiss(None, {}, "no run"))
            wire.close()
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
            self._silent.discard(process)
            self._failure = self._failure or ((cause := version_mismatch(control.version)) and f"{process}: {cause}")
        super().hear(process, control)

    def hosts(self) -> list[str]:
        return [self.wire.name, *self.workers]

    def threads(self) -> int:
        return self.placement.threads or 1
