"""`swarm list` and `swarm schema`."""

import json
from collections.abc import Mapping

from rich.table import Table

from swarm.cli.terminal import out


def show_bundled() -> None:
    """Show the bundled scenarios, the algorithms, exchanges and agents, and the problems at hand."""
    from agents.agent import AGENTS
    from agents.exchanges import EXCHANGES
    from agents.presets import PRESETS
    from swarm.io.bundled import bundled
    from swarm.problems.catalog import catalog
    from swarm.problems.generators import GENERATORS
    from swarm.problems.qaplib import qap_catalog
    from swarm.problems.sources import find_instance
    from swarm.scenario.checking import read_toml

    _section("Scenarios (swarm run NAME)", {name: read_toml(path)["title"] for name, path in bundled().items()})
    studies = bundled("studies") | bundled("papers")
    _section("Studies (swarm study NAME --quick)", {name: read_toml(path)["title"] for name, path in studies.items()})
    _section("Algorithms (swarm solve PROBLEM --algorithm NAME)", {k: p.summary for k, p in PRESETS.items()})
    _section('Exchanges ([[link]] carries = "NAME")', _summaries(EXCHANGES))
    _section('Agents ([[agent]] kind = "NAME")', _summaries(AGENTS))
    _section("Generated problems", GENERATORS)
    for library, names in [("TSPLIB", list(catalog())), ("QAPLIB", list(qap_catalog()))]:
        here = [name for name in names if find_instance(name)]
        out.print(f"{library} instances on this machine ({len(here)} of {len(names)})", style="bold")
        out.print(" ".join(here) or "None. `swarm download NAME` fetches one.")


def schema() -> None:
    """Print the JSON Schema of scenario files, for an editor."""
    from swarm.scenario.schema import json_schema

    print(json.dumps(json_schema(), indent=2))


def _summaries(parts: Mapping[str, type]) -> dict[str, str]:
    return {name: (part.__doc__ or name).splitlines()[0].replace("`", "") for name, part in sorted(parts.items())}


def _section(title: str, rows: dict[str, str]) -> None:
    table = Table.grid(padding=(0, 2), pad_edge=True)
    table.add_column(no_wrap=True, style="cyan")
    for name, text in rows.items():
        table.add_row(name, text)
    out.print(title, style="bold")
    out.print(table, "")
