"""Messages that an exchange defines for itself: frozen records of numbers, text and arrays."""

import dataclasses
import types
from typing import Any, TypeVar, dataclass_transform

import numpy as np

from agents import messages
from agents.arrays import read_only
from agents.messages import LinkMessage
from transport.wires.packing import DTYPES

T = TypeVar("T")

MESSAGES: dict[str, type[LinkMessage]] = {}
"""Every custom message, by the name of its class."""

_GENERATED = {"__dict__", "__weakref__", "__slots__", "__init__", "__eq__", "__hash__", "__setattr__", "__delattr__"}


@dataclass_transform(frozen_default=True)
def message(record: type[T]) -> type[T]:
    """A class decorator that turns annotated fields into a message, which an exchange or an agent can offer.

    A field may hold None, a number, text, bytes, a numpy array, or a list or tuple of those. The receiver gets
    arrays as read-only copies, lists as tuples, and numpy's numbers as Python's.
    """
    if not isinstance(record, type):
        raise TypeError("write @swarm.message with no arguments; a message goes by the name of its class")
    name = record.__name__
    if hasattr(messages, name) or (name in MESSAGES and MESSAGES[name].__module__.startswith("agents.")):
        raise ValueError(f"a message called {name} is built in; choose another name")
    if "header" in record.__annotations__:
        raise ValueError(f"the message {name} cannot have a field called header; choose another name")
    members = {
        key: value
        for key, value in vars(record).items()
        if key not in _GENERATED and not isinstance(value, types.MemberDescriptorType)
    }
    bases = tuple(base for base in record.__bases__ if issubclass(base, LinkMessage)) or (LinkMessage,)
    kind: Any = dataclasses.dataclass(frozen=True, eq=False)(type(name, bases, members))
    MESSAGES[name] = kind
    return kind


def fields_of(message: LinkMessage) -> dict[str, Any]:
    """Its fields, with the header."""
    return {field.name: getattr(message, field.name) for field in dataclasses.fields(message)}


def build(kind: type[LinkMessage], fields: dict[str, Any]) -> LinkMessage:
    """A message whose fields are frozen copies. Raises ValueError for a field that could not travel."""
    made = object.__new__(kind)  # so that a `__post_init__` runs only at the sender
    for field in dataclasses.fields(kind):
        try:
            object.__setattr__(made, field.name, _frozen(fields.get(field.name, field.default)))
        except TypeError as error:
            rule = "a message holds only numbers, text, arrays of numbers, and lists of those"
            raise ValueError(f"the field {field.name} of {kind.__name__} holds {error}; {rule}") from None
    return made


def _frozen(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, np.ndarray):
        if value.dtype.newbyteorder("<").str not in DTYPES:
            raise TypeError(f"an array of {value.dtype}")
        return read_only(np.array(value, order="C"))
    if isinstance(value, list | tuple):
        return tuple(map(_frozen, value))
    if type(value) is int and not -(2**63) <= value < 2**64:
        raise TypeError("a whole number of more than 64 bits")
    if value is None or type(value) in (bool, int, float, str, bytes):
        return value
    raise TypeError(f"a {type(value).__name__}")
