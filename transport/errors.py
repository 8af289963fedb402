"""Says in one line what an exception is, and where in the user's own code it arose."""

import dataclasses
import functools
import sysconfig
import traceback
from pathlib import Path

_ROOT = Path(__file__).parents[1]
_LIBRARIES = (
    *(_ROOT / package for package in ("swarm", "agents", "transport")),
    *(Path(sysconfig.get_path(name)) for name in ("stdlib", "purelib", "platlib", "scripts")),
)


class Explained(ValueError):
    """Its text names the place and the cause already."""


class InputError(Explained):
    """Something given to swarm is wrong. The text names the place, the cause and the way out."""


@functools.cache
def is_library_file(file: str) -> bool:
    """Return whether this source file belongs to Python, to an installed library or to swarm."""
    return file.startswith("<frozen") or any(map(Path(file).is_relative_to, _LIBRARIES))


def describe(error: BaseException) -> str:
    text = str(error) if isinstance(error, Explained) else f"{type(error).__name__}: {error}"
    text += _hint(error)
    place = users_line(error) or (isinstance(error, Explained) and error.__cause__ and users_line(error.__cause__))
    return f"{text} (in {place})" if place and place not in text else text


def _hint(error: BaseException) -> str:
    if isinstance(error, ValueError) and "read-only" in str(error):
        return "; the arrays that swarm hands to a part are shared, so change a copy(), or use np.sort"
    if isinstance(error, TypeError) and str(error).endswith("() takes no arguments"):
        return "; if it is a message, mark its class with @swarm.message"
    if isinstance(error, AttributeError) and error.obj is not None:
        if hasattr(error.obj, "header") and dataclasses.is_dataclass(error.obj):
            fields = ", ".join(field.name for field in dataclasses.fields(error.obj) if field.repr)
            return f"; this message has {fields}, and a link's `carries` decides which message comes"
        return f"; it has {', '.join([name for name in dir(error.obj) if not name.startswith('_')][:30])}"
    return ""


def users_line(error: BaseException) -> str | None:
    """The innermost function of the traceback that is neither swarm's nor a library's, with its file and line."""
    for frame, line in reversed(list(traceback.walk_tb(error.__traceback__))):
        file, name = frame.f_code.co_filename, frame.f_code.co_qualname
        generated = name.startswith("__create_fn__") or file.endswith((".pyx", ".pxd"))
        if not generated and name != "<module>" and not is_library_file(file):
            return f"{name}, {file}, line {line}"
    return None
