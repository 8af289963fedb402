"""The colony actor: one cycle after another, each as soon as what it is owed has come."""

from contextlib import nullcontext

import numpy as np

from agents.arrays import Tour
from agents.castes import CASTES
from agents.castes.focused import Focused
from agents.crossing import Crossing
from agents.gauge import Gauge, is_sampled
from agents.links import Cargo, FreeInbox, Inbox, Link, Shared, as_state, restore_links
from agents.messages import (
    QUEEN,
    RUNNER,
    CycleReport,
    Decree,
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
from agents.orders import ON_LINKS, Order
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
    until: int  # the last cycle that it has leave for
    _reported: Tour | None

    def __init__(self, address: Address, plan: Plan, terrain: Terrain, squads: list[Squad], by_moves: bool) -> None:
        super().__init__(address)
        self.name = name = colony_of(address)
        self.plan, self.terrain, self._squads, self.by_moves = plan, terrain, squads, by_moves
        self._speaks = address == name
        self.partners = Partners(self, name, plan.parts(name))
        self.links = {link.key: link for link in plan.links if name in (link.source, link.target)}
        self.inbox = (FreeInbox if plan.free else Inbox)(plan.seed)
        self.gauge = (
            Gauge(terrain, plan.colonies[name].size, plan.parts(name)) if plan.measured and self._speaks else None
        )
        self._scheduled: dict[int, list[Order]] = {}
        for order in plan.orders:
            self._scheduled.setdefault(order.cycle, []).append(order)
        self._audience = (RUNNER, QUEEN) if plan.queen else (RUNNER,)
        self._settle(plan.colonies[name])
        self._begin()

    def _live(self) -> Waiting[None]:
        while True:
            yield from self._rest()
            if self.plan.queen or self._scheduled:
                yield from self._obey(self.nest.cycle + 1)
            nest = self.nest
            self._share()
            nest.cycle += 1
            if nest.cycle == 1 and self.terrain.route.initial and self.name == next(iter(self.plan.colonies)):
                tour = np.array(self.terrain.route.initial, np.uint32)  # only the first, so that the others differ
                self.rule.welcome(tour, self.terrain.length(tour), 1.0)
            for owed in self.inbox.owed(nest.cycle):
                while owed not in self.inbox:
                    yield "{}'s {} of cycle {}".format(*owed)
            self._sense()
            built = harvest = yield from self._forage()
            if self._editors:
                harvest = self._editors.assemble(built)
            nest.offer(*harvest.best())
            if self._learners:
                harvest = Harvest(built.tours.copy(), built.lengths.copy())
                for caste in self._learners:
                    caste.learn(harvest)
            self.rule.update(harvest)
            if self._speaks:
                self._report(built)
            self.partners.swapped.clear()

    def _forage(self) -> Waiting[Harvest]:
        """The whole colony's tours, after any local search."""
        nest, settings, divided = self.nest, self.nest.settings, bool(self.partners.others)
        searches, ranks = settings.local_search != "none", settings.search_share < 1
        # The ants of one part cannot see those of another wear the trail. So each part wears its own
        # copy, and afterwards all go back and apply every ant's updates.
        unworn = nest.trail.values.copy() if divided and settings.wears else None
        later = searches and (ranks or unworn is not None)
        harvest = yield from self.outing.forage(self.by_moves, searches and not later)
        walked = None if unworn is None else harvest.tours
        if later:
            chosen = np.arange(settings.size)
            if ranks:
                lengths = yield from self.partners.pool_lengths(nest.cycle, harvest.lengths)
                chosen = lengths.argsort(kind="stable")[: max(1, round(settings.search_share * settings.size))]
            harvest = yield from self.outing.polish(chosen)
        if divided:
            needed = None if self._learners or self._editors or self.plan.measured else self.rule.needs(harvest.lengths)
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
            if cycle < self.until:
                self._resting = False
                return
            yield "the runner"

    def _obey(self, cycle: int) -> Waiting[None]:
        """Carry out the orders that take effect in `cycle`: the scenario's, then the queen's."""
        orders = [(RUNNER, order) for order in self._scheduled.get(cycle, ())]
        if self.plan.queen and (court := self.plan.queen.court_for(cycle)):
            while cycle not in self._decrees:
                yield f"the queen's decree of cycle {court}"
            decree = self._decrees.pop(cycle)
            orders += [(QUEEN, Order.model_validate(table)) for table in decree.orders]
            if self.gauge:
                self.gauge.hear(QUEEN, decree)
        for giver, order in orders:
            if order.do in ON_LINKS and self.name in (order.source, order.to):
                order.rewire(self.links)
                self._connect()
            elif order.to == self.name:
                self._carry_out(order)
            if self.gauge and order.to == self.name:
                self.gauge.obeyed.append(order.table() | {"tour": [], "giver": giver})

    def _carry_out(self, order: Order) -> None:
        if order.do == "reset":
            self.rule.restart()
        elif order.do == "move":
            tour = np.array(order.tour, np.uint32)
            self.adopt(tour, self.terrain.length(tour), order.weight)
        else:
            state, events = self._inner_state(), self.nest.events
            self._become(state | {"settings": state["settings"] | order.set})
            self.nest.events = events

    def _connect(self) -> None:
        self._links_out = [link for link in self.links.values() if link.source == self.name and self._speaks]
        self.inbox.listen((link for link in self.links.values() if link.target == self.name), self.nest.cycle)
        self._pull_is_stale = True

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
        gauge, waited = self.gauge, self.inbox.waited
        for link, message in self.inbox.take():
            if gauge:
                gauge.hear(
                    link.source, message, link.weight, waited.get((link.source, link.carries, message.cycle), 0.0)
                )
            if isinstance(message, TourShared):
                with gauge.watching(self.nest.trail, link.source) if gauge else nullcontext():
                    self.welcome(message, link.weight)
            else:
                self._pull_is_stale = True
        for table, caste in self._tables.items():
            if self._pull_is_stale or caste.biased:
                factors = [
                    *(f for f in self.influences().values() if f.power),
                    *([caste.bias()] if caste.biased else []),
                ]
                self.nest.trail.set_pull(table, factors)
        self._pull_is_stale = False
        if gauge and is_sampled(self.nest.cycle):
            gauge.weigh_links(self.nest.trail, self.influences())

    def welcome(self, shared: TourShared, weight: float) -> None:
        """Cross a carried tour with ours, or else adopt it."""
        own = self._editors.tour if self._editors else self.nest.best_tour
        if not self._crossing or own is None or weight <= 0:
            return self.adopt(shared.tour, shared.length, weight)
        child = self._crossing.child(own, shared.tour, self.nest.settings.crossover)
        if not self._editors:
            return self.adopt(child, self.terrain.length(child), weight)
        self.rule.lay(shared.tour, shared.length, weight)
        return self._editors.adopt(child)

    def adopt(self, tour: Tour, length: float, weight: float) -> None:
        self.rule.welcome(tour, length, weight)
        if self._editors and weight > 0:
            self._editors.adopt(tour)

    def influences(self) -> dict[str, Factor]:
        """Each linked colony's factor in Kawamura's equation 5. Another rule's trail is rescaled to ours."""
        settings, factors = self.nest.settings, {}
        for link in self.inbox.links:
            if link.carries == "trail" and (shared := self.inbox.trails.get(link.source)):
                alike = shared.rule == settings.trail_rule or not shared.ceiling or not self._ceiling
                scale = 1.0 if alike else self._ceiling / shared.ceiling
                factors[link.source] = Factor(shared.trail, link.weight, scale, settings.insensitivity)
        return factors

    def _report(self, harvest: Harvest) -> None:
        nest, target, surplus = self.nest, self.plan.target, self.terrain.surplus
        lengths, best = harvest.lengths + surplus if surplus else harvest.lengths, nest.best_length + surplus
        may_end = nest.cycle == self.until or (target is not None and (len(self.plan.colonies) > 1 or best <= target))
        tour = None if nest.best_tour is self._reported else nest.best_tour
        mark: int | None
        if self.gauge:
            mark, more = self.gauge.read(nest, harvest, self.partners.swapped)
        else:
            mark, more = nest.trail.fingerprint() if may_end else None, ()
        report = CycleReport(self.name, nest.cycle, lengths, best, tour, mark, tuple(nest.events), *more)
        self.send_all(self._audience, report)
        self._reported = nest.best_tour
        nest.events.clear()

    def receive(self, message: Message) -> None:
        if isinstance(message, (ToursBuilt, Moved)):
            self.outing.replies.append(message)
        elif isinstance(message, Shared):
            self.inbox.put(message)
        elif isinstance(message, (LengthsShared, DepositShared)):
            self.partners.put(message)
        elif isinstance(message, Decree):
            self._decrees[message.effective] = message
        elif isinstance(message, Proceed):
            self.until = max(self.until, message.cycle)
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
        links = [as_state(link) for link in self.links.values()]
        return self._inner_state() | {"links": links, "inbox": self.inbox.save(self.nest.cycle)}

    def restore(self, state: State) -> None:
        self._become(state)
        self.links = restore_links(state["links"])
        self.inbox.restore(state["inbox"])
        self._begin()

    def twin(self) -> "Colony":
        """A copy without ants, to try things on."""
        twin = Colony(self.address, self.plan, self.terrain, [], False)
        twin._become(self._inner_state())
        twin.inbox.links, twin.inbox.trails = self.inbox.links, dict(self.inbox.trails)
        return twin

    def _inner_state(self) -> State:
        nest = self.nest
        return {
            "cycle": nest.cycle,
            "settings": nest.settings.model_dump(),
            "trail": nest.trail.values.copy(),
            "best_tour": nest.best_tour,
            "best_length": nest.best_length,
            "rule": self.rule.save(),
            "castes": {name: caste.save() for name, caste in self.castes.items()},
        }

    def _become(self, state: State) -> None:
        self._settle(Settings.model_validate(state["settings"]))
        nest = self.nest
        nest.cycle, nest.best_tour, nest.best_length = state["cycle"], state["best_tour"], state["best_length"]
        nest.trail.fill(state["trail"])
        self.rule.restore(state["rule"])
        for name, caste in self.castes.items():
            caste.restore(state["castes"][name])

    def _settle(self, settings: Settings) -> None:
        """Build the nest and its parts afresh."""
        self.nest = nest = Nest(self.name, self.plan.seed, settings, self.terrain)
        self.rule = RULES[settings.trail_rule](nest)
        self.castes = {name: CASTES[name](nest, ants) for name, ants in settings.caste_ranges().items() if ants}
        self._learners = [caste for caste in self.castes.values() if caste.learns]
        self._editors = next((caste for caste in self.castes.values() if isinstance(caste, Focused)), None)
        self._crossing = (self._editors.crossing if self._editors else Crossing(nest)) if settings.crossover else None
        self._tables = {table: self.castes[name] for name, table in tables(self.castes).items()}
        self._ceiling = self.rule.ceiling()
        nest.trail = Trail(self.terrain, settings, self.rule.initial(), self._ceiling, len(self._tables))
        self.outing = Outing(self, nest, self.castes, self._squads, self.rule.initial())
        self._pull_is_stale = True

    def _begin(self) -> None:
        self.until = self.nest.cycle
        self._saves: set[int] = set()
        self._decrees: dict[int, Decree] = {}  # after a restore, the queen sends hers again
        self._connect()
        self._reported = self.nest.best_tour
        self._life = self._live()
        self._waiting = next(self._life)
