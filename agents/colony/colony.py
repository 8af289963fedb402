"""The colony actor and its cycle."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from agents.ants.constructions import Construction
from agents.ants.dispatch import Dispatcher, Squad
from agents.colony.actions import Action
from agents.colony.algorithm import Algorithm, objection_to
from agents.colony.cycle_actor import CycleActor
from agents.colony.partitions import Partitions
from agents.colony.plan import Plan
from agents.colony.reports import Reporter
from agents.domains.terrain import BaseTerrain
from agents.exchanges import EXCHANGES, Exchange
from agents.exchanges.link import Link
from agents.messages import DepositShared, LengthsShared, Moved, ToursBuilt
from agents.parts import Part, create, label_of
from agents.pheromone.nest import Harvest, Nest
from transport.actor import Address, Message, State, Waiting


class Colony(CycleActor):
    """A colony, or one partition of it. It runs each cycle as soon as the messages that it is owed have come.

    `squads` are its ant actors. With `by_moves`, each move of theirs is a message.
    """

    def __init__(self, address: Address, plan: Plan, terrain: BaseTerrain, squads: list[Squad], by_moves: bool) -> None:
        super().__init__(address, plan, terrain)
        self._squads, self.by_moves = squads, by_moves
        self.partitions = Partitions(self, self.name, plan.partitions(self.name))
        self.reporter = Reporter(self, self.name, plan, terrain, self.log)
        self._use(Algorithm(self.name, plan.seed, plan.colonies[self.name], terrain, plan.keeps_harvest(self.name)))
        self._open_links(self._exchange_for, plan.free)
        self._start()

    def _run_cycle(self) -> Waiting[None]:
        self._send_offers()
        self._begin_cycle()
        if self.ends.inbox.links:
            yield from self._await_messages()
            self._accept_messages()
        self.set_factors()
        built = yield from self._construct_and_search()
        self.algorithm.update(built, self.ends.learners)
        self.reporter.report(self.nest, built, self.partitions.take_swapped(), last=self.cycle == self.until)

    @property
    def nest(self) -> Nest:
        return self.algorithm.nest

    @property
    def cycle(self) -> int:
        return self.algorithm.nest.cycle

    def set_factors(self) -> None:
        """Bring the links' and the castes' factors on the ants' choices up to date."""
        ends = self.ends
        changed = ends.factors_changed or ends.factors_may_change
        if changed or self.algorithm.biased:
            ends.renew_factors()
            self.algorithm.set_factors([factor for _, factor in ends.in_force if factor.power], changed)
            ends.factors_changed = False
        if measures := self.reporter.measures:
            measures.weigh_links(self.nest, ends)

    def copy_without_ants(self) -> "Colony":
        """A copy to try things on. It can be made in the middle of a cycle, and cannot run."""
        copy = Colony(self.address, self.plan, self.terrain, [], False)
        copy._restore_own(self._save_own())
        copy.ends.copy_from(self.ends, self.cycle)
        return copy

    def _begin_cycle(self) -> None:
        self.nest.cycle += 1
        initial = self.terrain.initial
        if initial and self.cycle == 1 and self.name == next(iter(self.plan.colonies)):  # the others are to differ
            tour = np.array(initial, np.uint32)
            self.algorithm.rule.welcome(tour, self.terrain.length(tour), 1.0)

    def _accept_messages(self) -> None:
        ends, measures = self.ends, self.reporter.measures
        for link, message in self._take_messages():
            if measures:
                measures.accept(self.nest, ends, link, message)
            else:
                ends.accept(link, message)

    def _construct_and_search(self) -> Waiting[Harvest]:
        """What the ants of the whole colony have built, after any local search."""
        nest, settings, divided = self.nest, self.nest.settings, bool(self.partitions.others)
        by_moves, ranks = self.by_moves and self.algorithm.construction.stepwise, settings.search_share < 1
        # The ants of one partition cannot see the local updates of another's. So each partition updates its
        # own copy of the trail, and afterwards all go back and apply every ant's updates.
        before = nest.trail.values.copy() if divided and settings.updates_locally else None
        search_later = settings.searches and (ranks or before is not None)
        built = yield from self.dispatcher.build(
            self.algorithm.guides(), by_moves, settings.searches and not search_later
        )
        walked = None if before is None else built.tours
        if search_later:
            chosen = np.arange(settings.size)
            if ranks:
                lengths = yield from self.partitions.pool_lengths(nest.cycle, built.lengths)
                chosen = lengths.argsort(kind="stable")[: max(1, round(settings.search_share * settings.size))]
            built = yield from self.dispatcher.search(chosen)
        if divided:
            needed = None if self._needs_all_tours() else self.algorithm.rule.needs(built.lengths)
            built, walked = yield from self.partitions.pool_tours(nest.cycle, built, needed, walked)
        if before is not None and walked is not None:
            nest.trail.fill(before)
            self.dispatcher.apply_local_updates(walked)
        return built

    def _needs_all_tours(self) -> bool:
        readers = self.plan.measured or self.nest.keeps_harvest or self.algorithm.learners or self.ends.learners
        return bool(readers or type(self.algorithm.construction).harvest is not Construction.harvest)

    def _store(self, message: Message) -> None:
        if isinstance(message, (ToursBuilt, Moved)):
            self.dispatcher.replies.append(message)
        elif isinstance(message, (LengthsShared, DepositShared)):
            self.partitions.put(message)
        else:
            super()._store(message)

    def parts(self) -> Iterable[Part]:
        algorithm = self.algorithm
        return algorithm.rule, algorithm.construction, *algorithm.castes.values(), *self.ends.exchanges.values()

    def _exchange_for(self, link: Link) -> Exchange:
        kind = EXCHANGES[link.carries]
        if objection := kind.objection(self.nest.settings):  # after an order of the queen's
            raise ValueError(f'the {label_of(kind)} refuses the colony "{self.name}": {objection}')
        return create(kind, (self.nest, link), nest=self.nest, link=link)

    def _carry_out(self, action: Action) -> None:
        if action.do == "reset":
            self.algorithm.rule.restart()
        elif action.do == "move":
            tour = np.array(action.tour, np.uint32)
            self.algorithm.construction.adopt(tour, self.terrain.length(tour), action.weight)
        elif action.do == "retune":
            if objection := objection_to(self.nest.settings.changed(action.set)):
                raise ValueError(f"cannot {action}: {objection}")
            is_reported = self.reporter.reported is self.nest.best_tour
            self._rebuild(action.set)
            if is_reported:  # the new nest has a copy, which must not count as a new best
                self.reporter.reported = self.nest.best_tour

    def _use_terrain(self) -> None:
        self._rebuild({})
        self.nest.measure_again()

    def _rebuild(self, changes: dict[str, Any]) -> None:
        """Make all parts anew with their state, on today's terrain and with these settings changed."""
        state, events = self._save_own(), self.nest.events
        self._restore_own(state | {"settings": state["settings"] | changes})
        self.nest.events = events
        self.ends.copy_from(self.ends, self.cycle)  # exchanges that have the new nest

    def _save_own(self) -> State:
        return self.algorithm.save()

    def _restore_own(self, state: State) -> None:
        self._use(Algorithm.restored(self.name, self.plan.seed, self.terrain, self.nest.keeps_harvest, state))

    def _use(self, algorithm: Algorithm) -> None:
        self.algorithm = algorithm
        self.dispatcher = Dispatcher(self, algorithm.nest, algorithm.castes, self._squads, algorithm.initial_level)

    def _start(self) -> None:
        self.reporter.reported = self.nest.best_tour
        super()._start()
