"""The domain of a cost function over permutations."""

import collections
from collections.abc import Callable
from typing import Any

from agents.domains.domain import OBJECTIVES, Domain
from agents.domains.hooks import Hooks
from agents.domains.layout import Pheromone
from agents.user_code.fingerprints import fingerprint
from agents.user_code.references import is_jitted, plain_function
from agents.user_code.released import released_mark
from transport.errors import InputError

# The registry holds objectives weakly. These keep the ones that `resume` may still ask for by name.
_NOT_YET_RUN: collections.deque[type["Objective"]] = collections.deque(maxlen=4)
_RECORDED: set[type["Objective"]] = set()


class Objective(Domain):
    """The permutations of 0, 1, …, `size` − 1, of which `cost(order)` says how good each is; lower is better.

    A function that numba has jitted is called from the kernels, and any other one through Python. Making an objective
    also registers it, so a program that makes the same one again can resume or debug its recordings.

    Args:
        heuristic: How attractive each pair is, as a (size, size) array or as a function of two indices.
        pheromone: "successors" if it matters what follows what; "positions" if it matters what stands where.
        symmetric: For successors: whether b after a is as good as a after b.
        cache_costs: Whether each colony calls `cost` only once for an order.
    """

    function: Callable[..., float]

    def __new__(cls, cost: Any = None, *_: Any, **__: Any) -> "Objective":
        return super().__new__(_class_of(cost) if cls is Objective else cls)

    def __init__(
        self,
        cost: Callable[..., float],
        size: int,
        heuristic: Any = None,
        pheromone: Pheromone = "positions",
        symmetric: bool = False,
        cache_costs: bool = False,
    ) -> None:
        self._require(
            pheromone in ("successors", "positions"),
            f'pheromone must be "successors" or "positions", not {pheromone!r}',
        )
        self.pheromone, self.symmetric, self.any_order = pheromone, symmetric, pheromone == "positions"
        if cache_costs:
            self.cache_costs = True
        if callable(heuristic) and isinstance(size, int):
            skipped = pheromone == "successors"
            heuristic = [[0.0 if skipped and a == b else heuristic(a, b) for b in range(size)] for a in range(size)]
        super().__init__(size, None, heuristic)

    def __reduce__(self) -> tuple[Any, ...]:
        return Objective.__new__, (Objective, self.function), self.__getstate__()

    @property
    def is_jitted(self) -> bool:
        return is_jitted(self.function)

    @property
    def compiled(self) -> bool:  # type: ignore[override]
        return self.is_jitted

    def has(self, hook: str) -> bool:
        return hook == "cost"

    def note_run(self, recorded: bool) -> None:
        kind = type(self)
        if recorded:
            _RECORDED.add(kind)
        if kind in _NOT_YET_RUN:
            _NOT_YET_RUN.remove(kind)

    @classmethod
    def released_name(cls) -> str:
        """Return the name that recordings of format 2 have for this objective."""
        return f"{_name_of(cls.function)}-{released_mark(cls.function)}"

    def _hooks(self) -> Hooks:
        size = self.layout.size
        return Hooks("the objective", {"cost": self.function}, None, size, size, self.is_jitted)


def _name_of(function: Any) -> str:
    plain = plain_function(function)
    return str(getattr(plain, "__name__", type(plain).__name__)).strip("<>").lower()


def _class_of(function: Any) -> type[Objective]:
    """Return a registered class for this function. Its name changes with the code, and with the data that it reads."""
    if not callable(function):
        raise InputError(f"the objective must be a function of an order, not {type(function).__name__}")
    name = f"{_name_of(function)}-{fingerprint(function).mark[:12]}"
    kind: Any = OBJECTIVES.get(name)
    if kind is None or kind.function is not function:
        if kind is not None:
            OBJECTIVES[f"{name}-{id(kind):x}"] = kind  # the earlier one keeps working, under another name
        # Like a part from a script, it is sent to local workers.
        members = {"function": staticmethod(function), "__module__": "__main__"}
        kind = OBJECTIVES[name] = type("Objective", (Objective,), members)
    if kind not in _NOT_YET_RUN:
        _NOT_YET_RUN.append(kind)
    return kind
