"""The queen's actor. It takes in whole cycles, in order, so that what she decrees never depends on timing."""

import math

import numpy as np

from agents.arrays import read_only
from agents.colony.actions import Action
from agents.colony.auditing import Auditor
from agents.colony.plan import Plan
from agents.domains.terrain import BaseTerrain
from agents.exchanges.link import as_state, restore_links
from agents.messages import MEASURES, QUEEN, RUNNER, CycleReport, Decree, Proceed, Saved
from agents.parts import create
from agents.queen.queen import QUEENS, Standing, first_attributes
from agents.saving import restore_part, save_part
from transport.actor import Actor, Message, State

_NOT_IMPROVED: State = {"improved": 0}
_NO_BEST: State = {"length": math.inf, "tour": None, "found_at": 0}


class QueenActor(Actor):
    """Gathers the colonies' reports into whole cycles, calls the queen, and sends her decrees."""

    def __init__(self, plan: Plan, terrain: BaseTerrain) -> None:
        super().__init__(QUEEN)
        assert plan.queen is not None
        self.plan, self.settings, self._addresses = plan, plan.queen, tuple(plan.addresses())
        self.queen = create(QUEENS[self.settings.kind], (plan, terrain), **first_attributes(plan, terrain))
        self._auditor = Auditor(self, plan.audit, lambda: self.queen.cycle)
        self._auditor.cover([self.queen])
        self._facts: dict[str, State] = {name: {"restarted": 0, "recent_best": math.inf} for name in plan.colonies}
        self._pending: dict[int, dict[str, CycleReport]] = {}
        self._outstanding: list[Decree] = []  # not yet in effect
        self._unsent: list[Decree] = []
        self._saves: set[int] = set()

    def receive(self, message: Message) -> None:
        if isinstance(message, CycleReport):
            self._pending.setdefault(message.cycle, {})[message.colony] = message
        elif isinstance(message, Proceed):
            self._saves |= {message.cycle} if message.save else set()
        else:
            raise TypeError("the queen takes no such message")
        self._save_if_asked()
        while len(self._pending.get(self.queen.cycle + 1, ())) == len(self._facts):
            self._enter(self._pending.pop(self.queen.cycle + 1))
            self._save_if_asked()
        while self._unsent:
            self.send_all(self._addresses, self._unsent.pop(0))

    def waits_for(self) -> list[str]:
        cycle = self.queen.cycle + 1
        return [f"{name}'s report of cycle {cycle}" for name in self._facts if name not in self._pending.get(cycle, ())]

    def save(self) -> State:
        return {
            "cycle": self.queen.cycle,
            "facts": [dict(facts) for facts in self._facts.values()],
            "links": [as_state(link) for link in self.queen.links.values()],
            "outstanding": [[d.cycle, d.effective, list(d.orders)] for d in self._outstanding],
            "queen": save_part(self.queen),
        }

    def restore(self, state: State) -> None:
        self.queen.cycle, self.queen.links = state["cycle"], restore_links(state["links"])
        self.queen.terrain = self.queen.terrain.at(self.queen.cycle)
        restore_part(self.queen, state["queen"], self.queen.terrain)
        self._facts = {name: dict(facts) for name, facts in zip(self.plan.colonies, state["facts"], strict=True)}
        for number, facts in enumerate(self._facts.values()):
            if "tour" in facts:
                self.queen.terrain.layout.require_parts(np.asarray(facts["tour"])[None])
                facts["tour"] = read_only(np.array(facts["tour"], np.uint32))
                self.queen.overlaps.put(number, facts["tour"])
        self._outstanding = [Decree(cycle, due, tuple(orders)) for cycle, due, orders in state["outstanding"]]
        for table in (table for decree in self._outstanding for table in decree.orders):
            Action.model_validate(table).check(self.plan.colonies, self.queen.terrain.layout, self.plan.agents)
        self._unsent, self._pending, self._saves = list(self._outstanding), {}, set()

    def _save_if_asked(self) -> None:
        if self.queen.cycle in self._saves:
            self._saves.remove(self.queen.cycle)
            self._auditor.look(self.queen.cycle, saving=True)
            self.send(RUNNER, Saved(QUEEN, self.queen.cycle, self.save()))

    def _enter(self, reports: dict[str, CycleReport]) -> None:
        queen = self.queen
        queen.cycle += 1
        if self.plan.changes and self.plan.changes_in(queen.cycle):
            queen.terrain = queen.terrain.at(queen.cycle)
            for facts in self._facts.values():
                facts["recent_best"] = math.inf
            queen.costs_changed()
        for number, name in enumerate(self._facts):
            self._note(number, reports[name])
        for action in self.plan.actions_by_cycle.get(queen.cycle, ()):
            action.rewire(queen.links)
        self._outstanding = [decree for decree in self._outstanding if decree.effective > queen.cycle]
        if queen.cycle % self.settings.every == 0:
            queen.colonies = {name: self._standing(reports[name]) for name in self._facts}
            queen.rule()
            self._auditor.look(queen.cycle // self.settings.every, saving=False)
            orders, queen.orders = tuple(action.table() for action in queen.orders), []
            self._outstanding.append(Decree(queen.cycle, queen.cycle + 1 + self.settings.delay, orders))
            self._unsent.append(self._outstanding[-1])

    def _note(self, number: int, report: CycleReport) -> None:
        facts = self._facts[report.colony]
        assert report.measures is not None
        if "problem" in report.events:
            facts.update(recent_best=math.inf, improved=report.cycle)
            for key in _NO_BEST if math.isinf(report.best_length) else ():
                facts.pop(key, None)
        if report.best_tour is not None:
            facts.update(length=report.best_length, tour=read_only(report.best_tour), found_at=report.cycle)
            self.queen.overlaps.put(number, report.best_tour)
        if "restart" in report.events:
            facts.update(restarted=report.cycle, recent_best=math.inf, improved=report.cycle)
        elif report.measures[0] < facts["recent_best"]:
            facts.update(recent_best=float(report.measures[0]), improved=report.cycle)

    def _standing(self, report: CycleReport) -> Standing:
        assert report.measures is not None
        measures = dict(zip(MEASURES, report.measures.tolist(), strict=True))
        facts = _NO_BEST | _NOT_IMPROVED | self._facts[report.colony]
        return Standing(report.colony, **facts, **measures, own_problem=report.apart)
