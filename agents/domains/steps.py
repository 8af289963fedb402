"""The terrain of any domain whose solutions are built one component at a time."""

import functools
import math
from collections.abc import Mapping
from typing import Any, NoReturn

import numpy as np

from agents.arrays import Cities, Floats2, Ints, Reals, Reals2, Tour, read_only
from agents.domains.hooks import Hook, Hooks, as_cost
from agents.domains.layout import Layout
from agents.domains.terrain import BaseTerrain, padded
from agents.domains.validity import as_buildable
from agents.kernels.construction import steps as building
from agents.kernels.construction.inputs import NO_GUIDE, NO_LOCAL_UPDATE, ChoiceParameters, LocalUpdate
from agents.kernels.construction.own_choice import new_own_choice
from agents.kernels.core.jit import unchecked
from agents.kernels.core.simd import WIDE
from agents.kernels.pheromone.choice_info import ChoiceInfo
from agents.kernels.pheromone.update import fingerprint
from agents.kernels.steps import cells
from agents.kernels.steps import hooks as calling
from agents.kernels.steps.hooks import evaluate
from transport.errors import describe

KERNELS = (building.construct, cells.deposit, cells.blend_along)
_ROWS_BY = {"successors": cells.SUCCESSORS, "positions": cells.POSITIONS, "components": cells.COMPONENTS}
_SAMPLED = 8  # solutions, from which deposits take their scale
_NOT_A_FUNCTION = (
    "A cost must depend on the solution alone. The likely cause is a random number, or a global, file or object "
    "that has changed during the run or differs on a worker."
)
_COMPILED_OTHERWISE = (
    "The likely cause is a global that has changed during the run, a random number, an array from np.empty that is "
    "read before it is written, or a whole number beyond 64 bits."
)
_FAULTS = {
    calling.BAD_HEURISTIC: ("options", "a heuristic is negative or not finite"),
    calling.NOTHING_OPEN: ("options", "it leaves nothing open, though `complete` is false"),
    calling.TOO_LONG: ("complete", "it is still false after all the steps that the domain allows"),
}


class StepTerrain(BaseTerrain):
    """`hooks` are the domain's, by name. `heuristic` has the trail's rows, and a column for each component."""

    dense = True

    def __init__(self, layout: Layout, hooks: Mapping[str, Hook], heuristic: Reals2 | None, any_order: bool) -> None:
        self.layout, self.hooks, self._heuristic = layout, hooks, heuristic
        self.calls_users_code = bool(hooks)
        self.cities, self.rows, self.symmetric = layout.steps, layout.rows, layout.symmetric
        self.columns, self.neighbours = padded(layout.size + layout.symmetric, WIDE), layout.size
        self.near, self.halt = self.ends[:, : layout.size], np.zeros(8, np.int64)
        self.cells = cells.Cells(layout.size, _ROWS_BY[layout.pheromone], layout.symmetric)
        addresses = {name: hook.address for name, hook in hooks.items()}  # this compiles them
        self.rules = building.Rules(self.cells, addresses.get("options", 0), addresses.get("complete", 0), any_order)

    def __getattr__(self, name: str) -> Any:
        if name in ("lengths", "distance_data", "graph", "space", "route"):
            raise AttributeError(f"terrain.{name} exists only for the TSP; terrain.length(tour) works in any domain")
        raise AttributeError(f"the terrain has no attribute {name!r}", name=name, obj=self)

    @functools.cached_property
    def ends(self) -> Cities:
        return read_only(
            np.tile(np.arange(self.columns, dtype=np.uint32).clip(0, self.layout.size - 1), (self.rows, 1))
        )

    @functools.cached_property
    def real(self) -> np.ndarray[Any, Any]:
        real = np.tile(np.arange(self.columns) < self.layout.size, (self.rows, 1))
        if self.layout.pheromone == "successors" and self.layout.permutation:
            real[np.diag_indices(self.layout.size)] = False
        return read_only(real)

    @functools.cached_property
    def distances(self) -> Floats2:
        if self._heuristic is None:
            return read_only(np.ones((self.rows, self.columns), np.float32))
        table = np.where(self.real, self._heuristic[np.arange(self.rows)[:, None], self.ends], 0)
        return read_only((1 / (table / (table.max() or 1)).clip(1e-30)).astype(np.float32))

    @functools.cached_property
    def first_tour(self) -> Tour:
        """The best of a few solutions that are built without pheromone."""
        tours, costs = self._sample
        return read_only(tours[costs.argmin()])

    @functools.cached_property
    def _sample(self) -> tuple[Cities, Reals]:
        even, nothing = np.ones((1, self.rows, self.columns), np.float32), self.candidates(0)
        info = ChoiceInfo(even[0], even, nothing, even, even, True, 1.0, 0.0, 1.0)
        size, tours = self.layout.size, np.empty((_SAMPLED, self.cities), np.uint32)
        own, work, keys = (
            new_own_choice(0, [], 1, size),
            building.new_work(size, self.cities),
            np.empty(_SAMPLED, np.int64),
        )
        choice = ChoiceParameters(0, 0, 0.0, 0)
        if fault := building.construct(
            self.rules, info, choice, 1.0, NO_LOCAL_UPDATE, NO_GUIDE, own, work, 0, 0, keys, tours
        ):
            self.explain(fault, work)
        return tours, self.costs(tours)

    @functools.cached_property
    def _scale(self) -> tuple[float, float]:
        costs = self._sample[1]
        return float(costs.mean()), max(abs(float(costs.mean())), float(np.ptp(costs))) or 1.0

    def divisor(self, length: float) -> float:
        """Near the sampled costs, the cost itself. Below them it falls ever more slowly, and so stays positive."""
        usual, scale = self._scale
        return scale + (length - usual) if length >= usual else scale / (1 + (usual - length) / scale)

    def explain(self, fault: int, work: building.Work) -> NoReturn:
        """Raise for a fault of `construct`."""
        solution = work.solution[: work.probe[building.STEP]]
        if fault in _FAULTS:
            self.hooks[_FAULTS[fault][0]].refuse(_FAULTS[fault][1], solution)
        self.hooks["options" if fault == calling.OPTIONS_RAISED else "complete"].explain(solution)

    def costs(self, tours: Cities) -> Reals:
        costs, copy = np.empty(len(tours)), np.empty(self.cities, np.int64)
        if (bad := evaluate(self.hooks["cost"].address, self.layout.size, tours, copy, costs)) >= 0:
            self.hooks["cost"].explain(self.components(tours[bad]))
        return costs

    def components(self, tour: Tour) -> Ints:
        """A solution without its padding."""
        return tour[tour < self.layout.size].astype(np.int64)

    def length(self, tour: Tour) -> float:
        self.check(tour := self.as_cities(tour, 1))
        return float(self.costs(tour[None])[0])

    def as_valid(self, tour: Tour) -> Tour:
        self.check(tour)
        if not isinstance(self.hooks, Hooks):
            return tour
        components = as_buildable(self.hooks, self.components(tour))
        return np.pad(components, (0, self.cities - len(components)), constant_values=self.layout.size).astype(
            np.uint32
        )

    def disagreement(self, tour: Tour, claimed: float, measured: float) -> str | None:
        if not isinstance(self.hooks, Hooks):
            return super().disagreement(tour, claimed, measured)
        noise = 1e-9 * self._scale[1]
        if not math.isclose(claimed, measured, rel_tol=1e-9, abs_tol=noise):
            return f"it costs {measured:.12g} when it is measured again. {_NOT_A_FUNCTION}"
        if not self.hooks.compiled:
            return None
        cost, share = self.hooks["cost"], 1e-4 if self.hooks.code.single_precision else 1e-9
        try:
            plain = cost.in_python(self.components(tour))
        except (TypeError, NotImplementedError, OverflowError):  # it calls what exists only in compiled code
            return None
        except (Exception, SystemExit) as error:
            return f"in plain Python the cost raises {describe(error)}. {_COMPILED_OTHERWISE}"
        if math.isclose(claimed, as_cost(plain), rel_tol=share, abs_tol=share * self._scale[1]):
            return None
        return f"it costs {plain} in plain Python. {_COMPILED_OTHERWISE}"

    def deposit(self, table: Floats2, tours: Cities, amounts: Reals, undirected: bool = False) -> bool:
        if fits := tours.shape[1] <= self.cities and not np.isnan(amounts).any():
            unchecked(cells.deposit)(self.cells, table, tours, amounts)
        return fits

    def blend_along(self, info: ChoiceInfo, tour: Tour, keep: float, amount: float, low: float, high: float) -> bool:
        if fits := len(tour) <= self.cities:
            unchecked(cells.blend_along)(self.cells, info, tour, keep, amount, low, high)
        return fits

    def apply_local_updates(self, info: ChoiceInfo, update: LocalUpdate, tours: Cities) -> None:
        for tour in tours:
            self.blend_along(info, tour, 1.0 - update.decay, update.decay * update.level, 0.0, np.inf)

    def branching(self, trail: Floats2, watched: int) -> float:
        """The cells above 5% of their row's range, for each one above 95%: 1 once the trail marks one solution."""
        low, high = trail.min(1, where=self.real, initial=np.inf), trail.max(1, where=self.real, initial=0)
        with np.errstate(invalid="ignore"):
            above, span = np.where(self.real, trail - low[:, None], 0), (high - low)[:, None].clip(0)
            top = np.count_nonzero(above > 0.95 * span)
            return float(np.count_nonzero(above > 0.05 * span) / top if top else self.layout.size)

    def measure(self, info: ChoiceInfo, watched: int, tours: Cities, lengths: Reals, out: Reals) -> int:
        shares = info.trail * self.real / info.trail.sum(1, np.float64, where=self.real, keepdims=True).clip(1e-300)
        entropy = -(shares * np.log2(shares.clip(1e-300))).sum() / self.rows
        distinct = {row.tobytes() for row in np.sort(self.layout.numbered(tours), 1)}
        out[:] = (
            lengths.min(),
            lengths.mean(),
            lengths.std(),
            self.branching(info.trail, watched),
            entropy,
            len(distinct),
        )
        return fingerprint(info.trail)

    def sketch(self, trail: Floats2, kept: int) -> Cities:
        """A trail with one row keeps all its cells."""
        low = trail.min(where=self.real, initial=np.inf) if self.real.any() else 0
        above = np.where(self.real, trail.astype(np.float64) - low, 0)[:, : self.layout.size]
        strongest = np.argsort(-above, 1, "stable")[:, : kept if self.rows > 1 else None]
        levels = np.rint(np.take_along_axis(above, strongest, 1) * (255 / (above.max() or 1)))
        return (256 * strongest + levels).astype(np.uint32)
