"""`swarm worker` and `swarm keys`."""

from pathlib import Path
from typing import Annotated

import typer

from swarm.cli import options as o
from swarm.cli.terminal import out, remark


def worker(
    address: Annotated[str, typer.Argument(help="Where `swarm run --listen` waits, as HOST:PORT.")],
    keys: o.Keys = None,
    key: Annotated[str | None, typer.Option(metavar="NAME", help="Which secret key of that folder to use.")] = None,
    insecure: o.Insecure = False,
    listen: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="Where this worker listens. Default: any port.")
    ] = None,
    advertise: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="Where the others reach it instead, as behind NAT.")
    ] = None,
    threads: Annotated[int | None, typer.Option(min=1, help="Default: the run's, or one for each core.")] = None,
    wait: Annotated[float, typer.Option(min=0, help="Seconds to wait for the run to appear.")] = 600,
    plugin: o.Plugin = None,
    child: Annotated[str | None, typer.Option(hidden=True)] = None,
) -> None:
    """Join a run, and leave when it ends."""
    from swarm.cluster.zeromq_worker import work

    o.load_plugins(plugin)
    work(
        address,
        keys=keys,
        key=key,
        insecure=insecure,
        listen=listen,
        advertise=advertise,
        threads=threads,
        wait=wait,
        child=child,
        notify=remark,
    )


def keys(
    folder: Annotated[Path, typer.Argument(help="Where to keep them.")] = Path("swarm-keys"),
    names: Annotated[list[str] | None, typer.Argument(help="Default: runner and worker.")] = None,
) -> None:
    """Make CURVE keys for a run across machines."""
    from swarm.cluster.keys import make_keys

    for name in make_keys(folder, names or ["runner", "worker"]):
        out.print(f"Made {folder / name}.key and {name}.key_secret", soft_wrap=True)
    out.print(
        f"Copy every .key, and only its own .key_secret, to each machine; then add --keys {folder}", soft_wrap=True
    )
