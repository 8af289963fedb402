"""Users' own parts. Only the command line or a program loads them, never a scenario file."""

import importlib.util
import sys
import traceback
from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from agents.user_code.released import class_hash, file_hash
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
    from agents.parts import is_bundled, registered

    return {label: part for label, part in registered().items() if not is_bundled(part)}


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
    return {label: f"{class_hash(part)}/{file_hash(modules[label])}" for label, part in parts.items()}


def difference(wanted: Mapping[str, str], found: Mapping[str, str]) -> str | None:
    """How the first of the `wanted` fingerprints is missing from those `found`, or differs there."""
    for label, mark in wanted.items():
        if label not in found:
            return f"the {label} is missing"
        (code, _, file), (other_code, _, other_file) = mark.partition("/"), found[label].partition("/")
        if file != other_file if file and other_file else code != other_code:
            return f"the {label} has other code"
    return None
