"""The reports of many colonies over several cycles, as arrays. The runner handles nothing finer."""

import dataclasses
from dataclasses import dataclass
from typing import Any

import numpy as np

from agents.arrays import Cities, Ints, Ints2, Reals, Reals2, Tour
from agents.colony.plan import Plan
from agents.domains.terrain import BaseTerrain
from agents.messages import MEASURES
from swarm.recording.rows import OWNERS, check_rows
from transport.actor import Message

NO_FINGERPRINT = -(2**63)


@dataclass(frozen=True, slots=True)
class Stretch(Message):
    """The cycles `first`, `first` + 1, … of one process's colonies, in the scenario's order. A row is a cycle."""

    source: str  # the address of whoever gathered it
    first: int
    times: Reals  # when each cycle ended: as it travels, in seconds from now; at the runner, by the run's clock
    lengths: Reals2  # a column for each ant
    best: Reals2  # a column for each colony: its best length so far
    fingerprints: Ints2  # the same columns: of the trail, or `NO_FINGERPRINT`
    found: Ints2  # the cycle and the colony's number of each new best tour, by cycle
    tours: Cities  # those tours
    measures: Reals2 | None = None  # for a recording: each colony's `MEASURES`, and a checksum of its lengths
    rows: dict[str, list[Any]] | None = None  # for a recording: the rows of its other tables

    @property
    def last(self) -> int:
        return self.first + len(self.times) - 1

    def between(self, first: int, last: int) -> "Stretch":
        """Only the cycles from `first` to `last`."""
        if (first, last) == (self.first, self.last):
            return self
        cycles = slice(first - self.first, last + 1 - self.first)
        found = slice(*np.searchsorted(self.found[:, 0], [first, last + 1]))
        by_cycle = self.times[cycles], self.lengths[cycles], self.best[cycles], self.fingerprints[cycles]
        measures = None if self.measures is None else self.measures[cycles]
        rows = self.rows and {name: [r for r in rows if first <= r[0] <= last] for name, rows in self.rows.items()}
        return Stretch(self.source, first, *by_cycle, self.found[found], self.tours[found], measures, rows)


@dataclass(frozen=True, slots=True)
class Lead(Message):
    """News from cycles that not all colonies of a process have ended: the latest such cycle, and the best tour."""

    front: int
    colony: int = 0
    cycle: int = 0
    length: float = 0.0
    tour: Tour | None = None


class Columns:
    """Where the colonies called `names` stand among all those of the plan. Agents have no columns."""

    def __init__(self, plan: Plan, names: list[str]) -> None:
        among, sizes = set(names), np.array([settings.size for settings in plan.colonies.values()])
        self.names = names
        self.ours = np.array([name in among for name in plan.colonies])
        self.colonies: Ints = np.flatnonzero(self.ours)
        self.ants: Ints = np.flatnonzero(self.ours.repeat(sizes))

    def check(self, stretch: Stretch, terrain: BaseTerrain) -> None:
        """Raise ValueError unless `stretch`, from another process, fits these colonies."""
        cycles, count, (found, tours) = len(stretch.times), len(self.colonies), (stretch.found, stretch.tours)
        shapes = stretch.lengths.shape, stretch.best.shape, stretch.fingerprints.shape, found.shape[1], len(tours)
        if not cycles or shapes != ((cycles, len(self.ants)), (cycles, count), (cycles, count), 2, len(found)):
            raise ValueError("its arrays have the wrong shapes")
        if stretch.measures is not None and stretch.measures.shape != (cycles, count * (len(MEASURES) + 1)):
            raise ValueError("its measures have the wrong shape")
        if not np.isfinite(stretch.best.sum() + stretch.times.sum()):
            raise ValueError("a best length or a time is no number")
        if len(found):
            when, who = found.T
            in_order = stretch.first <= when[0] and when[-1] <= stretch.last and (when[1:] >= when[:-1]).all()
            if not (in_order and who.min() >= 0 and who.max() < len(self.ours) and self.ours[who].all()):
                raise ValueError("a tour is of another cycle or colony")
            terrain.check_all(tours)
        check_rows(stretch.rows or {}, stretch.first, stretch.last)


def joined(parts: list[tuple[Columns, Stretch]], numbers: dict[str, int]) -> Stretch:
    """One stretch of all colonies, from those of each process over the same cycles. `numbers` orders rows by name."""
    stretches = [stretch for _, stretch in parts]
    if len(parts) == 1:
        return stretches[0]
    one, colonies = stretches[0], [columns.colonies for columns, _ in parts]
    with_tours = [stretch for stretch in stretches if len(stretch.found)] or [one]
    found, tours = np.concatenate([s.found for s in with_tours]), np.concatenate([s.tours for s in with_tours])
    order = found[:, 0].argsort(kind="stable")
    whole = Stretch(
        "",
        one.first,
        np.maximum.reduce([stretch.times for stretch in stretches]),
        _side_by_side([stretch.lengths for stretch in stretches], [columns.ants for columns, _ in parts]),
        _side_by_side([stretch.best for stretch in stretches], colonies),
        _side_by_side([stretch.fingerprints for stretch in stretches], colonies),
        found[order],
        tours[order],
    )
    if one.rows is None:
        return whole
    by_colony = [np.reshape(s.measures, (*s.best.shape, len(MEASURES) + 1)) for s in stretches]  # type: ignore[arg-type]
    rows: dict[str, list[Any]] = {}
    for stretch in stretches:
        for table, some in (stretch.rows or {}).items():
            rows.setdefault(table, []).extend(some)
    for table, some in rows.items():
        some.sort(key=lambda row, owner=OWNERS[table]: (row[0], numbers.get(row[owner], 0)))  # type: ignore[misc]
    return dataclasses.replace(
        whole, measures=_side_by_side(by_colony, colonies).reshape(len(one.times), -1), rows=rows
    )


def _side_by_side(tables: list[Any], columns: list[Ints]) -> Any:
    whole = np.empty((len(tables[0]), sum(map(len, columns)), *tables[0].shape[2:]), tables[0].dtype)
    for table, places in zip(tables, columns, strict=True):
        in_a_row = len(places) and places[-1] - places[0] + 1 == len(places)
        whole[:, slice(places[0], places[-1] + 1) if in_a_row else places] = table
    return whole
