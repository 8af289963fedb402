"""`swarm run` and `swarm solve`."""

import json
import shlex
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from swarm.cli import options as o
from swarm.cli.signals import ignore_sigterm, interrupt_on_sigterm
from swarm.cli.terminal import out, remark
from swarm.cluster.launcher import launched
from swarm.io.errors import RunFailed
from swarm.io.files import FIGURE_ENDINGS, check_ending, check_writable
from swarm.plugins import LOADED

if TYPE_CHECKING:
    from swarm.simulation import Simulation

_OWN = ("scenario", "output", "as_json", "changes", "plugin", "plot", "show_scenario", "watch", "no_open", "port")


def run(
    context: typer.Context,
    scenario: Annotated[str, typer.Argument(help="A TOML file, or a name from `swarm list`.")],
    problem: Annotated[str | None, typer.Option(help="Run on this problem instead.")] = None,
    seed: o.Seed = None,
    cycles: o.Cycles = None,
    seconds: o.Seconds = None,
    target: o.Target = None,
    cost_calls: o.CostCalls = None,
    changes: o.Set = None,
    start: o.Start = None,
    end: o.End = None,
    open: o.Open = False,
    initial: o.Initial = None,
    heuristic: o.Heuristic = None,
    metric: o.Metric = None,
    layout: o.Layout = None,
    columns: o.Columns = None,
    decimal: o.Decimal = None,
    encoding: o.Encoding = None,
    sheet: o.Sheet = None,
    header: o.Header = None,
    comments: o.Comments = None,
    direction: o.Direction = None,
    no_road: o.NoRoad = None,
    shortest_paths: o.ShortestPaths = False,
    stops: o.Stops = None,
    threads: o.Threads = None,
    grain: o.Grain = "squad",
    transport: o.Transport = None,
    workers: o.Workers = None,
    listen: o.Listen = None,
    keys: o.Keys = None,
    insecure: o.Insecure = False,
    timeout: o.Timeout = None,
    plugin: o.Plugin = None,
    record: o.Record = None,
    overwrite: o.Overwrite = False,
    output: o.Output = None,
    as_json: o.Json = False,
    watch: o.Watch = False,
    no_open: o.NoOpen = False,
    port: o.Port = 0,
) -> None:
    """Run a scenario."""
    from swarm.simulation import Simulation

    o.load_plugins(plugin)
    with first_rank(transport), _made(Simulation, context, scenario) as simulation:
        carry_out(simulation, output, as_json)


def solve(
    context: typer.Context,
    problem: Annotated[
        str,
        typer.Argument(help="A TSPLIB or QAPLIB file or name, a table, a map, - for standard input, or a generator."),
    ],
    algorithm: Annotated[str | None, typer.Option(help="Use one colony of this algorithm.")] = None,
    seed: o.Seed = None,
    cycles: o.Cycles = None,
    seconds: o.Seconds = None,
    target: o.Target = None,
    cost_calls: o.CostCalls = None,
    changes: o.Set = None,
    start: o.Start = None,
    end: o.End = None,
    open: o.Open = False,
    initial: o.Initial = None,
    heuristic: o.Heuristic = None,
    metric: o.Metric = None,
    layout: o.Layout = None,
    columns: o.Columns = None,
    decimal: o.Decimal = None,
    encoding: o.Encoding = None,
    sheet: o.Sheet = None,
    header: o.Header = None,
    comments: o.Comments = None,
    direction: o.Direction = None,
    no_road: o.NoRoad = None,
    shortest_paths: o.ShortestPaths = False,
    stops: o.Stops = None,
    threads: o.Threads = None,
    grain: o.Grain = "squad",
    transport: o.Transport = None,
    workers: o.Workers = None,
    listen: o.Listen = None,
    keys: o.Keys = None,
    insecure: o.Insecure = False,
    timeout: o.Timeout = None,
    plugin: o.Plugin = None,
    record: o.Record = None,
    overwrite: o.Overwrite = False,
    output: o.Output = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Draw the tour: .png, .svg or .pdf.")] = None,
    show_scenario: Annotated[bool, typer.Option("--show-scenario", help="Print what it would run, and stop.")] = False,
    as_json: o.Json = False,
    watch: o.Watch = False,
    no_open: o.NoOpen = False,
    port: o.Port = 0,
) -> None:
    """Find the best tour that we can."""
    from swarm.api import solving

    o.load_plugins(plugin)
    with first_rank(transport), _made(solving, context) as simulation:
        if show_scenario:
            print(simulation.scenario.to_toml(), end="")
            return
        carry_out(simulation, output, as_json, with_tour=True, plot=plot)


def resume(
    context: typer.Context,
    recording: Annotated[Path, typer.Argument(help="A file from --record. It is added to.")],
    cycles: Annotated[int | None, typer.Option(help="Go on until the run has this many cycles in all.")] = None,
    seconds: Annotated[float | None, typer.Option(help="Go on for this long.")] = None,
    target: o.Target = None,
    cost_calls: o.CostCalls = None,
    threads: o.Threads = None,
    grain: o.Grain = "squad",
    transport: o.Transport = None,
    workers: o.Workers = None,
    listen: o.Listen = None,
    keys: o.Keys = None,
    insecure: o.Insecure = False,
    timeout: o.Timeout = None,
    plugin: o.Plugin = None,
    output: o.Output = None,
    as_json: o.Json = False,
) -> None:
    """Continue a killed run, or extend a finished one."""
    from swarm.resumption import Resumption

    o.load_plugins(plugin)
    with first_rank(transport):
        carry_out(Resumption(**_passed_on(context)), output, as_json)


@contextmanager
def first_rank(transport: str | None) -> Iterator[None]:
    """Under MPI, only rank 0 reads files and prints; the others serve it here, and exit."""
    if transport != "mpi":
        remark_on_launcher()
        yield
        return
    from swarm.cluster import mpi

    with mpi.command() as leads:
        if not leads:
            raise typer.Exit
        yield


@contextmanager
def _made(make: Callable[..., "Simulation"], context: typer.Context, *arguments: Any) -> Iterator["Simulation"]:
    """The simulation that the options describe. With --watch, its page is served meanwhile."""
    options, asked = _passed_on(context), context.params
    if not asked["watch"] or asked.get("show_scenario"):
        yield make(*arguments, **options)
        return
    from swarm.cli.watching import recording_for, watched
    from swarm.recording.creating import check_new

    with recording_for(asked["record"] and Path(asked["record"])) as path:
        simulation = make(*arguments, **options | {"record": path})
        check_new(path, asked["overwrite"])
        with watched(path, asked["port"], not asked["no_open"], stay=not asked["as_json"]):
            yield simulation


def remark_on_launcher() -> None:
    if (ranks := launched()) and not ranks[0]:
        remark(
            f"Each of the {ranks[1]} MPI ranks is about to do all the work by itself. Add --transport mpi to share it."
        )


def _passed_on(context: typer.Context) -> dict[str, Any]:
    """The options that the Python API takes under the same names."""
    given = {key: value for key, value in context.params.items() if key not in _OWN}
    return given | {"set": o.assignments(context.params.get("changes")), "notify": remark}


def carry_out(
    simulation: "Simulation", output: Path | None, as_json: bool, with_tour: bool = False, plot: Path | None = None
) -> None:
    from swarm.cli.advice import advice
    from swarm.cli.display import summarise, watch
    from swarm.output import check_output, write_result

    if output:
        check_output(output, simulation.scenario)
    if plot:
        check_writable(plot)
        check_ending(plot, FIGURE_ENDINGS)
    if said := simulation.scenario.problem.remark.partition("\n")[0]:  # its cautions come as warnings
        remark(said)
    try:
        interrupt_on_sigterm()
        result = watch(simulation)
        ignore_sigterm()
    except KeyboardInterrupt:
        remark("Interrupted before there was a tour to show.")
        raise typer.Exit(130) from None
    if as_json:
        print(json.dumps(result.as_dict()), flush=True)
    else:
        summarise(simulation.scenario, result, with_tour, bool(output))
        if result.workers:
            out.print(advice(simulation, result), soft_wrap=True)
    if result.length is None and (with_tour or output or plot):
        raise RunFailed(f"no valid {result.problem.solution_noun} of {result.problem.name} was found")
    if output:
        write_result(output, result)
    if plot:
        from swarm.plot import save, tour

        save(tour(result), plot)
    if result.stopped_by == "interrupt":
        remark(_how_to_go_on(simulation.recording_path))
        raise typer.Exit(130)
    if result.recording_failure:
        raise RunFailed(result.recording_failure)


def _how_to_go_on(recording: Path | None) -> str:
    if recording is None or recording.parent.name.startswith(o.TEMPORARY):
        return "Interrupted. A run with --record FILE can be resumed."
    plugins = [word for path in LOADED for word in ("--plugin", str(path))]
    return f"Interrupted. To go on: {shlex.join(['swarm', 'resume', str(recording), *plugins])}"
