"""What the runner and its workers say to each other about the run itself."""

import functools
import importlib.metadata
from dataclasses import dataclass

from swarm.version import VERSION
from transport.actor import State
from transport.wires import codec
from transport.wires.wire import Control


@dataclass(frozen=True, slots=True)
class Hello(Control):
    """A worker says which swarm it has. Every version can read this, so its fields never change."""

    address: str
    key: str | None
    version: str


@dataclass(frozen=True, slots=True)
class Join(Control):
    """A worker offers itself, after its `Hello`."""

    address: str
    key: str | None
    plugins: dict[str, str]  # the fingerprints of its own parts
    threads: int | None  # None if it leaves that to the runner
    cores: int
    libraries: dict[str, str]  # their versions


@dataclass(frozen=True, slots=True)
class Beat(Control):
    """The runner is alive, and will wait this long for a silent worker."""

    timeout: float
    sent_at: float | None = None  # by the runner's clock, if it wants an `Echo`


@dataclass(frozen=True, slots=True)
class Echo(Control):
    """The answer to a `Beat`, by which the runner measures the round trip."""

    sent_at: float


@dataclass(frozen=True, slots=True)
class Restore(Control):
    """The state from which the coming `Assign` starts an actor, sealed. Together they may be too much for a frame."""

    epoch: int
    actor: str
    state: bytes


@dataclass(frozen=True, slots=True)
class Assign(Control):
    """Drop whatever you run. Set up the actors that `homes` gives you, from their `Restore` or afresh."""

    epoch: int
    tables: State
    problem: State
    arrays: State  # of the colonies' own problems
    homes: dict[str, str]
    peers: dict[str, tuple[str, str | None]]  # ZeroMQ: each worker's address and key
    grain: str
    threads: int | None
    cycle: int  # that they have ended
    restores: int  # how many have been sent
    relayed: bool  # whether reports go to the runner in bulk
    measured: bool
    audit: str
    plugins: dict[str, str]  # the fingerprints of the parts that it must have
    sampled: list[float]  # the costs of the samples, so that no worker calls a dear cost for them again


@dataclass(frozen=True, slots=True)
class Status(Control):
    """A worker is alive; it has set up `epoch`, and this is how far it has come."""

    epoch: int
    assigned: int  # the epoch that it has been told of
    pieces: int  # of large frames, that have come
    idle: bool
    sent: dict[str, int]  # messages of this epoch, by process
    received: dict[str, int]
    traffic: dict[str, int]
    computing: float
    messaging: float
    cpu: float
    peak_memory: int
    last: bool  # its answer to Dismiss


@dataclass(frozen=True, slots=True)
class Failed(Control):
    """A worker cannot go on, and says why."""

    cause: str
    solution: list[int] | None = None  # on which a hook has failed


@dataclass(frozen=True, slots=True)
class Dismiss(Control):
    """The run is over: with this state of the runner, or for this reason. Like `Hello`, it never changes."""

    stopped_by: str | None
    ledger: State  # the runner's state
    failure: str | None


OUR_VERSION = f"{VERSION} (wire {codec.VERSION})"


def control_codec() -> codec.Codec:
    return codec.Codec([Join, Beat, Echo, Restore, Assign, Status, Failed], lasting=[Hello, Dismiss])


def version_mismatch(theirs: str) -> str | None:
    """Why a worker of that version cannot take part, if it cannot."""
    named = theirs[:40] if "wire" in theirs else f"{theirs[:20]} (wire 1)"
    return None if theirs == OUR_VERSION else f"it has swarm {named}, and the runner {OUR_VERSION}; use one everywhere"


@functools.cache
def libraries() -> dict[str, str]:
    """The versions on which a digest may depend, besides swarm's own. It imports none of them."""
    return {name: importlib.metadata.version(name) for name in ("numba", "numpy", "scipy")}


def library_mismatch(process: str, theirs: dict[str, str]) -> str | None:
    """A remark on a worker that may compute something else than the runner would."""
    others = [name for name, version in libraries().items() if theirs.get(name) != version]
    both = ", and ".join(
        f"{name} {theirs.get(name, '?')[:20]} where the runner has {libraries()[name]}" for name in others
    )
    return f"{process} has {both}. The digest may then depend on which colonies it gets." if others else None
