"""`swarm check`."""

from typing import Annotated

import typer

from swarm.cli import options as o
from swarm.cli.terminal import out, remark


def check(
    scenario: Annotated[str, typer.Argument(help="A TOML file, or a name from `swarm list`.")],
    plugin: o.Plugin = None,
    problem: Annotated[str | None, typer.Option(help="Run on this problem instead.")] = None,
    seed: o.Seed = None,
    cycles: Annotated[int | None, typer.Option(help="Default: enough for each link to deliver three times.")] = None,
    changes: o.Set = None,
) -> None:
    """Test that your parts give one result: in one process, on two workers, and across a save and restore."""
    from swarm import checker

    o.load_plugins(plugin)
    options = {"problem": problem, "seed": seed, "set": o.assignments(changes)}
    checked = checker.check(scenario, cycles=cycles, notify=remark, **options)
    out.print(f"Your parts: {', '.join(checked.parts) or 'the scenario uses none'}.", soft_wrap=True)
    out.print(f"Ran {checked.cycles} cycles: {'; '.join(checked.ways)}.", soft_wrap=True)
    out.print(f"All runs agree, with the digest {checked.digest}.", style="bold", soft_wrap=True)
