"""A local search for any cost of a permutation. It knows nothing of the cost, and so has to call it for each move."""

from agents.arrays import Cities, Ints, Ints2, Reals
from agents.kernels.core.gil import peek
from agents.kernels.core.jit import as_int, inline, kernel
from agents.kernels.core.random import SEARCH, below, draw
from agents.kernels.core.simd import pointer
from agents.kernels.steps.hooks import call, is_cost

SWAP, INSERT, REVERSE = range(3)


@inline
def _move(order: Ints, kind: int, a: int, b: int, out: Ints) -> None:
    """`out` is `order` with the places a and b swapped, a moved to b, or all between them reversed."""
    for place in range(len(order)):
        out[place] = order[place]
    way = 1 if b > a else -1
    if kind == SWAP:
        out[a] = order[b]
    else:
        for step in range(abs(b - a)):
            out[a + way * step] = order[a + way * (step + 1)] if kind == INSERT else order[b - way * step]
    out[b] = order[a]


@kernel
def descend(address: int, tours: Cities, costs: Reals, keys: Ints, most: int, halt: Ints, work: Ints2) -> bool:
    """First improvement with don't-look bits, for at most `most` calls a solution. work: (3, size).

    False if a call gave no cost; that solution is then in `work[0]`.
    """
    size, order, trial, settled = tours.shape[1], work[0], work[1], work[2]
    for ant in range(len(tours)):
        for place in range(size):
            order[place], settled[place] = tours[ant, place], 0
        bits, calls, idle = draw(keys[ant], as_int(SEARCH)), 0, 0
        a = below(bits, size)
        while idle < size and calls < most and not peek(halt, 0):
            a, idle = (a + 1) % size, idle + 1
            if settled[order[a]]:
                continue
            settled[order[a]] = 1
            for turn in range(3 * (size - 1)):
                b, kind = (a + 1 + (turn // 3 + below(bits >> 32, size)) % (size - 1)) % size, turn % 3
                if abs(b - a) <= kind or calls >= most:  # between near places, it is the same as a swap
                    continue
                _move(order, kind, a, b, trial)
                cost, calls = call(address, pointer(trial, 0), size, pointer(costs, 0), as_int(0)), calls + 1
                if cost < costs[ant] or not is_cost(cost):
                    _move(order, kind, a, b, trial)
                    for place in range(size):
                        order[place] = trial[place]
                    if not is_cost(cost):
                        return False
                    for place in range(-1, 2):
                        settled[order[(a + place) % size]] = settled[order[(b + place) % size]] = 0
                    costs[ant], idle, bits = cost, 0, draw(bits, calls)
                    break
        for place in range(size):
            tours[ant, place] = order[place]
    return True
