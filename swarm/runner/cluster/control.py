"""What the runner and its workers say to each other about the run itself."""

from dataclasses import dataclass

from transport.actor import State
from transport.wires.wire import Control


@dataclass(frozen=True, slots=True)
class Hello(Control):
    """A ZeroMQ worker offers itself."""

    address: str
    key: str | None
    version: str
    plugins: dict[str, str]  # the fingerprints of its own parts


@dataclass(frozen=True, slots=True)
class Beat(Control):
    """The runner is alive, and will wait this long for a silent worker."""

    timeout: float


@dataclass(frozen=True, slots=True)
class Assign(Control):
    """Drop whatever you run. Set up the actors that `homes` gives you, from `states` or afresh."""

    epoch: int
    tables: State
    problem: State
    homes: dict[str, str]
    peers: dict[str, tuple[str, str | None]]  # ZeroMQ: each worker's address and key
    grain: str
    threads: int | None
    states: dict[str, State]
    measured: bool
    audit: str
    plugins: dict[str, str]  # the fingerprints of the parts that it must have


@dataclass(frozen=True, slots=True)
class Status(Control):
    """A worker is alive; it has set up `epoch`, and this is how far it has come."""

    epoch: int
    idle: bool
    sent: dict[str, int]  # frames of this epoch, by process
    received: dict[str, int]
    traffic: dict[str, int]
    computing: float
    peak_memory: int
    last: bool  # its answer to Dismiss


@dataclass(frozen=True, slots=True)
class Failed(Control):
    """A worker cannot go on, and says why."""

    cause: str


@dataclass(frozen=True, slots=True)
class Dismiss(Control):
    """The run is over: with this state of the runner, or for this reason."""

    stopped_by: str | None
    state: State  # the runner's
    failure: str | None


CONTROLS = (Hello, Beat, Assign, Status, Failed, Dismiss)
