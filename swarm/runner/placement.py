"""Where and how a run is carried out. None of it changes the result."""

from typing import Any, Literal

from pydantic import Field

from swarm.io.errors import InputError
from swarm.scenario.checking import check, keys_of
from swarm.scenario.scenario import plain
from swarm.scenario.tables import Table


class Placement(Table):
    """The options that say on which threads and processes a run is carried out."""

    threads: int | None = Field(None, ge=1, le=1024)
    grain: Literal["squad", "ant", "move"] = "squad"
    transport: Literal["local", "zmq", "mpi"] = "local"
    workers: int | None = Field(None, ge=1, le=4096)
    listen: str | None = None
    keys: str | None = None
    insecure: bool = False
    timeout: float = Field(5.0, ge=0.2, le=86400)  # seconds of silence after which a worker counts as lost


def place(options: dict[str, Any]) -> Placement:
    """Take the placement's keys out of `options`. `workers` or `listen` implies ZeroMQ."""
    given = plain({key: options.pop(key) for key in keys_of(Placement) if key in options})
    if given.keys() & {"workers", "listen"}:
        given.setdefault("transport", "zmq")
    placement = check(Placement, given, "options")
    for key in ("workers", "listen", "keys", "insecure"):
        if given.get(key) and placement.transport != "zmq":
            hint = "; under MPI, mpiexec -n sets the number of ranks" * (placement.transport == "mpi")
            raise InputError(f"--{key} goes with --transport zmq{hint}")
    if placement.listen and not placement.workers:
        raise InputError("--listen needs --workers N, the number of workers to wait for")
    return placement
