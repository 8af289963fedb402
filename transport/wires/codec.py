"""The wire format of both ZeroMQ and MPI.

A frame is b"SWRM", a 16-bit version, padding, and the packed list [process, epoch, number, parcels]. The padding's
first byte is its length. It aligns the arrays, so that the receiver can use them where they lie.

A parcel is [sender, receivers, message type, fields]. Only registered types are built, and each field is checked
against its annotation. A custom type has no annotations that we can rely on: its name begins with "+", and its fields
are any plain data.

The few messages by which two versions of swarm find out that they differ keep the frame of version 1 for ever:
[process, epoch, sender, receivers, message type, fields by name].
"""

import dataclasses
import struct
import typing
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from transport.actor import Address, Message
from transport.wires.fields import Reader, refuse, row_reader
from transport.wires.packing import ALIGNMENT, Malformed, pack, pack_in_parts, unpack
from transport.wires.pieces import WHOLE_LIMIT

VERSION = 3
FRAME_LIMIT = 2**30  # bytes, both of a frame and of its arrays once unpacked
_PREFIX = struct.Struct("<4sH")
_MAGIC = b"SWRM"
_PARCEL = [str, list, str, list]
_STARTS = [
    _PREFIX.pack(_MAGIC, VERSION) + bytes([length]).ljust(length, b"\0") for length in range(1, ALIGNMENT + 1)
]  # the prefix with each length of padding
_read_envelope = row_reader([str, int, int, list[Any]])
_read_envelope_of_1 = row_reader([str, int, str, list[str], str, dict[str, Any]])

Parcel = tuple[Address, Sequence[Address], Message]
"""A message with its sender and its receivers in one process."""


class Frame(NamedTuple):
    """The messages that cross from one process to another at one time."""

    process: str  # who sent it
    epoch: int  # which attempt at which run it belongs to
    parcels: Sequence[Parcel]
    number: int = 0  # of the frames that have gone this way in this epoch


class _Kind(NamedTuple):
    """How the messages of one type are taken apart and built."""

    fields: list[str]
    read: Reader
    build: Callable[..., Message]


class Codec:
    """Turns frames of the registered message types into bytes, and back. `lasting` ones go alone, as version 1."""

    def __init__(
        self, kinds: Iterable[type[Message]] = (), limit: int = FRAME_LIMIT, lasting: Iterable[type[Message]] = ()
    ) -> None:
        self.limit, self._lasting = limit, {kind.__name__: kind for kind in lasting}
        self._kinds: dict[str, _Kind] = {}
        self._names: dict[type[Message], str] = {}
        self.register([*kinds, *self._lasting.values()])

    def register(self, kinds: Iterable[type[Message]]) -> None:
        for kind in kinds:
            hints = typing.get_type_hints(kind, include_extras=True)
            fields = [field.name for field in dataclasses.fields(kind)]
            self._kinds[kind.__name__] = _Kind(fields, row_reader([hints[field] for field in fields]), kind)
            self._names[kind] = kind.__name__

    def register_custom(self, kinds: Iterable[type[Any]], build: Callable[[Any, dict[str, Any]], Message]) -> None:
        """`build` makes a message from its class and its fields, or raises ValueError."""
        for kind in kinds:
            fields = [field.name for field in dataclasses.fields(kind)]
            self._kinds[f"+{kind.__name__}"] = _Kind(
                fields, row_reader([Any] * len(fields)), lambda kind=kind, /, **values: build(kind, values)
            )

    def encode(self, frame: Frame, thin: bool = True) -> bytes:
        """`thin` is that of `pack`. Raises `TooLarge`."""
        parcels: list[Any] = []
        for sender, to, message in frame.parcels:
            name = self._names.get(type(message)) or f"+{type(message).__name__}"
            parcels.append((sender, to, name, [getattr(message, field) for field in self._kinds[name].fields]))
        if name in self._lasting:
            fields = dict(zip(self._kinds[name].fields, parcels[0][3], strict=True))
            return _PREFIX.pack(_MAGIC, 1) + pack([frame.process, frame.epoch, *parcels[0][:3], fields])
        parts = pack_in_parts([frame.process, frame.epoch, frame.number, parcels], thin, ALIGNMENT)
        data = b"".join([_STARTS[-(len(_STARTS[0]) + len(parts[0])) % ALIGNMENT], *parts])
        if len(data) > WHOLE_LIMIT:
            raise TooLarge(f"{name} takes {len(data):,} bytes, and a frame holds at most {WHOLE_LIMIT:,}")
        return data

    def decode(self, data: bytes | bytearray | memoryview, limit: int | None = None) -> Frame:
        """Raises `Malformed`, and nothing else, whatever `data` holds. `limit` replaces the codec's own.

        If `data` is writable, it belongs to the messages from now on: their large arrays are views of it.
        """
        limit = limit or self.limit
        if len(data) > limit:
            raise Malformed(f"{len(data):,} bytes, and the limit is {limit:,}")
        if len(data) < _PREFIX.size or _PREFIX.unpack_from(data)[0] != _MAGIC:
            raise Malformed("not a swarm frame")
        version, packed = _PREFIX.unpack_from(data)[1], memoryview(data)[_PREFIX.size :]
        if version == VERSION:
            padding = packed[0] if packed else 0
            process, epoch, number, parcels = _read_envelope(unpack(packed[padding:], limit, take_over=True))
            return Frame(process, epoch, [*map(self._parcel, parcels)], number)
        if version == 1:
            process, epoch, sender, to, name, fields = _read_envelope_of_1(unpack(packed, limit))
            if name in self._lasting and list(fields) == self._kinds[name].fields:
                return Frame(process, epoch, [self._parcel([sender, to, name, list(fields.values())])])
        raise Malformed(f"wire format {version}, and this swarm speaks {VERSION}; use one version everywhere")

    def _parcel(self, parcel: Any) -> Parcel:
        if type(parcel) is not list or [*map(type, parcel)] != _PARCEL or not {*map(type, parcel[1])} <= {str}:
            refuse(parcel)
        sender, to, name, fields = parcel
        if name not in self._kinds:
            raise Malformed(f"no message is called {name[:40]!r}")
        names, read, build = self._kinds[name]
        if len(fields) != len(names):
            raise Malformed(f"{name} has the wrong fields")
        try:
            return sender, to, build(**dict(zip(names, read(fields), strict=True)))
        except (ValueError, RecursionError) as error:
            raise Malformed(str(error)) from None


class TooLarge(ValueError):
    """A frame would exceed the limit."""
