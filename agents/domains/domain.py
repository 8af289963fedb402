"""The interface of a domain: what is being solved."""

import collections
import functools
import hashlib
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any, ClassVar, Self

import numpy as np

from agents.arrays import Reals2, read_only
from agents.domains import steps
from agents.domains.flags import HostFlags
from agents.domains.hooks import Hooks
from agents.domains.labels import in_one_order
from agents.domains.layout import Layout, Pheromone
from agents.domains.numbering import Numbering
from agents.domains.plain_data import decoded, encoded, holds_tuples
from agents.domains.replacements import fitted, in_type_of
from agents.domains.terrain import BaseTerrain
from agents.domains.validity import as_buildable
from agents.domains.variant import has_route
from agents.kernels.steps.hooks import evaluate, retrace
from agents.parts import Part, Registry, WeakRegistry, label_of
from agents.settings import Edges, Settings
from transport.actor import State
from transport.errors import InputError
from transport.wires.packing import pack, unpack

DOMAINS: Registry["Domain"] = Registry("domain", lambda: Domain)
OBJECTIVES: WeakRegistry["Domain"] = WeakRegistry("domain")
_SWITCHES = ("compiled", "may_fail", "cache_costs")  # saved where an instance sets its own
MOST_CELLS = 25_000_000  # of a trail

# What a part may need of a domain, in words that complete "it works only on …".
TOURS, ASSIGNMENTS, PERMUTATIONS = "the TSP", "the QAP", "permutations"
COSTED_PERMUTATIONS, IMPROVABLE = "permutations with a cost hook", "a domain with an improve hook"


class Domain(Part):
    """The base of domains. An object is one instance of the problem; a solution is a sequence of components.

    Write `cost`. Solutions are then permutations; for anything else, write `options` and `complete` too. The hooks are
    static methods that numba compiles. Each gets `data`, a named tuple of the arrays and numbers that were passed to
    this constructor, and `solution`, an int64 array of the components that have been chosen so far.

    Args:
        size: The number of components, which count from 0.
        steps: The most components that a solution can have; by default `size`.
        heuristic: A fixed attraction above 0 for each cell of the trail, as an array that broadcasts to it.
        data: Arrays and numbers for the hooks. They are all that is sent to workers and kept in recordings.

    With `points` of the shape (size, 2), among `data` or as an attribute, solutions are drawn on a map.
    """

    pheromone: Pheromone = "successors"
    """Where it lies: on pairs of "successors", on components at their "positions", or on "components" alone."""
    symmetric: bool = False
    """For successors: whether b after a is the same as a after b."""
    any_order: bool = False
    """For a permutation by positions: whether each ant fills them in a random order."""
    compiled: bool = True
    """Whether numba compiles the hooks. If not, they are plain Python, and `data` may hold text and containers."""
    may_fail: bool = False
    """Whether an ant that has nothing open, or no step left, has only failed. Otherwise that ends the run."""
    cache_costs: bool = False
    """Whether a colony keeps the costs of the solutions that it has seen, and so calls `cost` once for each."""
    nouns: ClassVar[tuple[str, str]] = ("position", "component")
    """What the debugger and the pictures call a position, and a component."""

    def __init__(self, size: int, steps: int | None = None, heuristic: Any = None, **data: Any) -> None:
        steps = size if steps is None else steps
        for name, count in {"size": size, "steps": steps}.items():
            self._require(
                isinstance(count, Integral) and count > 0, f"{name} must be a whole number above 0, not {count!r}"
            )
        self._require(self.has("cost"), "it needs a static method cost(data, solution)")
        places = ("successors", "positions", "components")
        self._require(self.pheromone in places, f"pheromone must be one of {', '.join(places)}, not {self.pheromone!r}")
        permutation = not self.has("options")
        self._require(
            not permutation or (steps == size and not self.has("complete")),
            "with steps or complete, it needs options too",
        )
        self._require(
            not self.any_order or (permutation and self.pheromone == "positions"),
            "any_order is for permutations by positions",
        )
        self.layout = Layout(
            int(size), int(steps), self.pheromone, self.symmetric and self.pheromone == "successors", permutation
        )
        self._require(
            max(self.layout.rows * size, steps) <= MOST_CELLS, f"its trail would have over {MOST_CELLS:,} cells"
        )
        *values, heuristic = in_one_order([*data.values(), heuristic])
        self._set_data(dict(zip(data, values, strict=True)))
        self.heuristic = None if heuristic is None else self._as_heuristic(heuristic)

    @staticmethod
    def cost(data: Any, solution: Any) -> float:
        """Of a complete solution; lower is better. It may be negative, and inf marks a solution that has failed."""
        raise NotImplementedError

    @staticmethod
    def options(data: Any, solution: Any, heuristic: Any) -> None:
        """Set `heuristic[c]`, which comes as 0, to a positive number for each component c that may come next."""

    @staticmethod
    def complete(data: Any, solution: Any) -> bool:
        """Whether the solution is finished. Without this hook it is finished after `steps` components."""
        raise NotImplementedError

    @staticmethod
    def improve(data: Any, solution: Any, key: int) -> Any:
        """For `local_search = "domain"`: return a solution that is no worse. `key` is a seed for any random numbers."""

    @classmethod
    def load(cls, argument: str) -> "Domain":
        """The instance that the source "NAME:argument" names, in a scenario or on the command line."""
        raise InputError(f"{cls.__name__} needs a class method load(argument) to be named as a source")

    # What follows is swarm's side of a domain. The TSP and the QAP replace some of it with kernels of their own.

    calls_users_code: ClassVar[bool] = True
    """Whether its costs come from the hook `cost`."""

    @classmethod
    def required_hooks(cls) -> tuple[str, ...]:
        return ("cost", "options", "complete")

    def has(self, hook: str) -> bool:
        return getattr(type(self), hook) is not getattr(Domain, hook)

    @property
    def abilities(self) -> set[str]:
        """What it offers to parts that have `works_on`."""
        permutations = {PERMUTATIONS, COSTED_PERMUTATIONS} if self.layout.permutation else set()
        return permutations | ({IMPROVABLE} if self.has("improve") else set())

    def fit(self, settings: Settings) -> Settings:
        """`settings` as they apply here: there are no candidate lists, and ants build one after another."""
        construction = settings.construction or "steps"
        return settings.model_copy(update={"construction": construction, "candidates": 0, "order": "sequential"})

    def kernels_of(self, measured: bool) -> list[Any]:
        return [*steps.KERNELS, evaluate, *([retrace] if self.has("options") else [])]

    def prefers_dense(self, edges: Edges | None) -> bool:
        """Tell whether trails cover every cell, even if ants have candidates, or could do with these `edges`."""
        return True

    def terrain(self, neighbours: int, dense: bool, edges: Edges | None, flags: HostFlags | None = None) -> BaseTerrain:
        """Compiles the hooks, with the values that their globals have now."""
        self.compiled_hooks = vars(self).pop("_hooks_of_the_run", None) or self._hooks()
        return steps.StepTerrain(self.layout, self.compiled_hooks, self.heuristic, self.any_order, flags, self.may_fail)

    def cost_of(self, solution: Any) -> float:
        """Of a solution without padding."""
        return self.compiled_hooks.cost_of(solution)

    def check_valid(self, solution: Any) -> None:
        """Raise ValueError unless the hooks allow this solution, which has the right form and no padding."""
        if self.has("options"):
            as_buildable(self._hooks(), solution)

    def with_data(self, data: Mapping[str, Any], heuristic: Any = None) -> Self:
        """Return an instance with these entries of `data` replaced, and perhaps another heuristic.

        A subclass's constructor is not run, so nothing that it derived from an entry follows the new value. Raises
        InputError for an unknown key or another shape.
        """
        own = self.data._asdict()
        numeric: State = {key: value for key, value in own.items() if isinstance(value, Real | np.ndarray)}
        arrays = fitted(data, {key: np.shape(value) for key, value in numeric.items()})
        twin = self._copy()
        twin.data = self.data._replace(**{key: self._plain(key, in_type_of(own[key], arrays[key])) for key in arrays})
        if heuristic is not None:
            twin.heuristic = self._as_heuristic(*in_one_order([heuristic]))
        return twin

    def variant(self, keys: Mapping[str, Any]) -> tuple["Domain", Numbering | None]:
        """Return the instance of a colony whose problem has these keys, and its numbering if that is another.

        Raises InputError if they do not fit.
        """
        if "weights" in keys:
            raise InputError("weights are for a problem with several objectives, and this one has one; leave them out")
        if has_route(keys):
            raise InputError("stops, start, end and open work only on the TSP; give the colony other data instead")
        twin = self.with_data(keys.get("data", {}), keys.get("heuristic"))
        if hooks := vars(self).get("compiled_hooks"):  # the run's code need not be fingerprinted again
            vars(twin)["_hooks_of_the_run"] = hooks.for_data(twin.data)
        return twin, None

    def _copy(self) -> Self:
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        vars(twin).pop("compiled_hooks", None)
        return twin

    def note_run(self, recorded: bool) -> None:
        """Hear that a run of this instance begins."""

    @functools.cached_property
    def compiled_hooks(self) -> Hooks:
        """The hooks of its last run."""
        return self._hooks()

    def __getstate__(self) -> State:
        state = {name: value for name, value in vars(self).items() if name != "compiled_hooks"}
        return state | {"data": self.data._asdict()} if hasattr(state.get("data"), "_asdict") else state

    def __setstate__(self, state: State) -> None:
        vars(self).update(state)
        if isinstance(data := state.get("data"), dict):
            self._set_data(data)

    def content_hash(self) -> str:
        arrays = [_as_hashed(value) for value in (*self.data, *([] if self.heuristic is None else [self.heuristic]))]
        content = hashlib.sha256(
            repr((self.layout, self.any_order, self.data._fields, [(a.dtype.str, a.shape) for a in arrays])).encode()
        )
        for array in arrays:
            content.update(array.tobytes())
        return content.hexdigest()[:16]

    def save(self) -> State:
        layout = self.layout
        sizes = {
            "size": layout.size,
            "steps": layout.steps,
            "heuristic": self.heuristic,
            "data": encoded(self.data._asdict()),
        }
        sizes |= {key: getattr(self, key) for key in _SWITCHES if key in vars(self)}
        return sizes | {"pheromone": self.pheromone, "symmetric": self.symmetric, "any_order": self.any_order}

    @classmethod
    def restored(cls, state: State) -> "Domain":
        """From what `save` gives. A subclass's own constructor is not run."""
        domain = cls.__new__(cls)
        vars(domain).update(
            {key: state[key] for key in ("pheromone", "symmetric", "any_order", *_SWITCHES) if key in state}
        )
        Domain.__init__(domain, state["size"], state["steps"], state["heuristic"], **decoded(state["data"]))
        return domain

    def _set_data(self, data: State) -> None:
        self.data: Any = _data_class(tuple(data))(*(self._plain(name, value) for name, value in data.items()))

    def _hooks(self) -> Hooks:
        kind, layout = type(self), self.layout
        functions = {name: getattr(kind, name) for name in ("cost", "options", "complete", "improve") if self.has(name)}
        return Hooks(label_of(kind), functions, self.data, layout.size, layout.steps, self.compiled)

    def _require(self, holds: object, otherwise: str) -> None:
        if not holds:
            raise InputError(f"{label_of(type(self))}: {otherwise}")

    def _plain(self, name: str, value: Any) -> Any:
        if isinstance(value, np.generic | np.ndarray) and not value.ndim:
            value = value.item()
        if isinstance(value, Real):
            return value if isinstance(value, int) and abs(value) < 2**63 else float(value)
        if holds_tuples(value) and not self.compiled and name != "heuristic":
            return self._packable(name, value)
        try:
            array = np.array(value, order="C")
        except ValueError:
            array = np.array(None)
        if array.dtype.kind not in "biuf" and not self.compiled and name != "heuristic":
            return self._packable(name, value)
        way_out = "for numba; or set compiled = False" if name != "heuristic" else "one for each cell"
        self._require(array.dtype.kind in "biuf", f"{name} must be a number or an array of numbers, {way_out}")
        return read_only(array.astype({"b": np.bool_, "f": np.float64}.get(array.dtype.kind, np.int64)))

    def _packable(self, name: str, value: Any) -> Any:
        """Return a copy of text or a container, as a worker or a recording would have it."""
        try:
            return decoded(unpack(pack(encoded(value.tolist() if hasattr(value, "tolist") else value)), 2**34))
        except (TypeError, ValueError, OverflowError):
            allowed = "numbers, text, arrays, and lists, tuples, sets and dicts of those"
            cause = f"{name} must hold only {allowed}; keep any other object in a global, where the hooks find it"
            raise InputError(f"{label_of(type(self))}: {cause}") from None

    def _as_heuristic(self, given: Any) -> Reals2:
        table, (size, rows) = self._plain("heuristic", given), (self.layout.size, self.layout.rows)
        if self.pheromone == "successors" and np.shape(table) == (size, size):
            table = np.where(
                np.eye(size, dtype=bool) & self.layout.permutation, 0, table
            )  # no component follows itself
            table = np.vstack([table, np.full(size, table.max())])  # any may come first
        shape = f"heuristic must have the shape ({min(rows, size)}, {size}) or ({size},), not {np.shape(table)}"
        self._require(np.shape(table) in ((rows, size), (size,)), shape)
        self._require(np.isfinite(table).all() and table.min() >= 0, "heuristic must be finite, and not negative")
        return np.array(np.broadcast_to(table, (rows, size)), np.float64, order="C")


def _as_hashed(value: Any) -> np.ndarray[Any, Any]:
    return np.asarray(value) if isinstance(value, Real | np.ndarray) else np.frombuffer(pack(encoded(value)), np.uint8)


def find_domain(name: str) -> type[Domain] | None:
    """Return the domain or the objective that is registered under this name, or that a release named so."""
    objectives: list[Any] = list(OBJECTIVES.values())
    formerly = (kind for kind in reversed(objectives) if kind.released_name() == name)
    return DOMAINS.get(name) or OBJECTIVES.get(name) or next(formerly, None)


@functools.cache
def _data_class(names: tuple[str, ...]) -> Any:
    return collections.namedtuple("Data", names)
