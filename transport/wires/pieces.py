"""Cuts a large frame into pieces, so that its receiver can tell a slow sender from a dead one.

A piece is b"SWRP", its number and the count of pieces (32 bits each), the length of its sender's name (16 bits), that
name, and its share of the frame.
"""

import struct
from collections.abc import Container, Iterator

from transport.wires.packing import Malformed

MAGIC = b"SWRP"
WHOLE_LIMIT = 2**34  # bytes of a frame that comes in pieces, packed or unpacked

_HEADER = struct.Struct("<4sIIH")


def cut(sender: str, frame: bytes, size: int) -> Iterator[bytes]:
    name, count, view = sender.encode(), -(-len(frame) // size), memoryview(frame)
    for number in range(count):
        yield b"".join([_HEADER.pack(MAGIC, number, count, len(name)), name, view[number * size : (number + 1) * size]])


class Assembler:
    """Joins the pieces of the `known` senders. Those of one sender come in order, and one frame after another."""

    def __init__(self, known: Container[str]) -> None:
        self._known = known
        self._begun: dict[str, tuple[int, bytearray]] = {}  # the number that is due, and the bytes so far

    def add(self, piece: bytes | memoryview) -> tuple[str, bytearray | None]:
        """The piece's sender, and the frame if it is whole. A frame that has lost a piece is lost."""
        if len(piece) < _HEADER.size:
            raise Malformed("a piece has no header")
        _, number, count, length = _HEADER.unpack_from(piece)
        sender = bytes(piece[_HEADER.size : _HEADER.size + length]).decode(errors="replace")
        if sender not in self._known:
            raise Malformed(f"a piece from {sender[:40]!r}, which is no part of this run")
        due, frame = self._begun.pop(sender, (0, bytearray())) if number else (0, bytearray())
        if number != due:
            return sender, None
        frame += piece[_HEADER.size + length :]
        if len(frame) > WHOLE_LIMIT:
            raise Malformed(f"its pieces take more than {WHOLE_LIMIT:,} bytes")
        if number + 1 >= count:
            self._begun.pop(sender, None)
            return sender, frame
        self._begun[sender] = number + 1, frame
        return sender, None
