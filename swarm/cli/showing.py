"""`swarm view`, `swarm plot` and `swarm export`."""

import math
import sys
import webbrowser
from pathlib import Path
from typing import Annotated

import typer

from swarm.cli import options as o
from swarm.cli.terminal import remark
from swarm.io.errors import InputError
from swarm.io.files import FIGURE_ENDINGS, check_ending, check_writable, write_text


def view(
    recording: Annotated[Path, typer.Argument(help="A file from --record.")],
    other: Annotated[Path | None, typer.Argument(help="A second one, such as a fork, to compare.")] = None,
    output: Annotated[Path | None, typer.Option(metavar="FILE", help="Only write the page, to this file.")] = None,
    live: Annotated[bool, typer.Option("--live", help="Follow a recording that is still being written.")] = False,
    no_open: o.NoOpen = False,
    port: o.Port = 0,
    plugin: o.Plugin = None,
) -> None:
    """Write a recording as one HTML page, beside it, and open that."""
    from swarm.viewer.page import view

    o.load_plugins(plugin)
    if live:
        if other or output:
            raise InputError("--live follows one recording, and writes no file")
        return _follow(recording, port, not no_open)
    page = view(recording, other)
    target = output or recording.with_name(f"{recording.stem}{f'-and-{other.stem}' if other else ''}.html")
    check_writable(target, [recording, other])
    page.save(target)
    opened = output or no_open or webbrowser.open(target.resolve().as_uri())
    remark(f"Wrote {target}." + ("" if opened else " Open it in a browser."))
    return None


def _follow(recording: Path, port: int, opened: bool) -> None:
    from swarm.cli.watching import announce, serve
    from swarm.recording.reader import Recording
    from swarm.viewer.following import Follower
    from swarm.viewer.server import Server

    server = Server(Follower(Recording(recording, checked=False).path), port=port)
    announce(server.url, opened)
    serve(server)


def plot(
    sources: Annotated[list[Path], typer.Argument(help="A recording; several, for bands; or a study's CSV.")],
    kind: Annotated[
        str,
        typer.Option(
            help="summary; of a recording also tours, trails, convergence, diversity, influence or families; "
            "of a study boxes, convergence or sweep."
        ),
    ] = "summary",
    output: Annotated[
        Path | None, typer.Option(metavar="FILE", help=".png, .svg or .pdf; .gif animates a recording.")
    ] = None,
    colony: Annotated[str | None, typer.Option(help="Draw only this colony's maps.")] = None,
    cycle: Annotated[int | None, typer.Option(min=1, help="Draw maps as they were after this cycle.")] = None,
    plugin: o.Plugin = None,
) -> None:
    """Draw a recording or a study."""
    from swarm.plot import sheets

    o.load_plugins(plugin)
    first = _rows_of(sources[0]) or sources[0]
    if not first.exists():
        raise InputError(f"{first}: no such file; name a recording, or the CSV that `swarm study` wrote")
    ending = ".gif" if kind == "animation" else ".png"
    target = output or first.with_name(first.stem + ("" if kind in ("summary", "animation") else f"-{kind}") + ending)
    check_writable(target, sources)
    if check_ending(target, (*FIGURE_ENDINGS, ".gif")) == ".gif":
        sheets.animate(first, target, colony)
    else:
        sheets.save(sheets.figure(sources if len(sources) > 1 else first, kind, colony, cycle), target)
    remark(f"Wrote {target}.")


def _rows_of(study: Path) -> Path | None:
    """The CSV that `swarm study` writes here for a study file or a bundled name."""
    if study.suffix != ".toml" and study.exists():
        return None
    return next((path for end in ("", "-quick") if (path := Path(f"{study.stem}{end}.csv")).is_file()), None)


def export(
    recording: Annotated[Path, typer.Argument(help="A file from --record.")],
    table: Annotated[
        str,
        typer.Argument(
            help="links, origins, stagnation, cycles, messages, decrees, influences, improvements, bests, proposals "
            "or problems."
        ),
    ] = "links",
    output: Annotated[Path | None, typer.Option(metavar="FILE", help="Default: standard output.")] = None,
) -> None:
    """Write one table of a recording as CSV."""
    from swarm.io.spreadsheets import csv_text
    from swarm.recording.interaction import measure

    columns = measure(recording, table)
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    text = csv_text([list(columns), *(map(_cell, row) for row in rows)])
    if output:
        check_writable(output, [recording])
        write_text(output, text)
    else:
        sys.stdout.buffer.write(text.encode())


def _cell(value: object) -> object:
    if isinstance(value, float):
        return None if math.isnan(value) else int(value) if value.is_integer() else value
    return value
