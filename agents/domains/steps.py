"""The terrain of any domain whose solutions are built one component at a time."""

import copy
import functools
import math
import time
from collections.abc import Mapping, Sequence
from typing import Any, NoReturn

import numpy as np

from agents.arrays import Cities, Floats2, Ints, Reals, Reals2, Tour, read_only
from agents.domains.cost_cache import CostCache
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
_NOT_A_FUNCTION = (
    "A cost must depend on the solution alone. The likely cause is a random number, or a global, file or object "
    "that has changed during the run or differs on a worker."
)
_CACHED_AS_SETS = "With cache_costs and pheromone on components, it must not depend on their order either."
_FIND_THE_INDEX = "To see where, call that function's `py_func`."
_FROZEN = "numba keeps the values that globals had at a function's first call. Pass those that change as arguments."
_COMPILED_OTHERWISE = (
    "The likely cause is a global that has changed during the run, a random number, an array from np.empty that is "
    "read before it is written, or a whole number beyond 64 bits."
)
_FAULTS = {
    calling.BAD_HEURISTIC: ("options", "a heuristic is negative or not finite"),
    calling.NOTHING_OPEN: (
        "options",
        "it leaves nothing open, though `complete` is false; may_fail = True allows that",
    ),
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
        may_fail: bool = False,
    ) -> None:
        super().__init__(TrailLayout(layout), flags)
        self._heuristic = heuristic
        self._known_costs: Sequence[float] = ()
        self.calls_users_code = bool(hooks)
        self.rules = building.Rules(self.trail_layout.cells, 0, 0, any_order, may_fail)
        self._shared_hooks: Any = hooks
        self._use(hooks)

    def _use(self, hooks: Mapping[str, Hook]) -> None:
        self.hooks = hooks
        addresses = {name: hook.address for name, hook in hooks.items()}  # this compiles them
        self.rules = self.rules._replace(options=addresses.get("options", 0), complete=addresses.get("complete", 0))

    def for_actor(self, may_cache: bool) -> BaseTerrain:
        if not isinstance(self.hooks, Hooks):
            return self
        twin = copy.copy(self)
        twin.is_an_actors = True
        twin.cost_cache = None
        if may_cache and self.domain.cache_costs:
            twin.cost_cache = CostCache(as_sets=self.layout.pheromone == "components")
        twin._use(self._shared_hooks.for_actor(self.flags.halt, twin.cost_cache))
        return twin

    def take_calls(self) -> int:
        return sum(hook.take_calls() for hook in self.hooks.values())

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
    def first_length(self) -> float:
        return self.sampled_length if self.sampled_length < math.inf else self._scale[0]

    @property
    def sampled_length(self) -> float:
        return float(self._sample[1].min())

    @functools.cached_property
    def _sample(self) -> tuple[Cities, Reals]:
        even = np.ones((1, self.rows, self.columns), np.float32)
        info = ChoiceInfo(even[0], even, self.trail_layout.candidates(0), even, even, True, 1.0, 0.0, 1.0)
        count, size = self.recipe.samples, self.layout.size
        tours = np.empty((count, self.cities), np.uint32)
        keys = np.empty(count, np.int64)
        failed = np.zeros(count)
        work = building.new_work(size, self.cities)
        how = ChoiceParameters(0, 0, 0.0, 0), 1.0, NO_LOCAL_UPDATE, NO_GUIDE, new_own_choice(0, [], 1, size)
        if fault := building.construct(self.rules, info, *how, work, 0, 0, keys, tours, failed):
            self.explain(fault, work)
        self.sample_calls = int((failed == 0).sum()) if self.calls_users_code else 0
        if len(self._known_costs):
            return tours, np.array(self._known_costs, np.float64)
        start = time.perf_counter()
        costs = self.costs(tours, failed)
        self.sample_seconds = time.perf_counter() - start
        return tours, costs

    def sample_costs(self, known: Sequence[float] = ()) -> list[float]:
        self._known_costs = known or self._known_costs
        return [float(cost) for cost in self._sample[1]]

    def best_seen(self) -> tuple[float, Tour]:
        cost, solution = self.hooks.seen["best"] if isinstance(self.hooks, Hooks) else (math.inf, None)
        if solution is None or cost >= self.sampled_length:
            return super().best_seen()
        return cost, self._padded(solution)

    def _padded(self, components: Ints) -> Tour:
        padding = (0, self.cities - len(components))
        return np.pad(components, padding, constant_values=self.layout.size).astype(np.uint32)

    @functools.cached_property
    def _scale(self) -> tuple[float, float]:
        """The usual cost, and the size of costs. If every sample has failed, costs are taken as they are."""
        costs = self._sample[1][self._sample[1] < math.inf]
        if not len(costs):
            return 1.0, 1.0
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

    def costs(self, tours: Cities, failed: Reals | None = None) -> Reals:
        """Return the cost of each row. `failed` is inf for those that need none, and is filled in."""
        costs = np.zeros(len(tours)) if failed is None else failed
        work = np.empty(self.cities, np.int64)
        if (bad := evaluate(self.hooks["cost"].address, self.layout.size, tours, work, costs)) >= 0:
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
        return self._padded(as_buildable(self.hooks, self.components(tour)))

    def disagreement(self, tour: Tour, claimed: float, measured: float) -> str | None:
        if not isinstance(self.hooks, Hooks):
            return super().disagreement(tour, claimed, measured)
        if not self._agree(claimed, measured, 1e-9):
            as_sets = self.domain.cache_costs and self.layout.pheromone == "components"
            causes = f"{_NOT_A_FUNCTION} {_CACHED_AS_SETS}" if as_sets else _NOT_A_FUNCTION
            return f"it costs {measured:.12g} when it is measured again. {causes}"
        if not self.hooks.compiled:
            return self._fault_of_helpers(self.hooks["cost"], tour, claimed)
        cost, share = self.hooks["cost"], 1e-4 if self.hooks.code.single_precision else 1e-9
        try:
            plain = cost.in_python(self.components(tour))
        except (TypeError, NotImplementedError, OverflowError):  # it calls what exists only in compiled code
            return None
        except (Exception, SystemExit) as error:
            return f"in plain Python the cost raises {describe(error)}. {_COMPILED_OTHERWISE}"
        if self._agree(claimed, as_cost(plain), share):
            return None
        return f"it costs {plain} in plain Python. {_COMPILED_OTHERWISE}"

    def _fault_of_helpers(self, cost: Hook, tour: Tour, claimed: float) -> str | None:
        """Return what is wrong with the jitted functions that a plain cost calls, or None."""
        try:
            checked = cost.with_checked_helpers(self.components(tour))
        except IndexError:
            return f"a jitted function that the cost calls uses an index out of range. {_FIND_THE_INDEX}"
        except Exception:  # the copy cannot stand in for the function, which says nothing about the result
            return None
        if checked is None or self._agree(claimed, as_cost(checked), 1e-4):  # a parallel sum rounds in another order
            return None
        return f"it costs {checked} when the jitted functions that the cost calls are compiled anew. {_FROZEN}"

    def _agree(self, first: float, second: float, share: float) -> bool:
        """Return whether two costs differ by no more than rounding does. Near 0, the size of other costs counts."""
        return math.isclose(first, second, rel_tol=share) or abs(first - second) <= share * self._scale[1]
