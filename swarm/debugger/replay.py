"""A run in this process that moves one message at a time, in an order that depends on nothing but the scenario.

Colonies are allowed one cycle at a time. Between two cycles no message waits, so the actors' states are all
there is, and the messages of a cycle are the same whichever snapshot the replay began at.
"""

from collections import deque
from collections.abc import Callable

from agents.colony.colony import Colony
from agents.colony.cycle_actor import CycleActor
from agents.colony.plan import Grain
from agents.domains.terrain import BaseTerrain
from agents.exchanges.inbox import FreeInbox, Key
from agents.messages import RUNNER, CycleReport, Proceed, Snapshot
from swarm.io.errors import RunFailed
from swarm.recording.format import hashes
from swarm.runner.host import build_colonies, build_queen
from swarm.runner.runner import Runner
from swarm.scenario import Scenario
from transport.actor import Envelope
from transport.runtime import Runtime

Script = dict[str, list[list[Key]]]
_LOGGED = 60


def departure(reports: list[CycleReport], recorded: list[tuple[int, int | None]]) -> str | None:
    """Where one cycle of a replay differs from its recorded hashes, if it does."""
    for report, known in zip(reports, recorded, strict=False):
        for what, ours, theirs in zip(("tours", "trail"), hashes(report), known, strict=True):
            if ours != theirs:
                return (
                    f"The replay departs from the recording in cycle {report.cycle}, at the {what} of {report.colony}"
                )
    return None


class _SilentRunner(Runner):
    """Ends the run as any runner does, but lets no colony go on."""

    def grant(self, horizon: int, wanted: int, final: bool) -> None:
        """Its gatherer is never told to wait, either, and so passes on each cycle at once."""

    def watch_clock(self) -> None:
        pass


class Replay:
    """The actors of a run from the snapshot `start` on. `script` says what free colonies read in each cycle."""

    def __init__(self, scenario: Scenario, terrain: BaseTerrain, grain: Grain, start: Snapshot, script: Script) -> None:
        self.scenario, self.runner = scenario, _SilentRunner(scenario, 1, terrain.sample_calls)
        self.on_cycle: Callable[[list[CycleReport], int], None] = lambda *_: None  # also gets the count of messages
        self.log: deque[tuple[int, int, Envelope]] = deque(maxlen=_LOGGED)  # the last deliveries, by cycle and number
        if start:
            self.runner.restore(start[RUNNER])
        actors = build_colonies(scenario, terrain, scenario.plan.addresses(), grain, 1, start)
        self._queens = build_queen(scenario, terrain, start)
        self.colonies = {actor.address: actor for actor in actors if isinstance(actor, Colony)}
        self.linked = {actor.address: actor for actor in actors if isinstance(actor, CycleActor)}  # agents too
        for colony in self.colonies.values():
            if isinstance(colony.ends.inbox, FreeInbox):
                colony.ends.inbox.follow(script.get(colony.name, []))
        self.runtime = Runtime([self.runner, *self._queens, *actors])
        self.cycle, self.delivered = self.runner.cycle + 1, 0  # the cycle under way, and its messages so far
        self.runtime.post(RUNNER, [RUNNER, *(queen_actor.address for queen_actor in self._queens)], Proceed(0))
        while self.runtime.step():
            pass
        self._open()

    @property
    def ended(self) -> bool:
        return self.peek() is None

    def peek(self) -> Envelope | None:
        return self.runtime.peek()

    def step(self) -> Envelope | None:
        """Deliver the next message."""
        if (envelope := self.runtime.step()) is None:
            return None
        self.delivered += 1
        self.log.append((self.cycle, self.delivered, envelope))
        if self.runtime.idle and self.runner.cycle >= self.cycle:
            self.cycle, self.delivered, messages = self.cycle + 1, 0, self.delivered
            self._open()
            self.on_cycle(self.runner.gatherer.last, messages)
        elif self.runtime.idle and not self.runner.stopped_by:
            self._let_ahead()
        return envelope

    def save(self) -> Snapshot:
        """Only before a cycle's first message, and not with sync = "free"."""
        speakers = [actor for actor in self.linked.values() if actor.speaks]
        return {actor.address: actor.save() for actor in (self.runner, *self._queens, *speakers)}

    def _open(self) -> None:
        if not self.runner.stopped_by:
            self.runtime.post(RUNNER, self.linked, Proceed(self.cycle))

    def _let_ahead(self) -> None:
        """A free colony read what a faster one shared in a later cycle. Let that one run ahead again."""
        stuck = [colony for colony in self.linked.values() if colony.cycle <= self.cycle]
        for colony in stuck:  # grows as it goes
            for source, _, sent in colony.ends.inbox.missing():
                if self.linked[source].until <= sent:
                    self.runtime.post(RUNNER, self.scenario.plan.partitions(source), Proceed(sent + 1))
                elif self.linked[source] not in stuck:
                    stuck.append(self.linked[source])
        if self.runtime.idle:
            waits = [f"{colony.address} waits for {what}" for colony in stuck for what in colony.waits_for()]
            raise RunFailed("; ".join([f"the replay is stuck in cycle {self.cycle}", *waits[:8]]))
