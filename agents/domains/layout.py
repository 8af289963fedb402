"""Which arrays are solutions of a domain, and which cells of a trail a solution uses."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from agents.arrays import Cities, Ints, Ints2

Pheromone = Literal["edges", "successors", "positions", "components"]


@dataclass(frozen=True, slots=True)
class Layout:
    """A solution is a row of `steps` components, each below `size`. A shorter one is padded with `size`.

    Attributes:
        pheromone: What a row of the trail stands for, while its columns are the components. With "edges" it is the
            city before, in a closed tour. With "successors" it is the component before, and a last row is the start.
            With "positions" it is the place in the solution. With "components" there is only one row.
        symmetric: The cells (a, b) and (b, a) are one.
        permutation: Every solution holds each component once.
    """

    size: int
    steps: int
    pheromone: Pheromone
    symmetric: bool = False
    permutation: bool = True

    @property
    def rows(self) -> int:
        return {"edges": self.size, "successors": self.size + 1, "positions": self.steps}.get(self.pheromone, 1)

    @property
    def closed(self) -> bool:
        """Whether a solution leads back to its start, so that it may begin anywhere."""
        return self.pheromone == "edges"

    def holds(self, tours: Any) -> bool:
        """Whether each row of this array has the form of a solution."""
        if tours.ndim != 2 or tours.shape[1] != self.steps or tours.dtype.kind not in "iu":
            return False
        if self.permutation:
            return bool((np.sort(tours, 1) == np.arange(self.size)).all())
        ended = tours == self.size
        return bool(((tours >= 0) & (tours <= self.size)).all() and (ended[:, 1:] >= ended[:, :-1]).all())

    def require(self, tours: Any) -> None:
        if not self.holds(tours):
            if self.closed:
                raise ValueError(f"a tour must hold each index from 0 to {self.size - 1} once")
            how = "each once" if self.permutation else f"and {self.size} after its end"
            raise ValueError(
                f"a solution must be {self.steps} whole numbers: components from 0 to {self.size - 1}, {how}"
            )

    def require_parts(self, tours: Any) -> None:
        """Raise ValueError unless each row is a solution or a part of one, with or without padding."""
        fits = tours.ndim == 2 and tours.dtype.kind in "iu" and tours.shape[1] <= self.steps
        if fits and tours.size:
            ended = tours == self.size
            fits = tours.min() >= 0 and tours.max() <= self.size and (ended[:, 1:] >= ended[:, :-1]).all()
            ordered = np.sort(tours, 1)
            repeats = (ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] < self.size)
            fits = fits and not (self.permutation and repeats.any())
        if not fits:
            once = ", each at most once" if self.permutation else ""
            raise ValueError(f"a solution or a part of one holds indices from 0 to {self.size - 1}{once}")

    def rows_of(self, tours: Any) -> Any:
        """The trail's row for each component of each solution."""
        if self.pheromone in ("positions", "components"):
            return np.broadcast_to(np.arange(tours.shape[-1]) * (self.pheromone == "positions"), tours.shape)
        before = np.roll(tours, 1, -1).astype(np.int64)
        if self.pheromone == "successors":
            before[..., :1] = self.size
        return before

    def number(self, rows: Any, columns: Any) -> Ints:
        """A number for each of these cells."""
        if self.symmetric:
            rows, columns = np.minimum(rows, columns), np.maximum(rows, columns)
        return np.asarray(rows, np.int64) * (self.size + 1) + columns

    def numbered(self, tours: Cities) -> Ints2:
        """The number of each cell that each solution uses; −1 for padding, and for a cell that it uses again."""
        numbers = self.number(self.rows_of(tours), tours)
        if self.permutation:
            if tours[..., -1].max(initial=0) >= self.size:  # the part that a colony with only some stops has
                numbers[(tours >= self.size) | (np.roll(tours, 1, -1) >= self.size)] = -1
            return numbers
        numbers = np.sort(np.where(tours < self.size, numbers, -1), 1)
        numbers[:, 1:][numbers[:, 1:] == numbers[:, :-1]] = -1
        return numbers
