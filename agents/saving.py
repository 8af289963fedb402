"""Turns what a part remembers into data that can be packed, and back.

Packed data has only numbers, text, bytes, arrays, lists, and dicts with text keys. Any other container, a numpy
number or a message becomes a dict with the key `TAG`, so that it comes back as the type that it was.
"""

from collections import Counter, defaultdict, deque
from typing import Any

import numpy as np

from agents.custom_messages import MESSAGES, build, fields_of
from agents.domains.terrain import BaseTerrain
from agents.messages import LinkMessage, NullMessage, TourShared, TrailShared
from agents.parts import Part, PartError
from transport.actor import State
from transport.wires.packing import DTYPES

TAG = "swarm:type"

_SIMPLE = (type(None), bool, float, str, bytes)
_COLLECTIONS = {kind.__name__: kind for kind in (tuple, set, frozenset)}
_FACTORIES = {kind.__name__: kind for kind in (int, float, list, set, dict)}
_BUILT_IN = {kind.__name__: kind for kind in (NullMessage, TourShared, TrailShared)}


def save_part(part: Part) -> State:
    state = part.save()
    return state and to_plain(state)


def restore_part(part: Part, saved: State, terrain: BaseTerrain) -> None:
    """Raises ValueError if the state does not fit what the part declares."""
    state = from_plain(saved)
    for name in part.remembered_tours:
        if (tours := state[name]) is not None:
            for tour in tours if np.ndim(tours) == 2 else [tours]:
                terrain.check(np.asarray(tour))
    try:
        part.restore(state)
    except KeyError as error:
        raise PartError(part, "restore", f"the saved state has no {error}; has `remembers` changed?") from None


def remembered_tours(part: Part) -> list[Any]:
    """Return each tour that the part says it remembers."""
    state = part.save()
    held = [state[name] for name in part.remembered_tours if state[name] is not None]
    return [np.asarray(tour) for tours in held for tour in (tours if np.ndim(tours) == 2 else [tours])]


def require_plain(part: Part) -> None:
    """Raise `PartError` if something that the part remembers could not be packed."""
    for name, value in part.save().items():
        strangers: list[str] = []
        to_plain(value, strangers)
        if strangers:
            plain = "numbers, text, arrays, messages, and lists, tuples, sets, deques and dicts of those"
            raise PartError(part, "remembers", f'"{name}" holds {strangers[0]}, which cannot be saved; keep {plain}')


def to_plain(value: Any, strangers: list[str] | None = None) -> Any:
    """What has no plain form is left as it is, and described in `strangers`."""
    kind = type(value)
    if kind in _SIMPLE or (kind is int and -(2**63) <= value < 2**64):
        return value
    if kind is int:
        return {TAG: "int", "items": hex(value)}
    if isinstance(value, np.ndarray | np.generic) and value.dtype.newbyteorder("<").str in DTYPES:
        return value if isinstance(value, np.ndarray) else {TAG: "scalar", "items": np.array(value)}
    if isinstance(value, LinkMessage):
        return {TAG: "message", "kind": kind.__name__, "items": to_plain(fields_of(value), strangers)}
    if isinstance(value, defaultdict):
        factory = getattr(value.default_factory, "__name__", "")
        if _FACTORIES.get(factory) is value.default_factory is not None:
            return {TAG: "defaultdict", "items": to_plain(dict(value), strangers), "factory": factory}
    elif kind is Counter or (isinstance(value, dict) and not all(type(key) is str for key in value)):
        pairs = [[to_plain(side, strangers) for side in pair] for pair in value.items()]
        return {TAG: "Counter" if kind is Counter else "dict", "items": pairs}
    elif isinstance(value, dict):
        return {key: to_plain(item, strangers) for key, item in value.items()}
    if isinstance(value, list):
        return [to_plain(item, strangers) for item in value]
    if kind is deque:
        return {TAG: "deque", "items": to_plain(list(value), strangers), "maxlen": value.maxlen}
    if kind in _COLLECTIONS.values():
        return {TAG: kind.__name__, "items": to_plain(list(value), strangers)}
    if strangers is not None and isinstance(value, tuple):  # a named tuple is packed as a list
        to_plain(list(value), strangers)
    elif strangers is not None:
        strangers.append(f"an array of {value.dtype}" if isinstance(value, np.ndarray) else f"a {kind.__name__}")
    return value


def from_plain(value: Any) -> Any:
    if type(value) is list:
        return [from_plain(item) for item in value]
    if type(value) is not dict:
        return value
    if TAG not in value:
        return {key: from_plain(item) for key, item in value.items()}
    tag, items = value[TAG], from_plain(value["items"])
    if tag == "message":
        if not (kind := _BUILT_IN.get(value["kind"]) or MESSAGES.get(value["kind"])):
            raise ValueError(f"no message is called {value['kind']}; load the plugin that defines it")
        return build(kind, items)
    if tag in ("dict", "Counter"):
        return dict(items) if tag == "dict" else Counter(dict(items))
    if tag == "defaultdict":
        return defaultdict(_FACTORIES[value["factory"]], items)
    if tag == "deque":
        return deque(items, value["maxlen"])
    if tag == "scalar":
        return items[()]
    return int(items, 16) if tag == "int" else _COLLECTIONS[tag](items)
