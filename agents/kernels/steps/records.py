"""Writes a domain's data into a hook's record, and reads them back in compiled code.

So the data are an argument and not a constant, and one compilation serves every instance.
"""

from collections.abc import Sequence
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from agents.arrays import Ints
from agents.kernels.steps.hooks import DATA

_WORD = ir.IntType(64)


def new_record(function: int, size: int, steps: int, data: Sequence[Any]) -> Ints:
    """Return a hook's record. It is valid as long as the arrays of `data` live, which must be in C order."""
    words = [function, 0, size, steps]
    for value in data:
        if isinstance(value, np.ndarray):
            words += [value.ctypes.data, value.size, *value.shape, *value.strides]
        elif isinstance(value, float):
            words.append(int(np.float64(value).view(np.int64)))
        else:
            words.append(int(value))
    return np.array(words, np.int64)


def _load(builder: Any, record: Any, place: Any) -> Any:
    return builder.load(builder.gep(builder.inttoptr(record, _WORD.as_pointer()), [place]))


def _word_of(_: Any, record: Any, place: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return _load(builder, *args)

    return types.int64(types.int64, types.int64), emit


word_of = intrinsic(_word_of)
"""In compiled code, `word_of(record, place)` is one number of a record."""


def data_reader(example: tuple[Any, ...]) -> Any:
    """Return an intrinsic that turns the address of a record into a named tuple with the types of `example`."""
    kind = types.BaseTuple.from_types([numba.typeof(value) for value in example], type(example))

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        words = (_load(builder, args[0], _WORD(place)) for place in range(DATA, 2**62))
        return context.make_tuple(builder, kind, [_field(context, builder, each, words) for each in kind])

    def read(_: Any, record: Any) -> Any:
        return kind(types.int64), emit

    return intrinsic(read)


def _field(context: Any, builder: Any, kind: Any, words: Any) -> Any:
    if isinstance(kind, types.Float):
        return builder.bitcast(next(words), ir.DoubleType())
    if not isinstance(kind, types.Array):
        return context.cast(builder, next(words), types.int64, kind)
    array = cgutils.create_struct_proxy(kind)(context, builder)
    array.data = builder.inttoptr(next(words), array.data.type)
    array.nitems = next(words)
    array.itemsize = _WORD(np.dtype(kind.dtype.name).itemsize)
    array.shape = cgutils.pack_array(builder, [next(words) for _ in range(kind.ndim)])
    array.strides = cgutils.pack_array(builder, [next(words) for _ in range(kind.ndim)])
    return array._getvalue()
