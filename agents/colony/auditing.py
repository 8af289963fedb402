"""Watches the parts of one actor for state that `remembers` leaves out, and traces their calls for `swarm check`."""

import contextlib
import functools
import inspect
import random
import zlib
from collections import deque
from collections.abc import Callable, Iterable
from typing import Any, Literal

import numpy as np

from agents.colony import foreign_state
from agents.custom_messages import fields_of
from agents.exchanges.inbox import NEVER
from agents.guarantees import Guarantee
from agents.messages import RUNNER, LinkMessage, Remark, Traced
from agents.parts import Part, guarantees, label_of
from agents.pheromone.nest import Harvest, Nest
from agents.saving import require_plain
from transport.actor import Actor

Audit = Literal["off", "warn", "trace"]

KEPT_OUTSIDE = "kept outside"
"""The `hook` of a trace that says which attributes a part keeps on the nest, the trail or the terrain."""
UNKNOWN_PART = "a part"
"""The `part` of such a trace, if the attribute changed outside the hooks, as in a local search."""

_DEEPEST = 8  # levels of containers and objects that a checksum looks into


class Auditor:
    """Sends the runner, through `actor`, a `Remark` on each forgotten attribute. `cycle` gives the actor's cycle."""

    def __init__(self, actor: Actor, level: Audit, cycle: Callable[[], int]) -> None:
        self._actor, self._level, self._cycle = actor, level, cycle
        self._doubted: list[Part] = []  # those that do not guarantee a complete state
        self._first: dict[int, tuple[Part, dict[str, int]]] = {}  # by id: each part, and how it began
        self.watching = False
        self._told: set[tuple[type, str]] = set()
        self._foreign: dict[str, int] = {}  # checksums of what parts keep on swarm's objects, as it began

    def cover(self, parts: Iterable[Part]) -> None:
        """From now on these are the parts. New ones must not have run yet."""
        parts, known = list(parts), self._first
        self._doubted = [part for part in parts if not _is_complete(part)]
        watched = {"off": [], "warn": self._doubted, "trace": parts}[self._level]
        self._first = {id(part): known.get(id(part)) or self._begin(part) for part in watched}
        self.watching = bool(watched)
        self._foreign = _foreign_checksums(watched)

    def look(self, cycle: int, saving: bool) -> None:
        """Between two cycles. Unless a snapshot is due it looks ever more rarely, since checksums take time."""
        for part in self._doubted if saving else ():
            require_plain(part)
        if saving or not cycle & (cycle - 1):
            for part, first in self._first.values():
                if not _is_complete(part) and type(part).save is Part.save:  # else it saves in its own way
                    self._compare(part, first)
            self._report_foreign([part for part, _ in self._first.values()], self._foreign, UNKNOWN_PART)

    def next_look(self, cycle: int) -> int:
        """Return the first cycle, from `cycle` on, after which `look` has something to do without a snapshot."""
        return 1 << (cycle - 1).bit_length() if self.watching else NEVER

    def _report_foreign(self, parts: list[Part], before: dict[str, int], author: str) -> None:
        """Tell the runner of each attribute on the nest, the trail or the terrain that differs from `before`."""
        for what, mark in _foreign_checksums(parts).items():
            if before.get(what) == mark:
                continue
            if self._level == "trace":
                self._actor.send(RUNNER, Traced(self._actor.address, self._cycle(), author, KEPT_OUTSIDE, {what: mark}))
            else:
                cause = f"A part keeps {what}, which is not saved, so a resumed run would go differently"
                self._actor.send(RUNNER, Remark(f"{cause}. {foreign_state.WAY_OUT}"))

    def _compare(self, part: Part, first: dict[str, int]) -> None:
        for name, mark in _attributes(part, remembered=False).items():
            if first.get(name) != mark and (type(part), name) not in self._told:
                self._told.add((type(part), name))
                cause = f'changes "{name}", which is not in its `remembers`, so a resumed run would go differently'
                way_out = "Add it there, or to `derived` if it is only a cache."
                self._actor.send(RUNNER, Remark(f"The {label_of(type(part))} {cause}. {way_out}"))

    def _begin(self, part: Part) -> tuple[Part, dict[str, int]]:
        for hook in part.hooks if self._level == "trace" else ():
            setattr(part, hook, functools.partial(self._trace, part, hook, getattr(part, hook)))
        return part, _attributes(part, remembered=False)

    def _trace(self, part: Part, hook: str, method: Callable[..., Any], *arguments: Any) -> Any:
        before = _foreign_checksums([part])
        result = method(*arguments)
        self._report_foreign([part], before, f"the {label_of(type(part))}")
        attributes = {} if _is_complete(part) else _attributes(part, remembered=True)
        sums = {f'"{name}"': mark for name, mark in attributes.items()}
        sums["its result"] = checksum(result)
        if harvests := [each for each in arguments if isinstance(each, Harvest)]:
            sums["the tours"] = checksum(harvests)
        if isinstance(nest := getattr(part, "nest", None), Nest):
            sums |= {"the trail": checksum(nest.trail.values), "the best tour": checksum(nest.best_tour)}
        if orders := getattr(part, "orders", None):
            sums["the orders"] = checksum(repr(orders))
        self._actor.send(RUNNER, Traced(self._actor.address, self._cycle(), label_of(type(part)), hook, sums))
        return result


def _is_complete(part: Part | type[Part]) -> bool:
    return guarantees(part, Guarantee.COMPLETE_STATE)


def _foreign_checksums(parts: list[Part]) -> dict[str, int]:
    return {what: checksum(value) for what, value in foreign_state.foreign_attributes(parts).items()}


def _attributes(part: Part, remembered: bool) -> dict[str, int]:
    """A checksum of each attribute that holds the part's own data, even if its class holds it."""
    kind, nest = type(part), getattr(part, "nest", None)
    bases = [base for base in kind.__mro__ if issubclass(base, Part) and not _is_complete(base)]
    of_classes = [name for base in bases for name in vars(base)]
    left_out = {*part.given, *part.derived, *(() if remembered else part.remembers)}
    found = {}
    for name in dict.fromkeys([*vars(part), *of_classes]):
        is_computed = hasattr(inspect.getattr_static(kind, name, None), "__get__")
        if name in left_out or name.startswith("__") or is_computed:
            continue
        value = getattr(part, name)
        is_trail = isinstance(value, np.ndarray) and nest and np.may_share_memory(value, nest.trail.values)
        if not callable(value) and not is_trail:
            found[name] = checksum(value)
    return found


def checksum(value: Any, depth: int = 0) -> int:
    """The same for equal data in any process. swarm's own objects, such as a nest, count as constant."""
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        return zlib.crc32(value.tobytes(), checksum(value.shape))
    if value is None or isinstance(value, int | float | str | bytes | np.generic):
        return zlib.crc32((hex(value) if type(value) is int else repr(value)).encode())
    marks = [checksum(item, depth + 1) for item in _contents(value)] if depth < _DEEPEST else []
    return zlib.crc32(repr(sorted(marks) if isinstance(value, set | frozenset) else marks).encode())


def _contents(value: Any) -> Iterable[Any]:
    if isinstance(value, dict):
        return value.items()
    if isinstance(value, list | tuple | set | frozenset | deque):
        return value
    if isinstance(value, LinkMessage):
        return fields_of(value).values()
    if isinstance(value, Harvest):
        return value.tours, value.lengths
    if isinstance(value, np.random.Generator):
        return [value.bit_generator.state]
    if isinstance(value, np.random.RandomState):
        return value.get_state()
    if isinstance(value, random.Random):
        return value.getstate()
    with contextlib.suppress(TypeError):
        if not callable(value) and not type(value).__module__.startswith(("agents.", "builtins")):
            return vars(value).items()
    return ()
