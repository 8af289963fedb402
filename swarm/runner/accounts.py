"""Turns colonies' accounts of their cycles, which cover one cycle or several, into arrays with a row a cycle."""

import math
import zlib

import numpy as np

from agents.arrays import Ints, Ints2, Reals, Reals2
from agents.messages import MEASURES, AgentReport, CycleReport, QuietCycles
from swarm.runner.stretch import NO_FINGERPRINT

Account = CycleReport | AgentReport | QuietCycles


def first_of(account: Account) -> CycleReport | AgentReport:
    """Return the report of an account's first cycle."""
    return account.report if isinstance(account, QuietCycles) else account


def last_cycle(account: Account) -> int:
    return account.report.cycle + len(account.lengths) - 1 if isinstance(account, QuietCycles) else account.cycle


def take_until(queue: list[Account], cycle: int) -> list[Account]:
    """Remove the accounts up to `cycle` from one actor's `queue`, and return them. One that spans it is split."""
    count = len(queue)
    while first_of(queue[count - 1]).cycle > cycle:
        count -= 1
    taken = queue[:count]
    del queue[:count]
    if isinstance(last := taken[-1], QuietCycles) and last_cycle(last) > cycle:
        report, rows = last.report, cycle + 1 - last.report.cycle
        fields = report.colony, cycle + 1, last.lengths[rows], report.best_length, None, None, ()
        rest = CycleReport(*fields, cost_calls=report.cost_calls, apart=report.apart)
        taken[-1] = _some_of(last, report, slice(rows))
        queue.insert(0, _some_of(last, rest, slice(rows, None)))
    return taken


def _some_of(quiet: QuietCycles, report: CycleReport, rows: slice) -> QuietCycles:
    fingerprints = None if quiet.fingerprints is None else quiet.fingerprints[rows]
    return QuietCycles(
        report, quiet.lengths[rows], fingerprints, None if quiet.measures is None else quiet.measures[rows]
    )


class Table:
    """What some colonies have said of the same `cycles` cycles. `accounts` has a list for each colony.

    Attributes:
        lengths: For each cycle, those of all the colonies' ants.
        best: For each cycle, each colony's best length so far.
    """

    def __init__(self, accounts: list[list[Account]], cycles: int) -> None:
        self._shape = len(accounts), cycles
        self._accounts = [each for own in accounts for each in own if not isinstance(each, AgentReport)]
        self._reports = [each.report if isinstance(each, QuietCycles) else each for each in self._accounts]
        self._spans = [len(each.lengths) if isinstance(each, QuietCycles) else 1 for each in self._accounts]
        self._sizes = [len(own[0].lengths.T) for own in accounts if not isinstance(own[0], AgentReport)]
        self._flat = np.concatenate([each.lengths for each in self._accounts] or [np.empty(0)], axis=None)
        self.lengths = np.ascontiguousarray(self._by_cycle())
        self.best = self._repeated([report.best_length for report in self._reports], np.float64)
        self.is_any_apart = any(report.apart for report in self._reports)

    def judged(self) -> Reals:
        """Return, for each cycle, the best length of the colonies that work on the scenario's problem."""
        best = self.best
        if self.is_any_apart:
            best = np.where(self._repeated([report.apart for report in self._reports], bool), math.inf, best)
        return best.min(1, initial=math.inf)

    def cost_calls(self) -> Ints:
        return self._repeated([report.cost_calls for report in self._reports], np.int64).sum(1)

    def fingerprints(self) -> Ints2:
        marks: list[int] = []
        for each, span in zip(self._accounts, self._spans, strict=True):
            if isinstance(each, CycleReport):
                marks.append(NO_FINGERPRINT if each.fingerprint is None else each.fingerprint)
            else:
                marks += [NO_FINGERPRINT] * span if each.fingerprints is None else each.fingerprints.tolist()
        return np.array(marks, np.int64).reshape(self._shape).T.copy()

    def measures(self) -> Reals2:
        """Return, for each cycle, every colony's `MEASURES` and the checksum of its lengths."""
        colonies, cycles = self._shape
        table = np.empty((colonies * cycles, len(MEASURES) + 1))
        if colonies:
            table[:, :-1] = np.concatenate([each.measures for each in self._accounts], None).reshape(-1, len(MEASURES))
            data, ends = self._flat.astype("<f8").tobytes(), (8 * np.repeat(self._sizes, cycles).cumsum()).tolist()
            table[:, -1] = [zlib.crc32(data[begin:end]) for begin, end in zip([0, *ends], ends, strict=False)]
        return (
            table.reshape(colonies, cycles, -1 if colonies else 0)
            .transpose(1, 0, 2)
            .reshape(cycles, -1 if colonies else 0)
        )

    def _by_cycle(self) -> Reals2:
        colonies, cycles = self._shape
        if len(set(self._sizes)) == 1:
            return self._flat.reshape(colonies, cycles, -1).transpose(1, 0, 2).reshape(cycles, -1)
        blocks = np.split(self._flat, cycles * np.cumsum(self._sizes[:-1], dtype=np.int64))
        return np.hstack([block.reshape(cycles, len(block) // cycles) for block in blocks])

    def _repeated(self, values: list[float] | list[int] | list[bool], kind: type) -> np.ndarray:
        """Return a value of each account as a table with a row for each cycle and a column for each colony."""
        return np.repeat(np.array(values, kind), np.array(self._spans, np.int64)).reshape(self._shape).T.copy()
