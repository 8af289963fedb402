"""What a run looks like in a terminal: a live display, then a summary."""

import json
import math
import textwrap
from collections.abc import Callable, Collection

from rich import box
from rich.console import Group, RenderableType
from rich.filesize import decimal
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from swarm.cli.terminal import err, number, out, remark
from swarm.cluster.launcher import launched
from swarm.runner.compiling import PROGRESS
from swarm.runner.result import Report, Result, gap_percent
from swarm.scenario import Scenario
from swarm.simulation import Simulation

_MOST_ROWS = 12


def watch(simulation: Simulation) -> Result:
    """Run it; show progress only if standard error is a terminal, or if an MPI launcher stands in between."""
    if not err.is_terminal:
        return simulation.run(_in_lines(simulation) if simulation.placement.transport == "mpi" and launched() else None)
    with Live(console=err, auto_refresh=False, transient=True, redirect_stdout=False) as live:
        return simulation.run(
            lambda: live.update(
                _view(simulation.scenario, simulation.progress(), simulation.own_problems()), refresh=True
            )
        )


def compiling_bar() -> RenderableType:
    if PROGRESS.done >= PROGRESS.total:
        return Text("Starting…", "dim")
    count = Text(f"Compiling: {PROGRESS.done} of {PROGRESS.total} kernels")
    return Group(count, ProgressBar(PROGRESS.total, PROGRESS.done, width=40))


def _in_lines(simulation: Simulation) -> Callable[[], None]:
    """Prints a line of progress each second at first, and ever more rarely down to once a minute."""
    due = 1.0

    def tick() -> None:
        nonlocal due
        if (report := simulation.progress()) and report.seconds >= due and report.colonies:
            due = report.seconds + min(60.0, max(1.0, report.seconds / 5))
            limit = f" of {cycles:,}" if (cycles := simulation.scenario.stop.cycles) else ""
            remark(f"{report.seconds:.0f} s: cycle {report.cycle:,}{limit}, best {number(report.length)}")

    return tick


def summarise(scenario: Scenario, result: Result, with_tour: bool, saved: bool) -> None:
    problem = result.problem
    out.print(_heading(scenario), soft_wrap=True)
    if (len(result.colonies) > 1 or any(colony.own_problem for colony in result.colonies)) and not with_tour:
        table = _table(problem.optimum, "found in cycle")
        shown = sorted(result.colonies, key=lambda colony: (colony.length, colony.found_at))[:_MOST_ROWS]
        for colony in (colony for colony in result.colonies if colony in shown):
            cells = _cells(scenario, colony.name, colony.length, colony.own_problem)
            leads = colony.length == result.length and not colony.own_problem
            table.add_row(*cells, f"{colony.found_at:,}" if colony.order else "", style="bold" if leads else None)
        if len(result.colonies) > len(shown):
            table.add_row(f"and {len(result.colonies) - len(shown)} more")
        out.print(table)
    if result.workers:
        out.print(_traffic(result))
    best = f"No valid {problem.solution_noun} of the whole problem"
    if result.length is not None:
        best = f"Best {problem.cost_noun} {number(result.length)}"
    if result.optimum and (gap := result.gap_percent) is not None:
        way = f"{abs(gap):.2f}% {'above' if gap > 0 else 'below'} {problem.best_known} {number(result.optimum)}"
        best += f", {way if gap else problem.best_known}"
    if result.offline_performance is not None:
        offline = result.offline_performance
        performance = number(offline) if offline < math.inf else "unknown, since a cycle had no solution"
        best += f" under the last costs; offline performance {performance}"
    if result.found_by in scenario.plan.agents:
        best += f", proposed by {result.found_by}"
    out.print(best, style="bold", soft_wrap=True)
    built = problem.solution_noun
    cycles, tours = (f"{n:,} {noun}{'s' * (n != 1)}" for n, noun in [(result.cycles, "cycle"), (result.tours, built)])
    work = f"{cycles}, {tours} in {result.seconds:.2f} s"
    if scenario.stop.cost_calls or result.cost_calls != result.tours:
        work += f", {result.cost_calls:,} calls of the cost"
    out.print(f"{work}; stopped by {result.stopped_by}; digest {result.digest}", soft_wrap=True)
    for name, output in result.as_dict().get("outputs", {}).items():
        out.print(Text(textwrap.shorten(f"Output of {name}: {json.dumps(output)}", 200, placeholder=" … (see --json)")))
    with_tour = with_tour and result.length is not None
    if with_tour and not saved and problem.cities <= 1000:
        print(*problem.described(result.order), sep="\n")
    elif with_tour and not saved:
        out.print(f"Add --output FILE or --json to get the {built}.")


def _traffic(result: Result) -> Table:
    table = Table("process", box=box.SIMPLE_HEAD, collapse_padding=True)
    for heading in ("colonies", "messages\nsent", "bytes\nsent", "computing", "on\nmessages", "waiting"):
        table.add_column(heading, justify="right")
    for w in result.workers[: _MOST_ROWS + 5]:
        times = (f"{seconds:.2f} s" for seconds in (w.computing, w.messaging, w.waiting))
        table.add_row(w.name, str(w.colonies), f"{w.sent:,}", decimal(w.bytes_sent), *times)
    if len(result.workers) > _MOST_ROWS + 5:
        table.add_row(f"and {len(result.workers) - _MOST_ROWS - 5} more")
    return table


def _heading(scenario: Scenario) -> Text:
    facts = f"{scenario.problem.name}, {scenario.problem.extent}, seed {scenario.seed}"
    return Text.assemble((scenario.title, "bold"), f" ({facts})") if scenario.title else Text(facts)


def _view(scenario: Scenario, report: Report | None, own_problems: Collection[str] = ()) -> RenderableType:
    if report is None or not (report.colonies or report.cycle):
        return Group(_heading(scenario), compiling_bar())
    stop = scenario.stop
    limits = [(report.cycle, stop.cycles), (report.tours, stop.tours), (report.seconds, stop.seconds)]
    done = max((now / limit for now, limit in limits if limit), default=None)
    line = Table.grid(padding=(0, 2))
    line.add_row(
        ProgressBar(None if done is None else 1.0, done or 0.0, width=30),
        f"cycle {report.cycle:,}, {report.tours:,} tours, {report.seconds:.1f} s",
    )
    table = _table(scenario.problem.optimum)
    shown = sorted(report.colonies, key=report.colonies.__getitem__)[:_MOST_ROWS]
    for name, length in report.colonies.items():
        if name in shown:
            leads = length == report.length and name not in own_problems
            table.add_row(*_cells(scenario, name, length, name in own_problems), style="bold" if leads else None)
    if len(report.colonies) > len(shown):
        table.add_row(f"and {len(report.colonies) - len(shown)} more")
    if own_problems or report.length < min(report.colonies.values(), default=report.length):
        return Group(_heading(scenario), line, table, Text(f"The run's best: {number(report.length)}", "bold"))
    return Group(_heading(scenario), line, table)


def _table(optimum: float | None, *more: str) -> Table:
    table = Table("colony", "algorithm", box=box.SIMPLE_HEAD)
    for heading in ["best", *(["gap"] if optimum else []), *more]:
        table.add_column(heading, justify="right")
    return table


def _cells(scenario: Scenario, name: str, length: float, own_problem: bool) -> list[str]:
    settings, gap = scenario.plan.colonies[name], gap_percent(length, scenario.problem.optimum)
    algorithm = settings.algorithm + f" + {settings.local_search}" * settings.searches
    cells = [f"{name} (own problem)" if own_problem else name, algorithm, number(length)]
    if scenario.problem.optimum:
        cells.append("" if gap is None or own_problem else f"{max(gap, 0):.2f}%")
    return cells
