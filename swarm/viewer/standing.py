"""A debugger's run in the form that the page draws: its colonies as they are now, and its curves so far."""

import math
from typing import Any

import numpy as np

from agents.arrays import Reals2
from agents.colony.measures import SKETCHED
from agents.messages import MEASURES, CycleReport
from swarm.debugger.debugger import Debugger
from swarm.recording.creating import layout
from swarm.recording.own_problems import sketch_in_scenario
from swarm.viewer.content import outline, sampled_series
from swarm.viewer.packing import numbers, spread, tour_entry, trail_changes

_SERIES = ("best", "cycle_best", "mean", "branching", "entropy", "distinct_tours")
_SENT_ROWS, _KEPT_ROWS = 1200, 500_000  # cycles × colonies


class Standing:
    """Notes the measures of the cycles that `debugger` runs. `measures` has those that are known already, by cycle."""

    def __init__(self, debugger: Debugger, measures: dict[int, Reals2] | None = None) -> None:
        self.debugger, self._measures, self._scenario = debugger, measures or {}, debugger.scenario
        self._outline = outline(layout(debugger.scenario))
        self._influence: dict[tuple[str, str], float] = {}
        self._bests: dict[int, float] = {}  # the run's best length, by cycle
        self._recorded: dict[int, Reals2] = {}
        if debugger.recording and debugger.recording.last_cycle:
            cycles, series = sampled_series(debugger.recording, 0.25)
            self._recorded = dict(zip(cycles, np.stack([series[name] for name in _SERIES], 1), strict=True))
        debugger.on_cycle = self._note

    def before(self, cycle: int) -> dict[int, Reals2]:
        return {at: measures for at, measures in self._measures.items() if at < cycle}

    def run(self, label: str) -> dict[str, Any]:
        debugger, names, now = self.debugger, list(self._scenario.plan.colonies), self.debugger.cycle
        self._follow_interventions()
        known = {
            at: row for at, row in self._recorded.items() if at < (debugger.forked_at or math.inf)
        } | self._measures
        cycles = spread(sorted(at for at in known if at < now), _SENT_ROWS / len(names))
        table = np.array([known[cycle] for cycle in cycles]).reshape(len(cycles), len(_SERIES), len(names))
        ends = (debugger.replay.linked[name] for name in (*names, *self._scenario.plan.agents))
        links = [link for end in ends for link in end.links.values() if link.target == end.name]
        rows = [
            {key: getattr(link, key) for key in ("source", "target", "carries", "weight", "since")} for link in links
        ]
        return self._outline | {
            "file": label or self._scenario.where,
            "last": max(self._scenario.stop.cycles or 0, now - debugger.replay.ended),
            "colonies": [colony | self._now(colony["name"]) for colony in self._outline["colonies"]],
            "links": rows,
            "traffic": [
                r | {"influence": self._influence.get((r["target"], "{carries}:{source}".format(**r)))} for r in rows
            ],
            "decrees": [{"cycle": action.cycle, "summary": str(action)} for action in self._scenario.plan.actions],
            "cycles": cycles,
            "whole": self._whole(cycles),
            "series": {name: [numbers(column) for column in table[:, k].T] for k, name in enumerate(_SERIES)},
        }

    def _now(self, name: str) -> dict[str, Any]:
        nest, problem = self.debugger.colony(name).nest, self._scenario.problem
        length = nest.best_length + nest.terrain.surplus  # unrounded, for ties
        order = []
        if nest.best_tour is not None:
            order = problem.order_of(nest.own.numbering.reported(nest.best_tour), nest.problem).tolist()
        best = tour_entry(self._found_at(name), length, order, problem, nest.problem)
        sketch = sketch_in_scenario(nest.trail.layout.sketch(nest.trail.values, SKETCHED), problem, nest.problem)
        trails = trail_changes({self.debugger.cycle - 1: sketch}, problem)
        return {"tours": [best], "sketches": trails, "ants": nest.settings.size}

    def _whole(self, cycles: list[int]) -> dict[str, Any] | None:
        """Return the run's best solution and its curve, unless the colonies' own show them."""
        debugger = self.debugger
        bests = debugger.replay.runner.bests
        if not (bests.variants or bests.proposal or self._scenario.plan.variants):
            return None
        problem = self._scenario.problem
        entry = tour_entry(0, math.inf, [], problem, {})
        if best := bests.best():
            entry = tour_entry(best.cycle, best.length, problem.arrange(best.tour).tolist(), problem, {}, best.finder)
        recorded: list[float] = debugger.recording.best_lengths.tolist() if debugger.recording else []
        if debugger.forked_at:
            del recorded[debugger.forked_at - 1 :]
        lengths = dict(enumerate(recorded, 1)) | self._bests
        return {"tours": [entry], "best": numbers(np.array([lengths.get(cycle, math.nan) for cycle in cycles]))}

    def _found_at(self, name: str) -> int:
        """Return the cycle of a colony's best tour as the result has it, where a change of costs finds it anew."""
        nest = self.debugger.colony(name).nest
        bests = self.debugger.replay.runner.bests
        return max(nest.found_at, int(bests.cycles[bests.names.index(name)]))

    def _follow_interventions(self) -> None:
        """Forget the cycles that an intervention, or its undoing, has changed."""
        old, self._scenario = self._scenario.plan.actions, self.debugger.scenario
        if differing := (new := self._scenario.plan.actions)[len(old) :] or old[len(new) :]:
            self._measures, self._influence = self.before(min(action.cycle for action in differing)), {}

    def _note(self, reports: list[CycleReport]) -> None:
        self._follow_interventions()
        measures = np.array([report.measures for report in reports])[:, [*map(MEASURES.index, _SERIES[1:])]]
        self._measures[reports[0].cycle] = np.vstack([[report.best_length for report in reports], measures.T])
        self._bests[reports[0].cycle] = self.debugger.replay.runner.history.length
        if len(self._measures) > max(100, _KEPT_ROWS // len(reports)):
            self._measures = dict(sorted(self._measures.items())[::2])
            self._bests = {cycle: best for cycle, best in self._bests.items() if cycle in self._measures}
        for report in reports:
            self._influence |= {(report.colony, link): shift for link, shift in (report.influence or {}).items()}
