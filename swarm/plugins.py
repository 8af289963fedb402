"""Users' own parts. Only the command line or a program loads them, never a scenario file."""

import ast
import functools
import hashlib
import importlib.util
import sys
import traceback
import types
from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from swarm.io.errors import InputError

LOADED: list[Path] = []

_MODULE = "swarm_plugin_"  # and a number


def load_plugin(path: str | PathLike[str]) -> None:
    """Run a Python file that registers parts. The processes that swarm starts will run it too."""
    file = Path(path).resolve()
    if file in LOADED:
        return
    spec = importlib.util.spec_from_file_location(f"{_MODULE}{len(LOADED)}", file) if file.is_file() else None
    if spec is None or spec.loader is None:
        raise InputError(f"{path}: no such Python file")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except Exception as error:
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(file)]
        raise InputError(f"{path}: {f'line {lines[-1]}: ' if lines else ''}{type(error).__name__}: {error}") from error
    file_hash(module)  # now, before the file can be edited
    LOADED.append(file)


def own_parts() -> dict[str, type]:
    """Every registered part that does not come with swarm, by its label."""
    if "agents.parts" not in sys.modules:  # spares a worker without plugins the wait for numba
        return {}
    from agents.parts import registered

    return {label: part for label, part in registered().items() if not part.built_in}


def is_from_plugin(part: type) -> bool:
    """Whether a new process would have it after loading the plugin files."""
    return is_plugin(part.__module__)


def is_plugin(module: str) -> bool:
    """Return whether the module of this name came from `load_plugin`."""
    return module.startswith(_MODULE)


def fingerprints(parts: Mapping[str, type]) -> dict[str, str]:
    """For each part, a hash of its class's code and one of its whole file, joined by a slash.

    A notebook has no file, and a script holds more than parts, so there the second is empty.
    """
    modules = {label: sys.modules.get(part.__module__) for label, part in parts.items()}
    return {label: f"{_class_hash(part)}/{file_hash(modules[label])}" for label, part in parts.items()}


def difference(wanted: Mapping[str, str], found: Mapping[str, str]) -> str | None:
    """How the first of the `wanted` fingerprints is missing from those `found`, or differs there."""
    for label, mark in wanted.items():
        if label not in found:
            return f"the {label} is missing"
        (code, _, file), (other_code, _, other_file) = mark.partition("/"), found[label].partition("/")
        if file != other_file if file and other_file else code != other_code:
            return f"the {label} has other code"
    return None


@functools.cache
def file_hash(module: types.ModuleType | None) -> str:
    """Comments, layout and line endings do not count."""
    try:
        if module is None or module.__name__ == "__main__" or not module.__file__:
            return ""
        return _hash(ast.unparse(ast.parse(Path(module.__file__).read_bytes())))
    except (AttributeError, OSError, SyntaxError, ValueError):
        return ""


def _class_hash(part: type) -> str:
    bases = [base for base in part.__mro__ if not getattr(base, "built_in", True)]
    return _hash(
        repr([(k, _essence(v)) for base in bases for k, v in vars(base).items() if k[:2] != "__" or callable(v)])
    )


def _essence(value: object) -> object:
    """What a function or a constant is, without addresses, paths and line numbers."""
    value = getattr(getattr(value, "__func__", value), "__code__", value)
    if isinstance(value, types.CodeType):
        return value.co_code, value.co_names, _essence(value.co_consts)
    if isinstance(value, tuple):
        return [*map(_essence, value)]
    return value if isinstance(value, int | float | str) else None


def _hash(text: str) -> str:
    return hashlib.blake2b(text.encode(errors="replace"), digest_size=8).hexdigest()
