"""Lets kernels call a domain's hooks, and explains what went wrong in one."""

import copy
import ctypes
import functools
import math
import sys
import threading
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any, NoReturn, cast

import numba
import numpy as np
from numba import types

from agents.arrays import Ints
from agents.domains.cost_cache import CostCache
from agents.kernels.core.jit import prepare
from agents.kernels.steps.hooks import CALLS, SIGNATURE, SIZE, STEPS, evaluate
from agents.kernels.steps.records import data_reader, new_record, word_of
from agents.user_code.callbacks import compiled_callback, gist
from agents.user_code.copies import CheckedCopier, PlainCopier, with_checked_helpers
from agents.user_code.fingerprints import fingerprint
from agents.user_code.references import plain_function
from transport.actor import RunFailed
from transport.errors import Explained, users_line

_WHOLE, _POINTER = ctypes.c_int64, ctypes.c_void_p
_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_double, _WHOLE, _POINTER, _WHOLE, _POINTER, _WHOLE)
_MORE_ARGUMENTS = {"options": (types.float64[::1],), "improve": (types.int64,)}
_PARAMETERS = {"options": "data, solution, heuristic", "improve": "data, solution, key"}
_RESULTS = {"cost": "a number", "complete": "True or False", "improve": "the improved solution"}
_MOST_SHOWN = 1000  # components of a solution in the text of an error


class HookError(Explained, RunFailed):
    """A domain's hook has raised, or given what it must not."""


class Hooks(dict[str, "Hook"]):
    """The hooks of one instance by name, with the values that their globals have now.

    Args:
        owner: What errors call the domain.
        data: The hooks' first argument; None if they take none.
        compiled: Whether numba compiles them. If not, kernels call them back in Python.
    """

    def __init__(
        self, owner: str, functions: Mapping[str, Any], data: Any, size: int, steps: int, compiled: bool
    ) -> None:
        self.owner, self.size, self.steps, self.compiled = owner, size, steps, compiled
        self.halt: Ints | None = None
        self.seen: dict[str, tuple[float, Ints | None]] = {"best": (math.inf, None)}  # by a plain cost; copies share it
        self.arguments = () if data is None else (data,)
        if compiled:
            kinds = data is not None and (data._fields, [_kind_of(value) for value in data])
            self.code = fingerprint(*functions.values(), list(functions), kinds)
            self.copier = CheckedCopier(self.code.mark)
        super().__init__({name: Hook(self, name, function) for name, function in functions.items()})

    def for_actor(self, halt: Ints, cache: CostCache | None) -> "Hooks":
        """Return the same hooks with a count of calls of their own. A cost in Python gives up once `halt` is set."""
        twin = copy.copy(self)
        twin.halt = halt
        twin.update({name: hook.copy_for(twin) for name, hook in self.items()})
        if cache is not None:
            twin["cost"] = CachedCost(copy.copy(twin), cache)
        return twin

    def for_data(self, data: Any) -> "Hooks | None":
        """Return the same code for other data; None if it was compiled for other types, or takes no data."""
        if not self.arguments or list(map(_kind_of, data)) != list(map(_kind_of, self.arguments[0])):
            return None
        twin = copy.copy(self)
        twin.arguments = (data,)
        twin.update({name: hook.copy_for(twin) for name, hook in self.items()})
        return twin

    def cost_of(self, solution: Any) -> float:
        """Return the cost of a solution without padding, as the search measures it."""
        order, costs = np.array(solution, np.uint32), np.zeros(1)
        prepare([evaluate])
        if evaluate(self["cost"].address, self.size, order[None], np.empty(self.steps, np.int64), costs) >= 0:
            self["cost"].explain(order.astype(np.int64))
        return int(costs[0]) if costs[0].is_integer() else float(costs[0])


class Hook:
    """One function of a domain."""

    def __init__(self, hooks: Hooks, name: str, function: Any) -> None:
        self._hooks, self._name, self._function = hooks, name, function
        self._raised = threading.local()
        self._inner_calls: list[int] = []  # of the cost, by each call of a plain `improve`

    @functools.cached_property
    def address(self) -> int:
        """The address of its record, by which kernels call it. The first use compiles it."""
        hooks = self._hooks
        if hooks.compiled:
            return self._register(self._compiled.address, hooks.arguments[0] if hooks.arguments else ())
        return self._register_callback()

    def copy_for(self, hooks: Hooks) -> "Hook":
        twin = Hook(hooks, self._name, self._function)
        if hooks.compiled:
            twin._compiled = self._compiled
        return twin

    def take_calls(self) -> int:
        """Return how often the cost has been called through it since this was last asked."""
        if self._name != "cost":
            calls = sum(self._inner_calls)
            self._inner_calls.clear()
            return calls
        calls = int(self._record[CALLS])
        self._record[CALLS] = 0
        return calls

    def in_python(self, solution: Ints, *more: Any) -> Any:
        """Call the user's function with nothing compiled."""
        function = PlainCopier().of(self._function) if self._hooks.compiled else self._function
        with np.errstate(all="ignore"):
            return function(*self._hooks.arguments, solution.astype(np.int64), *more)

    def with_checked_helpers(self, solution: Ints) -> Any:
        """Call a plain function with checked copies of the jitted ones that it names. Return None if it names none."""
        function = with_checked_helpers(self._function)
        return function and function(*self._hooks.arguments, solution.astype(np.int64))

    def refuse(self, cause: str, solution: Ints | None = None, raised: BaseException | None = None) -> NoReturn:
        """Raise a `HookError` that names this hook."""
        code = getattr(plain_function(self._function), "__code__", None)
        text = f"{self._hooks.owner}, in {self._name}: {cause}"
        if code:
            text = f"{self._hooks.owner}, in {code.co_name} ({code.co_filename}, line {code.co_firstlineno}): {cause}"
        if solution is not None:
            text += f", for the solution {np.array2string(solution, 10**6, threshold=_MOST_SHOWN)}"
        if raised and (place := users_line(raised)):
            text += f" (in {place})"
        if raised and (advice := self._advice(code, raised)):
            text += f". {advice}"
        error = HookError(text)
        error.solution = None if solution is None else solution.tolist()
        raise error from raised

    def _advice(self, code: Any, raised: BaseException) -> str | None:
        """Return the way out of a mistake that is common in a domain's hooks."""
        if not code or not self._hooks.arguments:
            return None
        form = f"{self._name}({_PARAMETERS.get(self._name, 'data, solution')})"
        if code.co_varnames[:1] == ("self",) or (
            isinstance(raised, TypeError) and "positional argument" in str(raised)
        ):
            return f"A hook is a static method {form}, and `data` has the keywords that super().__init__ was given"
        if isinstance(raised, AttributeError) and isinstance(raised.obj, np.ndarray):
            return "Hooks get the solution, and any list, series or data frame of numbers, as a numpy array"
        if self._name == "cost" and not self._hooks.compiled and isinstance(raised, ArithmeticError | ValueError):
            return "If only this solution has failed, catch the error and return inf"
        return None

    def explain(self, solution: Ints, key: int = 0) -> NoReturn:
        """Raise the error for a call that has failed. A compiled hook is called again in Python, which knows why."""
        outcome = vars(self._raised).pop("outcome", None)
        if self._hooks.compiled:
            more = {"options": (np.zeros(self._hooks.size),), "improve": (key,)}.get(self._name, ())
            try:
                outcome = self.in_python(solution, *more)
            except (Exception, SystemExit) as error:
                outcome = error
        if isinstance(outcome, BaseException):
            self.refuse(f"{type(outcome).__name__}: {outcome}", solution, outcome)
        if self._name == "cost" and math.isnan(as_cost(outcome)):
            rule = "a cost must be a finite number, or inf for a solution that has failed"
            self.refuse(f"it returned {outcome!s:.60}, and {rule}", solution)
        if self._name == "options" and outcome is not None and not self._hooks.compiled:
            self.refuse(f"it returned {outcome!s:.60}, and must set heuristic[c] above 0 for each open c", solution)
        if self._name == "improve" and not _is_sequence(outcome):
            self.refuse(f"it returned {outcome!s:.60}, and must return the improved solution", solution)
        if self._name == "improve" and np.size(outcome) > self._hooks.steps:
            self.refuse(f"it returned {np.size(outcome)} components, and steps is {self._hooks.steps}", solution)
        self.refuse("it failed in the kernel, but not when it was called again in Python", solution)

    def _register(self, function: int, data: Any) -> int:
        self._record = new_record(function, self._hooks.size, self._hooks.steps, data)
        return int(self._record.ctypes.data)

    def _register_callback(self) -> int:
        self._callback = _CALLBACK(self._call_back)  # its code lives only as long as it does
        return self._register(ctypes.cast(self._callback, _POINTER).value or 0, ())

    def _call_back(self, record: int, solution: int, count: int, numbers: int, key: int) -> float:
        """ctypes would swallow any exception, even `SystemExit`, and give the kernel an arbitrary number."""
        try:
            outcome, answer = self._call(solution, _array_at(solution, count, np.int64).copy(), numbers, key)
        except BaseException as error:
            outcome, answer = error, math.nan
        if math.isnan(answer):
            self._raised.outcome = outcome
        return answer

    def _call(self, address: int, solution: Ints, numbers: int, key: int) -> tuple[Any, float]:
        """Call the plain function. Return its result, and what the kernel is to get for it."""
        hooks = self._hooks
        if self._name == "options":
            heuristic = np.zeros(hooks.size)  # the hook may keep it
            returned = self._function(*hooks.arguments, solution, heuristic)
            if isinstance(returned, Iterable) and not heuristic.any() and _offers(returned):
                return returned, math.nan
            _array_at(numbers, hooks.size, np.float64)[:] = heuristic
            return None, 0.0
        if self._name == "improve":
            better = self._counting_costs(*hooks.arguments, solution, key)
            if not _is_sequence(better) or len(better) > hooks.steps:
                return better, math.nan
            _array_at(address, len(better), np.int64)[:] = better
            return better, len(better)
        if self._name == "complete":
            return None, bool(self._function(*hooks.arguments, solution))
        if hooks.halt is not None and hooks.halt[0]:
            return None, math.inf
        cost = self._function(*hooks.arguments, solution.copy())
        if (number := as_cost(cost)) < hooks.seen["best"][0]:
            hooks.seen["best"] = number, solution
        return cost, number

    def _counting_costs(self, *arguments: Any) -> Any:
        """Call the function, and count how often it calls the cost itself, under whatever name."""
        cost = getattr(self._hooks["cost"]._function, "__code__", None)
        calls = 0

        def count(frame: Any, event: str, _: Any) -> None:
            nonlocal calls
            if event == "call" and frame.f_code is cost:
                calls += 1

        if sys.getprofile() is not None:  # a thread has only one profiler, and this one is the user's
            return self._function(*arguments)
        sys.setprofile(count)
        try:
            return self._function(*arguments)
        finally:
            sys.setprofile(None)
            self._inner_calls.append(calls)

    @functools.cached_property
    def _compiled(self) -> Any:
        hooks = self._hooks
        wrapper = {"options": _call_options, "improve": _call_improve}.get(self._name, _call_for_value)

        def scope() -> dict[str, Any]:
            return {
                "_hook": hooks.copier.of(self._function),
                "_data_of": data_reader(*hooks.arguments) if hooks.arguments else None,
            }

        try:
            return compiled_callback(
                self._name, hooks.code, SIGNATURE, wrapper if hooks.arguments else _call_without_data, scope
            )
        except Exception as error:
            self.refuse(self._own_fault() or f"numba cannot compile it: {gist(error)}")

    def _own_fault(self) -> str | None:
        """Compile the hook by itself, since numba's report on it is then clearer."""
        arguments = *map(numba.typeof, self._hooks.arguments), types.int64[::1], *_MORE_ARGUMENTS.get(self._name, ())
        try:
            alone = CheckedCopier(self._hooks.code.mark).of(self._function)
            if not alone.signatures:
                alone.compile(arguments)
        except Exception as error:
            return f"numba cannot compile it: {gist(error)}"
        if wanted := _RESULTS.get(self._name):
            return f"it returns {alone.nopython_signatures[0].return_type}, and must return {wanted} on every path"
        return None


class CachedCost(Hook):
    """Calls the cost of `hooks` only for a solution that `cache` lacks."""

    def __init__(self, hooks: Hooks, cache: CostCache) -> None:
        super().__init__(hooks, "cost", hooks["cost"]._function)
        self._cache = cache

    @functools.cached_property
    def address(self) -> int:
        return self._register_callback()

    def take_calls(self) -> int:
        return self._cache.take_new()

    def explain(self, solution: Ints, key: int = 0) -> NoReturn:
        raise vars(self._raised).pop("outcome")

    def _call(self, address: int, solution: Ints, numbers: int, key: int) -> tuple[Any, float]:
        form = self._cache.form_of(solution)
        if (cost := self._cache.get(form)) is None:
            cost = float(self._hooks.cost_of(form))
            self._cache.put(form, cost)
        return cost, cost


def _array_at(address: int, count: int, dtype: type) -> Any:
    return np.frombuffer(memoryview((ctypes.c_int64 * count).from_address(address)), dtype)


def _is_sequence(value: Any) -> bool:
    """Return whether this is a sequence of whole numbers."""
    try:
        return np.ndim(value) == 1 and bool((np.asarray(value) % 1 == 0).all())
    except (TypeError, ValueError):
        return False


def _offers(returned: Iterable[Any]) -> bool:
    """Return whether what `options` has returned holds components or weights. It may return its empty `heuristic`."""
    return bool(returned.any() if isinstance(returned, np.ndarray) else list(returned))


def as_cost(value: Any) -> float:
    """Return a finite number or +inf as a float, and NaN for anything else. An array may hold the number."""
    if isinstance(value, np.ndarray | np.bool_) and value.size == 1:
        value = value.item()
    is_cost = isinstance(value, Real) and (abs(cast(float, value)) < 1e300 or value == math.inf)
    return float(value) if is_cost else math.nan


def _kind_of(value: Any) -> tuple[str, int]:
    return (value.dtype.name, value.ndim) if isinstance(value, np.ndarray) else (type(value).__name__, 0)


# The functions below have `SIGNATURE`. Each is compiled with these two globals set.
_hook: Any = None
_data_of: Any = None


def _call_without_data(record: int, solution: Any, count: int, numbers: Any, key: int) -> Any:
    try:
        return _hook(numba.carray(solution, count)) * 1.0
    except Exception:
        return math.nan


def _call_for_value(record: int, solution: Any, count: int, numbers: Any, key: int) -> Any:
    try:
        return _hook(_data_of(record), numba.carray(solution, count)) * 1.0
    except Exception:
        return math.nan


def _call_options(record: int, solution: Any, count: int, numbers: Any, key: int) -> Any:
    try:
        _hook(_data_of(record), numba.carray(solution, count), numba.carray(numbers, word_of(record, SIZE)))
    except Exception:
        return math.nan
    return 0.0


def _call_improve(record: int, solution: Any, count: int, numbers: Any, key: int) -> Any:
    try:
        better = _hook(_data_of(record), numba.carray(solution, count).copy(), key)
    except Exception:
        return math.nan
    if len(better) > word_of(record, STEPS):
        return math.nan
    for step in range(len(better)):
        solution[step] = better[step]
    return len(better) * 1.0
