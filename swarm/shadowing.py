"""Refuses to start where a user's module hides one of the two packages that swarm installs beside itself."""

import importlib.util
import sys
from pathlib import Path

_PACKAGES = ("agents", "transport")
_ROOT = Path(__file__).parents[1]


def refuse_shadowing() -> None:
    """Raise ImportError, naming the file or folder that is in the way. The command exits with that text instead."""
    for name in _PACKAGES:
        if other := _in_the_way_of(name):
            text = f'{other} hides the package "{name}", which swarm needs; rename it, or keep it off Python\'s path'
            if _is_command():
                print(text, file=sys.stderr)
                raise SystemExit(2)
            raise ImportError(text, name=name, path=str(other))


def _in_the_way_of(name: str) -> Path | None:
    """Return what `import name` would find, unless that is our package."""
    ours = _ROOT / name / "__init__.py"
    try:
        spec = importlib.util.find_spec(name)
    except ValueError:  # it has been imported, and has no spec
        return None
    if spec is None or not ours.is_file():
        return None
    if spec.origin and Path(spec.origin).is_file() and ours.samefile(spec.origin):
        return None
    return Path(next(iter(spec.submodule_search_locations or ()), spec.origin or name))


def _is_command() -> bool:
    program = sys.argv[0] if sys.argv else ""
    if program == "-m":  # Python is still importing the package that it is to run
        return sys.orig_argv[-len(sys.argv)] in ("swarm", "-mswarm")
    return Path(program).name in ("swarm", "swarm.exe")
