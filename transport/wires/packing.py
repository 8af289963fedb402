"""Plain data to bytes and back: a msgpack header, then each array as a raw buffer. Nothing is unpickled.

In the header an array is extension type 1, holding [dtype, shape, offset, exceptions]. Its bytes are
little-endian and start `offset` after the header. If `exceptions` is a number k and not nil, the
bytes are one background value, k uint32 positions, and the k values that differ from the background.
"""

import functools
import math
import struct
from typing import Any

import msgpack
import numpy as np

DTYPES = ("<f4", "<f8", "<u4", "<i4", "<i8", "<u8", "<u2", "|u1", "|b1", "<f2", "<i2", "|i1")
_TYPES = {name: np.dtype(name) for name in DTYPES}
_NAMES = {dtype: name for name, dtype in _TYPES.items()}
_LENGTH = struct.Struct("<I")
_WORTH_THINNING = 1024  # numbers
_WORTH_VIEWING = 4096  # bytes
_MOST_HELD = 32  # a view keeps all the data alive, which may be this many times its own size
_LONGEST_ENTRY = 1024  # bytes
ALIGNMENT = 8  # bytes


class Malformed(ValueError):
    """These bytes are not what they should be."""


def pack(value: Any, thin: bool = True) -> bytes:
    """Without `thin`, arrays always go whole, which takes more bytes and less time."""
    return b"".join(pack_in_parts(value, thin))


def pack_in_parts(value: Any, thin: bool, alignment: int = 1) -> list[Any]:
    """Return the header with its length, and then the buffers, which are not copied.

    Each array's offset is a multiple of `alignment`.
    """
    parts: list[Any] = [b""]
    size = 0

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
        if gap := -size % alignment:
            parts.append(bytes(gap))
            size += gap
        flat = item.ravel()
        offset = size
        if thin and (thinned := _thinned(flat)):
            parts.extend(thinned)
            size += sum(part.nbytes for part in thinned)
            return _entry(dtype, item.shape, offset, len(thinned[1]))
        parts.append(flat)
        size += flat.nbytes
        return _entry(dtype, item.shape, offset, None)

    header = msgpack.Packer(default=extend).pack(value)
    parts[0] = _LENGTH.pack(len(header)) + header
    return parts


def unpack(data: bytes | memoryview, limit: int, take_over: bool = False) -> Any:
    """Return the value that was packed. Its arrays take at most `limit` bytes together.

    They are copies, unless the caller lets them `take_over` the memory of writable `data`. Large arrays are then
    views of it. No two overlap, so writing to one cannot undo the check of another.
    """
    view = memoryview(data)
    room = limit
    least_viewed = max(_WORTH_VIEWING, len(view) // _MOST_HELD) if take_over and not view.readonly else math.inf
    viewed_until = 0

    def array(code: int, entry: bytes) -> Any:
        nonlocal room, viewed_until
        if code != 1 or len(entry) > _LONGEST_ENTRY:
            raise Malformed("not an array")
        kind, shape, offset, exceptions, count = _read_entry(entry)
        size = count * kind.itemsize
        room -= size
        if room < 0:
            raise Malformed(f"its arrays take more than {limit:,} bytes")
        if exceptions is None:
            whole = np.frombuffer(buffers, kind, count, offset).reshape(shape)
            if size < least_viewed or offset < viewed_until or not whole.flags.aligned:
                return whole.copy()
            viewed_until = offset + size
            return whole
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


@functools.lru_cache(1024)  # a run's frames repeat a few shapes and offsets
def _entry(dtype: str, shape: tuple[int, ...], offset: int, exceptions: int | None) -> Any:
    return msgpack.ExtType(1, msgpack.packb([dtype, shape, offset, exceptions]))


@functools.lru_cache(1024)
def _read_entry(entry: bytes) -> tuple[np.dtype[Any], tuple[int, ...], int, Any, int]:
    """Return an array's dtype, shape, offset and exceptions, and its count of numbers."""
    dtype, shape, offset, exceptions = msgpack.unpackb(entry)
    if dtype not in _TYPES or not all(type(n) is int and n >= 0 for n in [*shape, offset]):
        raise Malformed("not an array")
    return _TYPES[dtype], tuple(shape), offset, exceptions, math.prod(shape)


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
