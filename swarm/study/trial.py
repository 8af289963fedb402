"""Runs one trial from plain data. As a program, it does so for each job on its standard input."""

import math
import os
import socket
import sys
import threading
from dataclasses import dataclass
from typing import IO, Any

from swarm.io.errors import InputError, RunFailed
from swarm.plugins import difference, fingerprints, load_plugin, own_parts
from swarm.problems import Problem
from swarm.runner.result import gap_percent
from swarm.scenario import Scenario
from swarm.simulation import Simulation
from swarm.study.rows import IMPROVEMENTS, OFFLINE
from transport.actor import State
from transport.errors import describe
from transport.wires.packing import pack, unpack
from transport.wires.pieces import WHOLE_LIMIT

_LOADING = threading.Lock()


@dataclass(frozen=True, slots=True)
class Domains:
    """A program's objectives and domains, pickled for the processes of an executor."""

    pickled: bytes
    origin: tuple[str, int]  # the host and the process that have them already

    @classmethod
    def from_here(cls, pickled: bytes) -> "Domains":
        return cls(pickled, (socket.gethostname(), os.getpid()))

    def register(self) -> None:
        from swarm.runner.pickling import register_pickled

        if self != Domains.from_here(self.pickled) and _REGISTERED.get("last") != self:
            register_pickled(self.pickled)
            _REGISTERED["last"] = self


_REGISTERED: dict[str, Domains] = {}


def run_job(job: State) -> State:
    """The trial's rows, that of the whole run last; or why it failed."""
    try:
        scenario = Scenario.restored(
            job["tables"] | {"seed": job["seed"]}, Problem.restore(job["problem"]), job["arrays"]
        )
        result = (simulation := Simulation(scenario, threads=1, notify=lambda _: None)).run()
    except (InputError, RunFailed) as error:
        return {"failure": str(error)}
    except Exception as error:  # as a part was built
        return {"failure": describe(error)}
    first, rows = set(result.problem.cells(result.colonies[0].order).tolist()), []
    for part in [*(result.colonies if job["colonies"] else ()), result]:
        common = len(first.intersection(result.problem.cells(part.order).tolist()))
        shared = None if part is result else 100 * common / len(first) if first else 100.0
        is_apart = getattr(part, "own_problem", False)
        rows.append(
            {
                "colony": getattr(part, "name", ""),
                "length": math.inf if part.length is None else part.length,
                "gap_percent": None if is_apart else gap_percent(part.length, result.optimum),
                "shared_percent": shared,
                "tours_to_best": part.found_at * scenario.tours_per_cycle,
                "seconds_to_best": round(part.found_after, 4),
                "tours": result.tours,
                "seconds": round(result.seconds, 4),
                "stopped_by": result.stopped_by,
                "digest": result.digest,
            }
        )
    marks = {round(8 * math.log2(cycle)): (cycle, best) for cycle, best in simulation.history}  # 8 to a doubling
    rows[-1]["history"] = " ".join(f"{cycle * scenario.tours_per_cycle}={best:.10g}" for cycle, best in marks.values())
    finer = {round(64 * math.log2(cycle)): (cycle, best) for cycle, best in simulation.history}
    rows[-1][IMPROVEMENTS] = " ".join(
        f"{cycle * scenario.tours_per_cycle}/{simulation.history_seconds.get(cycle, result.seconds):.4g}={best:.10g}"
        for cycle, best in finer.values()
    )
    rows[-1][OFFLINE] = result.offline_performance
    return {"rows": rows}


def run_elsewhere(job: State, plugins: list[str], wanted: dict[str, str], domains: Domains | None) -> State:
    """For an executor's process, which must first load the `plugins` and find the `wanted` parts."""
    try:
        with _LOADING:
            for path in plugins:
                load_plugin(path)
            if domains:
                domains.register()
    except InputError as error:
        return {"failure": str(error)}
    if cause := difference(wanted, fingerprints(own_parts())):
        return {"failure": f"in the executor's process, {cause}; put your parts in a plugin file, and start it anew"}
    return run_job(job)


def send(pipe: IO[bytes], value: Any) -> None:
    data = pack(value)
    pipe.write(len(data).to_bytes(8, "little") + data)
    pipe.flush()


def receive(pipe: IO[bytes]) -> Any:
    """None once the other end has gone."""
    size = int.from_bytes(pipe.read(8), "little")
    data = pipe.read(size)
    return unpack(data, WHOLE_LIMIT) if 0 < size == len(data) else None


def serve() -> None:
    """Answer each job on standard input, until that closes."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a plugin may print
    while job := receive(sys.stdin.buffer):
        send(answers, run_job(job))


if __name__ == "__main__":
    serve()
