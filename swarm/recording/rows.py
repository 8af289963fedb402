"""Turns the reports of a cycle into the rows of a recording."""

from collections.abc import Callable, Mapping

from agents.arrays import Tour
from agents.colony.actions import ON_LINKS, Action
from agents.domains.tsp.overlap import Overlaps
from agents.messages import AgentReport, CycleReport
from swarm.recording.format import seal
from swarm.recording.writer import Rows
from swarm.scenario import Scenario


class RowBuilder:
    """Builds each cycle's rows. It keeps the colonies' best tours, to say how many edges they share."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self._last = scenario, -1

    def build(
        self,
        reports: list[CycleReport],
        marks: list[tuple[int, int | None]],
        seconds: float,
        bests: Callable[[], Mapping[str, Tour]],
        of_agents: list[AgentReport],
    ) -> Rows:
        """`marks` are the reports' hashes, and `bests` gives each colony's best tour after their cycle."""
        cycle, changed = reports[0].cycle, [k for k, report in enumerate(reports) if report.best_tour is not None]
        if changed or cycle != self._last + 1:
            self._compare(changed if cycle == self._last + 1 else None, bests())
        self._last = cycle
        rows = self._rows(reports, marks, seconds)
        for report in of_agents:
            _add_log(rows, report.agent, report)
        return rows

    def _compare(self, changed: list[int] | None, bests: Mapping[str, Tour]) -> None:
        """Each colony's mean share of edges in common with the others."""
        problem, names = self.scenario.problem, list(self.scenario.plan.colonies)
        if len(names) == 1:
            self._shared = [None]
            return
        if changed is None:
            self._overlaps = Overlaps(len(names), len(bests[names[0]]), problem.symmetric)
        for number in range(len(names)) if changed is None else changed:
            self._overlaps.put(number, bests[names[number]])
        self._shared = ((self._overlaps.shares.sum(1) - 1) / (len(names) - 1)).tolist()

    def _rows(self, reports: list[CycleReport], marks: list[tuple[int, int | None]], seconds: float) -> Rows:
        rows: Rows = {"cycles": [], "messages": []}
        for report, shared, mark in zip(reports, self._shared, marks, strict=True):
            assert report.measures is not None
            at = report.cycle, report.colony
            measures, events = report.measures.tolist(), " ".join(report.events)
            rows["cycles"].append((*at, seconds, report.best_length, *measures, shared, events, *mark))
            _add_log(rows, report.colony, report)
            if report.best_tour is not None:
                rows.setdefault("tours", []).append((*at, report.best_length, seal(report.best_tour)))
            if report.sketch is not None:
                rows.setdefault("sketches", []).append((*at, seal(report.sketch)))
            for link, shift in report.influence.items() if report.influence else ():
                carries, _, source = link.partition(":")
                rows.setdefault("influences", []).append((report.cycle, source, report.colony, carries, shift))
        return rows


def _add_log(rows: Rows, name: str, report: CycleReport | AgentReport) -> None:
    rows["messages"] += [(report.cycle, name, *h, c) for h, c in zip(report.heard, report.carried, strict=True)]
    for table in report.obeyed:
        action = Action.model_validate({key: value for key, value in table.items() if key != "giver"})
        of_link = action.carries if action.do in ON_LINKS else None
        weight = action.weight if action.do in ("link", "move") else None
        what = action.do, action.to, action.source, of_link, weight, str(action), action.reason
        rows.setdefault("decrees", []).append((action.cycle, table["giver"], *what))
