"""Users' own parts. Only the command line or a program loads them, never a scenario file."""

import importlib.util
import sys
import traceback
from os import PathLike
from pathlib import Path

from swarm.io.errors import InputError

LOADED: list[Path] = []


def load_plugin(path: str | PathLike[str]) -> None:
    """Run a Python file that registers parts. The processes that swarm starts will run it too."""
    file = Path(path).resolve()
    if file in LOADED:
        return
    spec = importlib.util.spec_from_file_location(f"swarm_plugin_{len(LOADED)}", file) if file.is_file() else None
    if spec is None or spec.loader is None:
        raise InputError(f"{path}: no such Python file")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except Exception as error:
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(file)]
        raise InputError(f"{path}: {f'line {lines[-1]}: ' if lines else ''}{type(error).__name__}: {error}") from error
    LOADED.append(file)
