"""The whole protocol.

    runner ── Proceed ──▶ Colony ── CycleReport, QuietCycles, Saved ──▶ runner
    Colony ── Forage, Stride, Polish ──▶ Ants ── Moved, ToursBuilt ──▶ Colony
    Colony, Agent ── TrailShared, TourShared, NullMessage, an exchange's own ──▶ the other end of a link
    runner ── Proceed ──▶ Agent ── AgentReport, Saved ──▶ runner
    Partition ◀── LengthsShared, DepositShared ──▶ Partition
    Colony, Agent ── Proceed ──▶ its world ── CostsChanged ──▶ back
    Colony ── CycleReport ──▶ Queen ── Decree ──▶ Colony

Cycles count from 1; "after cycle 0" is the start.
"""

import functools
import math
from dataclasses import dataclass, field
from typing import Any

from agents.arrays import Cities, Floats2, Ints, Reals, Reals2, Tour
from agents.kernels.construction.inputs import ChoiceParameters, Guide, LocalUpdate
from agents.kernels.pheromone.choice_info import ChoiceInfo
from agents.settings import Settings
from transport.actor import Address, Message, State

RUNNER = "runner"
QUEEN = "queen"

Snapshot = dict[Address, Any]
"""The state of the runner, of every colony and agent, and of the queen after one cycle.

A state from another process stays packed, as bytes, until an actor is restored from it.
"""

MEASURES = ("cycle_best", "mean", "deviation", "branching", "entropy", "distinct_tours")
"""What a measured colony reports of each cycle. docs/recordings.md defines them."""

Header = tuple[str, str, int]
"""Who sent a link message, what its link carries, and after which cycle it was sent."""

Heard = tuple[str, str, int, float | None, int, float]
"""A message that a colony took in: its sender, type and cycle, its link's weight, its bytes, and seconds waited."""

Note = tuple[str, Any]
"""What a report carries only now and then: one of the three kinds below, and its content."""
PROPOSAL = "proposal"  # the length and the solution of a candidate for the run's best
VARIANT = "variant"  # the keys by which a colony has changed its problem
OUTPUT = "output"  # what an agent gives to the result


@dataclass(frozen=True, slots=True)
class Proceed(Message):
    """Run up to and including `cycle`; with `save`, also send your state once it has ended."""

    cycle: int
    save: bool = False


@dataclass(frozen=True, slots=True)
class CycleReport(Message):
    """A colony's account of `cycle`, for the runner and the queen."""

    colony: str
    cycle: int
    lengths: Reals  # of every ant's tour
    best_length: float  # so far, in the colony's own problem
    best_tour: Tour | None  # only when it has changed; in the scenario's numbering, and padded
    fingerprint: int | None  # of the trail, whenever the run might end here
    events: tuple[str, ...]
    measures: Reals | None = None  # `MEASURES`. This and the rest come only in a measured run.
    heard: tuple[Heard, ...] = ()
    obeyed: tuple[State, ...] = ()  # the actions of decrees
    influence: dict[str, float] | None = None  # of each link, by "CARRIES:SOURCE", now and then
    sketch: Cities | None = None  # of the trail, now and then
    carried: tuple[str | None, ...] = ()  # for each of `heard`, what its link carries
    cost_calls: int = 0  # in this cycle
    apart: bool = False  # the colony has a problem of its own, so only its proposals count for the run's best
    notes: tuple[Note, ...] = ()

    @property
    def judged(self) -> float:
        """The least length in the scenario's problem that it speaks of."""
        if not self.notes:
            return math.inf if self.apart else self.best_length
        return min(_proposed(self.notes), math.inf if self.apart else self.best_length)


@dataclass(frozen=True, slots=True)
class QuietCycles(Message):
    """The `report` of one cycle, and the cycles after it in which nothing happened but ants' tours and the update.

    The arrays have a row for each cycle, the report's own first. It never leaves its process.
    """

    report: CycleReport
    lengths: Reals2
    fingerprints: Ints | None
    measures: Reals2 | None


@dataclass(frozen=True, slots=True)
class Resume(Message):
    """From a colony to itself. By it, what the colony has sent leaves before it goes on to a long turn."""


@dataclass(frozen=True, slots=True)
class AgentReport(Message):
    """An agent has ended `cycle`. In a measured run the other fields are those of a `CycleReport`."""

    agent: str
    cycle: int
    heard: tuple[Heard, ...] = ()
    carried: tuple[str | None, ...] = ()
    obeyed: tuple[State, ...] = ()
    cost_calls: int = 0
    notes: tuple[Note, ...] = ()

    @property
    def judged(self) -> float:
        """The length of its proposal; infinite if it has none."""
        return _proposed(self.notes)


def _proposed(notes: tuple[Note, ...]) -> float:
    return next((content[0] for kind, content in notes if kind == PROPOSAL), math.inf)


@dataclass(frozen=True, slots=True)
class Remark(Message):
    """A warning about a part, which the runner passes on to the user."""

    text: str


@dataclass(frozen=True, slots=True)
class Traced(Message):
    """For `swarm check`: checksums of what a part's `hook` returned, and of the state that it left."""

    actor: str
    cycle: int
    part: str
    hook: str
    checksums: dict[str, int]


class _IndexedOrders:
    """Keeps an index of `orders` beside the fields of a message, so that the index is never sent or saved."""

    orders: tuple[State, ...]

    @functools.cached_property
    def by_actor(self) -> dict[str, list[State]]:
        """The orders that name each colony or agent. All receivers in a process share this index."""
        found: dict[str, list[State]] = {}
        for order in self.orders:
            for name in {order["to"], order.get("from") or order["to"]}:
                found.setdefault(name, []).append(order)
        return found


@dataclass(frozen=True, slots=True)
class Decree(Message, _IndexedOrders):
    """What the queen has ordered, having seen `cycle`: perhaps nothing. Colonies wait for it before `effective`."""

    cycle: int
    effective: int
    orders: tuple[State, ...]


@dataclass(frozen=True, slots=True)
class CostsChanged(Message):
    """From `cycle` on, the edge from `starts[k]` to `ends[k]` costs `costs[k]`. `terrain` has all the new costs."""

    cycle: int
    starts: Ints
    ends: Ints
    costs: Reals
    terrain: Any = field(repr=False)


@dataclass(frozen=True, slots=True)
class Saved(Message):
    """An actor's state after `cycle`. Those of all colonies together are a snapshot of the run."""

    actor: str
    cycle: int
    state: State


@dataclass(frozen=True, slots=True)
class LinkMessage(Message):
    """The base of what is sent over a link. Its arrays are read-only, and its `header` is set as it is sent."""

    header: Header = field(default=("", "", 0), kw_only=True, repr=False, compare=False)


@dataclass(frozen=True, slots=True)
class NullMessage(LinkMessage):
    """The link is due, and its sender has nothing to offer. This tells the receiver not to wait."""


@dataclass(frozen=True, slots=True)
class TrailShared(LinkMessage):
    """A colony's pheromone after `cycle`, sent to each colony that is linked to it."""

    colony: str
    cycle: int
    trail: Floats2
    rule: str
    ceiling: float  # the scale of this rule's trail
    cells: int = 0  # a hash of what its cells stand for; 0 if they are those of the scenario's problem


@dataclass(frozen=True, slots=True)
class TourShared(LinkMessage):
    """A tour and its length, from `colony` after `cycle`. A link that carries "tour" sends the best so far.

    On its way it has the scenario's numbering. If it is `apart`, its length is that in the sender's own problem, and it
    may hold only some of the stops.
    """

    colony: str
    cycle: int
    tour: Tour
    length: float
    apart: bool = False


@dataclass(frozen=True, slots=True)
class LengthsShared(Message):
    """The lengths of a partition's ants, `first` onwards, so that all partitions can rank them."""

    colony: str
    cycle: int
    first: int
    lengths: Reals


@dataclass(frozen=True, slots=True)
class DepositShared(Message):
    """A partition's final lengths, and those of its tours that may deposit."""

    colony: str
    cycle: int
    first: int
    lengths: Reals
    rows: Ints  # whose tours follow, counted from `first`
    tours: Cities
    walked: Cities | None  # with a local update: all its tours, as they were before any search
    cost_calls: int = 0  # that the partition has made in this cycle
    own_stops: bool = False  # the tours are not of the scenario's cities, so only the colony can check them


@dataclass(frozen=True, slots=True)
class Forage(Message):
    """Build tours. `choice_info` is lent, not copied: the colony leaves it alone while ants are moving."""

    cycle: int
    settings: Settings
    choice_info: ChoiceInfo
    choice: ChoiceParameters
    local_update: LocalUpdate | None
    guide: Guide | None
    stepwise: bool  # report each move and wait for a Stride
    search: bool
    terrain: Any = field(default=None, repr=False)  # that of this cycle
    best_tour: Tour | None = field(default=None, repr=False)  # the colony's, if the search compares tours with it


@dataclass(frozen=True, slots=True)
class Moved(Message):
    """Where ants `first`, `first` + 1, … went at `step`."""

    cycle: int
    step: int
    first: int
    cities: Tour


@dataclass(frozen=True, slots=True)
class Stride(Message):
    """Tells ants that walk move by move to take `step`."""

    cycle: int
    step: int


@dataclass(frozen=True, slots=True)
class Polish(Message):
    """Run the local search on these `rows` of the tours that you have just built."""

    cycle: int
    rows: Ints


@dataclass(frozen=True, slots=True)
class ToursBuilt(Message):
    """The tours of ants `first`, `first` + 1, …."""

    cycle: int
    first: int
    tours: Cities
    lengths: Reals


def cycle_of(message: Message) -> int | None:
    """The cycle that a message speaks of."""
    return message.header[2] if isinstance(message, LinkMessage) else getattr(message, "cycle", None)
