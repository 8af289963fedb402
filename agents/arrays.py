"""The kinds of array that agents pass around. The number of dimensions makes a kernel's signature."""

from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

Tour = Annotated[NDArray[np.uint32], 1]
Cities = Annotated[NDArray[np.uint32], 2]
Ints = Annotated[NDArray[np.int64], 1]
Ints2 = Annotated[NDArray[np.int64], 2]
Ints3 = Annotated[NDArray[np.int64], 3]
Nodes = Annotated[NDArray[np.int32], 1]
Nodes2 = Annotated[NDArray[np.int32], 2]
Nodes3 = Annotated[NDArray[np.int32], 3]
Reals = Annotated[NDArray[np.float64], 1]
Reals2 = Annotated[NDArray[np.float64], 2]
Floats = Annotated[NDArray[np.float32], 1]
Floats2 = Annotated[NDArray[np.float32], 2]
Floats3 = Annotated[NDArray[np.float32], 3]
Scalar = Any
"""A machine number of a width that matters, inside a kernel."""
Pointer = Any
"""An address from `simd.pointer`, inside a kernel."""

# A kernel that only reads an argument says so, and then takes both read-only and writable arrays.
ReadTour = Annotated[NDArray[np.uint32], 1, "read-only"]
ReadCities = Annotated[NDArray[np.uint32], 2, "read-only"]
ReadReals = Annotated[NDArray[np.float64], 1, "read-only"]
ReadFloats2 = Annotated[NDArray[np.float32], 2, "read-only"]


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    """The same array, which from now on refuses to be written to."""
    array.setflags(write=False)
    return array
