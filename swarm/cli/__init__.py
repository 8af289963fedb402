"""The `swarm` command. Commands import what they need when they run, so that help is quick."""

import gc
import io
import os
import sys
from typing import Annotated

import typer

from swarm.cli import checking, cluster, compiling, debugging, listing, running, showing, studying
from swarm.cli.terminal import complain, remark
from swarm.io.errors import InputError, RunFailed
from swarm.version import VERSION
from transport.errors import Explained, describe, users_line

app = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
app.command()(running.run)
app.command()(running.solve)
app.command()(running.resume)
app.command()(checking.check)
app.command()(debugging.debug)
app.command()(showing.view)
app.command()(showing.plot)
app.command()(showing.export)
app.command()(studying.study)
app.command()(studying.download)
app.command()(cluster.worker)
app.command()(cluster.keys)
app.command("compile")(compiling.compile_ahead)
app.command()(listing.schema)
app.command("list")(listing.show_bundled)


def _version(wanted: bool) -> None:
    if wanted:
        print(f"swarm {VERSION}")
        raise typer.Exit


@app.callback()
def _swarm(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Run, distribute, study and debug cooperating ant colonies. Try: swarm run doughnut"""


def main() -> None:
    """Exit status: 0 done, 2 bad input, 1 the run failed, 130 interrupted."""
    status = 0
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a narrow code page must not end a run
    gc.set_threshold(100_000)  # imports make many objects and no garbage
    try:
        app(prog_name="swarm")
    except SystemExit as leaving:
        status = leaving.code if isinstance(leaving.code, int) else 0
    except InputError as error:
        status = complain(str(error), 2)
    except RunFailed as error:
        if os.environ.get("SWARM_TRACEBACK"):
            raise
        status = complain(str(error), 1)
        if best := error.best:
            remark(f"The best solution until then costs {best.length:.12g}: {' '.join(map(str, best.tour))}")
    except MemoryError:
        status = complain("out of memory; use fewer colonies or ants, or candidate lists", 1)
    except Exception as error:  # a part may raise as it is built, outside any actor
        if os.environ.get("SWARM_TRACEBACK") or not (users_line(error) or isinstance(error, Explained)):
            raise
        status = complain(describe(error), 1)
    if status == 130:  # a thread may still be compiling, or deep in a kernel
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(status)
    gc.freeze()  # spares a last collection over all of numba
    sys.exit(status)
