"""Each colony's best tour, as far as the runner has heard."""

import math

import numpy as np

from swarm.runner.stretch import Columns, Lead, Stretch
from transport.actor import State


class Bests:
    """For each colony, by its number: the length, the tour, and the cycle and second that found it."""

    def __init__(self, names: list[str], cities: int) -> None:
        self.names = names
        self.lengths = np.full(len(names), math.inf)
        self.tours = np.zeros((len(names), cities), np.uint32)
        self.cycles = np.zeros(len(names), np.int64)  # 0 where there is no tour yet
        self.seconds = np.zeros(len(names))

    def known(self) -> list[int]:
        """The numbers of the colonies that have a tour."""
        return np.flatnonzero(self.cycles).tolist()

    def enter(self, stretch: Stretch, columns: Columns | None = None) -> None:
        """Take in a stretch of all colonies, or of those in `columns`."""
        if len(stretch.found):
            backwards = np.unique(stretch.found[::-1, 1], return_index=True)[1]
            latest = len(stretch.found) - 1 - backwards
            cycles, numbers = stretch.found[latest].T
            rows, places = cycles - stretch.first, np.searchsorted(columns.colonies, numbers) if columns else numbers
            self.tours[numbers], self.lengths[numbers] = stretch.tours[latest], stretch.best[rows, places]
            self.cycles[numbers], self.seconds[numbers] = cycles, stretch.times[rows]

    def enter_lead(self, lead: Lead, seconds: float) -> None:
        if lead.tour is not None and lead.length < self.lengths[k := lead.colony]:
            self.tours[k], self.lengths[k], self.cycles[k], self.seconds[k] = (
                lead.tour,
                lead.length,
                lead.cycle,
                seconds,
            )

    def save(self) -> State:
        columns = self.lengths.tolist(), self.tours.copy(), self.cycles.tolist(), self.seconds.tolist()
        return {
            name: {"length": length, "tour": tour, "cycle": cycle, "seconds": seconds}
            for name, length, tour, cycle, seconds in zip(self.names, *columns, strict=True)
            if cycle
        }

    def restore(self, state: State) -> None:
        self.lengths[:], self.cycles[:] = math.inf, 0
        for k, name in enumerate(self.names):
            if best := state.get(name):
                self.lengths[k], self.tours[k] = best["length"], best["tour"]
                self.cycles[k], self.seconds[k] = best["cycle"], best["seconds"]
