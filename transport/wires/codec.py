"""The wire format of both ZeroMQ and MPI.

A frame is b"SWRM", a 16-bit version, and the packed list [process, epoch, number, parcels]. A parcel is [sender,
receivers, message type, fields]. Only registered types are built, and each field is checked against its annotation.
A custom type has no annotations that we can rely on: its name begins with "+", and its fields are any plain data.

The few messages by which two versions of swarm find out that they differ keep the frame of version 1 for ever:
[process, epoch, sender, receivers, message type, fields by name].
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
from transport.wires.pieces import WHOLE_LIMIT

VERSION = 3
FRAME_LIMIT = 2**30  # bytes, both of a frame and of its arrays once unpacked
_PREFIX = struct.Struct("<4sH")
_MAGIC = b"SWRM"
_PARCEL = [str, list, str, list]

Reader = Callable[[Any], Any]


Parcel = tuple[Address, Sequence[Address], Message]
"""A message with its sender and its receivers in one process."""


class Frame(NamedTuple):
    """The messages that cross from one process to another at one time."""

    process: str  # who sent it
    epoch: int  # which attempt at which run it belongs to
    parcels: Sequence[Parcel]
    number: int = 0  # of the frames that have gone this way in this epoch


class Codec:
    """Turns frames of the registered message types into bytes, and back. `lasting` ones go alone, as version 1."""

    def __init__(
        self, kinds: Iterable[type[Message]] = (), limit: int = FRAME_LIMIT, lasting: Iterable[type[Message]] = ()
    ) -> None:
        self.limit, self._lasting = limit, {kind.__name__: kind for kind in lasting}
        self._kinds: dict[str, tuple[Callable[..., Message], dict[str, Reader]]] = {}
        self._names: dict[type[Message], str] = {}
        self._envelope_of_1 = _reader(tuple[str, int, str, list[str], str, dict[str, Any]])
        self._envelope = _reader(tuple[str, int, int, list[Any]])
        self.register([*kinds, *self._lasting.values()])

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

    def encode(self, frame: Frame, thin: bool = True) -> bytes:
        """`thin` is that of `pack`. Raises `TooLarge`."""
        parcels: list[Any] = []
        for sender, to, message in frame.parcels:
            name = self._names.get(type(message)) or f"+{type(message).__name__}"
            parcels.append((sender, to, name, [getattr(message, field) for field in self._kinds[name][1]]))
        if name in self._lasting:
            fields = dict(zip(self._kinds[name][1], parcels[0][3], strict=True))
            return _PREFIX.pack(_MAGIC, 1) + pack([frame.process, frame.epoch, *parcels[0][:3], fields])
        data = pack([frame.process, frame.epoch, frame.number, parcels], thin, _PREFIX.pack(_MAGIC, VERSION))
        if len(data) > WHOLE_LIMIT:
            raise TooLarge(f"{name} takes {len(data):,} bytes, and a frame holds at most {WHOLE_LIMIT:,}")
        return data

    def decode(self, data: bytes | bytearray | memoryview, limit: int | None = None) -> Frame:
        """Raises `Malformed`, and nothing else, whatever `data` holds. `limit` replaces the codec's own."""
        limit = limit or self.limit
        if len(data) > limit:
            raise Malformed(f"{len(data):,} bytes, and the limit is {limit:,}")
        if len(data) < _PREFIX.size or _PREFIX.unpack_from(data)[0] != _MAGIC:
            raise Malformed("not a swarm frame")
        version, packed = _PREFIX.unpack_from(data)[1], memoryview(data)[_PREFIX.size :]
        if version == VERSION:
            process, epoch, number, parcels = self._envelope(unpack(packed, limit))
            return Frame(process, epoch, [self._parcel(parcel) for parcel in parcels], number)
        if version == 1:
            process, epoch, sender, to, name, fields = self._envelope_of_1(unpack(packed, limit))
            if name in self._lasting and list(fields) == list(self._kinds[name][1]):
                return Frame(process, epoch, [self._parcel([sender, to, name, list(fields.values())])])
        raise Malformed(f"wire format {version}, and this swarm speaks {VERSION}; use one version everywhere")

    def _parcel(self, parcel: Any) -> Parcel:
        if type(parcel) is not list or [*map(type, parcel)] != _PARCEL or not {*map(type, parcel[1])} <= {str}:
            _refuse(parcel)
        sender, to, name, fields = parcel
        if name not in self._kinds:
            raise Malformed(f"no message is called {name[:40]!r}")
        kind, readers = self._kinds[name]
        if len(fields) != len(readers):
            raise Malformed(f"{name} has the wrong fields")
        try:
            return (
                sender,
                to,
                kind(**{key: read(field) for (key, read), field in zip(readers.items(), fields, strict=True)}),
            )
        except (ValueError, RecursionError) as error:
            raise Malformed(str(error)) from None


class TooLarge(ValueError):
    """A frame would exceed the limit."""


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
    if origin is list and parts[0] is Any:
        return lambda v: v if type(v) is list else _refuse(v)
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
