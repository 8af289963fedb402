"""The domain of a cost function over permutations."""

import functools
import hashlib
import types
from collections.abc import Callable
from typing import Any

import numpy as np

from agents.domains.domain import DOMAINS, Domain
from agents.domains.hooks import Hook
from agents.domains.layout import Pheromone
from transport.errors import Explained


class Objective(Domain):
    """The permutations of 0, 1, …, `size` − 1, of which `cost(order)` says how good each is; lower is better.

    A function that numba has jitted is called from the kernels, and any other one through Python. Making an objective
    also registers it, so a program that makes the same one again can resume or debug its recordings.

    Args:
        heuristic: How attractive each pair is, as a (size, size) array or as a function of two indices.
        pheromone: "successors" if it matters what follows what; "positions" if it matters what stands where.
        symmetric: For successors: whether b after a is as good as a after b.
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
    ) -> None:
        self._require(
            pheromone in ("successors", "positions"),
            f'pheromone must be "successors" or "positions", not {pheromone!r}',
        )
        self.pheromone, self.symmetric, self.any_order = pheromone, symmetric, pheromone == "positions"
        if callable(heuristic) and isinstance(size, int):
            skipped = pheromone == "successors"
            heuristic = [[0.0 if skipped and a == b else heuristic(a, b) for b in range(size)] for a in range(size)]
        super().__init__(size, None, heuristic)

    @property
    def is_jitted(self) -> bool:
        return hasattr(self.function, "py_func")

    def has(self, hook: str) -> bool:
        return hook == "cost"

    def _hooks(self) -> dict[str, Hook]:
        size = self.layout.size
        return {"cost": Hook("the objective", "cost", self.function, None, size, size, self.is_jitted)}


def _class_of(function: Any) -> type[Objective]:
    """A registered class for this function. Its name changes with the code, and with the data that the code reads."""
    if not callable(function):
        raise Explained(f"the objective must be a function of an order, not {type(function).__name__}")
    plain = getattr(function, "py_func", function)
    mark = hashlib.blake2b(repr(essence(function)).encode(), digest_size=6).hexdigest()
    name = stem = f"{getattr(plain, '__name__', type(plain).__name__).strip('<>').lower()}-{mark}"
    while name in DOMAINS and getattr(DOMAINS[name], "function", None) is not function:
        DOMAINS[f"{stem}-{len(DOMAINS)}"] = DOMAINS.pop(name)  # an earlier one keeps working, under another name
    if name not in DOMAINS:
        # As a part from a script, it reaches local workers by a fork.
        DOMAINS[name] = type("Objective", (Objective,), {"function": staticmethod(function), "__module__": "__main__"})
    return DOMAINS[name]  # type: ignore[return-value]


def essence(value: Any, depth: int = 0) -> Any:
    """What a function computes with, as far as that can be seen: its code, and the numbers and arrays that it reads."""
    value = getattr(value, "py_func", value)
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        return value.shape, hashlib.blake2b(value.tobytes()).hexdigest()
    if isinstance(value, int | float | str | bytes | np.generic) or value is None:
        return value
    if depth > 6 or isinstance(value, types.ModuleType | type):
        return None
    if isinstance(value, types.CodeType):
        return value.co_code, value.co_names, essence(value.co_consts, depth)
    if isinstance(value, types.FunctionType):
        read = [value.__globals__.get(name) for name in _names_in(value.__code__)]
        held = [cell.cell_contents for cell in value.__closure__ or () if "empty" not in repr(cell)]
        return essence([value.__code__, value.__defaults__, read, held], depth)
    if isinstance(value, functools.partial | types.MethodType):
        parts = (
            [value.func, value.args, value.keywords]
            if isinstance(value, functools.partial)
            else [value.__func__, value.__self__]
        )
        return essence(parts, depth)
    items = (
        value.items()
        if isinstance(value, dict)
        else value
        if isinstance(value, list | tuple)
        else getattr(value, "__dict__", {}).items()
    )
    return [essence(item, depth + 1) for item in items]


def _names_in(code: types.CodeType) -> list[str]:
    inner = (name for each in code.co_consts if isinstance(each, types.CodeType) for name in _names_in(each))
    return [*code.co_names, *inner]
