"""What a cunning ant copies (Tsutsui's section 3.3)."""

from agents.arrays import Cities, Ints
from agents.kernels.core.jit import as_int, kernel
from agents.kernels.core.random import COPY, ant_key, below, draw, uniform


@kernel
def borrow(tours: Cities, key: int, cycle: int, first: int, rebuild: float, head: Cities, copied: Ints) -> None:
    """From a random place of each unit's tour, copy all but l cities; l follows equations 7 and 8."""
    cities = tours.shape[1]
    for unit in range(len(tours)):
        bits = draw(ant_key(key, cycle, first + unit), as_int(COPY))
        u, start = uniform(bits), below(draw(bits, as_int(0)), cities)
        built = 1 - u ** (rebuild / (1 - rebuild)) if rebuild <= 0.5 else u ** ((1 - rebuild) / rebuild)
        copied[unit] = cities - as_int(built * cities + 0.5)
        for step in range(copied[unit]):
            head[unit, step] = tours[unit, start + step if start + step < cities else start + step - cities]
