"""Run, distribute, study and debug cooperating ant colonies.

Names are imported on first use, so that `import swarm` does not wait for numba.
"""

import importlib.util
from typing import TYPE_CHECKING, Any

from swarm.cluster import launcher as _launcher
from swarm.compat.modules import install
from swarm.shadowing import refuse_shadowing as _refuse_shadowing
from swarm.version import VERSION

__version__ = VERSION
_refuse_shadowing()
install()
if _launcher.launched():
    _launcher.end_all_on_exception()

if TYPE_CHECKING:
    from swarm.public import *  # noqa: F403


def __getattr__(name: str) -> Any:
    if name == "__all__" or not name.startswith("_"):
        if importlib.util.find_spec(f"swarm.{name}"):
            return importlib.import_module(f"swarm.{name}")
        public = importlib.import_module("swarm.public")
        if name == "__all__" or name in public.__all__:
            return getattr(public, name)
    raise AttributeError(f"module 'swarm' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__getattr__("__all__"))
