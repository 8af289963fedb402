"""The terrain of any domain whose solutions are built one component at a time."""

import functools
import math
from collections.abc import Mapping
from typing import Any, NoReturn

import numpy as np

from agents.arrays import Cities, Floats2, Ints, Reals, Reals2, Tour, read_only
from agents.domains.flags import HostFlags
from agents.domains.hooks import Hook, Hooks, as_cost
from agents.domains.layout import Layout
from agents.domains.terrain import BaseTerrain
from agents.domains.trail_layout import TrailLayout
from agents.domains.validity import as_buildable
from agents.kernels.construction import steps as building
from agents.kernels.construction.inputs import NO_GUIDE, NO_LOCAL_UPDATE, ChoiceParameters
from agents.kernels.construction.own_choice import new_own_choice
from agents.kernels.pheromone.choice_info import ChoiceInfo
from agents.kernels.steps import hooks as calling
from agents.kernels.steps.hooks import evaluate
from transport.errors import describe

KERNELS = (building.construct,)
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

    def __init__(
        self,
        layout: Layout,
        hooks: Mapping[str, Hook],
        heuristic: Reals2 | None,
        any_order: bool,
        flags: HostFlags | None = None,
    ) -> None:
        super().__init__(TrailLayout(layout), flags)
        self.hooks = hooks
        self._heuristic = heuristic
        self.calls_users_code = bool(hooks)
        addresses = {name: hook.address for name, hook in hooks.items()}  # this compiles them
        self.rules = building.Rules(
            self.trail_layout.cells, addresses.get("options", 0), addresses.get("complete", 0), any_order
        )

    def __getattr__(self, name: str) -> Any:
        if name in ("lengths", "distance_data", "graph", "space", "route"):
            raise AttributeError(f"terrain.{name} exists only for the TSP; terrain.length(tour) works in any domain")
        raise AttributeError(f"the terrain has no attribute {name!r}", name=name, obj=self)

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
        even, nothing = np.ones((1, self.rows, self.columns), np.float32), self.trail_layout.candidates(0)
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
