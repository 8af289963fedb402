"""Plain data to bytes and back: a msgpack header, then each array as a raw buffer. Nothing is unpickled.

In the header an array is extension type 1, holding [dtype, shape, offset, exceptions]. Its bytes are
little-endian and start `offset` after the header. If `exceptions` is a number k and not nil, the
bytes are one background value, k uint32 positions, and the k values that differ from the background.
"""

import math
import struct
from typing import Any

import msgpack
import numpy as np

DTYPES = ("<f4", "<f8", "<u4", "<i4", "<i8", "<u8", "<u2", "|u1", "|b1", "<f2", "<i2", "|i1")
_TYPES = {name: np.dtype(name) for name in DTYPES}
_NAMES = {dtype: name for name, dtype in _TYPES.items()}
_SMALL_BUFFER = {"buf_size": 256} if msgpack.version >= (1, 1) else {}
_new = tuple.__new__  # a named tuple's own constructor is slow
_LENGTH = struct.Struct("<I")
_WORTH_THINNING = 1024  # numbers


class Malformed(ValueError):
    """These bytes are not what they should be."""


def pack(value: Any, thin: bool = True, prefix: bytes = b"") -> bytes:
    """Without `thin`, arrays always go whole, which takes more bytes and less time."""
    buffers: list[Any] = []
    size, entries = 0, msgpack.Packer(**_SMALL_BUFFER)

    def extend(item: Any) -> Any:
        nonlocal size
        if not isinstance(item, np.ndarray):
            if isinstance(item, np.generic):
                return item.item()
            raise TypeError(f"{type(item).__name__} is not plain data")
        if (dtype := _NAMES.get(item.dtype)) is None:
            if (dtype := item.dtype.newbyteorder("<").str) not in DTYPES:
                raise TypeError(f"an array of {item.dtype} is not plain data")
            item = item.astype(dtype)
        flat, offset = item.ravel(), size
        parts = (thin and _thinned(flat)) or [flat]
        for part in parts:
            buffers.append(part)
            size += part.nbytes
        return _new(
            msgpack.ExtType, (1, entries.pack([dtype, item.shape, offset, len(parts[1]) if parts[1:] else None]))
        )

    header = msgpack.packb(value, default=extend)
    return b"".join([prefix, _LENGTH.pack(len(header)), header, *buffers])


def unpack(data: bytes | memoryview, limit: int) -> Any:
    """The value that was packed. Its arrays are copies, and take at most `limit` bytes together."""
    view, room = memoryview(data), limit

    def array(code: int, entry: bytes) -> Any:
        nonlocal room
        dtype, shape, offset, exceptions = msgpack.unpackb(entry)
        if code != 1 or dtype not in _TYPES or not all(type(n) is int and n >= 0 for n in [*shape, offset]):
            raise Malformed("not an array")
        count, kind = math.prod(shape), _TYPES[dtype]
        room -= count * kind.itemsize
        if room < 0:
            raise Malformed(f"its arrays take more than {limit:,} bytes")
        if exceptions is None:
            return np.frombuffer(buffers, kind, count, offset).reshape(shape).copy()
        if not 0 <= exceptions <= count:
            raise Malformed("more exceptions than numbers")
        places = np.frombuffer(buffers, "<u4", exceptions, offset + kind.itemsize)
        values = np.frombuffer(buffers, kind, exceptions, offset + kind.itemsize + places.nbytes)
        flat = np.full(count, np.frombuffer(buffers, kind, 1, offset)[0])
        flat[places] = values
        return flat.reshape(shape)

    try:
        end = _LENGTH.size + _LENGTH.unpack_from(view)[0]
        buffers = view[end:]
        return msgpack.unpackb(view[_LENGTH.size : end], ext_hook=array)
    except (ValueError, TypeError, IndexError, OverflowError, struct.error, msgpack.UnpackException) as error:
        raise Malformed(str(error) or type(error).__name__) from None


def _thinned(flat: np.ndarray[Any, Any]) -> list[Any] | None:
    """Background, positions and values, where that is smaller. Most of a trail's edges hold one value."""
    if flat.dtype.str != "<f4" or len(flat) < _WORTH_THINNING:
        return None
    bits = flat.view("<u4")
    sample = np.sort(bits[:: len(bits) // 31 | 1])
    background = sample[len(sample) // 2 :][:1]
    differs = bits != background[0]
    if 2 * np.count_nonzero(differs) + 1 >= len(flat):
        return None
    places = np.flatnonzero(differs)
    return [background, places.astype("<u4"), flat[places]]
