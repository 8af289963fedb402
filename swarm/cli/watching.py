"""Serves the live page for `run --watch`, `view --live` and `debug --web`.

A run is watched from another process, which runs this module, so that the page never takes the run's GIL.
"""

import asyncio
import contextlib
import os
import signal
import subprocess
import sys
import tempfile
import threading
import webbrowser
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from swarm.cli.options import TEMPORARY
from swarm.cli.signals import interrupt_on_sigterm
from swarm.cli.terminal import remark
from swarm.io.errors import InputError, RunFailed
from swarm.plugins import LOADED, load_plugin

if TYPE_CHECKING:
    from swarm.viewer.server import Server


def announce(url: str, opened: bool) -> None:
    print(url, file=sys.stderr, flush=True)
    if opened:  # a browser in the terminal would not return
        threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()


def serve(server: "Server") -> None:
    """Until Ctrl-C. A fork that the page has not saved is recorded then."""
    interrupt_on_sigterm()
    with contextlib.suppress(KeyboardInterrupt):
        asyncio.run(server.serve())
    if server.session and (said := server.session.close().strip()):
        remark(said)


@contextlib.contextmanager
def recording_for(record: Path | None) -> Iterator[Path]:
    """The user's recording, or else a temporary one."""
    with tempfile.TemporaryDirectory(prefix=TEMPORARY) as folder:
        yield record or Path(folder, "run.db")


@contextlib.contextmanager
def watched(recording: Path, port: int, opened: bool, stay: bool) -> Iterator[None]:
    """Serve the page of `recording` meanwhile. With `stay`, go on serving it afterwards until Ctrl-C."""
    line = [sys.executable, "-P", "-m", __name__, str(recording), str(port), *map(str, LOADED)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(line, text=True, start_new_session=True, **pipes) as child:  # type: ignore[call-overload]
        try:
            if not (said := child.stdout.readline().strip()).startswith("http://"):
                raise InputError(said) if said else RunFailed("the page's server did not start")
            announce(said, opened)
            yield
            if stay:
                remark("The run has ended. Its page stays up until Ctrl-C.")
                interrupt_on_sigterm()
                with contextlib.suppress(KeyboardInterrupt):
                    child.wait()
        finally:
            child.terminate()


def _serve_for_parent(recording: str, port: str, *plugins: str) -> None:
    from swarm.viewer.following import Follower
    from swarm.viewer.server import Server

    def leave_with_parent() -> None:
        os.read(0, 1)
        signal.raise_signal(signal.SIGTERM)

    answer = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # a plugin may print
    try:
        for path in plugins:
            load_plugin(path)
        server = Server(Follower(Path(recording)), port=int(port))
    except InputError as error:
        return print(error, file=answer, flush=True)
    print(server.url, file=answer, flush=True)
    if hasattr(os, "nice"):
        os.nice(10)
    threading.Thread(target=leave_with_parent, daemon=True).start()
    return serve(server)


if __name__ == "__main__":
    _serve_for_parent(*sys.argv[1:])
