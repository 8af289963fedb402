"""An ant's visits as bits, which vector instructions look up faster than they gather from `free`.

A bank is one vector register, and covers 256 cities. City c is bit 31 − c // 8 % 32 of word c % 8 of bank c // 256.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from agents.arrays import Pointer, Scalar
from agents.kernels.core.jit import as_int, inline
from agents.kernels.core.simd import NARROW, _permuted, _read, _splat, unless_marked

BANK = 256
WORDS = 4 * NARROW  # of each ant

_I32 = ir.IntType(32)


def _in_banks(banks: int) -> Any:
    """Return `unless_marked` for a number of banks that is a power of two."""

    def look_up(_: Any, lanes: Any, marks: Any, indices: Any, at: Any) -> Any:
        def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
            def every(number: int) -> Any:
                return _splat(builder, _I32(number), NARROW)

            def has_top_bit(words: Any, shift: Any) -> Any:
                return builder.icmp_signed("<", builder.shl(words, shift), every(0))

            index = _read(builder, builder.gep(args[2], [args[3]]), _I32, NARROW)
            word = builder.and_(index, every(NARROW - 1))
            stored = [_read(builder, builder.gep(args[1], [_I32(b * NARROW)]), _I32, NARROW) for b in range(banks)]
            found = [_permuted(context, builder, bank, word) for bank in stored]
            for bit in range(8, 7 + banks.bit_length()):
                upper = has_top_bit(index, every(31 - bit))
                found = [builder.select(upper, high, low) for low, high in zip(found[::2], found[1::2], strict=True)]
            marked = has_top_bit(found[0], builder.and_(builder.lshr(index, every(3)), every(31)))
            return builder.select(marked, ir.Constant(args[0].type, None), args[0])

        return lanes(lanes, marks, indices, types.int64), emit

    return intrinsic(look_up)


_in_two_banks = _in_banks(2)
_in_four_banks = _in_banks(4)


@inline
def banks_for(cities: int) -> int:
    """Return 1, 2 or 4, or 0 if there are too many cities for marks."""
    return as_int(1 if cities <= BANK else 2 if cities <= 2 * BANK else 4 if cities <= 4 * BANK else 0)


@inline
def mark(marks: Pointer, city: int) -> None:
    marks[city & 7 | (city >> 5) & 24] |= 0x80000000 >> ((city >> 3) & 31)


@inline
def unless_visited(lanes: Scalar, banks: int, marks: Pointer, near: Pointer, slot: int) -> Scalar:
    """Return `lanes` with zero for each marked city of `near[slot : slot + NARROW]`."""
    if banks == 1:
        return unless_marked(lanes, marks, near, slot)
    if banks == 2:
        return _in_two_banks(lanes, marks, near, slot)
    return _in_four_banks(lanes, marks, near, slot)
