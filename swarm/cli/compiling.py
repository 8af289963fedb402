"""`swarm compile`."""

import time
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Annotated, Any

import typer

from swarm.cli import options as o
from swarm.cli.terminal import err, remark
from swarm.io.errors import RunFailed


def compile_ahead(
    scenarios: Annotated[
        list[str] | None, typer.Argument(help="Only for these. Default: for all that swarm has.")
    ] = None,
    plugin: o.Plugin = None,
) -> None:
    """Compile the kernels now, as for an image or a cluster. SWARM_CACHE says where they go."""
    from rich.live import Live

    from agents.kernels.core.cache import cache_folder
    from swarm.cli.display import compiling_bar
    from swarm.runner.compiling import compile_kernels

    o.load_plugins(plugin)
    began, kernels = time.perf_counter(), _kernels_of(scenarios) if scenarios else _all_kernels()
    with Live(console=err, transient=True, auto_refresh=False) as live, ThreadPoolExecutor(1) as thread:
        work = thread.submit(compile_kernels, kernels, lambda _: None)
        while wait([work], 0.1).not_done:
            live.update(compiling_bar(), refresh=True)
        work.result()
    if not any(cache_folder().rglob("*.nbi")):
        raise RunFailed(f"{cache_folder()} cannot be written; set SWARM_CACHE to a folder that can")
    remark(f"{len(kernels)} kernels are ready in {cache_folder()}, after {time.perf_counter() - began:.0f} s.")


def _kernels_of(sources: list[str]) -> list[Any]:
    """With those that a recording needs."""
    from agents.build import kernels_of
    from agents.search import SEARCHES
    from swarm.scenario import Scenario

    kernels = []
    for scenario in (Scenario.load(source).measuring() for source in sources):
        kernels += kernels_of(scenario.plan, scenario.problem.domain)
        kernels += [k for s in scenario.plan.colonies.values() for k in SEARCHES[s.local_search].kernels_by_problem]
    return list(dict.fromkeys(kernels))


def _all_kernels() -> list[Any]:
    """Every kernel whole, and the walk in each form that a built-in choice rule needs."""
    import swarm.api  # noqa: F401  # this defines them all
    from agents.kernels.construction.walk import walk
    from agents.kernels.core.jit import KERNELS

    forms = [(), ("local_update",), ("guide",), ("local_update", "guide")]
    return [*(each for each in KERNELS if each is not walk), *((walk, "probe", "own", *form) for form in forms)]
