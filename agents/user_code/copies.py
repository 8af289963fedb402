"""Copies a user's jitted function together with the jitted functions that it calls.

numba freezes a function's globals when it first compiles it, and checks no index. So swarm never runs the user's own
compiled code. It compiles a copy that has today's globals and checks its indices, and it measures results again with a
copy that is plain Python throughout.
"""

import functools
import types
from dataclasses import dataclass, field
from typing import Any

import numba
import numpy as np

from agents.user_code.fingerprints import declared_types, fingerprint
from agents.user_code.references import enclosed, is_jitted, named, names_in, plain_function

# Parallel loops cannot check indices, and abort the process when two threads enter one.
_DROPPED_OPTIONS = ("nopython", "parallel", "boundscheck", "target_backend")


class _Copier:
    """Makes each function's copy once, so that functions may call each other."""

    def __init__(self) -> None:
        self._copies: dict[int, Any] = {}

    def of(self, function: Any) -> Any:
        """Return the copy of a plain or jitted function."""
        if id(function) not in self._copies:
            plain = plain_function(function)
            cells = {name: types.CellType() for name in plain.__code__.co_freevars}
            scope = {"__name__": plain.__module__ or "__main__", "__builtins__": plain.__builtins__}
            copy = types.FunctionType(plain.__code__, scope, None, plain.__defaults__, tuple(cells.values()))
            copy.__kwdefaults__ = plain.__kwdefaults__
            self._copies[id(function)] = self._wrap(copy, function)
            names = names_in(plain.__code__)
            for name, value in named(plain.__globals__, names).items():
                scope[name] = self._value(value, names)
            for name, value in enclosed(plain).items():
                cells[name].cell_contents = self._value(value, names)
            self._finish(self._copies[id(function)], function)
        return self._copies[id(function)]

    def _wrap(self, copy: Any, original: Any) -> Any:
        return copy

    def _finish(self, copy: Any, original: Any) -> None:
        """The copy has its globals now."""

    def _data(self, value: Any) -> Any:
        return value

    def _value(self, value: Any, names: list[str], modules: tuple[types.ModuleType, ...] = ()) -> Any:
        if is_jitted(value):
            return self.of(value)
        if not isinstance(value, types.ModuleType) or value in modules or value is np or value is numba:
            return self._data(value)
        given = named(vars(value), names)
        copied = {name: self._value(each, names, (*modules, value)) for name, each in given.items()}
        if all(copied[name] is given[name] for name in given):
            return value
        module = types.ModuleType(value.__name__)
        vars(module).update(vars(value) | copied)
        return module


class CheckedCopier(_Copier):
    """Makes jitted copies that check every index. `mark` keeps their symbols apart from those of other copies."""

    def __init__(self, mark: str) -> None:
        super().__init__()
        self._mark = mark

    def _wrap(self, copy: Any, original: Any) -> Any:
        copy.__qualname__ = f"{copy.__name__}_{self._mark}"
        given = original.targetoptions | {"locals": original.locals} if is_jitted(original) else {}
        options = {key: value for key, value in given.items() if key not in _DROPPED_OPTIONS}
        return numba.njit(boundscheck=True, **options)(copy)

    def _data(self, value: Any) -> Any:
        """numba would refer to a large array by its address, and so see later changes to it."""
        return np.array(value) if isinstance(value, np.ndarray) else value

    def _finish(self, copy: Any, original: Any) -> None:
        if signatures := declared_types(original):
            for signature in signatures:
                copy.compile(signature)
            copy.disable_compile()


class PlainCopier(_Copier):
    """Makes copies that are plain Python, and that compute in 64 bits as numba does."""

    def _data(self, value: Any) -> Any:
        if isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "iuf" and value.dtype.itemsize < 8:
            return value.astype(np.float64 if value.dtype.kind == "f" else np.int64)
        return value


class _HelperCopier(_Copier):
    """Copies a plain function, and gives it checked copies of the jitted functions that it names."""

    has_helpers = False

    def _value(self, value: Any, names: list[str], modules: tuple[types.ModuleType, ...] = ()) -> Any:
        if not is_jitted(value):
            return super()._value(value, names, modules)
        self.has_helpers = True
        return _checked(_Helper(fingerprint(value).mark, value))


@dataclass(frozen=True)
class _Helper:
    """A jitted function, which equals any other with the same code and globals."""

    mark: str
    function: Any = field(compare=False)


@functools.lru_cache(maxsize=16)
def _checked(helper: _Helper) -> Any:
    return CheckedCopier(helper.mark).of(helper.function)


def with_checked_helpers(function: Any) -> Any | None:
    """Return a copy of a plain function that calls checked copies of jitted functions; None if it names none."""
    if not isinstance(function, types.FunctionType):
        return None
    copier = _HelperCopier()
    copy = copier.of(function)
    return copy if copier.has_helpers else None
