"""The quadratic assignment problem."""

import functools
from collections.abc import Mapping
from typing import Any, Self

import numpy as np

from agents.arrays import Cities, Reals, Reals2
from agents.domains import steps
from agents.domains.domain import ASSIGNMENTS, DOMAINS, PERMUTATIONS, Domain
from agents.domains.flags import HostFlags
from agents.domains.labels import square_by_label
from agents.domains.terrain import BaseTerrain
from agents.domains.trail_layout import padded
from agents.kernels.qap import swaps
from agents.kernels.qap.int_vectors import LANES
from agents.settings import Edges

_LARGEST = {swaps.Narrow: 2**31 - 1, swaps.Wide: 2**62}


@DOMAINS.add("qap")
class Qap(Domain):
    """Give each facility i a location p(i), so that the sum of flows[i, j] · distances[p(i), p(j)] is least."""

    calls_users_code = False
    pheromone = "positions"
    any_order = True
    nouns = ("facility", "location")

    def __init__(self, flows: Any, distances: Any) -> None:
        flows = self._matrix("flows", flows)
        distances = self._matrix("distances", distances)
        shapes = f"flows and distances must be square and of one size, not {flows.shape} and {distances.shape}"
        self._require(flows.ndim == 2 and flows.size and flows.shape == flows.T.shape == distances.shape, shapes)
        super().__init__(len(flows), flows=flows, distances=distances)
        self._check_range()

    def with_data(self, data: Mapping[str, Any], heuristic: Any = None) -> Self:
        twin = super().with_data(data, heuristic)
        twin._check_range()
        return twin

    def _check_range(self) -> None:
        self._require(np.abs(self.data).max() <= 1e30, "flows and distances must be finite, and within ±1e30")

    def _matrix(self, name: str, given: Any) -> Reals2:
        """Return it as floats. A frame's rows give the order, and its columns are matched to them by label."""
        try:
            table = np.asarray(square_by_label(given))
            if table.dtype == np.object_:  # nullable columns, Decimals or Fractions
                table = table.astype(np.float64)
        except (TypeError, ValueError, OverflowError) as error:
            self._require(False, f"{name} must be a square of numbers: {error}")
        return np.asarray(self._plain(name, table), np.float64)

    @staticmethod
    def cost(data: Any, solution: Any) -> float:
        products = data.flows * data.distances[np.ix_(solution, solution)]
        return sum(map(int, products.sum(1))) if (products == np.rint(products)).all() else float(products.sum())

    @property
    def abilities(self) -> set[str]:
        return {ASSIGNMENTS, PERMUTATIONS}

    def kernels_of(self, measured: bool) -> list[Any]:
        return [*steps.KERNELS, swaps.costs_of]

    def terrain(self, neighbours: int, dense: bool, edges: Edges | None, flags: HostFlags | None = None) -> BaseTerrain:
        return QapTerrain(self, flags)

    def cost_of(self, solution: Any) -> float:
        return self.cost(self.data, solution)


class QapTerrain(steps.StepTerrain):
    """A QAP as colonies see it. Its searches work on whole numbers; costs are measured on the numbers as given."""

    checks_lengths = True

    def __init__(self, qap: Qap, flags: HostFlags | None) -> None:
        super().__init__(qap.layout, {}, qap.heuristic, True, flags)
        self._given = np.array(qap.data.flows), np.array(qap.data.distances)

    def costs(self, tours: Cities, failed: Reals | None = None) -> Reals:
        swaps.costs_of(*self._given, tours, costs := np.empty(len(tours)))
        return costs

    @functools.cached_property
    def _whole(self) -> tuple[Any, Any, Any]:
        """The narrowest kind of numbers that holds any swap's change, and both matrices as whole numbers."""
        flows, distances = self._given
        if (
            not all((table == np.rint(table)).all() for table in self._given)
            or _largest_change(flows, distances) > 2**61
        ):
            top = 2**28 // int(len(flows) ** 0.5 + 1)
            flows, distances = (np.rint(table * (top / (np.abs(table).max() or 1))) for table in self._given)
        kind = swaps.Narrow if _largest_change(flows, distances) < _LARGEST[swaps.Narrow] else swaps.Wide
        return kind, flows.astype(np.int64), distances.astype(np.int64)

    @property
    def search_kernel(self) -> Any:
        return swaps.search_narrow if self._whole[0] is swaps.Narrow else swaps.search_wide

    def new_search_tables(self) -> Any:
        """What `search_kernel` takes. Each thread needs its own."""
        (kind, flows, distances), size = self._whole, self.cities
        fixed, width = np.outer(flows.diagonal(), distances.diagonal()), padded(size, LANES)
        a, b = (table * (1 - np.eye(size, dtype=np.int64)) for table in (flows, distances))
        terms = [(a + a.T, b)] if (b == b.T).all() else [(a, b + b.T)] if (a == a.T).all() else [(a, b), (a.T, b.T)]
        tables = [*map(np.array, zip(*terms, strict=True)), a + a.T, b + b.T, fixed, 0 * fixed]
        tables = [np.pad(table, [(0, 0)] * (table.ndim - 1) + [(0, width - size)]) for table in tables]
        pairs = np.zeros((width // LANES, size, LANES))
        tables += [pairs, pairs + 2**30 + 1, np.zeros((size, width)), np.zeros((3, len(terms), width))]
        dtype = np.int32 if kind is swaps.Narrow else np.int64
        return kind(*(np.array(table, np.int64, order="C").astype(dtype) for table in tables), _LARGEST[kind])


def _largest_change(flows: Reals2, distances: Reals2) -> float:
    """A bound on what one swap changes: the largest flows of two facilities, times the range of distances."""

    def bound(a: Reals2, b: Reals2) -> float:
        return float(np.sort(np.abs(a).sum(0) + np.abs(a).sum(1))[-2:].sum() * np.ptp(b))

    return min(bound(flows, distances), bound(distances, flows))
