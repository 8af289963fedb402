"""Compiles a domain's hooks for the kernels, and explains what went wrong in one."""

import ctypes
import functools
import math
import re
from collections.abc import Callable
from numbers import Real
from typing import Any, NoReturn, cast

import numba
import numpy as np
from numba import types

from agents.arrays import Ints
from agents.kernels.steps.hooks import SIGNATURE
from transport.errors import Explained

_SOLUTION, _NUMBERS = types.int64[::1], types.float64[::1]
_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_void_p, ctypes.c_int64, ctypes.c_void_p, ctypes.c_int64)


class HookError(Explained):
    """A domain's hook has raised, or given what it must not."""


def gist(error: Exception) -> str:
    """The cause and the line, from numba's long report."""
    text = re.sub(r"\x1b\[[\d;]*m", "", str(error))
    lines = [line.strip(" >") for line in text.splitlines() if line.strip() and "pipeline" not in line]
    cause = " ".join(lines[:2] if lines and lines[0].endswith(":") else lines[:1]) or type(error).__name__
    cause = re.sub(r" at 0x[0-9a-f]+", "", cause)
    place = re.search(r'File ".*", (line \d+)', text)
    return f"{place[1] + ': ' if place else ''}{cause}; use numpy, math, and functions that are marked @numba.njit"


class Hook:
    """The function `name` of the domain that errors call `owner`. Its first argument is `data`, unless that is None.

    `address` is that of a function with `SIGNATURE`. A hook that is not `compiled` is called back in Python.
    """

    def __init__(
        self, owner: str, name: str, function: Any, data: Any, size: int, steps: int, compiled: bool = True
    ) -> None:
        self._owner, self._name, self._size, self._steps = owner, name, size, steps
        self._function, self._plain = function, getattr(function, "py_func", function)
        self._data, self._compiled = () if data is None else (data,), compiled
        self._raised: Exception | None = None

    @functools.cached_property
    def address(self) -> int:
        self._kept: Any = self._compile() if self._compiled else _CALLBACK(self._call_back)
        return int(getattr(self._kept, "address", None) or ctypes.cast(self._kept, ctypes.c_void_p).value or 0)

    def refuse(self, cause: str, solution: Ints | None = None) -> NoReturn:
        code = getattr(self._plain, "__code__", None)
        place = f" ({code.co_filename}, line {code.co_firstlineno})" if code else ""
        shown = "" if solution is None else f", for the solution {np.array2string(solution, 10**6, threshold=30)}"
        raise HookError(f"{self._owner}, in {code.co_name if code else self._name}{place}: {cause}{shown}")

    def explain(self, solution: Ints, key: int = 0) -> NoReturn:
        """The hook has raised, or a cost is not finite. Repeat the call in Python, which knows the line."""
        more = {"options": (np.zeros(self._size),), "improve": (key,)}.get(self._name, ())
        try:
            if self._raised:
                raise self._raised
            with np.errstate(all="ignore"):
                result = self._plain(*self._data, solution.astype(np.int64), *more)
        except Exception as error:
            try:
                self.refuse(f"{type(error).__name__}: {error}", solution)
            except HookError as named:
                raise named from error
        if self._name == "cost" and math.isnan(_as_cost(result)):
            self.refuse(
                f"it returned {result!s:.60}, and a cost must be a finite number, as a large penalty is", solution
            )
        if self._name == "improve" and np.size(result) > self._steps:
            self.refuse(f"it returned {np.size(result)} components, and steps is {self._steps}", solution)
        self.refuse("it failed in the kernel, but not when it was called again in Python", solution)

    def _call_back(self, solution: int, count: int, _: int, __: int) -> float:
        try:
            cost = self._function(*self._data, np.frombuffer(ctypes.string_at(solution, 8 * count), np.int64).copy())
        except Exception as error:
            self._raised = self._raised or error
            return math.nan
        return _as_cost(cost)

    def _compile(self) -> Any:
        more = {"options": (_NUMBERS,), "improve": (types.int64,)}.get(self._name, ())
        try:
            jitted = self._function if not self._data else _jitted(self._plain)
            bound = _bound(self._name, jitted, self._data, self._size, self._steps)
        except Exception as error:
            arguments = (*map(numba.typeof, self._data), _SOLUTION, *more)
            self.refuse(_fault_in(self._plain, arguments, self._name) or f"numba cannot compile it: {gist(error)}")

        def through_pointer(solution: Any, count: int, numbers: Any, key: int) -> float:
            try:
                return bound(solution, count, numbers, key)
            except Exception:
                return math.nan

        return numba.cfunc(SIGNATURE)(through_pointer)


def _as_cost(value: Any) -> float:
    """NaN for anything but a finite number."""
    return float(value) if isinstance(value, Real) and abs(cast(float, value)) < 1e300 else math.nan


@functools.cache
def _jitted(function: Callable[..., Any]) -> Any:
    return numba.njit(function, boundscheck=True)


def _bound(name: str, hook: Any, data: tuple[Any, ...], size: int, steps: int) -> Any:
    """The hook with its data frozen in, taking what a function with `SIGNATURE` takes."""

    def value(solution: Any, count: int, numbers: Any, key: int) -> Any:
        return hook(*data, numba.carray(solution, count)) * 1.0

    def options(solution: Any, count: int, numbers: Any, key: int) -> Any:
        hook(*data, numba.carray(solution, count), numba.carray(numbers, size))
        return 0.0

    def improve(solution: Any, count: int, numbers: Any, key: int) -> Any:
        better = hook(*data, numba.carray(solution, count).copy(), key)
        for step in range(min(len(better), steps)):
            solution[step] = better[step]
        return len(better) * 1.0 if len(better) <= steps else math.nan

    return numba.njit(SIGNATURE)({"options": options, "improve": improve}.get(name, value))


def _fault_in(function: Any, arguments: tuple[Any, ...], name: str) -> str | None:
    try:
        (alone := numba.njit(function)).compile(arguments)
    except Exception as error:
        return f"numba cannot compile it: {gist(error)}"
    wanted = {"cost": "a number", "complete": "True or False", "improve": "the improved solution"}.get(name)
    return wanted and f"it returns {alone.nopython_signatures[0].return_type}, and must return {wanted} on every path"
