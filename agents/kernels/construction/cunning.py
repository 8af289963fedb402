"""What a cunning ant copies (Tsutsui's section 3.3)."""

from agents.arrays import Cities, Ints
from agents.kernels.core.jit import as_int, inline, kernel
from agents.kernels.core.random import COPY, ant_key, below, draw, uniform


@inline
def _rebuilt(bits: int, rebuild: float, cities: int) -> int:
    """How many cities are built anew: l in equations 7 and 8."""
    u = uniform(bits)
    share = 1 - u ** (rebuild / (1 - rebuild)) if rebuild <= 0.5 else u ** ((1 - rebuild) / rebuild)
    return as_int(share * cities + 0.5)


@kernel
def borrow_places(
    tours: Cities, key: int, cycle: int, first: int, rebuild: float, scattered: bool, head: Cities
) -> None:
    """Copy each unit's permutation in place, with l holes: at random places if `scattered`, and else in a row."""
    size = tours.shape[1]
    for unit in range(len(tours)):
        bits = draw(ant_key(key, cycle, first + unit), as_int(COPY))
        holes, start = _rebuilt(bits, rebuild, size), below(draw(bits, as_int(0)), size)
        for step in range(size):
            place, hole = (start + step) % size, holes > (below(draw(bits, step + 1), size - step) if scattered else 0)
            head[unit, place], holes = size if hole else as_int(tours[unit, place]), holes - hole


@kernel
def borrow(tours: Cities, key: int, cycle: int, first: int, rebuild: float, head: Cities, copied: Ints) -> None:
    """From a random place of each unit's tour, copy all but l cities."""
    cities = tours.shape[1]
    for unit in range(len(tours)):
        bits = draw(ant_key(key, cycle, first + unit), as_int(COPY))
        start, copied[unit] = below(draw(bits, as_int(0)), cities), cities - _rebuilt(bits, rebuild, cities)
        for step in range(copied[unit]):
            head[unit, step] = tours[unit, start + step if start + step < cities else start + step - cities]
