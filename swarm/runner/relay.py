"""Stands for the runner in another process, and does there whatever work grows with the number of colonies."""

from dataclasses import dataclass
from time import perf_counter

from agents.colony.plan import Plan, colony_of
from agents.messages import Proceed, Saved
from swarm.recording.format import seal
from swarm.runner.accounts import Account
from swarm.runner.gatherer import Gatherer
from transport.actor import Actor, Address, Message

_BATCH_BYTES = 2**22


@dataclass(frozen=True, slots=True)
class Grant(Message):
    """`Proceed` for all the actors of a process. The runner wants their reports once the cycle `wanted` has ended."""

    horizon: int
    save: bool
    wanted: int
    patience: float
    recorded: bool


@dataclass(frozen=True, slots=True)
class Sealed(Message):
    """The states of some actors after `cycle`, packed as a recording stores them, and the seconds that it took."""

    cycle: int
    states: dict[str, bytes]
    took: float


def relay_in(process: str) -> Address:
    """No colony can have such a name."""
    return f"runner/{process}"


def speakers(addresses: list[Address]) -> list[str]:
    """The colonies and agents that report from these addresses."""
    return [address for address in addresses if address == colony_of(address)]


class Relay(Actor):
    """Takes what the actors at `addresses` send to the runner, and passes it on in bulk to the address `runner`."""

    def __init__(self, address: Address, runner: Address, plan: Plan, addresses: list[Address], cycle: int) -> None:
        super().__init__(address)
        self._runner, self._addresses, self._speakers = runner, tuple(addresses), len(speakers(addresses))
        self._gatherer = Gatherer(address, plan, speakers(addresses), cycle)
        self._granted, self._recorded = cycle, False
        self._unsaved: dict[int, int] = {}  # by cycle: how many states are still to come
        self._batch: dict[int, dict[str, bytes]] = {}
        self._bytes, self._took = 0, 0.0

    def receive(self, message: Message) -> None:
        gatherer = self._gatherer
        if isinstance(message, Account):
            if gatherer.add(message):
                self._pass_on_if_due()
            elif lead := gatherer.lead_of(message):
                self.send(self._runner, lead)
        elif isinstance(message, Grant):
            self._grant(message)
        elif isinstance(message, Saved):
            self._seal(message)
        else:
            self.send(self._runner, message)

    def _grant(self, grant: Grant) -> None:
        if grant.horizon > self._granted:
            self.send_all(self._addresses, Proceed(grant.horizon, grant.save))
        self._granted, self._recorded = grant.horizon, grant.recorded
        self._gatherer.expect(grant.wanted, grant.horizon, grant.patience)
        self._pass_on_if_due()
        if lead := self._gatherer.front():
            self.send(self._runner, lead)

    def _pass_on_if_due(self) -> None:
        if self._gatherer.due and (stretch := self._gatherer.take(self._recorded)):
            self.send(self._runner, stretch)

    def _seal(self, saved: Saved) -> None:
        began, cycle = perf_counter(), saved.cycle
        self._batch.setdefault(cycle, {})[saved.actor] = blob = seal(saved.state)
        self._unsaved[cycle] = self._unsaved.get(cycle, self._speakers) - 1
        self._bytes, self._took = self._bytes + len(blob), self._took + perf_counter() - began
        if self._bytes > _BATCH_BYTES or not self._unsaved[cycle]:
            self.send(self._runner, Sealed(cycle, self._batch.pop(cycle), self._took))
            self._bytes = 0
        if not self._unsaved[cycle]:
            del self._unsaved[cycle]
            self._took = 0.0
