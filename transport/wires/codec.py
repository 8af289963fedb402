"""The wire format of both ZeroMQ and MPI.

A frame is b"SWRM", a 16-bit version, and the packed list [process, epoch, sender, receivers, message
type, fields]. Only registered types are built, and each field is checked against its annotation.
A custom type has no annotations that we can rely on: its name begins with "+", and its fields are any plain data.
"""

import dataclasses
import struct
import types
import typing
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from transport.actor import Address, Message
from transport.wires.packing import Malformed, pack, unpack

VERSION = 2
FRAME_LIMIT = 2**30  # bytes, both of a frame and of its arrays once unpacked
_PREFIX = struct.Struct("<4sH")
_MAGIC = b"SWRM"

Reader = Callable[[Any], Any]


class Frame(NamedTuple):
    """A message with its sender and receivers, as it crosses between two processes."""

    process: str  # who sent it
    epoch: int  # which attempt at which run it belongs to
    sender: Address
    to: Sequence[Address]
    message: Message


class Codec:
    """Turns frames of the registered message types into bytes, and back."""

    def __init__(self, kinds: Iterable[type[Message]] = (), limit: int = FRAME_LIMIT) -> None:
        self.limit = limit
        self._kinds: dict[str, tuple[Callable[..., Message], dict[str, Reader]]] = {}
        self._names: dict[type[Message], str] = {}
        self._envelope = _reader(tuple[str, int, str, list[str], str, dict[str, Any]])
        self.register(kinds)

    def register(self, kinds: Iterable[type[Message]]) -> None:
        for kind in kinds:
            hints = typing.get_type_hints(kind, include_extras=True)
            self._kinds[kind.__name__] = kind, {f.name: _reader(hints[f.name]) for f in dataclasses.fields(kind)}
            self._names[kind] = kind.__name__

    def register_custom(self, kinds: Iterable[type[Any]], build: Callable[[Any, dict[str, Any]], Message]) -> None:
        """`build` makes a message from its class and its fields, or raises ValueError."""
        for kind in kinds:
            readers = {field.name: _reader(Any) for field in dataclasses.fields(kind)}
            self._kinds[f"+{kind.__name__}"] = (lambda kind=kind, /, **fields: build(kind, fields)), readers

    def encode(self, frame: Frame) -> bytes:
        name = self._names.get(type(frame.message)) or f"+{type(frame.message).__name__}"
        fields = {field: getattr(frame.message, field) for field in self._kinds[name][1]}
        data = _PREFIX.pack(_MAGIC, VERSION) + pack([*frame[:4], name, fields])
        if len(data) > self.limit:
            raise ValueError(f"{name} takes {len(data):,} bytes, and a frame holds at most {self.limit:,}")
        return data

    def decode(self, data: bytes | memoryview) -> Frame:
        """Raises `Malformed`, and nothing else, whatever `data` holds."""
        if len(data) > self.limit:
            raise Malformed(f"{len(data):,} bytes, and the limit is {self.limit:,}")
        if len(data) < _PREFIX.size or _PREFIX.unpack_from(data)[0] != _MAGIC:
            raise Malformed("not a swarm frame")
        if (version := _PREFIX.unpack_from(data)[1]) != VERSION:
            raise Malformed(f"wire format {version}, and this swarm speaks {VERSION}; use one version everywhere")
        process, epoch, sender, to, name, fields = self._envelope(unpack(memoryview(data)[_PREFIX.size :], self.limit))
        if name not in self._kinds:
            raise Malformed(f"no message is called {name[:40]!r}")
        kind, readers = self._kinds[name]
        if fields.keys() != readers.keys():
            raise Malformed(f"{name} has the wrong fields")
        try:
            message = kind(**{key: read(fields[key]) for key, read in readers.items()})
        except (ValueError, RecursionError) as error:
            raise Malformed(str(error)) from None
        return Frame(process, epoch, sender, to, message)


def _reader(hint: Any) -> Reader:
    """A function that returns a decoded value as `hint` has it, or raises `Malformed`."""
    origin, parts = typing.get_origin(hint), typing.get_args(hint)
    if hint is Any:
        return lambda value: value
    if origin in (typing.Union, types.UnionType):  # only X | None
        read = _reader(parts[0])
        return lambda value: None if value is None else read(value)
    if origin is typing.Annotated:  # an array and its number of dimensions
        element = typing.get_args(parts[0])[-1]
        dtype = (typing.get_args(element) or [element])[0]
        return lambda v: v if isinstance(v, np.ndarray) and (v.dtype, v.ndim) == (dtype, parts[1]) else _refuse(v)
    if origin is dict:
        read = _reader(parts[1])
        return lambda v: {key: read(item) for key, item in v.items()} if type(v) is dict else _refuse(v)
    if origin is list or ... in parts:
        read = _reader(parts[0])
        return lambda v: (origin or list)(map(read, v)) if type(v) is list else _refuse(v)
    if origin is tuple:
        readers = [_reader(part) for part in parts]

        def read_each(value: Any) -> Any:
            if type(value) is not list or len(value) != len(readers):
                _refuse(value)
            return tuple(read(item) for read, item in zip(readers, value, strict=True))

        return read_each
    allowed = (int, float) if hint is float else (hint,)
    return lambda value: value if type(value) in allowed else _refuse(value)


def _refuse(value: Any) -> typing.NoReturn:
    raise Malformed(f"a field holds an unexpected {type(value).__name__}")
