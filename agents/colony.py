"""The colony actor: one cycle after another, each as soon as what it is owed has come."""

import numpy as np

from agents.arrays import Tour
from agents.castes import CASTES
from agents.links import Cargo, FreeInbox, Inbox, Link, Shared
from agents.messages import (
    RUNNER,
    CycleReport,
    DepositShared,
    LengthsShared,
    Moved,
    Proceed,
    Saved,
    ToursBuilt,
    TourShared,
    TrailShared,
)
from agents.nest import Harvest, Nest
from agents.outing import Outing, Squad, Waiting, tables
from agents.partition import Partners
from agents.plan import Plan, colony_of
from agents.rules import RULES
from agents.settings import Settings
from agents.terrain import Terrain
from agents.trail import Factor, Trail
from transport.actor import Actor, Address, Message, State


class Colony(Actor):
    """It can be saved and restored between cycles; the runner asks for that with `Proceed.save`."""

    _life: Waiting[None]
    _until: int
    _reported: Tour | None

    def __init__(self, address: Address, plan: Plan, terrain: Terrain, squads: list[Squad], by_moves: bool) -> None:
        super().__init__(address)
        self.name = name = colony_of(address)
        self.plan, self.terrain, self._squads, self._by_moves = plan, terrain, squads, by_moves
        self._speaks = address == name
        self.partners = Partners(self, name, plan.parts(name))
        self._links_out = [link for link in plan.links if link.source == name and self._speaks]
        self.inbox = (FreeInbox if plan.free else Inbox)(plan.seed, [k for k in plan.links if k.target == name])
        self._settle(plan.colonies[name])
        self._begin()

    def _live(self) -> Waiting[None]:
        while True:
            yield from self._rest()
            nest = self.nest
            self._share()
            nest.cycle += 1
            for owed in self.inbox.owed(nest.cycle):
                while owed not in self.inbox:
                    yield "{}'s {} of cycle {}".format(*owed)
            self._sense()
            built = harvest = yield from self._forage()
            nest.offer(*harvest.best())
            if self._learners:
                harvest = Harvest(built.tours.copy(), built.lengths.copy())
                for caste in self._learners:
                    caste.learn(harvest)
            self.rule.update(harvest)
            if self._speaks:
                self._report(built)

    def _forage(self) -> Waiting[Harvest]:
        """The whole colony's tours, after any local search."""
        nest, settings, divided = self.nest, self.nest.settings, bool(self.partners.others)
        searches, ranks = settings.local_search != "none", settings.search_share < 1
        # The ants of one part cannot see those of another wear the trail. So each part wears its own
        # copy, and afterwards all go back and apply every ant's updates.
        unworn = nest.trail.values.copy() if divided and settings.wears else None
        later = searches and (ranks or unworn is not None)
        harvest = yield from self.outing.forage(self._by_moves, searches and not later)
        walked = None if unworn is None else harvest.tours
        if later:
            chosen = np.arange(settings.size)
            if ranks:
                lengths = yield from self.partners.pool_lengths(nest.cycle, harvest.lengths)
                chosen = lengths.argsort(kind="stable")[: max(1, round(settings.search_share * settings.size))]
            harvest = yield from self.outing.polish(chosen)
        if divided:
            needed = None if self._learners else self.rule.needs(harvest.lengths)
            harvest, walked = yield from self.partners.pool_tours(nest.cycle, harvest, needed, walked)
        if unworn is not None and walked is not None:
            nest.trail.fill(unworn)
            self.outing.wear_along(walked)
        return harvest

    def _rest(self) -> Waiting[None]:
        """Between two cycles: save if asked to, and wait for leave to go on."""
        self._resting = True
        while True:
            cycle = self.nest.cycle
            if cycle in self._saves:
                while lagging := self.inbox.under_way(cycle):
                    yield "{}'s {} of cycle {}, to save it".format(*lagging[0])
                self._saves.remove(cycle)
                self.send(RUNNER, Saved(self.address, cycle, self.save()))
            if cycle < self._until:
                self._resting = False
                return
            yield "the runner"

    def _share(self) -> None:
        if not self._links_out:
            return
        nest, due = self.nest, [k for k in self._links_out if k.delivers(self.plan.seed, self.nest.cycle)]
        if to := self._listeners(due, "trail"):
            trail, rule = nest.trail.values.copy(), nest.settings.trail_rule
            self.send_all(to, TrailShared(self.name, nest.cycle, trail, rule, self._ceiling))
        if to := self._listeners(due, "tour"):
            assert nest.best_tour is not None
            self.send_all(to, TourShared(self.name, nest.cycle, nest.best_tour, nest.best_length))

    def _listeners(self, links: list[Link], carries: Cargo) -> tuple[Address, ...]:
        return tuple(part for link in links if link.carries == carries for part in self.plan.parts(link.target))

    def _sense(self) -> None:
        """Take in what other colonies have shared, and set what pulls at each caste."""
        for link, message in self.inbox.take():
            if isinstance(message, TourShared):
                self.rule.welcome(message.tour, message.length, link.weight)
            else:
                self._pull_is_stale = True
        for table, caste in self._tables.items():
            if self._pull_is_stale or caste.biased:
                factors = [*self.influences().values(), *([caste.bias()] if caste.biased else [])]
                self.nest.trail.set_pull(table, factors)
        self._pull_is_stale = False

    def influences(self) -> dict[str, Factor]:
        """Each linked colony's factor in Kawamura's equation 5. Another rule's trail is rescaled to ours."""
        settings, factors = self.nest.settings, {}
        for link in self.inbox.links:
            if link.carries == "trail" and link.weight and (shared := self.inbox.trails.get(link.source)):
                alike = shared.rule == settings.trail_rule or not shared.ceiling or not self._ceiling
                scale = 1.0 if alike else self._ceiling / shared.ceiling
                factors[link.source] = Factor(shared.trail, link.weight, scale, settings.insensitivity)
        return factors

    def _report(self, harvest: Harvest) -> None:
        nest, target = self.nest, self.plan.target
        may_end = nest.cycle == self._until or (
            target is not None and (len(self.plan.colonies) > 1 or nest.best_length <= target)
        )
        tour = None if nest.best_tour is self._reported else nest.best_tour
        mark = nest.trail.fingerprint() if may_end else None
        events = tuple(nest.events)
        self.send(
            RUNNER,
            CycleReport(self.name, nest.cycle, harvest.lengths, nest.best_length, tour, mark, events, self.inbox.read),
        )
        self._reported = nest.best_tour
        nest.events.clear()

    def receive(self, message: Message) -> None:
        if isinstance(message, (ToursBuilt, Moved)):
            self.outing.replies.append(message)
        elif isinstance(message, Shared):
            self.inbox.put(message)
        elif isinstance(message, (LengthsShared, DepositShared)):
            self.partners.put(message)
        elif isinstance(message, Proceed):
            self._until = max(self._until, message.cycle)
            if message.save and self._speaks:
                self._saves.add(message.cycle)
        else:
            raise TypeError("a colony takes no such message")
        self._waiting = next(self._life)

    def waits_for(self) -> list[str]:
        return [self._waiting]

    def save(self) -> State:
        if not self._resting:
            raise RuntimeError(f"{self.address} is in the middle of cycle {self.nest.cycle}")
        nest = self.nest
        return {
            "cycle": nest.cycle,
            "settings": nest.settings.model_dump(),
            "trail": nest.trail.values.copy(),
            "best_tour": nest.best_tour,
            "best_length": nest.best_length,
            "rule": self.rule.save(),
            "castes": {name: caste.save() for name, caste in self.castes.items()},
            "inbox": self.inbox.save(nest.cycle),
        }

    def restore(self, state: State) -> None:
        self._settle(Settings.model_validate(state["settings"]))
        nest = self.nest
        nest.cycle, nest.best_tour, nest.best_length = state["cycle"], state["best_tour"], state["best_length"]
        nest.trail.fill(state["trail"])
        self.rule.restore(state["rule"])
        for name, caste in self.castes.items():
            caste.restore(state["castes"][name])
        self.inbox.restore(state["inbox"])
        self._begin()

    def _settle(self, settings: Settings) -> None:
        """Build the nest and its parts afresh."""
        self.nest = nest = Nest(self.name, self.plan.seed, settings, self.terrain)
        self.rule = RULES[settings.trail_rule](nest)
        self.castes = {name: CASTES[name](nest, ants) for name, ants in settings.caste_ranges().items() if ants}
        self._learners = [caste for caste in self.castes.values() if caste.learns]
        self._tables = {table: self.castes[name] for name, table in tables(self.castes).items()}
        self._ceiling = self.rule.ceiling()
        nest.trail = Trail(self.terrain, settings, self.rule.initial(), self._ceiling, len(self._tables))
        self.outing = Outing(self, nest, self.castes, self._squads, self.rule.initial())
        self._pull_is_stale = True

    def _begin(self) -> None:
        self._until = self.nest.cycle
        self._saves: set[int] = set()
        self._reported = self.nest.best_tour
        self._life = self._live()
        self._waiting = next(self._life)
