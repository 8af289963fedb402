"""A heuristic that stands in the place of 1 / distance, such as a learnt model's heat map."""

from typing import Any

import numpy as np

from agents.arrays import Cities, Reals2, read_only
from transport.errors import InputError

_FIXED = 0.1  # a fixed edge draws ten times as much as the best other one, as it does by distance
_FLOOR_BITS = 30  # half the range of a weight's factors; the other half tells zeros apart by distance


def checked_heuristic(given: Any, cities: int) -> Reals2:
    """Return a read-only copy as float64, whose diagonal is 0. Raises InputError unless it fits that many cities."""
    wanted = f"heuristic must be a ({cities}, {cities}) array of numbers, with a row and a column for each city"
    try:
        table = np.array(given, order="C")
    except ValueError:
        raise InputError(f"{wanted}; its rows differ in length") from None
    if table.dtype.kind not in "biuf" or table.shape != (cities, cities):
        raise InputError(f"{wanted}, not {table.dtype} of the shape {table.shape}")
    table = table.astype(np.float64, copy=False)
    np.fill_diagonal(table, 0)
    bad = np.argwhere(~np.isfinite(table) | (table < 0))
    if len(bad):
        row, column = bad[0]
        found = f"heuristic[{row}, {column}] is {table[row, column]:g}"
        raise InputError(f"{found}, but it must be finite and not negative; give 0 to an edge that ants should avoid")
    return read_only(table)


class Heuristic:
    """A heuristic as the lengths that it implies: 1 / its value, in units of 1 / its largest value.

    Args:
        values: (stops, stops), as `checked_heuristic` gives them.
        lengths: The distances as kernels see them: fixed edges are negative, and an open route has an extra city.
    """

    def __init__(self, values: Reals2, lengths: Reals2) -> None:
        stops = len(values)
        self._lengths = lengths
        fixed = lengths < 0
        top = float(values.max(where=~fixed[:stops, :stops], initial=0)) or 1.0
        self.unit = 1 / top
        self._implied = np.full(lengths.shape, np.inf)
        with np.errstate(divide="ignore", over="ignore"):
            self._implied[:stops, :stops] = top / np.abs(values)  # −0 is a zero too
        if len(lengths) > stops:
            self._implied[stops] = self._implied[:, stops] = self._detour(stops)
        self._implied[fixed] = _FIXED
        np.fill_diagonal(self._implied, np.inf)

    def _detour(self, stops: int) -> float:
        """Return the implied length to the extra city. It is to the longest implied one as the real lengths are."""
        detour = self._lengths[:stops, stops].max()
        lengths = self._lengths[:stops, :stops]
        roads = (lengths > 0) & (lengths <= detour) & ~np.eye(stops, dtype=bool)
        if not roads.any():
            return np.inf
        return float(self._implied[:stops, :stops][roads].max()) * float(detour / lengths[roads].max())

    def neighbours(self, count: int, slots: int) -> Cities:
        """Return each city's `count` best edges, padded with the city itself. Ties go by distance, then by index."""
        cities = len(self._lengths)
        near = np.repeat(np.arange(cities, dtype=np.uint32)[:, None], slots, 1)
        for city, implied in enumerate(self._implied if count else ()):
            others = np.flatnonzero(implied <= np.partition(implied, count - 1)[count - 1])
            others = others[others != city]
            near[city, :count] = others[np.lexsort((self._lengths[city, others], implied[others]))[:count]]
        return near

    def table(self, distances: Reals2, beta: float) -> Reals2:
        """Return the implied lengths for ants with this β. `distances` are the real ones, all above 0.

        No edge weighs less than 2⁻³⁰ of its row's best, times what distance alone would leave of that. So an ant that
        has only zeros left goes by distance.
        """
        best = self._implied.min(1, keepdims=True)
        best[np.isinf(best)] = 1.0
        farther = distances / distances.min(1, keepdims=True)
        ceiling = best.clip(max=1e30) * farther * 2.0 ** (_FLOOR_BITS / max(beta, 0.5))
        return np.minimum(self._implied, ceiling).clip(max=1e38)
