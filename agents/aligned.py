"""Arrays that begin at a cache line, so that a kernel's vector loads and stores do not straddle two."""

import math
from typing import Any

import numpy as np

_LINE = 64  # bytes


def aligned_zeros(shape: tuple[int, ...], dtype: Any) -> Any:
    size = math.prod(shape) * np.dtype(dtype).itemsize
    room = np.zeros(size + _LINE, np.uint8)
    start = -room.__array_interface__["data"][0] % _LINE
    return room[start : start + size].view(dtype).reshape(shape)


def aligned_copy(array: Any) -> Any:
    copy = aligned_zeros(array.shape, array.dtype)
    copy[...] = array
    return copy
