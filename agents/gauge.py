"""What a colony measures of itself, for a recording or a queen. None of it changes the run."""

import dataclasses
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from agents.arrays import Floats2
from agents.kernels.measures import measure, shift, sketch
from agents.messages import DepositShared, Heard, LengthsShared, TrailShared
from agents.nest import Harvest, Nest
from agents.terrain import Terrain
from agents.trail import Factor, Trail
from transport.actor import Address, Message, State

MEASURES = ("cycle_best", "mean", "deviation", "branching", "entropy", "distinct_tours")
SKETCHED = 4  # edges of each city


def sampling_gap(cycle: int) -> int:
    """The dearer measures are taken in all cycles up to 32, then in 16 for each doubling."""
    return 1 << max(0, cycle.bit_length() - 5)


def is_sampled(cycle: int) -> bool:
    return cycle % sampling_gap(cycle) == 0


class Gauge:
    def __init__(self, terrain: Terrain, ants: int, parts: dict[Address, range]) -> None:
        self.terrain = terrain
        self.obeyed: list[State] = []
        self._heard: list[Heard] = []
        self._influence: dict[str, float] = {}
        self._watched: set[str] = set()  # the tour links that have been weighed since the last sampled cycle
        self._parts = {own.start: address for address, own in parts.items()}
        self._seen = np.empty(2 << ants.bit_length(), np.int64)
        self._rows = np.empty((2, 0), np.float32)
        self._real: Floats2 | None = None

    def hear(self, sender: Address, message: Any, weight: float | None = None, waited: float = 0.0) -> None:
        size = message.trail.nbytes if type(message) is TrailShared else _payload(message)
        self._heard.append((sender, type(message).__name__, message.cycle, weight, size, waited))

    def weigh_links(self, trail: Trail, factors: dict[str, Factor]) -> None:
        """Note how far each factor shifts the ants' choices."""
        self._watched.clear()
        field, near = trail.weighed(), trail.field.near
        ends, rows = near if near.size else self.terrain.ends, np.empty((1, field.weights.shape[2]), np.float32)
        for source, (values, power, scale, offset) in factors.items():
            values = np.take_along_axis(values, near, 1) if near.size and self.terrain.dense else values
            self._influence[f"trail:{source}"] = shift(field.weights[0], ends, values, power, scale, offset, rows)

    @contextmanager
    def watching(self, trail: Trail, source: str) -> Iterator[None]:
        """The same for a tour that is laid meanwhile."""
        before = None if source in self._watched else self._chances(trail)
        yield
        if before is not None:
            self._watched.add(source)
            self._influence[f"tour:{source}"] = _shift(before, self._chances(trail))

    def read(
        self, nest: Nest, harvest: Harvest, swapped: list[LengthsShared | DepositShared]
    ) -> tuple[int, tuple[Any, ...]]:
        """The trail's fingerprint, and the last fields of this cycle's report."""
        terrain, trail, ground, out = self.terrain, nest.trail, self.terrain.ground, np.empty(len(MEASURES))
        if not self._rows.size:
            self._rows = np.zeros((2, trail.field.weights.shape[2]), np.float32)
        layout = trail.values, ground.near, trail.field.near, terrain.dense, terrain.symmetric, trail.watched
        mark = measure(*layout, harvest.tours, harvest.lengths, self._rows, self._seen, ground.baton, out)
        out[:2] += terrain.surplus
        for message in swapped:
            self.hear(self._parts[message.first], message)
        drawn = np.empty((terrain.cities, SKETCHED), np.uint32) if is_sampled(nest.cycle) else None
        if drawn is not None:
            sketch(trail.values, terrain.ends, np.empty(SKETCHED), drawn)
        fields = out, tuple(self._heard), tuple(self.obeyed), self._influence or None, drawn
        self._heard, self.obeyed, self._influence = [], [], {}
        return mark, fields

    def _chances(self, trail: Trail) -> Floats2:
        """Of each option of the first caste, with no city visited; not yet divided by their sum."""
        field = trail.weighed()
        if self._real is None:
            ends = field.near if field.near.size else self.terrain.ends
            self._real = (ends != np.arange(len(ends))[:, None]).astype(np.float32)
        chances = field.weights[0] * self._real
        return chances / np.maximum(chances.max(1, keepdims=True), np.float32(1e-37))


def _shift(ours: Floats2, theirs: Floats2) -> float:
    """The total variation distance between two tables' rows, averaged."""
    a, b = (table / np.maximum(table.sum(1, keepdims=True), np.float32(1e-37)) for table in (ours, theirs))
    return float(np.abs(a - b).sum() / (2 * len(a)))


def _payload(message: Message) -> int:
    values = (getattr(message, field.name) for field in dataclasses.fields(message))
    return sum(value.nbytes for value in values if isinstance(value, np.ndarray))
