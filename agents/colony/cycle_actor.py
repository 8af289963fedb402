"""What an actor does between its cycles: wait for the runner, save, obey decrees, and send over its links."""

from collections.abc import Callable, Iterable

from agents.colony.actions import ON_LINKS, Action
from agents.colony.auditing import Auditor
from agents.colony.log import Log
from agents.colony.plan import Plan, colony_of
from agents.colony.proposals import Proposals
from agents.colony.world import WORLD, world_of
from agents.domains.terrain import BaseTerrain
from agents.domains.variant import OwnProblem
from agents.exchanges import Exchange
from agents.exchanges.ends import LinkEnds
from agents.exchanges.inbox import FreeInbox, Inbox
from agents.exchanges.link import Link, Links
from agents.messages import QUEEN, RUNNER, CostsChanged, Decree, LinkMessage, Proceed, Resume, Saved
from agents.parts import Part
from transport.actor import Actor, Address, Message, State, Waiting

_RESUME = Resume()


class CycleActor(Actor):
    """The base of actors that run numbered cycles, as far as the runner's `Proceed` allows, and that have links.

    Its work is one generator, which each message moves on. It can be saved only between two cycles.
    """

    ends: LinkEnds
    until: int  # the last cycle that the runner has allowed
    _work: Waiting[None]
    _change: CostsChanged | None

    def __init__(self, address: Address, plan: Plan, terrain: BaseTerrain) -> None:
        super().__init__(address)
        self.name, self.plan, self.terrain = colony_of(address), plan, terrain
        self.proposals = Proposals()
        self.speaks = address == self.name  # of a colony's partitions, only the first reports, saves and offers
        self.log = Log() if plan.measured and self.speaks else None
        self._auditor = Auditor(self, plan.audit if self.speaks else "off", lambda: self.cycle)

    @property
    def cycle(self) -> int:
        """The cycle under way, or else the last that ended."""
        raise NotImplementedError

    @property
    def own(self) -> OwnProblem:
        """The problem that it works on. `terrain` is the scenario's."""
        raise NotImplementedError

    @property
    def links(self) -> Links:
        return self.ends.links

    def receive(self, message: Message) -> None:
        if message is _RESUME:
            self._is_paused = False
        elif isinstance(message, LinkMessage):
            self.ends.inbox.put(message)
        elif isinstance(message, Proceed):
            self.until = max(self.until, message.cycle)
            if message.save and self.speaks:
                self._saves.add(message.cycle)
        elif isinstance(message, Decree):
            self._decrees[message.effective] = message
        elif isinstance(message, CostsChanged):
            self._change = message
        else:
            self._store(message)
        self._waiting = next(self._work)

    def waits_for(self) -> list[str]:
        return [self._waiting]

    def save(self) -> State:
        if not self._resting:
            raise RuntimeError(f"{self.address} is in the middle of cycle {self.cycle}")
        return self._save_own() | self.ends.save(self.cycle) | self.own.save_costs()

    def restore(self, state: State) -> None:
        self.terrain = self.terrain.at(state["cycle"])
        self._restore_own(state)
        self.ends.own = self.own
        self.ends.restore(state, self.cycle)
        self.own.restore_costs(state)
        self._start()

    def _run_cycle(self) -> Waiting[None]:
        raise NotImplementedError

    def _store(self, message: Message) -> None:
        """Keep a message of another kind until the cycle needs it."""
        raise TypeError(f"{self.address} takes no such message")

    def parts(self) -> Iterable[Part]:
        """Those whose state it saves."""
        raise NotImplementedError

    def _carry_out(self, action: Action) -> None:
        """Do what an action asks of this actor. A change to a link has been made already."""

    def _use_terrain(self) -> None:
        """Go on with `terrain`, whose costs are new."""
        raise NotImplementedError

    def _save_own(self) -> State:
        raise NotImplementedError

    def _restore_own(self, state: State) -> None:
        raise NotImplementedError

    def _open_links(self, make: Callable[[Link], Exchange], free: bool) -> None:
        inbox = (FreeInbox if free else Inbox)(self.plan.seed)
        self.ends = LinkEnds(self.name, self.plan.links_of(self.name), inbox, make, self.own)

    def _start(self) -> None:
        self._auditor.cover(self.parts())
        self.until = self.cycle
        self._saves: set[int] = set()
        self._decrees: dict[int, Decree] = {}  # after a restore, the queen sends hers again
        self._work = self._run()
        self._waiting = next(self._work)

    def _run(self) -> Waiting[None]:
        while True:
            yield from self._rest()
            if self.plan.changes and self.plan.changes_in(self.cycle + 1):
                yield from self._follow_change(self.cycle + 1)
            if self.plan.queen or self.plan.actions:
                yield from self._obey(self.cycle + 1)
            yield from self._run_cycle()

    def _rest(self) -> Waiting[None]:
        """Between two cycles: save if asked to, and wait until the runner allows the next."""
        self._resting = True
        if self._auditor.watching:
            self._auditor.look(self.cycle, saving=False)
        while True:
            cycle = self.cycle
            if cycle in self._saves:
                while lagging := self.ends.inbox.under_way(cycle):
                    yield "{}'s {} of cycle {}, to save it".format(*lagging[0])
                self._saves.remove(cycle)
                self._auditor.look(cycle, saving=True)
                self.send(RUNNER, Saved(self.address, cycle, self.save()))
            if cycle < self.until:
                self._resting = False
                return
            yield "the runner"

    def _follow_change(self, cycle: int) -> Waiting[None]:
        self._change = None
        self.send(world_of(self.address), Proceed(cycle))
        while self._change is None:
            yield f"the costs of cycle {cycle}"
        self.terrain = self._change.terrain
        self._use_terrain()
        for part in self.parts():
            part.costs_changed()
        self._auditor.cover(self.parts())
        if self.log:
            self.log.hear(WORLD, self._change)

    def _obey(self, cycle: int) -> Waiting[None]:
        """Carry out the actions that take effect in `cycle`: the scenario's, then the queen's."""
        actions = [(RUNNER, action) for action in self.plan.actions_by_cycle.get(cycle, ())]
        if self.plan.queen and (decided := self.plan.queen.decided_after(cycle)):
            while cycle not in self._decrees:
                yield f"the queen's decree of cycle {decided}"
            decree = self._decrees.pop(cycle)
            actions += [(QUEEN, Action.model_validate(table)) for table in decree.by_actor.get(self.name, ())]
            if self.log:
                self.log.hear(QUEEN, decree)
        unconnected: set[tuple[str, str]] = set()  # outgoing links are connected together, since there may be very many
        for giver, action in actions:
            incoming = action.to == self.name
            if unconnected and (incoming or (action.to, action.carries) in unconnected):
                self._connect()
                unconnected.clear()
            if incoming:
                if action.do in ON_LINKS:
                    action.rewire(self.ends.links)
                    self.ends.connect(self.cycle)
                self._carry_out(action)
                if self.log:
                    self.log.obey(action, giver)
                self._auditor.cover(self.parts())
            elif action.source == self.name and action.do in ON_LINKS:
                action.rewire(self.ends.links)
                unconnected.add((action.to, action.carries))
        if unconnected:
            self._connect()

    def _connect(self) -> None:
        self.ends.connect(self.cycle)
        self._auditor.cover(self.parts())

    def _quiet_until(self) -> int:
        """Return the last cycle up to which there is nothing to do between cycles, from the one under way."""
        cycle = self.cycle
        limits = self.ends.quiet_until(cycle), self.plan.unchanged_until(cycle), self._auditor.next_look(cycle)
        return min(self.until, *limits, *self._saves)

    def _flush(self) -> Waiting[None]:
        """End this turn, so that what has been sent leaves, and go on in a later one."""
        self._is_paused = True
        self.send(self.address, _RESUME)
        while self._is_paused:
            yield "its own turn"

    def _send_offers(self) -> None:
        for targets, message in self.ends.offers(self.cycle, self.speaks):
            self.send_all(tuple(each for target in targets for each in self.plan.partitions(target)), message)

    def _take_messages(self) -> list[tuple[Link, LinkMessage]]:
        """Those that take effect in this cycle, in a fixed order."""
        inbox = self.ends.inbox
        taken = inbox.take()
        if self.log:
            for link, message in taken:
                self.log.hear(link.source, message, link, inbox.waited.get(message.header, 0.0))
        return taken

    def _await_messages(self) -> Waiting[None]:
        """Wait for every link message that takes effect in this cycle."""
        inbox = self.ends.inbox
        for owed in inbox.owed(self.cycle):
            while owed not in inbox:
                yield "{}'s {} of cycle {}".format(*owed)
