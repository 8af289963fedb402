"""Turns reports into the rows of a recording, in the process that has the reports."""

from collections.abc import Mapping, Sequence
from typing import Any

from agents.colony.actions import ON_LINKS, Action
from agents.messages import PROPOSAL, VARIANT, AgentReport, CycleReport
from swarm.recording.format import seal

Rows = dict[str, list[Any]]  # by table

_WIDTHS = {"messages": 9, "decrees": 9, "influences": 5, "tours": 4, "sketches": 3, "events": 3}
_WIDTHS |= {"variants": 3, "proposals": 4}
OWNERS = {"messages": 1, "decrees": 3, "influences": 2, "tours": 1, "sketches": 1, "events": 1}
OWNERS |= {"variants": 1, "proposals": 1}
"""For each table, the column that names whose report a row is from. "events" is a column of the table "cycles"."""


def has_rows(report: CycleReport | AgentReport) -> bool:
    if report.heard or report.obeyed or report.notes or isinstance(report, AgentReport):
        return True
    return bool(report.events or report.influence) or report.best_tour is not None or report.sketch is not None


def rows_of(reports: Sequence[CycleReport | AgentReport]) -> Rows:
    rows: Rows = {table: [] for table in _WIDTHS}
    for report in reports:
        cycle, name = report.cycle, report.colony if isinstance(report, CycleReport) else report.agent
        for heard, carried in zip(report.heard, report.carried, strict=True):
            rows["messages"].append((cycle, name, *heard, carried))
        rows["decrees"] += map(_decree, report.obeyed)
        for kind, content in report.notes:
            if kind == PROPOSAL:
                rows["proposals"].append((cycle, name, content[0], seal(content[1])))
            elif kind == VARIANT:
                rows["variants"].append((cycle, name, seal(content)))
        if isinstance(report, CycleReport):
            if report.events:
                rows["events"].append((cycle, name, " ".join(report.events)))
            if report.best_tour is not None:
                rows["tours"].append((cycle, name, report.best_length, seal(report.best_tour)))
            if report.sketch is not None:
                rows["sketches"].append((cycle, name, seal(report.sketch)))
            for link, shift in report.influence.items() if report.influence else ():
                carries, _, source = link.partition(":")
                rows["influences"].append((cycle, source, name, carries, shift))
    return rows


def check_rows(rows: Mapping[str, list[Any]], first: int, last: int) -> None:
    """Raise ValueError unless these are rows of our tables, of the cycles from `first` to `last`."""
    for table, some in rows.items():
        try:
            fits = not some or ({*map(len, some)} == {_WIDTHS[table]} and first <= some[0][0] <= some[-1][0] <= last)
            fits = fits and {(type(row[0]), type(row[OWNERS[table]])) for row in some} <= {(int, str)}
        except (LookupError, TypeError):
            fits = False
        if not fits or table not in _WIDTHS:
            raise ValueError(f"its rows of {table[:40]!r} do not fit")


def _decree(table: dict[str, Any]) -> tuple[Any, ...]:
    action = Action.model_validate({key: value for key, value in table.items() if key != "giver"})
    of_link = action.carries if action.do in ON_LINKS else None
    weight = action.weight if action.do in ("link", "move") else None
    return (
        action.cycle,
        table["giver"],
        action.do,
        action.to,
        action.source,
        of_link,
        weight,
        str(action),
        action.reason,
    )
