"""The costs of the solutions that one colony has seen."""

import itertools

import numpy as np

from agents.arrays import Ints
from transport.actor import State

_MOST_BYTES = 2**24  # of solutions; beyond this, the older half is forgotten between two cycles


class CostCache:
    """Maps solutions to their costs. With `as_sets`, the order of a solution's components does not count."""

    def __init__(self, as_sets: bool) -> None:
        self._as_sets = as_sets
        self._costs: dict[bytes, float] = {}
        self._counted = 0  # of the entries, by `take_new`
        self._bytes = 0

    def form_of(self, solution: Ints) -> Ints:
        """Return the solution that stands for all that count as the same."""
        return np.sort(solution) if self._as_sets else solution

    def get(self, form: Ints) -> float | None:
        return self._costs.get(form.tobytes())

    def put(self, form: Ints, cost: float) -> None:
        self._costs[form.tobytes()] = cost

    def take_new(self) -> int:
        """Return how many solutions have been added since this was last asked. Call it while no ant is under way."""
        new = list(itertools.islice(reversed(self._costs), len(self._costs) - self._counted))
        for key in sorted(new):  # threads add them in any order
            self._costs[key] = self._costs.pop(key)
        self._bytes += sum(map(len, new))
        if self._bytes > _MOST_BYTES:
            self._set(list(self._costs.items())[len(self._costs) // 2 :])
        self._counted = len(self._costs)
        return len(new)

    def save(self) -> State:
        return {"solutions": list(self._costs), "costs": np.array(list(self._costs.values()))}

    def restore(self, state: State) -> None:
        self._set(list(zip(state["solutions"], state["costs"].tolist(), strict=True)))

    def _set(self, entries: list[tuple[bytes, float]]) -> None:
        self._costs = dict(entries)
        self._counted = len(self._costs)
        self._bytes = sum(map(len, self._costs))
