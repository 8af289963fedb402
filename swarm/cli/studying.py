"""`swarm study` and `swarm download`."""

import functools
import statistics
from collections import defaultdict
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from swarm.cli import options as o
from swarm.cli.running import remark_on_launcher
from swarm.cli.signals import ignore_sigterm, interrupt_on_sigterm
from swarm.cli.terminal import err, out, remark
from swarm.io.errors import InputError, RunFailed
from swarm.io.files import REPORT_ENDINGS, check_ending, check_writable, write_text

if TYPE_CHECKING:
    from swarm.study.design import Trial
    from swarm.study.pools import Ranks
    from swarm.study.study import Study


def study(
    file: Annotated[str, typer.Argument(help="A study file, or a name from `swarm list`.")],
    output: Annotated[Path | None, typer.Option(metavar="FILE", help="The CSV. Default: NAME.csv here.")] = None,
    quick: Annotated[bool, typer.Option("--quick", help="The file's short version: about a minute.")] = False,
    trials: Annotated[int | None, typer.Option(min=1, help="Replace the file's number of trials.")] = None,
    only: Annotated[list[str] | None, typer.Option(help="Only this problem or variant. Repeatable.")] = None,
    workers: Annotated[int | None, typer.Option(min=1, help="Trials at once. Default: one for each core.")] = None,
    transport: Annotated[str, typer.Option(metavar="local|mpi", help="Local cores, or MPI ranks.")] = "local",
    markdown: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the summary as Markdown.")] = None,
    latex: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the summary as LaTeX.")] = None,
    report: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="The whole report, as .html, .md or .tex. Default: NAME-report.html."),
    ] = None,
    all_pairs: Annotated[bool, typer.Option("--all-pairs", help="Compare every two variants.")] = False,
    row: Annotated[int | None, typer.Option(help="Only record the trial of this row of the CSV again.")] = None,
    record: Annotated[Path | None, typer.Option(metavar="FILE", help="For --row. Default: NAME-ROW.db.")] = None,
    plugin: o.Plugin = None,
) -> None:
    """Run variants × problems × seeds to a CSV and a report. Run it again to go on after an interruption."""
    from swarm.study import summary
    from swarm.study.study import Study

    o.load_plugins(plugin)
    ranks = _ranks(transport)
    try:
        for path in filter(None, (markdown, latex, *(report or ()))):
            check_writable(path)
        for path in report or ():
            check_ending(path, REPORT_ENDINGS)
        work = Study(file, output, quick=quick, trials=trials, only=only, all_pairs=all_pairs)
        if row is not None or record:
            return _record(work, row, record)
        for name in work.design.skipped:
            remark(f"Leaving out {name}, which is not on this machine.")
        failure = _watch(work, workers, ranks)
    finally:
        if ranks:
            ranks.dismiss()
    table = summary.cells(work.summary())
    _show(work.design.file.title, table)
    for sentence in work.findings():
        out.print(sentence, soft_wrap=True)
    for target, render in ((markdown, summary.markdown), (latex, summary.latex)):
        if target:
            write_text(target, render(table))
    left = sum(trial.key not in work.failures for trial in work.pending())
    if work.rows and (report or not left):
        _report(work, report or [work.output.with_name(f"{work.output.stem}-report.html")])
    remark(f"Rows are in {work.output}." + (f" {left} trials are left: run the same command to go on." if left else ""))
    raise failure or typer.Exit(130 if left else 0)


def _report(work: "Study", paths: list[Path]) -> None:
    from swarm.report.writing import write_report

    for path in paths:
        write_report(path, work)
        remark(f"The report is in {path}.")


def _record(work: "Study", row: int | None, path: Path | None) -> None:
    if row is None:
        raise InputError("--record needs --row N, the row of the CSV whose trial is to be recorded")
    path = work.record(row, path or work.output.with_name(f"{work.output.stem}-{row}.db"), notify=remark).path
    remark(f"Recorded {path}, for `swarm view` and `swarm debug`.")


def _ranks(transport: str) -> "Ranks | None":
    """On MPI ranks other than the first, this serves the study and exits."""
    if transport == "local":
        remark_on_launcher()
        return None
    if transport != "mpi":
        raise InputError(f'--transport: a study runs "local" or on "mpi", not "{transport}"')
    from swarm.cluster import mpi
    from swarm.study.pools import Ranks

    ranks = Ranks()
    if ranks.wire.rank:
        mpi.leave_signals_to_rank_0()
        with mpi.or_abort():
            ranks.serve()
        raise typer.Exit
    return ranks


def _watch(work: "Study", workers: int | None, ranks: "Ranks | None") -> RunFailed | None:
    """Returns what is to be said of trials that failed."""
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

    from swarm.io.limits import cores

    left, taken = {trial.key for trial in work.pending()}, defaultdict[tuple[str, str], list[float]](list)
    for row in work.rows:
        taken[row["problem"], row["variant"]].append(row["seconds"])
    columns = BarColumn(), MofNCompleteColumn(), TextColumn("trials{task.description}")
    with Progress(*columns, console=err, transient=True, disable=not err.is_terminal) as bar:
        task = bar.add_task("", total=len(work.trials), completed=len(work.trials) - len(left))

        def advance(trial: "Trial", seconds: float) -> None:
            """Time left: each cell's mean so far, and for cells not yet seen the mean of those."""
            left.discard(trial.key)
            taken[trial.key[:2]].append(seconds)
            means = {cell: statistics.fmean(times) for cell, times in taken.items()}
            usual = statistics.fmean(means.values())
            rest = sum(means.get(key[:2], usual) for key in left) / (ranks.wire.size if ranks else workers or cores())
            bar.update(task, advance=1, description=f", about {timedelta(seconds=round(rest))} left")

        try:
            interrupt_on_sigterm()
            work.run(workers, ranks=ranks, progress=advance, notify=functools.cache(remark))
            ignore_sigterm()
        except KeyboardInterrupt:
            remark(f"Interrupted. Every finished trial is in {work.output}, and the same command goes on from there.")
        except RunFailed as error:
            return error
    return None


def _show(title: str, rows: list[list[str]]) -> None:
    """As many tables as it takes to fit the terminal, each with the naming columns."""
    from rich import box
    from rich.table import Column, Table

    from swarm.study.summary import NAMING

    out.print(title, style="bold", soft_wrap=True)
    columns = [[column[0].replace(" ", "\n", 1), *column[1:]] for column in zip(*rows, strict=True)]
    names, rest = [c for c in columns if c[0] in NAMING], [c for c in columns if c[0] not in NAMING]

    def width(some: list[list[str]]) -> int:
        return sum(2 + max(len(line) for cell in column for line in cell.split("\n")) for column in some)

    room = out.width - 2 if out.is_terminal else 10**6
    while rest:
        count = max(k for k in range(1, len(rest) + 1) if k == 1 or width(names + rest[:k]) <= room)
        shown, rest = names + rest[:count], rest[count:]
        heads = [Column(c[0], justify="left" if c in names else "right", overflow="fold") for c in shown]
        table = Table(
            *heads, box=box.SIMPLE_HEAD, collapse_padding=True, width=None if out.is_terminal else width(shown) + 2
        )
        for row in zip(*(column[1:] for column in shown), strict=True):
            table.add_row(*row)
        out.print(table, crop=False)


def download(
    names: Annotated[
        list[str], typer.Argument(help="TSPLIB or QAPLIB names; or scenarios and studies, for all they need.")
    ],
    mirror: Annotated[list[str] | None, typer.Option(metavar="URL", help="Fetch from here instead.")] = None,
) -> None:
    """Fetch TSPLIB and QAPLIB instances into the cache, checking their checksums."""
    from swarm.problems.download import download as fetch

    needed = [instance for name in names for instance in _instances(name)]
    for instance in dict.fromkeys(needed):
        out.print(f"{instance}: {fetch(instance, mirror)}", soft_wrap=True)


def _instances(name: str) -> list[str]:
    from swarm.io.bundled import bundled
    from swarm.problems.download import name_of
    from swarm.problems.sources import known_names
    from swarm.scenario.checking import check, find_file, read_toml
    from swarm.study.design import StudyFile, subjects_of

    files = bundled() | bundled("studies") | bundled("papers")
    if name not in files and not name.endswith(".toml"):
        return [name_of(name)]
    path = find_file(name, files, "scenario or study")
    tables = read_toml(path)
    file = check(StudyFile, {"scenario": tables} if "problem" in tables else tables, name)
    needed = [subject.source for subject in subjects_of(file, path) if subject.source in known_names()]
    if not needed:
        remark(f"{name} needs nothing from TSPLIB or QAPLIB.")
    return needed
