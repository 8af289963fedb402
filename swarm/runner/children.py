"""Starts the local processes that serve a run or a study, with the user's parts in them.

As a program, it is such a process: it reads those parts from standard input, and then runs the module that it is given.
"""

import contextlib
import os
import pickle
import runpy
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Mapping

from swarm.plugins import LOADED, load_plugin
from transport.errors import describe

Child = subprocess.Popen[bytes]

_PARENT = "SWARM_PARENT"  # the variable that tells a child its parent's process id


def inheritance(parts: Mapping[str, type]) -> bytes:
    """Return what a child needs to have `parts`. Raises `InputError`, naming what cannot be sent."""
    pickled = b""
    if parts:
        from swarm.runner.pickling import pickle_parts  # it imports numba

        pickled = pickle_parts(parts)
    return pickle.dumps((sys.path if parts else [], list(map(str, LOADED)), pickled))


def start(arguments: list[str], inherited: bytes, piped: bool) -> Child:
    """Run the module `arguments[0]` in a new interpreter. Its input is a pipe; with `piped`, its output too.

    It gets a session of its own, so that Ctrl-C reaches only this process.
    """
    child = subprocess.Popen(
        [sys.executable, "-P", "-m", __name__, *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE if piped else subprocess.DEVNULL,
        start_new_session=True,
        env=os.environ | {_PARENT: str(os.getpid())},
    )
    assert child.stdin
    with contextlib.suppress(OSError):  # whoever uses a child that has died will notice
        child.stdin.write(inherited)
        child.stdin.flush()
    return child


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


def _inherit() -> None:
    """Only the parent can write to this pipe, so it is safe to unpickle."""
    folders, plugins, pickled = pickle.load(sys.stdin.buffer)
    sys.path += [folder for folder in folders if folder not in sys.path]
    for path in plugins:
        load_plugin(path)
    if pickled:
        from swarm.runner.pickling import register_pickled

        register_pickled(pickled)


if __name__ == "__main__":
    leave_with_parent()
    try:
        with contextlib.redirect_stdout(sys.stderr):  # a plugin may print, and the output may be a pipe of answers
            _inherit()
    except Exception as error:
        sys.exit(f"A process of swarm cannot load your parts: {describe(error)}")
    del sys.argv[0]
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
