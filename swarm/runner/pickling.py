"""Pickles the parts of a script or a notebook, with all that they refer to, for our own child processes."""

import contextlib
import functools
import io
import os
import pickle
import queue
import sqlite3
import sys
import threading
import types
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import cloudpickle

from agents.custom_messages import MESSAGES
from agents.parts import REGISTRIES
from agents.user_code.references import enclosed, named, names_in, plain_function
from swarm.io.errors import InputError
from swarm.plugins import is_from_plugin, is_plugin
from transport.errors import is_library_file

_LOCKS = {type(threading.Lock()): threading.Lock, type(threading.RLock()): threading.RLock}
_FILES = (io.TextIOWrapper, io.BufferedReader, io.BufferedWriter, io.BufferedRandom, io.FileIO)


def pickle_parts(parts: Mapping[str, type]) -> bytes:
    """Return `parts` and the script's messages for `register_pickled`. Raises `InputError` if one cannot be sent."""
    entries = [
        (registry.kind, name, part)
        for registry in REGISTRIES
        for name, part in registry.items()
        if part in parts.values()
    ]
    messages = [kind for kind in MESSAGES.values() if _is_users(kind.__module__) and not is_from_plugin(kind)]
    with contextlib.suppress(Exception), _users_modules_by_value():
        return _dumps((entries, messages))
    try:  # the child then imports those modules, and lacks only what the program has changed in them
        return _dumps((entries, messages))
    except Exception as error:
        suspects = [*parts.items(), *((f"message {kind.__name__}", kind) for kind in messages)]
        label, part = next(((label, part) for label, part in suspects if not _can_be_sent(part)), suspects[0])
        way_out = "Make it inside the function, or in a plugin file, which each process loads; or run without workers"
        raise InputError(
            f"the {label} cannot be sent to other processes: {_culprit(part) or error}. {way_out}"
        ) from None


def register_pickled(pickled: bytes) -> None:
    """In a child: register what `pickle_parts` has pickled."""
    entries, messages = pickle.loads(pickled)
    for kind, name, part in entries:
        next(registry for registry in REGISTRIES if registry.kind == kind)[name] = part
    MESSAGES.update({kind.__name__: kind for kind in messages})


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Gives the child locks, files and caches of its own."""

    def reducer_override(self, value: Any) -> Any:
        if type(value) in _LOCKS:
            return _LOCKS[type(value)], ()
        if isinstance(value, threading.Thread | queue.Queue):
            raise TypeError("it would wait for a thread that only this process has")
        if isinstance(value, threading.local):
            return threading.local, ()
        for name in ("stdout", "stderr"):
            if value is getattr(sys, name) or value is getattr(sys, f"__{name}__"):
                return getattr, (sys, name)
        if isinstance(value, _FILES):
            return _reduce_file(value)
        if isinstance(value, functools._lru_cache_wrapper) and _is_users(value.__module__):
            return _lru_cached, (value.__wrapped__, value.cache_parameters())
        if isinstance(value, sqlite3.Connection):
            return _database, (value.serialize(), value.row_factory)
        return super().reducer_override(value)


def _dumps(value: Any) -> bytes:
    _Pickler(buffer := io.BytesIO()).dump(value)
    return buffer.getvalue()


def _reduce_file(file: Any) -> tuple[Callable[..., Any], tuple[Any, ...]]:
    """A file that is read is copied or opened again; one that is only written to is appended to."""
    text = {"encoding": file.encoding, "errors": file.errors} if isinstance(file, io.TextIOWrapper) else None
    if file.closed:
        return _closed_file, ()
    if not file.seekable():
        raise TypeError("it is a pipe or a terminal")
    file.flush()
    named_still = isinstance(file.name, str | bytes | os.PathLike) and os.path.exists(file.name)
    named_still = named_still and os.path.samestat(os.stat(file.name), os.fstat(file.fileno()))
    if not file.readable():
        return _appended_file, (os.path.abspath(file.name) if named_still else os.devnull, text)
    position = file.tell()
    if named_still and not file.writable():
        return _read_file, (os.path.abspath(file.name), position, text)
    binary = file.buffer if text else file
    binary.seek(0)
    content = binary.read()
    file.seek(position)
    return _read_file, (io.BytesIO(content), position, text)


def _closed_file() -> io.BytesIO:
    with io.BytesIO() as file:
        return file


def _appended_file(path: str, text: dict[str, Any] | None) -> Any:
    return open(path, "a", 1, **text) if text else open(path, "ab", 0)


def _read_file(source: str | io.BytesIO, position: int, text: dict[str, Any] | None) -> Any:
    binary: Any = source if isinstance(source, io.BytesIO) else open(source, "rb")  # noqa: SIM115
    file = io.TextIOWrapper(binary, **text) if text else binary
    file.seek(position)
    return file


def _lru_cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


def _database(content: bytes, row_factory: Any) -> sqlite3.Connection:
    connection = sqlite3.connect(":memory:", check_same_thread=False)
    connection.deserialize(content)
    connection.row_factory = row_factory
    return connection


def _is_users(module: str) -> bool:
    file = getattr(sys.modules.get(module), "__file__", None)
    return module == "__main__" or module not in sys.modules or bool(file and not is_library_file(file))


@contextlib.contextmanager
def _users_modules_by_value() -> Iterator[None]:
    """A child that imported the user's modules would miss what the program has changed in them since."""
    already = cloudpickle.list_registry_pickle_by_value()
    modules = {
        module
        for name, module in list(sys.modules.items())
        if isinstance(module, types.ModuleType) and vars(module).get("__name__") == name
        if str(vars(module).get("__file__")).endswith(".py") and _is_users(name)
        if name not in already and name != "__main__" and not is_plugin(name)
    }
    try:
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        yield
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def _can_be_sent(value: Any) -> bool:
    try:
        _dumps(value)
    except Exception:
        return False
    return True


def _culprit(part: Any) -> str | None:
    """Follow the names from `part` to the object that cannot be pickled."""
    value, last, seen = part, None, {id(part)}
    while True:
        faulty = [(name, each) for name, each in _members(value).items() if not _can_be_sent(each)]
        if not (onward := [(name, each) for name, each in faulty if id(each) not in seen]):
            return last and f'it refers to "{last}", which is a {type(value).__name__}'
        last, value = onward[0]
        seen.add(id(value))


def _members(value: Any) -> dict[str, Any]:
    value = plain_function(
        getattr(value, "__func__", value) if isinstance(value, staticmethod | classmethod) else value
    )
    if isinstance(value, types.FunctionType):
        return named(value.__globals__, names_in(value.__code__)) | enclosed(value)
    if isinstance(value, types.MethodType):
        return {value.__name__: value.__func__} | _members(value.__self__)
    if isinstance(value, dict):
        return {str(key): each for key, each in value.items()}
    kind = value if isinstance(value, type) else type(value)
    if not _is_users(kind.__module__):
        return {}
    return {name: each for name, each in getattr(value, "__dict__", {}).items() if not name.startswith("__")}
