"""`swarm debug`."""

import itertools
import signal
import sys
from typing import TYPE_CHECKING, Annotated

import typer

from swarm.cli import options as o
from swarm.cli.terminal import complain, out, remark
from swarm.io.errors import InputError

if TYPE_CHECKING:
    from swarm.debugger.shell import Shell


def debug(
    source: Annotated[str, typer.Argument(help="A scenario, or a recording.")],
    command: Annotated[list[str] | None, typer.Option("--command", "-c", help="Do this first. Repeatable.")] = None,
    problem: Annotated[str | None, typer.Option(help="Run the scenario on this problem instead.")] = None,
    seed: o.Seed = None,
    cycles: o.Cycles = None,
    changes: o.Set = None,
    grain: o.Grain = "squad",
    plugin: o.Plugin = None,
    web: Annotated[bool, typer.Option("--web", help="Debug in a browser instead.")] = False,
    no_open: o.NoOpen = False,
    port: o.Port = 0,
) -> None:
    """Step through a run in both directions. Commands can also come from standard input."""
    from swarm.debugger import prompt
    from swarm.debugger.debugger import Debugger
    from swarm.debugger.shell import Shell

    o.load_plugins(plugin)
    options = {"problem": problem, "seed": seed, "cycles": cycles, "set": o.assignments(changes), "grain": grain}
    shell = Shell(Debugger(source, notify=remark, **options))  # type: ignore[arg-type]
    status, interactive = 0, sys.stdin.isatty()
    if web:
        raise typer.Exit(_serve(shell, command or [], port, not no_open))
    if interactive:
        remark("`help` lists the commands, and Tab completes.")
    _carry_out(shell, "where")
    lines = prompt.typed(shell) if interactive else prompt.piped()
    for number, line in enumerate(itertools.chain(command or (), lines, ["quit"])):
        if line and (not interactive or number < len(command or ())):
            out.print(prompt.PROMPT + line, style="bold", soft_wrap=True)
        status = _carry_out(shell, line) or status
        if shell.done:
            break
    raise typer.Exit(0 if interactive else status)


def _serve(shell: "Shell", commands: list[str], port: int, opened: bool) -> int:
    from swarm.cli.watching import announce, serve
    from swarm.viewer.debugging import Session
    from swarm.viewer.server import Server

    server = Server(session=Session(shell), port=port)
    status = max((_carry_out(shell, line) for line in commands), default=0)
    if not shell.done:
        announce(server.url, opened)
        serve(server)
    return status


def _carry_out(shell: "Shell", line: str) -> int:
    """Ctrl-C stops the run between two messages, where its state is whole."""
    before = signal.getsignal(signal.SIGINT)
    if line.partition(" ")[0] not in ("fork", "compare", "quit", "q", "exit"):  # these record, as `swarm run` does
        signal.signal(signal.SIGINT, lambda *_: setattr(shell.debugger, "interrupted", True))
    try:
        for part in shell.execute(line):
            out.print(part, soft_wrap=isinstance(part, str))
    except InputError as error:
        return complain(str(error), 2)
    finally:
        signal.signal(signal.SIGINT, before)
    return 0
