"""Starts the local processes that serve a run or a study, with the user's parts in them.

A new interpreter gets parts by loading their plugin files. Parts from a notebook or a script have no such file, so the
process is then a fork of this one.
"""

import contextlib
import gc
import os
import signal
import subprocess
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Mapping
from typing import IO, NoReturn, Protocol

from swarm.io.errors import InputError
from swarm.plugins import is_from_plugin

CAN_FORK = sys.platform == "linux"  # elsewhere a fork is unsafe once system libraries have run, or there is none
_PARENT = "SWARM_PARENT"  # the variable that tells a child its parent's process id


class Child(Protocol):
    """What we use of `subprocess.Popen`."""

    stdin: IO[bytes] | None
    stdout: IO[bytes] | None

    def poll(self) -> int | None: ...

    def wait(self) -> int: ...

    def kill(self) -> None: ...


def needs_fork(parts: Mapping[str, type]) -> str | None:
    """The label of a part that a new interpreter could not load, if there is one."""
    return next((label for label, part in parts.items() if not is_from_plugin(part)), None)


def start(arguments: list[str], main: Callable[[], object], parts: Mapping[str, type], piped: bool) -> Child:
    """Run `python -m` with `arguments`, or else `main` in a fork. Its input is a pipe; with `piped`, its output too.

    It gets a session of its own, so that Ctrl-C reaches only this process.
    """
    if (label := needs_fork(parts)) is None:
        line, output = [sys.executable, "-P", "-m", *arguments], subprocess.PIPE if piped else subprocess.DEVNULL
        return subprocess.Popen(
            line,
            stdin=subprocess.PIPE,
            stdout=output,
            start_new_session=True,
            env=os.environ | {_PARENT: str(os.getpid())},
        )
    if not CAN_FORK:
        way_out = 'move it to a file and call swarm.load_plugin("FILE.py"), or run without workers'
        raise InputError(f"on this system other processes cannot get the {label} from a notebook or script; {way_out}")
    return _Fork(main, piped)


def leave_with_parent() -> None:
    """In a child: exit as soon as the parent has, and leave SIGTERM to the parent, which may still need us.

    A thread that waited for standard input to close would do, but on Windows it blocks the loading of libraries.
    """
    parent = int(os.environ.get(_PARENT) or os.getppid())

    def watch() -> None:
        if sys.platform == "win32":
            import _winapi

            with contextlib.suppress(OSError):
                _winapi.WaitForSingleObject(_winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent), _winapi.INFINITE)
        else:
            while os.getppid() == parent:
                time.sleep(0.2)
        os._exit(1)

    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    threading.Thread(target=watch, name="parent", daemon=True).start()


def end(child: Child) -> None:
    child.kill()
    for pipe in filter(None, (child.stdin, child.stdout)):
        with contextlib.suppress(OSError):
            pipe.close()
    child.wait()


class _Fork:
    """A copy of this process that runs `main` and exits."""

    def __init__(self, main: Callable[[], object], piped: bool) -> None:
        (their_input, our_input), (our_output, their_output), parent = os.pipe(), os.pipe(), os.getpid()
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # about our other threads
            self.pid = os.fork()
        if not self.pid:
            os.environ[_PARENT] = str(parent)
            _become_child(main, their_input, their_output if piped else os.open(os.devnull, os.O_WRONLY))
        os.close(their_input)
        os.close(their_output)
        self.stdin: IO[bytes] | None = os.fdopen(our_input, "wb")
        self.stdout: IO[bytes] | None = os.fdopen(our_output, "rb")
        self._status: int | None = None

    def poll(self) -> int | None:
        return self._reap(os.WNOHANG)

    def wait(self) -> int:
        return self._reap(0) or 0

    def kill(self) -> None:
        if self.poll() is None:
            os.kill(self.pid, signal.SIGKILL)

    def _reap(self, flags: int) -> int | None:
        with contextlib.suppress(ChildProcessError):  # another thread has just reaped it
            if self._status is None and (ended := os.waitpid(self.pid, flags))[0]:
                self._status = os.waitstatus_to_exitcode(ended[1])
        return self._status


def _become_child(main: Callable[[], object], new_input: int, new_output: int) -> NoReturn:
    """Let go of the parent's files, sockets and streams first. It never returns, so none of them is ever cleaned up."""
    status = 1
    try:
        gc.freeze()
        os.setsid()
        signal.set_wakeup_fd(-1)
        os.dup2(new_input, 0)
        os.dup2(new_output, 1)
        nothing = os.open(os.devnull, os.O_RDWR)
        for inherited in map(int, os.listdir("/proc/self/fd")):
            if inherited > 2 and inherited != nothing:
                os.dup2(nothing, inherited)  # its number stays taken, in case an old object still uses it
        _streams = sys.stdin, sys.stdout, sys.stderr
        sys.stdin, sys.stdout, sys.stderr = (open(n, "w" if n else "r", 1, closefd=False) for n in range(3))  # noqa: SIM115
        main()
        status = 0
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(status)
