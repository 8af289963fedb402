"""Exchanges of the best tour that take place only on a condition."""

import math

from pydantic import Field

from agents.exchanges.exchange import EXCHANGES, OF_TOURS, Options
from agents.exchanges.tour import TourExchange
from agents.messages import TourShared


@EXCHANGES.add("tour-if-better")
class TourIfBetter(TourExchange, guarantees=OF_TOURS):
    """The receiver ignores a tour unless it beats its own best (Middendorf's ring of local bests)."""

    reads = ()
    broadcast = True
    reads_harvest = False

    def accept(self, message: TourShared) -> None:
        if not message.apart and message.length < self.nest.best_length:
            super().accept(message)


@EXCHANGES.add("tour-on-improvement")
class TourOnImprovement(TourExchange, guarantees=OF_TOURS):
    """The sender offers its best tour only if that has improved since its last offer."""

    reads = ()
    reads_harvest = False
    remembers = ("offered",)

    offered = math.inf

    def costs_changed(self) -> None:
        self.offered = math.inf

    def offer(self) -> TourShared | None:
        if self.nest.best_length >= self.offered:
            return None
        self.offered = self.nest.best_length
        return super().offer()


class StagnationOptions(Options):
    """The options of a link that carries "tour-on-stagnation"."""

    patience: int = Field(20, ge=1)


@EXCHANGES.add("tour-on-stagnation")
class TourOnStagnation(TourExchange, guarantees=OF_TOURS):
    """The receiver takes a tour only after `patience` cycles in which it has neither improved nor taken one."""

    reads = ()
    options_model = StagnationOptions
    broadcast = True
    reads_harvest = False
    remembers = ("taken_at",)

    taken_at = 0

    def accept(self, message: TourShared) -> None:
        idle = self.nest.cycle - 1 - max(self.nest.found_at, self.taken_at)
        if idle >= StagnationOptions(**self.link.options).patience:
            self.taken_at = self.nest.cycle - 1
            super().accept(message)


class DifferenceOptions(Options):
    """The options of a link that carries "tour-if-different"."""

    difference: float = Field(0.1, ge=0, le=1)


@EXCHANGES.add("tour-if-different")
class TourIfDifferent(TourExchange, guarantees=OF_TOURS):
    """The receiver takes a tour only if its own best lacks at least the share `difference` of that tour's edges."""

    reads = ()
    options_model = DifferenceOptions
    broadcast = True
    reads_harvest = False

    def accept(self, message: TourShared) -> None:
        nest = self.nest
        if nest.best_tour is not None and not message.apart:
            common = nest.terrain.overlap(nest.own.numbering.own(message.tour), nest.best_tour)
            if round(1 - common, 12) < DifferenceOptions(**self.link.options).difference:
                return
        super().accept(message)


class RisingOptions(Options):
    """The options of a link that carries "tour-rising"."""

    first_gap: int = Field(100, ge=1, lt=2**53)
    factor: float = Field(0.8, gt=0, le=1)
    least_gap: int = Field(5, ge=1, lt=2**53)


@EXCHANGES.add("tour-rising")
class TourRising(TourExchange, guarantees=OF_TOURS):
    """The sender offers after `first_gap` cycles. Each later gap is `factor` times the last, down to `least_gap`."""

    reads = ()
    options_model = RisingOptions
    reads_harvest = False
    remembers = ("offered_at", "shrunk")

    offered_at = 0
    shrunk = 1.0  # the share of the first gap that is left

    def offer(self) -> TourShared | None:
        options = RisingOptions(**self.link.options)
        gap = max(round(options.first_gap * self.shrunk), min(options.least_gap, options.first_gap))
        if self.nest.cycle - max(self.offered_at, self.link.since) < gap:
            return None
        self.offered_at, self.shrunk = self.nest.cycle, self.shrunk * options.factor
        return super().offer()
