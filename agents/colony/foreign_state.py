"""Finds attributes that a part has added to the nest, the trail or the terrain. No snapshot includes those."""

import dis
import functools
import inspect
from collections.abc import Iterable
from typing import Any

from agents.parts import Part
from agents.pheromone.nest import Nest

WAY_OUT = "Keep it on the part itself, and name it in `remembers`, or in `derived` if it is only a cache."


def foreign_attributes(parts: Iterable[Part]) -> dict[str, Any]:
    """Return each such attribute of the objects that these parts were handed, by words such as '"x" on the nest'."""
    holders: dict[str, Any] = {}
    for part in parts:
        if isinstance(nest := getattr(part, "nest", None), Nest):
            holders |= {"nest": nest, "trail": nest.trail, "terrain": nest.terrain}
        elif "terrain" in part.given:
            holders["terrain"] = vars(part)["terrain"]
    return {
        f'"{name}" on the {noun}': value
        for noun, holder in holders.items()
        for name, value in vars(holder).copy().items()  # another thread may fill a cache of the terrain
        if name not in _declared(holder.__class__)
    }


@functools.cache
def _declared(kind: type) -> frozenset[str]:
    """Return the names that a class and its bases define, annotate or assign to in a method."""
    names: set[str] = set()
    for base in kind.__mro__:
        names.update(vars(base), inspect.get_annotations(base))
        for member in vars(base).values():
            method = member.func if isinstance(member, functools.cached_property) else member
            if inspect.isfunction(method):
                names.update(step.argval for step in dis.get_instructions(method) if step.opname == "STORE_ATTR")
    return frozenset(names)
