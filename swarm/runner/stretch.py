"""The reports of many colonies over several cycles, as arrays. The runner handles nothing finer."""

import dataclasses
import math
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from agents.arrays import Cities, Ints, Ints2, Reals, Reals2, Tour
from agents.colony.plan import Plan
from agents.domains.terrain import BaseTerrain
from agents.messages import MEASURES
from agents.validation import check_note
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
    judged: Reals  # for each cycle, the least length in the scenario's problem that was held or proposed
    cost_calls: Ints  # of each cycle
    notes: list[tuple[int, int, str, Any]]  # each with its cycle, and its sender's number among colonies and agents
    apart: bool  # whether any of the colonies has had a problem of its own
    measures: Reals2 | None = None  # for a recording: each colony's `MEASURES`, and a checksum of its lengths
    rows: dict[str, list[Any]] | None = None  # for a recording: the rows of its other tables

    @property
    def last(self) -> int:
        return self.first + len(self.times) - 1

    def notes_of(self, kind: str) -> list[tuple[int, int, Any]]:
        """Return the cycle, the sender's number and the content of each note of this kind."""
        return [(cycle, number, content) for cycle, number, own, content in self.notes if own == kind]

    def between(self, first: int, last: int) -> "Stretch":
        """Only the cycles from `first` to `last`."""
        if (first, last) == (self.first, self.last):
            return self
        cycles = slice(first - self.first, last + 1 - self.first)
        found = slice(*self.found[:, 0].searchsorted((first, last + 1)))
        by_cycle = self.times[cycles], self.lengths[cycles], self.best[cycles], self.fingerprints[cycles]
        measures = None if self.measures is None else self.measures[cycles]
        rows = self.rows and {name: [r for r in rows if first <= r[0] <= last] for name, rows in self.rows.items()}
        notes = [note for note in self.notes if first <= note[0] <= last]
        outcome = self.found[found], self.tours[found], self.judged[cycles], self.cost_calls[cycles]
        return Stretch(self.source, first, *by_cycle, *outcome, notes, self.apart, measures, rows)


@dataclass(frozen=True, slots=True)
class Lead(Message):
    """News from cycles that not all colonies of a process have ended: the latest such cycle, and the best tour."""

    front: int
    colony: int = 0
    cycle: int = 0
    length: float = 0.0
    tour: Tour | None = None
    apart: bool = False  # the colony has a problem of its own, and this is its proposal


class Columns:
    """Where the colonies called `names` stand among all those of the plan. Agents have no columns."""

    def __init__(self, plan: Plan, names: list[str]) -> None:
        among, sizes = set(names), np.array([settings.size for settings in plan.colonies.values()])
        self.names = names
        self._numbers = {number for number, name in enumerate([*plan.colonies, *plan.agents]) if name in among}
        ours = np.array([name in among for name in plan.colonies])
        self.colonies: Ints = np.flatnonzero(ours)
        self.ants: Ints = np.flatnonzero(ours.repeat(sizes))
        self.colony_index = _as_index(self.colonies)
        self.ant_index = _as_index(self.ants)
        self._colony_numbers = set(self.colonies.tolist())

    def check(self, stretch: Stretch, terrain: BaseTerrain) -> None:
        """Raise ValueError unless `stretch`, from another process, fits these colonies."""
        cycles, count, (found, tours) = len(stretch.times), len(self.colonies), (stretch.found, stretch.tours)
        shapes = stretch.lengths.shape, stretch.best.shape, stretch.fingerprints.shape, found.shape[1], len(tours)
        if not cycles or shapes != ((cycles, len(self.ants)), (cycles, count), (cycles, count), 2, len(found)):
            raise ValueError("its arrays have the wrong shapes")
        if stretch.measures is not None and stretch.measures.shape != (cycles, count * (len(MEASURES) + 1)):
            raise ValueError("its measures have the wrong shape")
        if stretch.judged.shape != (cycles,) or stretch.cost_calls.shape != (cycles,):
            raise ValueError("its arrays have the wrong shapes")
        if not (stretch.best.sum() + stretch.judged.sum() > -np.inf and math.isfinite(stretch.times.sum())):
            raise ValueError("a best length or a time is no number")
        if len(found):
            when, who = found.T.tolist()
            in_order = stretch.first <= when[0] and when[-1] <= stretch.last and when == sorted(when)
            if not (in_order and self._colony_numbers.issuperset(who)):
                raise ValueError("a tour is of another cycle or colony")
            (terrain.layout.require_parts if stretch.apart else terrain.check_all)(tours)
        for cycle, number, kind, content in stretch.notes:
            if not stretch.first <= cycle <= stretch.last or number not in self._numbers:
                raise ValueError("a note is of another cycle or colony")
            check_note(kind, content, terrain)
        check_rows(stretch.rows or {}, stretch.first, stretch.last)


def joined(parts: list[tuple[Columns, Stretch]], numbers: dict[str, int]) -> Stretch:
    """One stretch of all colonies, from those of each process over the same cycles. `numbers` orders rows by name."""
    stretches = [stretch for _, stretch in parts]
    if len(parts) == 1:
        return stretches[0]
    one, colonies = stretches[0], [columns.colony_index for columns, _ in parts]
    with_tours = [stretch for stretch in stretches if len(stretch.found)] or [one]
    found, tours = np.concatenate([s.found for s in with_tours]), np.concatenate([s.tours for s in with_tours])
    order = found[:, 0].argsort(kind="stable")
    whole = Stretch(
        "",
        one.first,
        reduce(np.maximum, [stretch.times for stretch in stretches]),
        _side_by_side([stretch.lengths for stretch in stretches], [columns.ant_index for columns, _ in parts]),
        _side_by_side([stretch.best for stretch in stretches], colonies),
        _side_by_side([stretch.fingerprints for stretch in stretches], colonies),
        found[order],
        tours[order],
        reduce(np.minimum, [stretch.judged for stretch in stretches]),
        reduce(np.add, [stretch.cost_calls for stretch in stretches]),
        sorted((note for stretch in stretches for note in stretch.notes), key=lambda note: note[:2]),
        any(stretch.apart for stretch in stretches),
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


def _as_index(places: Ints) -> Ints | slice:
    """Return rising `places` as a slice if they have no gap, since that copies faster."""
    in_a_row = len(places) and places[-1] - places[0] + 1 == len(places)
    return slice(int(places[0]), int(places[-1]) + 1) if in_a_row else places


def _side_by_side(tables: list[Any], columns: list[Ints | slice]) -> Any:
    width = sum(table.shape[1] for table in tables)
    whole = np.empty((len(tables[0]), width, *tables[0].shape[2:]), tables[0].dtype)
    for table, places in zip(tables, columns, strict=True):
        whole[:, places] = table
    return whole
