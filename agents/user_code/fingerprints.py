"""Hashes a user's code together with all the data that it reads."""

import functools
import hashlib
import sys
import types
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from agents.user_code.references import enclosed, is_jitted, named, names_in
from transport.errors import is_library_file

_SCALARS = {type(None), bool, int, float, complex, str, bytes, range, type(...)}
_DEEPEST_SETS = 3


@dataclass(frozen=True, slots=True)
class Fingerprint:
    """The hash `mark`, which is the same in every process for equal code and data.

    Attributes:
        whole: Whether every object could be looked into.
        array_bytes: The size of the arrays that were found.
        single_precision: Whether any of them holds float32.
        compiled_apart: Whether it names code that numba may have compiled earlier with other globals, such as a
            `vectorize` or `register_jitable` function. swarm copies only jitted ones.
    """

    mark: str
    whole: bool
    array_bytes: int
    single_precision: bool
    compiled_apart: bool


def fingerprint(*values: Any, depth: int = 0) -> Fingerprint:
    """Hash `values`, following functions into their code and into the globals and closures that they name."""
    reader = _Reader(depth)
    reader.read([_Source(value) if isinstance(value, types.FunctionType) else value for value in values])
    return Fingerprint(
        reader.hash.hexdigest(), reader.whole, reader.array_bytes, reader.single_precision, reader.compiled_apart
    )


@dataclass(frozen=True, slots=True)
class _Source:
    """A function that is followed even if it lies among the installed libraries."""

    function: types.FunctionType


class _Reader:
    """Walks from object to object without recursion, since a user's data may be a long chain."""

    def __init__(self, depth: int) -> None:
        self.hash = hashlib.blake2b(digest_size=12)
        self.whole = True
        self.array_bytes = 0
        self.single_precision = False
        self.compiled_apart = False
        self._depth = depth
        self._seen: dict[int, tuple[int, Any]] = {}  # by id; holding the object keeps its id taken

    def read(self, first: Any) -> None:
        waiting = [first]
        while waiting:
            value = waiting.pop()
            if type(value) in _SCALARS:
                self._write(value)
            elif id(value) in self._seen:
                self._write(("again", self._seen[id(value)][0]))
            else:
                if not isinstance(value, tuple | frozenset | np.generic | np.dtype | types.CodeType):
                    self._seen[id(value)] = len(self._seen), value
                contents = list(self._contents(value))
                self._write((type(value).__name__, len(contents)))
                waiting += reversed(contents)

    def _write(self, value: Any) -> None:
        text = hex(value) if type(value) is int else repr(value)
        self.hash.update(text.encode(errors="backslashreplace") + b",")

    def _contents(self, value: Any) -> Iterable[Any]:
        if isinstance(value, np.ndarray | np.generic):
            return self._of_array(value)
        if type(value) in (list, tuple):
            return [repr(value)] if set(map(type, value)) <= {float, str, bool} else value
        if type(value) is dict:
            return value.items()
        if isinstance(value, set | frozenset):
            return self._of_set(value)
        if isinstance(value, _Source):
            return _of_function(value.function)
        if is_jitted(value):
            return [repr(value.targetoptions), repr(value.locals), repr(declared_types(value)), _Source(value.py_func)]
        if isinstance(value, types.FunctionType):
            if is_library_file(value.__code__.co_filename):
                return [value.__code__]
            self.compiled_apart |= value.__name__ != "__new__"  # which every named tuple has
            return _of_function(value)
        if isinstance(value, types.CodeType):
            arguments = value.co_varnames[: value.co_argcount + value.co_kwonlyargcount]  # a caller may name them
            return [value.co_code, value.co_exceptiontable, value.co_names, value.co_consts, arguments]
        if isinstance(value, types.MethodType):
            return [value.__func__, value.__self__]
        if isinstance(value, staticmethod | classmethod | functools._lru_cache_wrapper):
            return [value.__wrapped__]
        if isinstance(value, property):
            return [value.fget]
        if isinstance(value, types.ModuleType):
            return [value.__name__.rpartition(".")[2] if _is_library(value) else ""]
        if isinstance(value, type):
            return _of_class(value)
        return self._of_object(value)

    def _of_array(self, array: Any) -> Iterable[Any]:
        if array.dtype.hasobject:
            return [array.shape, array.tolist()]
        self.array_bytes += array.nbytes
        self.single_precision |= array.dtype == np.float32
        self.hash.update(np.asarray(array).tobytes())
        return [repr(array.dtype), array.shape, getattr(array, "_mask", None)]

    def _of_set(self, items: Iterable[Any]) -> Iterable[Any]:
        """A set's order differs from one process to the next."""
        if self._depth >= _DEEPEST_SETS:
            self.whole = False
            return []
        found = [fingerprint(item, depth=self._depth + 1) for item in items]
        self.whole &= all(each.whole for each in found)
        return sorted(each.mark for each in found)

    def _of_object(self, value: Any) -> Iterable[Any]:
        kind = type(value)
        self.compiled_apart |= kind.__module__.startswith("numba.np.")
        if kind.__module__.startswith("numba.") and hasattr(value, "native_name"):  # a cfunc holds the whole compiler
            self.whole = False
            return [value.__wrapped__]
        if kind.__module__.startswith("pandas") and hasattr(value, "to_numpy"):
            return [value.to_numpy(), getattr(value, "index", None), getattr(value, "columns", None)]
        try:
            reduced = value.__reduce_ex__(4)
        except Exception:  # a lock, a file or a socket
            self.whole = False
            name = getattr(value, "name", None)
            return [name if isinstance(name, str) else None]
        if isinstance(reduced, str):
            return [reduced]
        _, arguments, state, items, pairs = (*reduced, None, None, None)[:5]
        if isinstance(state, dict):
            cached = functools.cached_property
            state = {key: item for key, item in state.items() if not isinstance(getattr(kind, str(key), 0), cached)}
        return [kind, arguments, state, list(items or ()), list(pairs or ())]


def declared_types(jitted: Any) -> list[Any]:
    """Return the signatures that the function's author gave to numba; none if numba infers them."""
    return [] if getattr(jitted, "_can_compile", True) else list(jitted.nopython_signatures)


def _of_function(function: types.FunctionType) -> list[Any]:
    names = list(dict.fromkeys(names_in(function.__code__)))
    read = [*named(function.__globals__, names).values(), *enclosed(function).values()]
    modules: list[types.ModuleType] = []
    for value in read:  # grows as it goes
        if isinstance(value, types.ModuleType) and value not in modules:
            modules.append(value)
            attributes = named(vars(value), names).values()
            read += [each for each in attributes if not (isinstance(each, types.ModuleType) and _is_library(each))]
    return [function.__code__, function.__defaults__, function.__kwdefaults__, read]


def _of_class(kind: type) -> list[Any]:
    if _is_library(sys.modules.get(kind.__module__)) and kind.__module__ != "__main__":
        return [kind.__qualname__, getattr(kind, "_fields", None)]
    members = {name: value for name, value in vars(kind).items() if not name.startswith("__") or callable(value)}
    return [kind.__name__, kind.__bases__, sorted(members.items())]


def _is_library(module: types.ModuleType | None) -> bool:
    file = getattr(module, "__file__", None)
    return is_library_file(file) if file else getattr(module, "__name__", "") in sys.builtin_module_names
