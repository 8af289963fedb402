"""What a measured actor has taken in during a cycle: messages, and the actions of decrees."""

import dataclasses
import functools
from typing import Any

import numpy as np

from agents.colony.actions import Action
from agents.exchanges.link import Link
from agents.messages import Heard, cycle_of
from transport.actor import Address, Message, State


class Log:
    """Collects the fields `heard`, `carried` and `obeyed` of a report."""

    def __init__(self) -> None:
        self._heard: list[Heard] = []
        self._carried: list[str | None] = []
        self._obeyed: list[State] = []

    def hear(self, sender: Address, message: Message, link: Link | None = None, waited: float = 0.0) -> None:
        kind: Any = type(message)
        size = 0
        for name in _field_names(kind):
            size += _payload(getattr(message, name))
        weight, carries = (link.weight, link.carries) if link else (None, None)
        self._heard.append((sender, kind.__name__, cycle_of(message) or 0, weight, size, waited))
        self._carried.append(carries)

    def obey(self, action: Action, giver: Address) -> None:
        self._obeyed.append(action.table() | {"tour": [], "problem": dict.fromkeys(action.problem), "giver": giver})

    def take(self) -> tuple[tuple[Heard, ...], tuple[str | None, ...], tuple[State, ...]]:
        taken = tuple(self._heard), tuple(self._carried), tuple(self._obeyed)
        self._heard, self._carried, self._obeyed = [], [], []
        return taken


@functools.cache
def _field_names(kind: Any) -> list[str]:
    return [field.name for field in dataclasses.fields(kind) if field.name not in ("header", "orders")]


def _payload(value: object) -> int:
    """The bytes of its arrays, and eight for each number in a list."""
    if isinstance(value, np.ndarray):
        return value.nbytes
    if isinstance(value, tuple):
        return sum(8 if isinstance(item, int | float) else _payload(item) for item in value)
    return 0
