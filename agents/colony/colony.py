"""The colony actor and its cycle."""

import functools
import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from agents.ants.constructions import Construction
from agents.ants.dispatch import Dispatcher, Squad
from agents.arrays import Tour
from agents.colony.actions import Action
from agents.colony.algorithm import Algorithm, objection_to
from agents.colony.compiled_cycle import CompiledCycle
from agents.colony.cycle_actor import CycleActor
from agents.colony.measures import next_sampled
from agents.colony.partitions import Partitions
from agents.colony.plan import Plan, colony_of
from agents.colony.problem_changes import ProblemChanges
from agents.colony.reports import Reporter
from agents.domains.terrain import BaseTerrain
from agents.domains.variant import OwnProblem
from agents.exchanges import EXCHANGES, Exchange
from agents.exchanges.link import Link
from agents.messages import DepositShared, LengthsShared, Moved, ToursBuilt
from agents.parts import Part, create, label_of
from agents.pheromone.nest import Harvest, Nest
from transport.actor import Address, Message, State, Waiting

_FIRST_STAGED = 8  # most earlier cycles find a better tour, and the first report should not wait for the stages


class Colony(CycleActor):
    """A colony, or one partition of it. It runs each cycle as soon as the messages that it is owed have come.

    `squads` are its ant actors. With `by_moves`, each move of theirs is a message. While `is_unobserved` says that
    nothing can see its messages, it may run its cycles in the compiled driver.
    """

    def __init__(
        self,
        address: Address,
        plan: Plan,
        terrain: BaseTerrain,
        squads: list[Squad],
        by_moves: bool,
        is_unobserved: Callable[[], bool] | None = None,
    ) -> None:
        divided = plan.colonies[colony_of(address)].partitions > 1
        super().__init__(address, plan, terrain.for_actor(may_cache=not divided))
        own = OwnProblem(self.terrain, plan.variants.get(self.name, {}), plan.varies)
        self.changes = ProblemChanges(own, self.proposals, self._follow_problem)
        self._squads, self.by_moves = squads, by_moves
        self._is_unobserved = is_unobserved
        self.partitions = Partitions(self, self.name, plan.partitions(self.name))
        self.reporter = Reporter(self, self.name, plan, terrain, self.log)
        self._use(Algorithm(self.name, plan.seed, plan.colonies[self.name], own, plan.keeps_harvest(self.name)))
        self._open_links(self._exchange_for, plan.free)
        self._start()

    def _run_cycle(self) -> Waiting[None]:
        self._send_offers()
        self._begin_cycle()
        if self.ends.inbox.links:
            yield from self._await_messages()
            self._accept_messages()
        self.changes.at_once = False
        self.set_factors()
        if compiled := self._usable_stages():  # the three steps below, for this cycle and the quiet ones after it
            yield from self._run_stages(compiled)
            return
        built = yield from self._construct_and_search()
        self.algorithm.update(built, self.ends.learners)
        self._report(built)

    @property
    def nest(self) -> Nest:
        return self.algorithm.nest

    @property
    def own(self) -> OwnProblem:
        return self.changes.own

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
        copy.ends.own = copy.own
        copy.ends.copy_from(self.ends, self.cycle)
        copy.changes.at_once = True
        return copy

    def _begin_cycle(self) -> None:
        self.nest.cycle += 1
        self.changes.open()
        initial = self.terrain.initial
        if initial and self.cycle == 1 and self.name == next(iter(self.plan.colonies)):  # the others are to differ
            tour = np.array(initial, np.uint32)
            self._take_solution(tour, 1.0, self.algorithm.rule.welcome)
            if self.own.apart:
                self.changes.propose(tour, self.own.of_scenario)

    def _take_solution(self, solution: Tour, weight: float, take: Callable[[Tour, float, float], None]) -> None:
        """Measure a solution in the scenario's numbering, and `take` it. One that is not valid only lays pheromone."""
        tour, length = self.own.measured(solution)
        if tour is None or math.isinf(length):
            self.nest.lay_on(*self.own.numbering.cells(solution), weight)
        else:
            take(tour, length, weight)

    def _report(self, built: Harvest) -> None:
        notes = self.changes.take_notes(self.nest)
        swapped = self.partitions.take_swapped()
        calls = len(built.lengths)
        if self.terrain.calls_users_code:  # after pooling their tours, all partitions make the same calls
            calls = self.own.take_calls() * self.nest.settings.partitions
            calls += sum(message.cost_calls for message in swapped if isinstance(message, DepositShared))
        self.reporter.report(self.nest, built, swapped, self.cycle == self.until, calls, notes)

    def _follow_problem(self, before: OwnProblem, costs_differ: bool) -> None:
        """Go on with the colony's new problem in the place of `before`."""
        if costs_differ:
            self.reporter.reported = None
            if not before.apart:  # its best has counted for the run's, and still does
                self.changes.propose(self.nest.best_tour, before)
            self.changes.note_judged(None)
        self.algorithm.change_problem(self.own)
        self._use(self.algorithm)
        self.ends.follow_problem(self.own)
        for exchange in self.ends.exchanges.values():
            exchange.costs_changed()
        self._auditor.cover(self.parts())

    def _accept_messages(self) -> None:
        ends, measures = self.ends, self.reporter.measures
        for link, message in self._take_messages():
            if measures:
                measures.accept(self.nest, ends, link, message)
            else:
                ends.accept(link, message)

    def _construct_and_search(self) -> Waiting[Harvest]:
        """Return what the ants of the whole colony have built, after any local search."""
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
            built, walked = yield from self.partitions.pool_tours(nest, built, needed, walked)
        if before is not None and walked is not None:
            nest.trail.fill(before)
            self.dispatcher.apply_local_updates(walked)
        return built

    def _usable_stages(self) -> CompiledCycle | None:
        """Return the stages that can stand for this cycle's messages to the ants, if there are any."""
        if self.cycle < _FIRST_STAGED or not (self._is_unobserved and self._is_unobserved()):
            return None
        return self._compiled if self._compiled and self._compiled.is_current else None

    @functools.cached_property
    def _compiled(self) -> CompiledCycle | None:
        """The stages of today's parts, if they have any."""
        if self.partitions.others or not CompiledCycle.fits(self.algorithm, self._squads):
            return None
        may_jump = self.plan.actions or self.plan.changes or self.own.apart  # its best length, without a better tour
        marked = self.plan.may_end_with(-math.inf if may_jump else math.inf)
        return CompiledCycle(self.algorithm, self.dispatcher, self.plan.measured, marked)

    def _run_stages(self, compiled: CompiledCycle) -> Waiting[None]:
        """Run this cycle and the quiet ones after it in the driver, and finish the last in Python if it needs that."""
        if self.outbox:
            yield from self._flush()
        nest, measures, learners = self.nest, self.reporter.measures, self.ends.learners
        first = nest.cycle
        in_full = first if self.plan.queen else self.until
        if measures:
            in_full = min(in_full, next_sampled(first))
        last = min(in_full, self._quiet_until())
        if self.algorithm.biased or self.changes.are_waiting:
            last = first
        elif measures and self.ends.in_force:  # their influence is sampled as a cycle begins
            last = max(first, min(last, next_sampled(first) - 1))
        quiet, built, is_updated = compiled.run(last, not learners, in_full)
        if quiet:
            self.reporter.report_quiet(nest, first, quiet, self.changes.take_notes(nest))
        if built:
            if not is_updated:
                self.algorithm.update(built, learners)
            self._report(built)

    def _needs_all_tours(self) -> bool:
        readers = self.plan.measured or self.nest.keeps_harvest or self.algorithm.learners or self.ends.learners
        may_fail = self.terrain.calls_users_code  # the worst tour that has not failed may be anywhere
        return bool(readers or may_fail or type(self.algorithm.construction).harvest is not Construction.harvest)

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
            self._take_solution(np.array(action.tour, np.uint32), action.weight, self.algorithm.construction.adopt)
        elif action.do == "change_problem":
            self.changes.open()
            self.nest.change_problem(**action.problem)
            self.changes.at_once = False
        elif action.do == "retune":
            if objection := objection_to(self.nest.settings.changed(action.set)):
                raise ValueError(f"cannot {action}: {objection}")
            is_reported = self.reporter.reported is self.nest.best_tour
            self._rebuild(action.set)
            if is_reported:  # the new nest has a copy, which must not count as a new best
                self.reporter.reported = self.nest.best_tour
                self.changes.note_judged(self.nest.best_tour)

    def _use_terrain(self) -> None:
        self.changes.follow_costs(self.terrain)
        self.ends.own = self.own
        self._rebuild({})
        self.nest.measure_again()

    def _rebuild(self, changes: dict[str, Any]) -> None:
        """Make all parts anew with their state, on today's terrain and with these settings changed."""
        state, events = self.algorithm.save(), self.nest.events
        self._restore_algorithm(state | {"settings": state["settings"] | changes})
        self.nest.events = events
        self.ends.copy_from(self.ends, self.cycle)  # exchanges that have the new nest

    def _save_own(self) -> State:
        return self.algorithm.save() | self.changes.save()

    def _restore_own(self, state: State) -> None:
        self.changes.restore(state, self.terrain)
        self._restore_algorithm(state)
        self.changes.note_judged(self.nest.best_tour)

    def _restore_algorithm(self, state: State) -> None:
        self._use(Algorithm.restored(self.name, self.plan.seed, self.own, self.nest.keeps_harvest, state))

    def _use(self, algorithm: Algorithm) -> None:
        self.algorithm = algorithm
        algorithm.nest.ask_change = self.changes.ask
        self.dispatcher = Dispatcher(self, algorithm.nest, algorithm.castes, self._squads, algorithm.initial_level)
        vars(self).pop("_compiled", None)

    def _start(self) -> None:
        self.reporter.reported = self.nest.best_tour
        super()._start()
