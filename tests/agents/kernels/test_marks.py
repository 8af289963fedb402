import numba
import numpy as np
import pytest

from agents.kernels.construction.marks import WORDS, banks_for, mark, unless_visited
from agents.kernels.core.simd import NARROW, load_narrow, pointer, store


@numba.njit
def clear_visited(weights, near, visited, marks):
    for city in visited:
        mark(pointer(marks, 0), city)
    for slot in range(0, len(near), NARROW):
        lanes = unless_visited(
            load_narrow(weights, slot), banks_for(len(near)), pointer(marks, 0), pointer(near, 0), slot
        )
        store(weights, slot, lanes)


@pytest.mark.parametrize("cities", [8, 256, 264, 512, 520, 1024])
def test_marks_clear_the_weights_of_exactly_the_visited_cities(cities):
    random = np.random.default_rng(cities)
    near = random.permutation(cities).astype(np.uint32)
    visited = random.permutation(cities)[: cities // 2]
    weights = np.ones(cities, np.float32)
    clear_visited(weights, near, visited, np.zeros(WORDS, np.uint32))
    assert (weights == ~np.isin(near, visited)).all()
