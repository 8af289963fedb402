"""Options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

TEMPORARY = "swarm-watch-"  # begins the folder of a recording that serves only for --watch

Seed = Annotated[int | None, Option(help="Replace the scenario's seed.")]
Cycles = Annotated[int | None, Option(help="Stop after this many cycles, instead of the scenario's limits.")]
Seconds = Annotated[float | None, Option(help="Stop after searching this long, instead of those limits.")]
CostCalls = Annotated[int | None, Option(help="Stop after this many calls of the cost, instead of those limits.")]
Target = Annotated[float | None, Option(help="Stop at a tour this short.")]
Set = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="beta=2 for every colony, colony.hub.beta=2 for one. Repeatable."),
]
Threads = Annotated[
    int | None, Option(help="Threads for kernels. Default: one for each core, unless colonies are small.")
]
Grain = Annotated[
    str, Option(metavar="squad|ant|move", help="One actor for each caste or each ant, or one message a move.")
]
Output = Annotated[
    Path | None, Option(metavar="FILE", help="Write the best tour: .tour, .csv, .json, .geojson, .gpx or .sln.")
]
Record = Annotated[Path | None, Option(metavar="FILE", help="Record the run, for debug, view, plot and resume.")]
Overwrite = Annotated[bool, Option("--overwrite", help="Let --record replace a file.")]
Watch = Annotated[bool, Option("--watch", help="Show the run in a browser as it goes.")]
NoOpen = Annotated[bool, Option("--no-open", help="Only print the page's address.")]
Port = Annotated[
    int, Option(min=0, max=65535, help="The page's port on 127.0.0.1. Default: any free one.", show_default=False)
]
Json = Annotated[bool, Option("--json", help="Print the result as one JSON object.")]
Transport = Annotated[
    str | None, Option(metavar="local|zmq|mpi", help="In this process, on ZeroMQ workers, or on MPI ranks.")
]
Workers = Annotated[int | None, Option(help="ZeroMQ workers to start here, or with --listen to wait for.")]
Listen = Annotated[str | None, Option(metavar="HOST:PORT", help="Wait there for `swarm worker`.")]
Keys = Annotated[str | None, Option(metavar="FOLDER", help="CURVE keys from `swarm keys`.")]
Insecure = Annotated[bool, Option("--insecure", help="Allow other machines without keys.")]
Timeout = Annotated[float | None, Option(help="Seconds of silence after which a worker is lost. Default: 5.")]
Plugin = Annotated[list[Path] | None, Option(metavar="FILE", help="A Python file with parts of your own. Repeatable.")]
Start = Annotated[str | None, Option(metavar="ID", help="Begin at this city.")]
End = Annotated[str | None, Option(metavar="ID", help="End at this city, and do not return.")]
Open = Annotated[bool, Option("--open", help="Do not return to the start.")]
Initial = Annotated[Path | None, Option(metavar="TOUR", help="A tour's file. The result is never longer.")]
Heuristic = Annotated[
    Path | None, Option(metavar="FILE", help="How attractive each choice is, as .npy or a table of numbers.")
]
Metric = Annotated[str | None, Option(help="Measure points otherwise: euclidean, great-circle, or one of TSPLIB's.")]
Layout = Annotated[str | None, Option(metavar="points|matrix|edges", help="What a table holds, where that is unclear.")]
Columns = Annotated[
    str | None,
    Option(help="A table's columns by heading or number: x=2,y=3 or lat=N,lon=E,name=1 or from=1,to=2,cost=3."),
]
Header = Annotated[
    str | None, Option(metavar="yes|no", help="Whether a table's first row holds headings, where unclear.")
]
Comments = Annotated[
    str | None, Option(metavar="skip|keep", help="What to do with rows that begin with #, where unclear.")
]
Direction = Annotated[
    str | None, Option(metavar="one-way|two-way", help="Whether a cost given for one direction holds for both.")
]
NoRoad = Annotated[str | None, Option(metavar="VALUE", help="The cost or word that marks a missing road, such as -1.")]
ShortestPaths = Annotated[
    bool, Option("--shortest-paths", help="Go by shortest paths, which may pass a place again; print the whole walk.")
]
Stops = Annotated[
    str | None, Option(metavar="ID,ID,…", help="Visit only these. On roads, it implies --shortest-paths.")
]
Decimal = Annotated[str | None, Option(metavar="point|comma", help="A table's decimal mark, where that is unclear.")]
Encoding = Annotated[str | None, Option(help="A text file's code page, such as cp1250.")]
Sheet = Annotated[str | None, Option(help="A workbook's sheet, a JSON object's key, or a part of a GPX file.")]


def load_plugins(paths: list[Path] | None) -> None:
    from swarm.plugins import load_plugin

    for path in paths or ():
        load_plugin(path)


def assignments(texts: list[str] | None) -> dict[str, Any]:
    from swarm.scenario.overrides import parse_assignment

    return dict(map(parse_assignment, texts or ()))
